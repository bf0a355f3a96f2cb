#include "ir/network_text.h"

#include "ir/maths.h"

#include <fmt/format.h>

namespace turnout::ta {
namespace {

constexpr int postfix_level = 12;
constexpr int unary_level = 11;

int level(const Expr& node) {
  if (is_unary(node.op) || is_binary(node.op))
    return precedence(node.op);
  if (node.op == Op::Conditional || node.op == Op::Forall || node.op == Op::Exists ||
      node.op == Op::Sum || node.op == Op::Assign || node.op == Op::Comma)
    return 0;
  return node.op == Op::Int && node.value < 0 ? unary_level : postfix_level;
}

} // namespace

void Printer::number(std::int64_t value) {
  const fmt::format_int digits(value);
  put(StringRef(digits.data(), digits.size()));
}

void Printer::start(bool wraps) {
  out_.clear();
  wraps_ = wraps && width_ > 0;
  line_start_ = last_gap_ = 0;
}

StringRef Printer::finish() {
  if (wraps_) {
    gap();
    out_.pop_back();
  }
  return {out_.data(), out_.size()};
}

// A blank at which a label may be broken. The one before it becomes the break if the line has
// grown too long since.
void Printer::gap() {
  if (wraps_ && out_.size() - line_start_ > width_ && last_gap_ > line_start_) {
    out_[last_gap_] = '\n';
    line_start_ = last_gap_ + 1;
  }
  last_gap_ = out_.size();
  out_.push_back(' ');
}

void Printer::indent(int depth) {
  for (int i = 0; i < depth; ++i)
    put("  ");
}

// Users' text goes into comments, where a backslash could join the next line on.
void Printer::comment(StringRef text) {
  for (StringRef rest = text; !rest.empty();) {
    const auto [line, later] = rest.split('\n');
    put(line.empty() ? "//" : "// ");
    for (const char c : line)
      out_.push_back(c == '\\' ? '/' : c == '\r' ? ' ' : c);
    put("\n");
    rest = later;
  }
}

void Printer::list(ArrayRef<ExprId> items) {
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i > 0) {
      put(",");
      gap();
    }
    expr(items[i]);
  }
}

void Printer::real(const Expr& node) {
  const std::string digits = fmt::format("{:0{}}", node.value, node.detail + 1);
  put(StringRef(digits).drop_back(node.detail));
  put(".");
  put(node.detail > 0 ? StringRef(digits).take_back(node.detail) : "0");
}

// Releases of UPPAAL disagree on how `imply` binds, so its operands are bracketed unless they are
// tighter than every logical operator; so are mixtures of `&&` and `||`, for the reader's sake.
void Printer::binary(const Expr& node) {
  const int own = precedence(node.op);
  const auto operand = [&](ExprId id, int context) {
    if (is_logical(node.op))
      context = code_[id].op == node.op && node.op != Op::Imply ? own : precedence(Op::BitOr);
    expr(id, context);
  };
  operand(node.lhs, is_comparison(node.op) ? precedence(Op::ShiftLeft) : own);
  put(" ");
  put(spelling(node.op));
  if (is_logical(node.op))
    gap();
  else
    put(" ");
  operand(node.rhs, is_comparison(node.op) ? precedence(Op::ShiftLeft) : own + 1);
}

/// What only a network that was read, or one with reals, can hold.
void Printer::foreign(const Expr& node) {
  const auto infix = [&](StringRef text, int context) {
    expr(node.lhs, context);
    put(text);
    expr(node.rhs, context);
  };
  const StringRef step = node.value > 0 ? "++" : "--";
  switch (node.op) {
  case Op::Minimum: infix(" <? ", unary_level); break;
  case Op::Maximum: infix(" >? ", unary_level); break;
  case Op::Power: infix(" ** ", unary_level); break;
  case Op::Comma: infix(", ", 0); break;
  case Op::Assign:
    infix(node.value == 0 ? " = " : (" " + spelling(static_cast<Op>(node.value)) + "= ").str(), 0);
    break;
  case Op::Double: put(node.id<Name>()); break;
  case Op::Increment:
  case Op::Rate:
    put(node.op == Op::Increment && node.detail == 0 ? step : "");
    expr(node.lhs, postfix_level);
    put(node.op == Op::Rate ? "'" : node.detail == 1 ? step : "");
    break;
  default:
    put(node.op == Op::Absolute ? "abs" : StringRef(maths_function(node.value).name));
    put("(");
    list(node.op == Op::Absolute ? ArrayRef<ExprId>(node.lhs) : code_[node.arguments]);
    put(")");
  }
}

