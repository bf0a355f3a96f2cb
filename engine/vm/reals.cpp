#include "engine/vm/reals.h"

#include "engine/vm/enclosing.h"
#include "ir/expr/maths.h"

namespace turnout::engine {
namespace {

int sign_of(double number, double slack) { return number > slack ? 1 : number < -slack ? -1 : 0; }

/// The factor is odd, so that each outcome changes the signature.
constexpr std::uint64_t signature_factor = 0x9E3779B97F4A7C15;

} // namespace

void Reals::put(std::int32_t cell, double value) {
  const auto at = static_cast<std::uint32_t>(cell);
  assert(at < values.size());
  const auto is_same = [&](const Write& write) { return write.cell == at; };
  // A long loop may write the same cells again and again.
  if (at < program_.state_size() &&
      (journal.size() < program_.state_size() || llvm::none_of(journal, is_same)))
    journal.push_back({at, values[at]});
  values[at] = value;
}

void Reals::copy(std::int32_t to, std::uint32_t from) {
  put(to, values[from]);
  if (enclosing != nullptr)
    enclosing->set(static_cast<std::uint32_t>(to), (*enclosing)[from]);
}

void Reals::clear(std::int32_t first, std::int32_t count) {
  std::fill_n(values.begin() + first, count, 0);
  for (std::int32_t i = 0; enclosing != nullptr && i < count; ++i)
    enclosing->set(static_cast<std::uint32_t>(first + i), std::nullopt);
}

void Reals::enclose(const Instruction& at, std::int32_t r) {
  enclosing->follow(at, r, {stack_.data(), top_});
}

void Reals::undo() {
  for (const Write& write : llvm::reverse(journal))
    values[write.cell] = write.before;
}

void Reals::reset_rates(ArrayRef<Mover> movers) {
  ++stamp_;
  for (const Mover& mover : movers)
    rates[mover.cell] = mover.rate;
}

void Reals::set_rate(std::uint32_t cell, double rate) {
  if (std::exchange(stamps_[cell], stamp_) == stamp_ && rates[cell] != rate)
    throw refusal_of_chance("two rates are given to it at once", "give it a rate in one process",
                            program_.cells.name(cell));
  rates[cell] = rate;
}

void Reals::compute(const Instruction& at) {
  const auto op = static_cast<Op>(at.a);
  const double right = top_[-1];
  top_ -= at.b - 1;
  if (op == Op::Divide && right == 0) [[unlikely]]
    throw Failure{ta::Fault::Kind::Division};
  top_[-1] = finite(apply_to_reals(op, top_[-1], right));
}

void Reals::maths(const Instruction& at) {
  const MathsFunction& function = maths_function(at.a);
  top_ -= function.arity - 1;
  if (function.apply == nullptr && random == nullptr)
    throw refusal_of_chance("'" + function.name.str() + "' is called outside the update of an edge",
                            "draw the number into a variable, on an edge");
  top_[-1] = finite(function.apply != nullptr ? function.apply(top_ - 1)
                                              : random->draw(function.name, top_ - 1));
}

void Reals::sign_with(int sign) {
  signature = (signature + static_cast<std::uint64_t>(sign + 2)) * signature_factor;
}

std::int32_t Reals::narrow() {
  const double number = pop();
  if (number < INT32_MIN || number > INT32_MAX)
    throw Failure{ta::Fault::Kind::Arithmetic};
  const auto whole = static_cast<std::int32_t>(number);
  signature = (signature + static_cast<std::uint32_t>(whole)) * signature_factor;
  return whole;
}

int Reals::linear_sign(double difference, double slack, double slope) {
  const int sign = sign_of(difference, slack);
  if (slope == 0)
    return sign;
  if (sign != 0) {
    if ((slope > 0) == (sign < 0))
      crossing.take({-difference / slope, slack / std::abs(slope)});
    return sign;
  }
  is_touching = true;
  parting = std::max(parting, 3 * slack / std::abs(slope));
  return looks_ahead ? sign_of(slope, 0) : 0;
}

std::int32_t Reals::order(const Instruction& at) {
  const auto mode = static_cast<ComparisonMode>(at.b);
  const double slope = mode == ComparisonMode::Linear ? pop() : 0;
  const double right = pop();
  const double left = pop();
  const double slack = slack_of(at, left, right);
  const int sign = mode == ComparisonMode::Linear ? linear_sign(left - right, slack, slope)
                                                  : sign_of(left - right, slack);
  if (mode != ComparisonMode::Linear)
    sign_with(sign);
  return at.compares(sign, 0) ? 1 : 0;
}

} // namespace turnout::engine
