// A function's frame, and statements.
#include "backends/cpp/body.h"
#include "ir/explain/interaction.h"
#include "ir/uml/expression_text.h"

namespace turnout::cpp {
namespace {

constexpr StringRef unread_mark = "[[maybe_unused]] ";

/// Stands before a declaration until it is known whether the local is read.
std::string placeholder(LocalId id) { return fmt::format("\x01{}\x01", id.index()); }

} // namespace

Body::Body(Unit& unit, ClassId host, std::string where, bool is_static)
    : unit_(unit), model_(unit.model), host_(host), where_(std::move(where)),
      reach_(is_static ? "system" : "system()"), scope_(&unit.names.around_locals(host)) {}

std::string Body::here() {
  has_site_ = true;
  return "here.";
}

const std::string& Body::bind(LocalId id, std::string name) {
  return locals_[id] = name.empty() ? fresh(model_.names[model_.locals[id].name]) : std::move(name);
}

std::string Body::parameter(LocalId id, const std::string& type) {
  return fmt::format("{}{} {}", is_read(id) ? "" : unread_mark.data(), type, locals_.at(id));
}

Lines Body::capture(llvm::function_ref<void()> write) {
  Lines outer = std::exchange(out, {});
  write();
  return std::exchange(out, std::move(outer));
}

Lines Body::finish() {
  for (const LocalId id : declared_)
    out.replace(placeholder(id), is_read(id) ? "" : unread_mark);
  Lines all;
  if (has_site_)
    all.add("const turnout::Site here({}, {});", reach_, literal(one_line(where_)));
  all.append(out);
  return all;
}

bool Body::block(BlockId body) {
  return llvm::any_of(model_.code[body], [&](StmtId id) { return statement(model_.code[id]); });
}

bool Body::statement(const Stmt& stmt) {
  if (step::changes_links(model_, stmt)) {
    change_links(step::link_change(model_, stmt));
    return false;
  }
  switch (stmt.kind) {
  case StmtKind::Satisfy:
  case StmtKind::Block: return block(stmt.body); // No two locals have one name.
  case StmtKind::If: return branch(stmt);
  case StmtKind::Return:
    if (stmt.value && !answer.empty()) {
      out.add("{} = {};", answer, converted(stmt.value, result, "the result", true));
      out.put("return;");
      return true;
    }
    out.put(stmt.value ? "return " + converted(stmt.value, result, "the result", true) + ";"
                       : "return;");
    return true;
  case StmtKind::Assign: assign(stmt); break;
  case StmtKind::Send: send(stmt); break;
  case StmtKind::While: repeat(stmt); break;
  case StmtKind::ForEach: for_each(stmt); break;
  case StmtKind::Declare: declare(stmt); break;
  case StmtKind::Assert:
    out.add("{}require({}, turnout::Fault::Kind::Assertion, {});", here(), value(stmt.value).text,
            literal(one_line(expression_text(model_, stmt.value))));
    break;
  default:
    if (const Expr expr = model_.code[stmt.value]; expr.op == Op::Increment)
      increment(expr, false);
    else if (const std::string text = call(expr); text.ends_with(')'))
      out.put(text + ";");
  }
  return false;
}

void Body::check_fits(const std::string& variable, TypeId type, StringRef name) {
  const Type shape = model_.types[type];
  if (shape.kind == TypeKind::Array) {
    const std::string item = fresh("item");
    if (const Lines body = capture([&] { check_fits(item, shape.element, name); }); !body.empty())
      out.block(fmt::format("for (const auto& {} : {})", item, variable), body);
  } else if (shape.kind == TypeKind::Record) {
    for (const AttributeId field : model_.record_fields(shape.of))
      check_fits(variable + "." + unit_.names.data[field], model_.attributes[field].type, name);
  } else if (shape.kind == TypeKind::Enumeration) {
    out.add("{}fit<std::int32_t>(static_cast<std::int32_t>({}), 0, {}, {});", here(), variable,
            model_.classes[shape.of].literals.size() - 1, literal(name));
  } else if (const std::string checked = fitted(variable, type, name); checked != variable) {
    out.put(checked + ";");
  }
}

std::string Body::place_name(ExprId id) const {
  const Expr expr = model_.code[id];
  if (expr.op == Op::Index)
    return place_name(expr.lhs);
  return one_line(
      model_.names[expr.op == Op::Local ? model_.locals[expr.id<LocalId>()].name
                                        : model_.attributes[expr.id<AttributeId>()].name]);
}

void Body::assign(const Stmt& stmt) {
  const Expr target = model_.code[stmt.target];
  const bool acts = model_.has_effects(stmt.value);
  const std::string where = place(stmt.target, acts || stmt.op != Op::Invalid);
  const std::string name = place_name(stmt.target);
  if (stmt.op == Op::Invalid) {
    const std::string text = converted(stmt.value, target.type, name, true);
    out.put(text == where ? "static_cast<void>(" + text + ");" : where + " = " + text + ";");
    return;
  }
  const Term before = acts ? saved({where}, target.type) : Term{where};
  const Term after = arithmetic(stmt.op, before, range_of(model_, stmt.target), value(stmt.value),
                                range_of(model_, stmt.value));
  out.add("{} = {};", where, fitted(after.text, target.type, name));
}

Term Body::increment(const Expr& expr, bool is_wanted) {
  const Term where{place(expr.lhs, true)};
  const Term before = is_wanted && expr.detail == 1 ? saved(where, expr.type) : where;
  const Term after = arithmetic(expr.value > 0 ? Op::Add : Op::Subtract, where,
                                range_of(model_, expr.lhs), {"1"}, {1, 1});
  out.add("{} = {};", where.text, fitted(after.text, expr.type, place_name(expr.lhs)));
  return before;
}

void Body::declare(const Stmt& stmt) {
  const LocalId id(stmt.subject);
  const Local& local = model_.locals[id];
  const std::string initial =
      stmt.value ? converted(stmt.value, local.type, model_.names[local.name], true)
                 : unit_.constant(local.type, {}, system());
  declared_.push_back(id);
  out.add("{}{} {} = {};", placeholder(id), unit_.type(local.type), bind(id), initial);
}

bool Body::branch(const Stmt& stmt) {
  bool returns = true;
  std::string head = "if (" + value(stmt.value, true).text + ")";
  for (Stmt own = stmt;;) {
    const Lines then = capture([&] { returns &= block(own.body); });
    head.starts_with("if") ? out.block(head, then) : out.otherwise(head, then);
    const ArrayRef<StmtId> rest = model_.code[own.otherwise];
    if (rest.size() == 1 && model_.code[rest[0]].kind == StmtKind::If &&
        !model_.has_effects(model_.code[rest[0]].value)) {
      own = model_.code[rest[0]];
      head = "else if (" + value(own.value).text + ")";
      continue;
    }
    if (const Lines last = capture([&] { returns &= block(own.otherwise); }); !last.empty())
      out.otherwise("else", last);
    return returns;
  }
}

void Body::repeat(const Stmt& stmt) {
  Term test;
  Lines body = capture([&] { test = value(stmt.value, true); });
  if (!body.empty())
    body.only_if("!" + tight(std::exchange(test, {})), Lines("break;"));
  body.append(capture([&] { block(stmt.body); }));
  out.block(fmt::format("for (std::uint32_t {0} = 0; {1}; {2}count({0}))", fresh("rounds"),
                        test.text, here()),
            body);
}

// The loop goes over the values as they are when it starts.
void Body::for_each(const Stmt& stmt) {
  const Expr list = model_.code[stmt.value];
  std::string values = domain(stmt.value);
  const bool is_fixed =
      list.op == Op::Extent ||
      (list.op == Op::Attribute && !model_.attributes[list.id<AttributeId>()].is_written);
  if (!is_fixed)
    values = saved({values}, list.type, "items").text;
  bind(LocalId(stmt.subject));
  const Lines body = capture([&] { block(stmt.body); });
  out.block(fmt::format("for ({} : {})", loop_variable(LocalId(stmt.subject)), values), body);
}

} // namespace turnout::cpp