void Printer::expr(ExprId id, int context) {
  const Expr node = code_[id];
  const bool bracketed = level(node) < context;
  if (bracketed)
    put("(");
  switch (node.op) {
  case Op::Int: number(node.value); break;
  case Op::Bool: put(node.value != 0 ? "true" : "false"); break;
  case Op::Real: real(node); break;
  case Op::Deadlock: put("deadlock"); break;
  case Op::Variable: put(network_.variables[node.id<VariableId>()].name); break;
  case Op::AtLocation:
    put(network_.process_name(node.id<ProcessId>()));
    put(".");
    put(network_.locations[code_[node.lhs].id<LocationId>()].name);
    break;
  case Op::Field:
    expr(node.lhs, postfix_level);
    put(".");
    put(network_.fields[node.id<FieldId>()].name);
    break;
  case Op::Index:
    expr(node.lhs, postfix_level);
    put("[");
    expr(node.rhs);
    put("]");
    break;
  case Op::Call:
    put(network_.functions[node.id<FunctionId>()].name);
    put("(");
    list(code_[node.arguments]);
    put(")");
    break;
  case Op::Aggregate:
    put("{");
    list(code_[node.arguments]);
    put("}");
    break;
  case Op::Conditional:
    expr(code_[node.arguments][0], precedence(Op::And));
    put(" ? ");
    expr(code_[node.arguments][1], precedence(Op::And));
    put(" : ");
    expr(code_[node.arguments][2], precedence(Op::And));
    break;
  case Op::Forall:
  case Op::Exists:
  case Op::Sum:
    put(node.op == Op::Forall ? "forall (" : node.op == Op::Exists ? "exists (" : "sum (");
    put(network_.variables[node.id<VariableId>()].name);
    put(" : ");
    type(network_.variables[node.id<VariableId>()].type);
    put(") ");
    expr(node.rhs, postfix_level);
    break;
  case Op::Negate:
  case Op::Not:
    put(node.op == Op::Not && code_[node.lhs].op == Op::Deadlock ? "not " : spelling(node.op));
    expr(node.lhs, postfix_level);
    break;
  default: is_binary(node.op) ? binary(node) : foreign(node);
  }
  if (bracketed)
    put(")");
}

void Printer::simple_statement(const Stmt& stmt) {
  if (stmt.kind == StmtKind::Assign) {
    expr(stmt.target, postfix_level);
    const Expr value = code_[stmt.value];
    if ((stmt.op == Op::Add || stmt.op == Op::Subtract) && value.op == Op::Int &&
        value.value == 1) {
      put(stmt.op == Op::Add ? "++" : "--");
      return;
    }
    put(" ");
    if (stmt.op != Op::Invalid)
      put(spelling(stmt.op));
    put("= ");
  }
  expr(stmt.value, stmt.kind == StmtKind::Assign && code_[stmt.value].op == Op::Imply ? 2 : 0);
}

void Printer::block(BlockId body, int depth) {
  put("{\n");
  for (const StmtId id : code_[body])
    statement(code_[id], depth + 1);
  indent(depth);
  put("}");
}

void Printer::statement(const Stmt& stmt, int depth) {
  if (stmt.kind == StmtKind::Mark)
    return;
  indent(depth);
  switch (stmt.kind) {
  case StmtKind::If:
  case StmtKind::While:
    put(stmt.kind == StmtKind::If ? "if (" : "while (");
    expr(stmt.value);
    put(") ");
    block(stmt.body, depth);
    if (stmt.otherwise) {
      put(" else ");
      block(stmt.otherwise, depth);
    }
    break;
  case StmtKind::Return:
    put(stmt.value ? "return " : "return");
    if (stmt.value)
      expr(stmt.value);
    put(";");
    break;
  default: simple_statement(stmt); put(";");
  }
  put("\n");
}

