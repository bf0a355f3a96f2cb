#include "engine/vm/enclosing.h"

#include "engine/vm/reals.h"

namespace turnout::engine {

/// The operands start at `top`, and the result takes their place.
void Enclosing::compute(const Instruction& at, std::size_t top, double value) {
  const bool is_operator = at.op == Opcode::Compute;
  const ArrayRef<Enclosure> operands(&stack_[top], is_operator ? static_cast<std::size_t>(at.b)
                                                               : maths_function(at.a).arity);
  if (llvm::all_of(operands, [](const Enclosure& operand) { return operand.radius() == 0; }))
    stack_[top] = Enclosure::constant(value);
  else if (is_operator)
    stack_[top] = enclose(static_cast<Op>(at.a), operands.front(), operands.back());
  else
    stack_[top] = enclose(maths_function(at.a), static_cast<Shape>(at.b), operands.data(), value);
  is_in_doubt |= !std::isfinite(stack_[top].radius());
}

// The outcome changes where the difference passes the slack, on either side of 0. To pass it by
// much less than that is rounding, which no shorter stretch would settle.
void Enclosing::compare(const Instruction& at, const Enclosure& left, const Enclosure& right) {
  const double slack = slack_of(at, left.coefficients[0], right.coefficients[0]);
  const double rounding =
      (slack > 0 ? slack : tolerance(left.coefficients[0], right.coefficients[0])) / 64;
  const auto [low, high] = enclose(Op::Subtract, left, right).range();
  for (const double border : {-slack, slack})
    is_in_doubt |= low + rounding < border && high - rounding > border;
}

void Enclosing::follow(const Instruction& at, std::int32_t r, ArrayRef<double> values) {
  const std::size_t size = values.size();
  const auto cell =
      static_cast<std::uint32_t>(is_among(at.op, Opcode::FetchAt, Opcode::PutAt) ? r + at.a : at.a);
  switch (at.op) {
  case Opcode::Number:
  case Opcode::Slope:
  case Opcode::Widen: stack_[size - 1] = Enclosure::constant(values.back()); break;
  case Opcode::Fetch:
  case Opcode::FetchAt:
    stack_[size - 1] = cells_[cell].value_or(Enclosure::constant(values.back()));
    break;
  case Opcode::Duplicate: stack_[size - 1] = stack_[size - 2]; break;
  case Opcode::Put:
  case Opcode::PutAt: cells_[cell] = stack_[size]; break;
  case Opcode::Narrow: is_in_doubt |= stack_[size].radius() != 0; break;
  case Opcode::Compute:
  case Opcode::Maths: compute(at, size - 1, values.back()); break;
  case Opcode::Order:
    // A linear comparison foretells its own change, and no stretch goes past that.
    if (static_cast<ComparisonMode>(at.b) != ComparisonMode::Linear)
      compare(at, stack_[size], stack_[size + 1]);
    break;
  default: break;
  }
}

} // namespace turnout::engine
