// The action language cannot give up a run, and a condition that nothing meets must be a fault. So
// the code first finds out whether there is a solution. For `x > y`, with x in int[0,9]:
//
//     for (k : int[0,9]) { x = k; if (x > y) { is_met = true; least = min(least, k); last = k; } }
//     if (is_met) { x = any(least, most); if (!(x > y)) x = last; }
//
// Every solution is the result of some choice, and every choice gives a solution. For statistics,
// the choice is repeated until it meets the condition, which makes all solutions equally likely.
#include "frontend/elaborate/solutions.h"

#include <cmath>

namespace turnout::check {

ExprId Solutions::number(std::int32_t value) {
  return code_.add(Expr{.op = Op::Int, .value = value, .type = Types::wide});
}

ExprId Solutions::one_of(ExprId test, ExprId first, ExprId second, TypeId type) {
  return code_.add(Expr{
      .op = Op::Conditional, .arguments = code_.add_list({test, first, second}), .type = type});
}

StmtId Solutions::only_if(ExprId condition, ArrayRef<StmtId> body, ArrayRef<StmtId> otherwise) {
  if (!condition)
    return code_.add(Stmt{.kind = StmtKind::Block, .body = code_.add_block(body)});
  return code_.add(Stmt{.kind = StmtKind::If,
                        .value = condition,
                        .body = code_.add_block(body),
                        .otherwise = code_.add_block(otherwise)});
}

ExprId Solutions::declare(const llvm::Twine& name, TypeId type, ExprId value, Stmts& into) {
  const LocalId local = model_.locals.add({model_.names.join(name), type});
  if (!value && model_.types[type].kind == TypeKind::Int && !model_.is_complete(type, {}))
    value = number(model_.types[type].low);
  into.push_back(
      code_.add(Stmt{.kind = StmtKind::Declare, .value = value, .subject = local.index()}));
  return make_.local(local);
}

std::string Solutions::name_of(ExprId place) const {
  const Expr expr = code_[place];
  if (expr.op == Op::Index)
    return name_of(expr.lhs);
  if (expr.op == Op::Local)
    return model_.names[model_.locals[expr.id<LocalId>()].name].str();
  return is_among(expr.op, Op::Attribute, Op::Field)
             ? model_.names[model_.attributes[expr.id<AttributeId>()].name].str()
             : "value";
}

ExprId Solutions::fits(ExprId value, TypeId type) {
  const Type wanted = model_.types[type];
  if (wanted.kind != TypeKind::Int)
    return {};
  const Expr expr = code_[value];
  Type given = model_.types[is_among(expr.op, Op::Local, Op::Attribute) ? expr.type : Types::wide];
  if (expr.op == Op::Int)
    given.low = given.high = expr.value;
  return make_.both(
      given.low < wanted.low ? make_.test(Op::GreaterEqual, value, number(wanted.low)) : ExprId(),
      given.high > wanted.high ? make_.test(Op::LessEqual, value, number(wanted.high)) : ExprId());
}

ExprId Solutions::is_in_range(const Expr& item) {
  const Type list = model_.types[code_[item.lhs].type];
  if (list.kind == TypeKind::Array)
    return fits(item.rhs, model_.types.range(0, list.length - 1));
  return make_.both(make_.test(Op::GreaterEqual, item.rhs, number(0)),
                    make_.test(Op::Less, item.rhs, make_.size(item.lhs)));
}

/// The operator evaluates some of its operands only where it needs them.
ExprId Solutions::is_defined_in_cases(const Expr& expr) {
  const auto unless = [&](ExprId test, Op op, ExprId operand) {
    const ExprId own = is_defined(operand);
    return own ? make_.test(op, test, own) : own;
  };
  if (is_logical(expr.op))
    return make_.both(is_defined(expr.lhs),
                      unless(expr.lhs, expr.op == Op::Or ? Op::Or : Op::Imply, expr.rhs));
  if (expr.op == Op::Conditional) {
    const ArrayRef<ExprId> parts = code_[expr.arguments];
    return make_.both(is_defined(parts[0]), make_.both(unless(parts[0], Op::Imply, parts[1]),
                                                       unless(parts[0], Op::Or, parts[2])));
  }
  Expr all = expr;
  all.op = Op::Forall;
  all.rhs = is_defined(expr.rhs);
  return make_.both(is_defined(expr.lhs), all.rhs ? code_.add(all) : ExprId());
}

ExprId Solutions::is_defined(ExprId id) {
  if (!id)
    return id;
  const Expr expr = code_[id];
  if (is_logical(expr.op) || is_among(expr.op, Op::Conditional, Op::Forall, Op::Exists))
    return is_defined_in_cases(expr);
  ExprId all = make_.both(is_defined(expr.lhs), is_defined(expr.rhs));
  for (const ExprId argument : code_[expr.arguments])
    all = make_.both(all, is_defined(argument));
  if (expr.op == Op::Index)
    return make_.both(all, is_in_range(expr));
  if (is_among(expr.op, Op::Divide, Op::Remainder) && expr.type != Types::real &&
      (code_[expr.rhs].op != Op::Int || code_[expr.rhs].value == 0))
    return make_.both(all, make_.test(Op::NotEqual, expr.rhs, number(0)));
  if (is_among(expr.op, Op::Attribute, Op::Call, Op::InState) && expr.lhs &&
      !is_among(code_[expr.lhs].op, Op::Self, Op::Instance))
    return make_.both(all, make_.test(Op::NotEqual, expr.lhs, make_.null()));
  return all;
}

double Solutions::count(TypeId id) const {
  const Type type = model_.types[id];
  double product = 1;
  switch (type.kind) {
  case TypeKind::Bool: return 2;
  case TypeKind::Int: return static_cast<double>(type.high) - type.low + 1;
  case TypeKind::Enumeration: return static_cast<double>(model_.classes[type.of].literals.size());
  case TypeKind::Array: return std::pow(count(type.element), type.length);
  case TypeKind::Record:
    for (const AttributeId field : model_.record_fields(type.of))
      product *= count(model_.attributes[field].type);
    return product;
  default: return 0;
  }
}

void Solutions::split(ExprId place, std::vector<Unknown>& into) {
  const TypeId id = code_[place].type;
  const Type type = model_.types[id];
  if (count(id) <= 1)
    return;
  if (type.kind == TypeKind::Array) {
    for (std::int32_t i = 0; i < type.length; ++i)
      split(code_.add(Expr{.op = Op::Index, .lhs = place, .rhs = number(i), .type = type.element}),
            into);
  } else if (type.kind == TypeKind::Record) {
    for (const AttributeId field : model_.record_fields(type.of))
      split(code_.add(Expr{.op = Op::Field,
                           .value = payload(field),
                           .lhs = place,
                           .type = model_.attributes[field].type}),
            into);
  } else {
    into.push_back(type.kind == TypeKind::Int
                       ? Unknown{place, type.low, type.high}
                       : Unknown{place, 0, static_cast<std::int32_t>(count(id)) - 1});
  }
}

std::vector<Solutions::Unknown> Solutions::unknowns_of(ArrayRef<ExprId> places) {
  std::vector<Unknown> all;
  for (const ExprId place : places)
    split(place, all);
  return all;
}

/// The attribute of an object that is not there is left out.
StmtId Solutions::set(const Unknown& unknown, ExprId index) {
  const TypeId type = code_[unknown.place].type;
  ExprId value = type == Types::boolean ? make_.test(Op::Equal, index, number(1)) : index;
  if (model_.types[type].kind == TypeKind::Enumeration) {
    value = make_.literal(type, 0);
    for (std::int32_t i = 1; i <= unknown.high; ++i)
      value = one_of(make_.test(Op::Equal, index, number(i)),
                     make_.literal(type, static_cast<std::size_t>(i)), value, type);
  }
  return only_if(is_defined(unknown.place), make_.assign(unknown.place, value));
}

std::vector<ExprId> Solutions::choices_for(ArrayRef<ExprId> values) {
  std::vector<ExprId> all;
  for (const Unknown& unknown : unknowns_of(values)) {
    const TypeId type = code_[unknown.place].type;
    const bool is_number = model_.types[type].kind == TypeKind::Int;
    ExprId index = is_number ? unknown.place : number(0);
    for (std::int32_t i = 1; !is_number && i <= unknown.high; ++i) {
      const ExprId is_it = type == Types::boolean
                               ? unknown.place
                               : make_.test(Op::Equal, unknown.place,
                                            make_.literal(type, static_cast<std::size_t>(i)));
      index = one_of(is_it, number(i), index, Types::wide);
    }
    all.push_back(index);
  }
  return all;
}

Solutions::Stmts Solutions::search(ArrayRef<ExprId> places, ExprId condition) {
  Stmts all;
  const ExprId is_met = declare("is_met", Types::boolean, make_.truth(false), all);
  Stmts trying;
  Stmts noting{make_.assign(is_met, make_.truth(true))};
  Stmts choosing;
  Stmts falling_back;
  std::vector<Stmt> loops;
  for (const Unknown& unknown : unknowns_of(places)) {
    const std::string name = name_of(unknown.place);
    const TypeId range = model_.types.range(unknown.low, unknown.high);
    const LocalId counter =
        model_.locals.add({model_.names.join("tried_" + name), range, LocalKind::Bound});
    const ExprId tried = make_.local(counter);
    loops.push_back({.kind = StmtKind::ForEach,
                     .value = code_.add(Expr{.op = Op::Extent, .type = range}),
                     .subject = counter.index()});
    trying.push_back(set(unknown, tried));
    const auto note = [&](StringRef prefix, std::int32_t initial, Op comparison) {
      const ExprId noted = declare(prefix + name, range, number(initial), all);
      noting.push_back(
          only_if(comparison == Op::Invalid ? ExprId() : make_.test(comparison, tried, noted),
                  make_.assign(noted, tried)));
      return noted;
    };
    const ExprId least = note("least_", unknown.high, Op::Less);
    const ExprId most = note("most_", unknown.low, Op::Greater);
    const ExprId any =
        code_.add(Expr{.op = Op::Any, .lhs = least, .rhs = most, .type = Types::wide});
    const ExprId chosen = declare("chosen_" + name, range, {}, all);
    choosing.append({make_.assign(chosen, any), set(unknown, chosen)});
    if (!model_.is_stochastic)
      falling_back.push_back(set(unknown, note("last_", unknown.low, Op::Invalid)));
  }
  trying.push_back(only_if(condition, noting));
  for (Stmt& loop : llvm::reverse(loops)) {
    loop.body = code_.add_block(trying);
    trying = {code_.add(loop)};
  }
  all.append(trying);
  choosing.push_back(
      code_.add(Stmt{.kind = model_.is_stochastic ? StmtKind::While : StmtKind::If,
                     .value = make_.test(Op::Not, condition),
                     .body = code_.add_block(model_.is_stochastic ? choosing : falling_back)}));
  all.push_back(only_if(is_met, choosing));
  return all;
}

} // namespace turnout::check