void Printer::range(const Type& shape) {
  put("int[");
  number(shape.low);
  put(",");
  if (shape.high_name)
    put(network_.variables[shape.high_name].name);
  else
    number(shape.high);
  put("]");
}

void Printer::type(TypeId id) {
  const Type& shape = network_.types[id];
  if (shape.name) {
    put(shape.name);
    return;
  }
  switch (shape.kind) {
  case TypeKind::Bool: put("bool"); break;
  case TypeKind::Clock: put("clock"); break;
  case TypeKind::Real: put(shape.is_hybrid ? "hybrid clock" : "double"); break;
  case TypeKind::Array: type(shape.element); break;
  case TypeKind::Channel:
    put(shape.is_urgent ? "urgent " : "");
    put(shape.is_broadcast ? "broadcast chan" : "chan");
    break;
  default:
    if (shape.low == INT16_MIN && shape.high == INT16_MAX)
      put("int");
    else
      range(shape);
  }
}

void Printer::declarator(TypeId id, Name name, bool is_reference) {
  type(id);
  put(is_reference ? " &" : " ");
  put(name);
  for (; network_.types[id].kind == TypeKind::Array; id = network_.types[id].element) {
    const Type& array = network_.types[id];
    put("[");
    if (array.index)
      type(array.index);
    else
      number(array.high + 1);
    put("]");
  }
}

void Printer::variable(VariableId id) {
  const Variable& declared = network_.variables[id];
  put(declared.is_constant ? "const " : "");
  declarator(declared.type, declared.name, declared.is_reference);
}

void Printer::variable_list(ArrayRef<VariableId> ids) {
  for (std::size_t i = 0; i < ids.size(); ++i) {
    put(i > 0 ? ", " : "");
    variable(ids[i]);
  }
}

void Printer::definition(VariableId id, int depth) {
  indent(depth);
  variable(id);
  if (const ExprId initial = network_.variables[id].initial) {
    put(" = ");
    expr(initial);
  }
  put(";\n");
}

void Printer::type_definition(TypeId id) {
  const Type& shape = network_.types[id];
  put("typedef ");
  if (shape.kind == TypeKind::Record) {
    put("struct {\n");
    for (const FieldId field : shape.fields) {
      indent(1);
      declarator(network_.fields[field].type, network_.fields[field].name);
      put(";\n");
    }
    put("}");
  } else {
    range(shape);
  }
  put(" ");
  put(shape.name);
  put(";\n");
}

void Printer::function(FunctionId id) {
  const Function& defined = network_.functions[id];
  put("\n");
  comment(defined.comment);
  if (defined.result)
    type(defined.result);
  put(defined.result ? " " : "void ");
  put(defined.name);
  put("(");
  variable_list(defined.parameters);
  put(") {\n");
  for (const VariableId local : defined.locals)
    definition(local, 1);
  for (const StmtId stmt : code_[defined.body])
    statement(code_[stmt], 1);
  put("}\n");
}

StringRef Printer::expression(ExprId expr_id) {
  start(true);
  expr(expr_id);
  return finish();
}

/// Of a lowered network, whose runs are bounded by time.
void Printer::bound(const Sampling& sampling) {
  put("[<=");
  expr(sampling.whole_duration ? sampling.whole_duration : sampling.duration);
  if (sampling.runs) {
    put("; ");
    expr(sampling.runs);
  }
  put("]");
}

void Printer::chance(const Sampling& sampling) {
  put("Pr");
  bound(sampling);
  put(sampling.is_always ? "([] " : "(<> ");
  if (sampling.is_in_time) {
    expr(sampling.is_in_time);
    put(sampling.is_always ? " imply " : " && ");
  }
  expr(sampling.property, sampling.is_in_time ? precedence(Op::BitOr) : 0);
  put(")");
}

void Printer::mean(const Formula& formula) {
  const bool is_maximum = formula.kind == QueryKind::MeanMaximum;
  put("E");
  bound(formula.samplings.front());
  put(is_maximum ? "(max: " : "(min: ");
  const ExprId is_in_time = formula.samplings.front().is_in_time;
  if (!formula.property && !is_in_time) {
    expr(formula.terms.front());
    put(")");
    return;
  }
  for (const ExprId condition : {is_in_time, formula.property}) {
    if (condition) {
      put(condition == formula.property && is_in_time ? " && " : "");
      expr(condition, precedence(Op::And));
    }
  }
  put(" ? 1.0 * ");
  expr(formula.terms.front(), unary_level);
  put(is_maximum ? " : -1e300)" : " : 1e300)");
}

