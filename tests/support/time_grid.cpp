#include "tests/support/time_grid.h"

#include <set>

namespace turnout::test {
namespace {

/// The tests' models keep their bounds, and the values to which they reset clocks, within these.
constexpr std::int32_t largest_computed_bound = 12;
constexpr std::int32_t largest_reset = 1;

std::int32_t largest_value(const ta::Network& network, const Expr& bound) {
  if (bound.op == Op::Int)
    return std::abs(bound.value);
  if (bound.op != Op::Variable)
    return largest_computed_bound;
  return std::min(network.types[network.variables[bound.id<ta::VariableId>()].type].high,
                  largest_computed_bound);
}

} // namespace

TimeGrid::TimeGrid(const ta::Network& network, Time time) {
  Interpreter machine(network, 1);
  for (const Expr& expr : network.code.exprs()) {
    if (!is_comparison(expr.op) || (!machine.is_timed(expr.lhs) && !machine.is_timed(expr.rhs)))
      continue;
    const auto [clocks, bound] =
        machine.is_timed(expr.lhs) ? std::pair(expr.lhs, expr.rhs) : std::pair(expr.rhs, expr.lhs);
    largest_ = std::max(largest_, largest_value(network, network.code[bound]));
    has_differences_ |= network.code[clocks].op == Op::Subtract;
  }
  if (time == Time::Regions)
    steps_per_tick_ += static_cast<std::int32_t>(machine.clocks().size());
  for (const std::size_t clock : machine.clocks())
    caps_[clock] = largest_;
  for (const ta::Query& query : network.queries)
    if (!is_temporal(query.formula.kind) && machine.is_timed(query.formula.terms.front()))
      caps_[machine.address(query.formula.terms.front())] = std::max(largest_, horizon);
}

std::vector<bool> TimeGrid::whole_clocks(const DiscreteState& state) const {
  std::vector<bool> are_whole;
  are_whole.reserve(caps_.size());
  for (const auto& [clock, cap] : caps_)
    are_whole.push_back(state[clock] % steps_per_tick_ == 0);
  return are_whole;
}

/// The clocks whose values still matter.
std::vector<std::size_t> TimeGrid::running(const DiscreteState& state) const {
  std::vector<std::size_t> clocks;
  for (const auto& [clock, cap] : caps_)
    if (has_differences_ || state[clock] <= cap * steps_per_tick_)
      clocks.push_back(clock);
  return clocks;
}

// Where differences are compared, no clock can be forgotten. But all wide gaps between the sorted
// values are alike.
void TimeGrid::close_gaps(DiscreteState& state) const {
  std::vector<std::size_t> clocks = running(state);
  std::ranges::sort(clocks, {}, [&](std::size_t clock) { return state[clock]; });
  std::int32_t before = 0;
  std::int32_t removed = 0;
  for (const std::size_t clock : clocks) {
    while (state[clock] - removed - before > (largest_ + largest_reset + 1) * steps_per_tick_)
      removed += steps_per_tick_;
    before = state[clock] -= removed;
  }
}

DiscreteState TimeGrid::settled(DiscreteState state) const {
  std::set<std::int32_t> fractions{0};
  const std::vector<std::size_t> clocks = running(state);
  for (const std::size_t clock : clocks)
    fractions.insert(state[clock] % steps_per_tick_);
  for (const auto& [clock, cap] : caps_) {
    const std::int32_t fraction = state[clock] % steps_per_tick_;
    if (llvm::is_contained(clocks, clock))
      state[clock] +=
          static_cast<std::int32_t>(std::distance(fractions.begin(), fractions.find(fraction))) -
          fraction;
    else
      state[clock] = (cap + 1) * steps_per_tick_;
  }
  if (has_differences_)
    close_gaps(state);
  return state;
}

// Either the clocks without a fraction get one, or those with the largest become whole.
DiscreteState TimeGrid::later(DiscreteState state) const {
  const std::vector<std::size_t> clocks = running(state);
  std::set<std::int32_t> fractions;
  for (const std::size_t clock : clocks)
    fractions.insert(state[clock] % steps_per_tick_);
  for (const std::size_t clock : clocks)
    state[clock] += fractions.contains(0) ? 1 : steps_per_tick_ - *fractions.rbegin();
  return settled(std::move(state));
}

} // namespace turnout::test
