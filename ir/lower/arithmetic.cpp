#include "ir/lower/arithmetic.h"

#include <algorithm>

namespace turnout::lower {
namespace {

std::int64_t magnitude_of(Range range) { return std::max(-range.low, range.high); }

/// Exact for `+`, `-`, `*` and `<<`, and so it may exceed 32 bits.
Range result_of(Op op, Range a, Range b) {
  const std::int64_t magnitude = magnitude_of(a);
  switch (op) {
  case Op::Add: return {a.low + b.low, a.high + b.high};
  case Op::Subtract: return {a.low - b.high, a.high - b.low};
  case Op::Multiply: {
    const auto [low, high] =
        std::minmax({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
    return {low, high};
  }
  case Op::ShiftLeft:
    return result_of(Op::Multiply, a,
                     {1, std::int64_t{1} << std::clamp<std::int64_t>(b.high, 0, 31)});
  case Op::Divide: return {a.low >= 0 && b.low >= 0 ? 0 : -magnitude, magnitude};
  case Op::Remainder: {
    const std::int64_t most = std::clamp<std::int64_t>(magnitude_of(b) - 1, 0, magnitude);
    return {a.low >= 0 ? 0 : -most, most};
  }
  case Op::ShiftRight: return {std::min<std::int64_t>(a.low, 0), std::max<std::int64_t>(a.high, 0)};
  case Op::Minimum: return {std::min(a.low, b.low), std::min(a.high, b.high)};
  case Op::Maximum: return {std::max(a.low, b.low), std::max(a.high, b.high)};
  case Op::Any: return {a.low, std::max(a.low, b.high)};
  default: { // The operators on bits set none beyond those of their operands.
    std::int64_t power = 1;
    while (power <= std::max(magnitude, magnitude_of(b)))
      power *= 2;
    return {a.low >= 0 && b.low >= 0 ? 0 : -power, power - 1};
  }
  }
}

StringRef helper_name(Op op) {
  switch (op) {
  case Op::Add: return "checked_add";
  case Op::Subtract: return "checked_subtract";
  case Op::Multiply: return "checked_multiply";
  case Op::Divide: return "checked_divide";
  case Op::Remainder: return "checked_remainder";
  case Op::ShiftLeft: return "checked_shift_left";
  case Op::ShiftRight: return "checked_shift_right";
  case Op::Minimum: return "minimum";
  case Op::Maximum: return "maximum";
  default: return "within";
  }
}

} // namespace

Range range_of(const Model& model, ExprId id) {
  const Expr expr = model.code[id];
  const Type type = model.types[expr.type];
  const auto clamped = [](Range range) {
    return Range{std::clamp<std::int64_t>(range.low, INT32_MIN, INT32_MAX),
                 std::clamp<std::int64_t>(range.high, INT32_MIN, INT32_MAX)};
  };
  if (type.kind == TypeKind::Bool)
    return {0, 1};
  if (expr.op == Op::Int)
    return {expr.value, expr.value};
  if (expr.op == Op::Size)
    return {0, INT16_MAX};
  if (expr.op == Op::Negate || expr.op == Op::Complement) {
    const std::int64_t from = expr.op == Op::Negate ? 0 : -1;
    return clamped(result_of(Op::Subtract, {from, from}, range_of(model, expr.lhs)));
  }
  if (type.kind != TypeKind::Int)
    return {};
  if (expr.op == Op::Absolute)
    return clamped({0, magnitude_of(range_of(model, expr.lhs))});
  if (expr.op == Op::Conditional) {
    const Range first = range_of(model, model.code[expr.arguments][1]);
    const Range second = range_of(model, model.code[expr.arguments][2]);
    return {std::min(first.low, second.low), std::max(first.high, second.high)};
  }
  if (is_binary(expr.op) || expr.op == Op::Minimum || expr.op == Op::Maximum || expr.op == Op::Any)
    return clamped(result_of(expr.op, range_of(model, expr.lhs), range_of(model, expr.rhs)));
  return {type.low, type.high};
}

bool Arithmetic::is_safe(Op op, Range left, Range right) {
  if (op == Op::Divide || op == Op::Remainder) // UPPAAL itself stops at a division by zero.
    return left.low > INT32_MIN || right.low > -1 || right.high < -1;
  if (op == Op::Minimum || op == Op::Maximum)
    return false;
  if ((op == Op::ShiftLeft || op == Op::ShiftRight) && (right.low < 0 || right.high > 31))
    return false;
  if (op >= Op::ShiftRight)
    return true;
  const Range result = result_of(op, left, right);
  return result.low >= INT32_MIN && result.high <= INT32_MAX;
}

ExprId Arithmetic::apply(Op op, ExprId left, Range left_range, ExprId right, Range right_range) {
  const auto first = b_.known(left);
  const auto second = b_.known(right);
  if (first && second && turnout::apply(op, *first, *second))
    return b_.binary(op, left, right);
  if (first)
    left_range = {*first, *first};
  if (second)
    right_range = {*second, *second};
  // UPPAAL folds a constant division by zero when it loads the file, reachable or not.
  const bool by_zero = (op == Op::Divide || op == Op::Remainder) && second == 0;
  return is_safe(op, left_range, right_range) && !by_zero ? b_.binary(op, left, right)
                                                          : call(op, left, right);
}

ExprId Arithmetic::absolute(ExprId operand) {
  FunctionId& helper = helpers_[Op::Absolute];
  if (!helper) {
    const ta::TypeId wide = b_.range(INT32_MIN, INT32_MAX);
    const VariableId parameter = b_.variable({b_.name("x"), wide});
    const ExprId x = b_(parameter);
    const ExprId negated = call(Op::Subtract, b_.integer(0), x);
    helper =
        b_.define({.name = b_.name("absolute"),
                   .result = wide,
                   .parameters = {parameter},
                   .origin = {{}, Purpose::Machinery}},
                  b_.give_back(b_.conditional(b_.binary(Op::Less, x, b_.integer(0)), negated, x)));
  }
  return b_.call(helper, operand);
}

ExprId Arithmetic::within(ExprId position, ExprId count) {
  return call(Op::Index, position, count);
}

/// The condition for no fault, computed without one.
ExprId Arithmetic::fits(Op op, ExprId x, ExprId y) {
  const ExprId zero = b_.integer(0);
  const ExprId least = b_.integer(INT32_MIN);
  const ExprId most = b_.integer(INT32_MAX);
  const auto at_most = [&](ExprId a, ExprId b) { return b_.binary(Op::LessEqual, a, b); };
  const auto between = [&](Op inverse, ExprId low, ExprId high) {
    return b_.both(at_most(b_.binary(inverse, low, y), x), at_most(x, b_.binary(inverse, high, y)));
  };
  const ExprId is_shift = b_.both(at_most(zero, y), at_most(y, b_.integer(31)));
  switch (op) {
  case Op::Add:
    return b_.conditional(at_most(zero, y), at_most(x, b_.binary(Op::Subtract, most, y)),
                          at_most(b_.binary(Op::Subtract, least, y), x));
  case Op::Subtract:
    return b_.conditional(at_most(zero, y), at_most(b_.binary(Op::Add, least, y), x),
                          at_most(x, b_.binary(Op::Add, most, y)));
  case Op::Multiply:
    return b_.conditional(
        b_.binary(Op::Greater, y, zero), between(Op::Divide, least, most),
        b_.either(b_.equal(y, 0), b_.conditional(b_.equal(y, -1), b_.negate(b_.equal(x, least)),
                                                 between(Op::Divide, most, least))));
  case Op::ShiftLeft: return b_.both(is_shift, between(Op::ShiftRight, least, most));
  case Op::ShiftRight: return is_shift;
  case Op::Index: return b_.binary(Op::Less, x, y);
  default: return b_.negate(b_.both(b_.equal(x, least), b_.equal(y, -1)));
  }
}

ExprId Arithmetic::call(Op op, ExprId left, ExprId right) {
  FunctionId& helper = helpers_[op];
  if (!helper) {
    const ta::TypeId wide = b_.range(INT32_MIN, INT32_MAX);
    ta::Function function{
        .name = b_.name(helper_name(op)), .result = wide, .origin = {{}, Purpose::Machinery}};
    function.parameters = {b_.variable({b_.name("x"), wide}), b_.variable({b_.name("y"), wide})};
    const ExprId x = b_(function.parameters[0]);
    const ExprId y = b_(function.parameters[1]);
    Stmts body;
    if (op == Op::Minimum || op == Op::Maximum) {
      const Op better = op == Op::Minimum ? Op::Less : Op::Greater;
      body = {b_.give_back(b_.conditional(b_.binary(better, x, y), x, y))};
    } else {
      function.locals = {b_.check_variable(op == Op::Index ? "index_fits" : "result_fits", {})};
      body = {b_.check(function.locals[0], fits(op, x, y),
                       {.kind = op == Op::Index ? Mark::Kind::BadIndex : Mark::Kind::Overflow,
                        .op = op}),
              b_.give_back(op == Op::Index ? x : b_.binary(op, x, y))};
    }
    helper = b_.define(function, body);
  }
  return b_.call(helper, {left, right});
}

} // namespace turnout::lower