void Printer::statistical(const Formula& formula) {
  const Sampling& first = formula.samplings.front();
  if (formula.kind == QueryKind::Simulation) {
    put("simulate ");
    bound(first);
    put(" {");
    list(formula.terms);
    put("}");
    for (const ExprId part : {formula.threshold, first.property}) {
      if (part) {
        put(" : ");
        expr(part);
      }
    }
  } else if (formula.kind >= QueryKind::MeanMaximum) {
    mean(formula);
  } else if (formula.kind == QueryKind::Comparison) { // UPPAAL has only `>=` here.
    chance(formula.samplings[formula.is_at_most ? 1 : 0]);
    put(" >= ");
    chance(formula.samplings[formula.is_at_most ? 0 : 1]);
  } else {
    chance(first);
    if (formula.threshold) {
      put(formula.is_at_most ? " <= " : " >= ");
      expr(formula.threshold);
    }
  }
}

StringRef Printer::formula(const Formula& formula) {
  start(false);
  switch (formula.kind) {
  case QueryKind::Possibly: put("E<> "); break;
  case QueryKind::Always: put("A[] "); break;
  case QueryKind::Eventually: put("A<> "); break;
  case QueryKind::PotentiallyAlways: put("E[] "); break;
  case QueryKind::LeadsTo:
    expr(formula.property, precedence(Op::And));
    put(" --> ");
    expr(formula.terms.front(), precedence(Op::And));
    return finish();
  case QueryKind::Supremum:
  case QueryKind::Infimum:
    put(formula.kind == QueryKind::Supremum ? "sup" : "inf");
    if (formula.property) {
      put("{");
      expr(formula.property);
      put("}");
    }
    put(": ");
    list(formula.terms);
    return finish();
  default: statistical(formula); return finish();
  }
  expr(formula.property);
  return finish();
}

StringRef Printer::selects(const Edge& edge) {
  start(true);
  for (const VariableId id : edge.selects) {
    if (id != edge.selects.front()) {
      put(",");
      gap();
    }
    const Variable& selected = network_.variables[id];
    const Type& shape = network_.types[selected.type];
    put(selected.name);
    put(" : ");
    if (shape.name)
      put(shape.name);
    else
      range(shape);
  }
  return finish();
}

StringRef Printer::synchronisation(const Edge& edge) {
  start(false);
  expr(edge.channel);
  put(edge.receives ? "?" : "!");
  return finish();
}

StringRef Printer::updates(const Edge& edge) {
  start(true);
  for (const StmtId id : code_[edge.updates]) {
    if (code_[id].kind == StmtKind::Mark)
      continue;
    if (!out_.empty()) {
      put(",");
      gap();
    }
    simple_statement(code_[id]);
  }
  return finish();
}

StringRef Printer::parameters(const Template& automaton) {
  start(false);
  variable_list(automaton.parameters);
  return finish();
}

StringRef Printer::declarations(const Template& automaton) {
  start(false);
  comment(automaton.comment);
  for (const VariableId id : automaton.variables)
    definition(id, 0);
  for (const FunctionId id : automaton.functions)
    function(id);
  return finish();
}

StringRef Printer::global_declarations() {
  start(false);
  for (const Declaration& declaration : network_.declarations) {
    put(declaration.is_heading ? "\n" : "");
    comment(declaration.comment);
    if (declaration.type)
      type_definition(declaration.type);
    if (declaration.variable)
      definition(declaration.variable, 0);
  }
  for (const FunctionId id : network_.global_functions)
    function(id);
  return finish();
}

StringRef Printer::system() {
  start(false);
  for (const Process& process : network_.processes) {
    if (!process.name)
      continue;
    put(process.name);
    put(" = ");
    put(network_.templates[process.of].name);
    put("(");
    list(process.arguments);
    put(");\n");
  }
  put("system");
  for (const ProcessId id : network_.processes.ids()) {
    put(id.index() > 0 ? ",\n  " : "\n  ");
    put(network_.process_name(id));
  }
  put(";\n");
  return finish();
}

} // namespace turnout::ta
