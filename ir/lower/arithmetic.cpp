#include "ir/lower/arithmetic.h"

#include <algorithm>

namespace turnout::lower {
namespace {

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

bool Arithmetic::is_safe(Op op, Range left, Range right) {
  // UPPAAL has no operators for these two, and itself stops at a division by zero.
  return op != Op::Minimum && op != Op::Maximum && !may_overflow(op, left, right);
}

ExprId Arithmetic::apply(Op op, ExprId left, Range left_range, ExprId right, Range right_range) {
  const auto first = b_.present(left);
  const auto second = b_.present(right);
  const bool is_folded = b_.known(left) && b_.known(right);
  if (first && second && turnout::apply(op, *first, *second) &&
      (is_folded || !is_among(op, Op::Minimum, Op::Maximum)))
    return b_.binary(op, left, right);
  if (first && b_.known(left))
    left_range = {*first, *first};
  if (second && b_.known(right))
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
