#include "ir/lower/builder.h"

#include "ir/expr/maths.h"
#include "ir/ta/network_code.h"

#include <algorithm>

namespace turnout::lower {
namespace {

bool is_zero(const ta::Network& network, ta::TypeId id) {
  const ta::Type& type = network.types[id];
  if (type.kind == ta::TypeKind::Array)
    return is_zero(network, type.element);
  for (const FieldId field : type.fields)
    if (!is_zero(network, network.fields[field].type))
      return false;
  return type.low <= 0 && type.high >= 0;
}

} // namespace

Builder::Builder(ta::Network& network)
    : network_(network), code_(network.code),
      boolean_type_(network.types.add({.kind = ta::TypeKind::Bool, .high = 1})),
      true_(add({.op = Op::Bool, .value = 1})), false_(add({.op = Op::Bool})) {
  heading("Faults. A failed check stores 0 in a Holds, and UPPAAL stops with a range error.");
  holds_ = define({.name = name("Holds"), .low = 1, .high = 1});
  no_fault_ = global({.name = name("no_fault"), .type = holds_, .origin = {{}, Purpose::Check}});
}

ta::TypeId Builder::real_type() {
  if (!real_type_)
    real_type_ = network_.types.add({.kind = ta::TypeKind::Real});
  return real_type_;
}

ta::TypeId Builder::range(std::int32_t low, std::int32_t high) {
  ta::TypeId& id = ranges_[{low, high}];
  if (!id && low == INT32_MIN && high == INT32_MAX)
    id = define({.name = name("Long"), .low = low, .high = high});
  if (!id)
    id = network_.types.add({.low = low, .high = high});
  return id;
}

ta::TypeId Builder::range(ExprId low, ExprId high) {
  const std::int32_t least = present(low).value();
  const std::int32_t most = std::max(least, present(high).value());
  if (present(high) != most) // UPPAAL takes no empty range.
    fix(aggregate({low, high}));
  return (known(low) && known(high)) || present(high) != most
             ? range(least, most)
             : network_.types.add(
                   {.low = least, .high = most, .spelled_low = low, .spelled_high = high});
}

ta::TypeId Builder::array(ta::TypeId element, std::int32_t length) {
  ta::TypeId& id = arrays_[{element, length}];
  if (!id)
    id = network_.types.add({.kind = ta::TypeKind::Array, .high = length - 1, .element = element});
  return id;
}

ta::TypeId Builder::array_over(ta::TypeId element, ta::TypeId index) {
  const ta::Type indices = network_.types[index];
  return network_.types.add({.kind = ta::TypeKind::Array,
                             .low = indices.low,
                             .high = indices.high,
                             .element = element,
                             .index = index});
}

void Builder::declare(ta::Declaration declaration) {
  if (!heading_.empty())
    network_.declarations.push_back({.comment = std::exchange(heading_, {}), .is_heading = true});
  network_.declarations.push_back(declaration);
}

void Builder::heading(const llvm::Twine& text) { heading_ = network_.arena.copy(text.str()); }

ta::TypeId Builder::define(const ta::Type& type) {
  const ta::TypeId id = network_.types.add(type);
  declare({.type = id});
  return id;
}

ta::TypeId Builder::define_record(Name name, ArrayRef<ta::Field> fields) {
  const std::size_t first = network_.fields.size();
  for (const ta::Field& field : fields)
    network_.fields.add(field);
  return define(
      {.kind = ta::TypeKind::Record, .name = name, .fields = network_.fields.since(first)});
}

VariableId Builder::variable(ta::Variable variable) {
  if (!variable.initial && !variable.is_constant && !is_zero(network_, variable.type) &&
      network_.types[variable.type].kind != ta::TypeKind::Channel)
    variable.initial = blank_initialiser(variable.type);
  references_.add({});
  return network_.variables.add(variable);
}

VariableId Builder::global(const ta::Variable& declared, StringRef comment) {
  const VariableId id = variable(declared);
  declare({.variable = id, .comment = comment});
  return id;
}

VariableId Builder::local(TemplateId owning_template, const ta::Variable& declared) {
  const VariableId id = variable(declared);
  network_.templates[owning_template].variables.push_back(id);
  return id;
}

VariableId Builder::constant(const llvm::Twine& text, std::int32_t value, Origin origin) {
  const bool is_small = std::in_range<std::int16_t>(value);
  const ta::TypeId type = is_small ? range(INT16_MIN, INT16_MAX) : range(INT32_MIN, INT32_MAX);
  return global({.name = name(text),
                 .type = type,
                 .initial = integer(value),
                 .is_constant = true,
                 .origin = origin});
}

ExprId Builder::named_list(ta::TypeId type, ExprId initialiser, Element owner) {
  return (*this)(global({.name = name("list"),
                         .type = type,
                         .initial = initialiser,
                         .is_constant = true,
                         .origin = {owner, Purpose::Machinery}}));
}

ExprId Builder::blank_initialiser(ta::TypeId id) {
  const ta::Type type = network_.types[id];
  Exprs items;
  if (type.kind == ta::TypeKind::Bool)
    return false_;
  if (type.kind == ta::TypeKind::Real)
    return real(0);
  if (type.kind == ta::TypeKind::Array)
    items.assign(static_cast<std::size_t>(type.high - type.low) + 1,
                 blank_initialiser(type.element));
  for (const FieldId field : type.fields)
    items.push_back(blank_initialiser(network_.fields[field].type));
  return items.empty() ? integer(std::clamp(0, type.low, type.high)) : aggregate(items);
}

ExprId Builder::blank(ta::TypeId type) {
  if (is_scalar(type))
    return blank_initialiser(type);
  VariableId& id = blanks_[type];
  const StringRef named = network_.names[network_.types[type].name];
  if (!id)
    id = global({.name = name("blank_" + (named.empty() ? "array" : named)),
                 .type = type,
                 .initial = blank_initialiser(type),
                 .is_constant = true,
                 .origin = {{}, Purpose::Machinery}});
  return (*this)(id);
}

ExprId Builder::integer(std::int32_t value) {
  if (value < 0 || std::cmp_greater_equal(value, small_integers_.size()))
    return add({.op = Op::Int, .value = value});
  ExprId& id = small_integers_.at(static_cast<std::size_t>(value));
  if (!id)
    id = add({.op = Op::Int, .value = value});
  return id;
}

ExprId Builder::real(double value) {
  const ExprId size = add(
      {.op = Op::Double, .value = payload(network_.names.intern(real_literal(std::abs(value))))});
  return value < 0 ? add({.op = Op::Negate, .lhs = size}) : size;
}

// UPPAAL's `log` has the base 10, its `ldexp` and `fpclassify` take an integer where ours take a
// real, and its `isunordered` has one argument.
ExprId Builder::maths(StringRef name, ArrayRef<ExprId> arguments) {
  const ExprId last = arguments.back();
  if (name == "log")
    return maths("ln", last);
  if (name == "ldexp" && !ta::is_integral(ta::kind_of(network_, last)))
    return maths(name, {arguments.front(), maths("fint", last)});
  if (name == "isunordered")
    return binary(Op::BitOr, maths("isnan", arguments.front()), maths("isnan", last));
  if (name == "fpclassify") // A value that is not finite is a fault before it gets here.
    return conditional(
        binary(Op::Equal, last, real(0)), integer(FP_ZERO),
        conditional(maths("isnormal", last), integer(FP_NORMAL), integer(FP_SUBNORMAL)));
  return add(
      {.op = Op::Maths, .value = find_maths(name).value(), .arguments = code_.add_list(arguments)});
}

ExprId Builder::as_double(ExprId number) {
  const ta::TypeId type = real_type_ ? ta::type_of(network_, number) : ta::TypeId();
  return type && network_.types[type].is_hybrid ? binary(Op::Add, number, real(0)) : number;
}

ExprId Builder::operator()(VariableId id) {
  if (!references_[id])
    references_[id] = add({.op = Op::Variable, .value = payload(id)});
  return references_[id];
}

ExprId Builder::field(ExprId record, FieldId id) {
  return add({.op = Op::Field, .value = payload(id), .lhs = record});
}

ExprId Builder::index(ExprId array, ExprId position) {
  return add({.op = Op::Index, .lhs = array, .rhs = position});
}

ExprId Builder::aggregate(ArrayRef<ExprId> items) {
  return add({.op = Op::Aggregate, .arguments = code_.add_list(items)});
}

ExprId Builder::call(FunctionId function, ArrayRef<ExprId> arguments) {
  return add({.op = Op::Call, .value = payload(function), .arguments = code_.add_list(arguments)});
}

ExprId Builder::unary(Op op, ExprId operand) {
  if (op == Op::Not)
    return negate(operand);
  const auto value = known(operand);
  if (const auto result = value ? apply(op, *value) : std::nullopt)
    return integer(*result);
  // UPPAAL has no `~`.
  return op == Op::Complement ? binary(Op::BitXor, operand, integer(-1))
                              : add({.op = op, .lhs = as_double(operand)});
}

ExprId Builder::negate(ExprId condition) {
  Expr expr = code_[condition];
  if (const auto value = known(condition))
    return boolean(*value == 0);
  if (expr.op == Op::Not)
    return expr.lhs;
  if (!is_comparison(expr.op))
    return add({.op = Op::Not, .lhs = condition});
  expr.op = opposite(expr.op);
  return add(expr);
}

ExprId Builder::logical(Op op, ExprId left, ExprId right) {
  if (const auto first = known(left))
    return (*first != 0) == (op == Op::Or) ? boolean(op != Op::And) : right;
  if (const auto second = known(right)) {
    if ((*second != 0) == (op == Op::And))
      return op == Op::Imply ? negate(left) : left;
    if (!may_fault(left))
      return boolean(op != Op::And);
  }
  return add({.op = op, .lhs = left, .rhs = right});
}

ExprId Builder::binary(Op op, ExprId left, ExprId right) {
  if (is_logical(op))
    return logical(op, left, right);
  const auto second = known(right);
  const auto first = second ? known(left) : std::nullopt;
  if (const auto result = first && second ? apply(op, *first, *second) : std::nullopt)
    return is_comparison(op) ? boolean(*result != 0) : integer(*result);
  if ((op == Op::Multiply && second == 1) || (op == Op::Add && second == 0))
    return left;
  if (is_comparison(op) || (op == Op::Subtract && code_[right].op != Op::Double))
    return add(
        {.op = op, .lhs = as_double(left), .rhs = is_comparison(op) ? as_double(right) : right});
  return add({.op = op, .lhs = left, .rhs = right});
}

ExprId Builder::join(Op op, ArrayRef<ExprId> conditions) {
  if (conditions.size() <= 1)
    return conditions.empty() ? boolean(op == Op::And) : conditions.front();
  const std::size_t half = conditions.size() / 2;
  const ExprId left = join(op, conditions.take_front(half));
  return logical(op, left, join(op, conditions.drop_front(half)));
}

ExprId Builder::conditional(ExprId test, ExprId first, ExprId second) {
  if (const auto value = known(test))
    return *value != 0 ? first : second;
  return add({.op = Op::Conditional,
              .arguments = code_.add_list({test, as_double(first), as_double(second)})});
}

ExprId Builder::quantifier(Op op, VariableId bound, ExprId body) {
  return known(body) ? body : add({.op = op, .value = payload(bound), .rhs = body});
}

std::optional<std::int32_t> Builder::known(ExprId id) const {
  const Expr expr = code_[id];
  if (expr.op == Op::Int || expr.op == Op::Bool)
    return expr.value;
  if (expr.op != Op::Variable)
    return std::nullopt;
  const ta::Variable& named = network_.variables[expr.id<VariableId>()];
  return named.is_constant && named.initial && !named.origin.element.as<AttributeId>()
             ? known(named.initial)
             : std::nullopt;
}

std::optional<std::int32_t> Builder::present(ExprId id) const {
  return turnout::evaluate(code_, id, [&](ExprId leaf) -> std::optional<std::int32_t> {
    if (code_[leaf].op != Op::Variable)
      return std::nullopt;
    const ta::Variable& named = network_.variables[code_[leaf].id<VariableId>()];
    return named.is_constant && named.initial ? known(named.initial) : std::nullopt;
  });
}

void Builder::fix(ExprId root) {
  code_.for_each(root, [&](ExprId id, const Expr& expr) {
    if (const auto value = expr.op == Op::Variable && !known(id) ? present(id) : std::nullopt)
      network_.variables[expr.id<VariableId>()].type = range(*value, *value);
  });
}

bool Builder::may_fault(ExprId root) const {
  return code_.contains(root, [&](ExprId, const Expr& expr) {
    if (expr.op == Op::Index) { // Safe with `self`, which is a constant without a value.
      const ta::Type& array = network_.types[ta::type_of(network_, expr.lhs)];
      if (const auto at = known(expr.rhs))
        return *at < array.low || *at > array.high;
      const Expr position = code_[expr.rhs];
      if (position.op == Op::Field) // The head of a pool is always one of its places.
        return network_.fields[position.id<FieldId>()].origin.purpose != Purpose::Pool;
      return position.op != Op::Variable ||
             network_.variables[position.id<VariableId>()].origin.purpose != Purpose::Self;
    }
    if (expr.op == Op::Divide || expr.op == Op::Remainder)
      return known(expr.rhs).value_or(0) == 0;
    if (expr.op == Op::Call) // What only looks at the agenda of a step has no fault.
      return network_.functions[expr.id<FunctionId>()].origin.purpose != Purpose::Dispatch;
    return expr.op == Op::Maths;
  });
}

StmtId Builder::assign(ExprId target, ExprId value, Op op) {
  return code_.add(Stmt{StmtKind::Assign, op, target, value});
}

StmtId Builder::evaluate(ExprId call) {
  return code_.add(Stmt{.kind = StmtKind::Evaluate, .value = call});
}

StmtId Builder::branch(ExprId test, ArrayRef<StmtId> body, ArrayRef<StmtId> otherwise) {
  return code_.add(Stmt{.kind = StmtKind::If,
                        .value = test,
                        .body = code_.add_block(body),
                        .otherwise = code_.add_block(otherwise)});
}

StmtId Builder::loop(ExprId test, ArrayRef<StmtId> body) {
  return code_.add(Stmt{.kind = StmtKind::While, .value = test, .body = code_.add_block(body)});
}

StmtId Builder::give_back(ExprId value) {
  return code_.add(Stmt{.kind = StmtKind::Return, .value = value});
}

StmtId Builder::mark(const Mark& meaning, ExprId target, ArrayRef<ExprId> values) {
  return code_.add(Stmt{.kind = StmtKind::Mark,
                        .target = target,
                        .value = values.empty() ? ExprId() : aggregate(values),
                        .subject = network_.source_map->marks.add(meaning).index() + 1});
}

StmtId Builder::check(VariableId variable, ExprId condition, const Mark& fault) {
  return code_.add(Stmt{.kind = StmtKind::Assign,
                        .target = (*this)(variable),
                        .value = condition,
                        .subject = network_.source_map->marks.add(fault).index() + 1});
}

VariableId Builder::check_variable(const llvm::Twine& text, Element element) {
  return variable({.name = name(text), .type = holds_, .origin = {element, Purpose::Check}});
}

bool Builder::changes_state(const ta::Function& function, BlockId body) const {
  const auto is_outside = [&](ExprId place) {
    while (code_[place].op != Op::Variable)
      place = code_[place].lhs;
    const auto id = code_[place].id<VariableId>();
    return !llvm::is_contained(function.locals, id) && !llvm::is_contained(function.parameters, id);
  };
  const auto is_changing_call = [&](ExprId, const Expr& expr) {
    if (expr.op != Op::Call)
      return false;
    const ta::Function& callee = network_.functions[expr.id<FunctionId>()];
    for (const auto& [parameter, argument] : llvm::zip(callee.parameters, code_[expr.arguments]))
      if (network_.variables[parameter].is_reference && is_outside(argument))
        return true;
    return callee.changes_state;
  };
  return llvm::any_of(code_[body], [&](StmtId id) {
    const Stmt stmt = code_[id];
    return (stmt.kind == StmtKind::Assign && is_outside(stmt.target)) ||
           code_.contains(stmt.value, is_changing_call) || changes_state(function, stmt.body) ||
           changes_state(function, stmt.otherwise);
  });
}

FunctionId Builder::define(ta::Function function, ArrayRef<StmtId> body,
                           TemplateId owning_template) {
  function.body = code_.add_block(body);
  function.changes_state = changes_state(function, function.body);
  const auto is_reference = [&](VariableId id) { return network_.variables[id].is_reference; };
  if (!function.result && !function.changes_state &&
      llvm::none_of(function.parameters, is_reference)) {
    function.parameters.push_back(check_variable("checked", function.origin.element));
    network_.variables[function.parameters.back()].is_reference = true;
  }
  const FunctionId id = network_.functions.add(std::move(function));
  (owning_template ? network_.templates[owning_template].functions : network_.global_functions)
      .push_back(id);
  return id;
}

} // namespace turnout::lower
