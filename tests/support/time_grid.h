// The finitely many clock values that the explorer visits.
#pragma once

#include "tests/support/interpreter.h"

namespace turnout::test {

enum class Time : std::uint8_t {
  /// Whole ticks. That is exact for reachability if no bound on a clock is strict.
  Integers,
  /// One valuation for each region of Alur and Dill. That is exact for every query.
  Regions,
};

/// A clock that `sup` or `inf` measures is followed up to this many ticks.
inline constexpr std::int32_t horizon = 12;

/// A clock's value is its whole ticks times `steps_per_tick`, plus the rank of its fraction among
/// those of all clocks. A rank of 0 is no fraction.
class TimeGrid {
public:
  TimeGrid(const ta::Network& network, Time time);

  std::int32_t steps_per_tick() const { return steps_per_tick_; }
  /// Forgets what no comparison can tell.
  DiscreteState settled(DiscreteState state) const;
  /// The next values that a delay leads to.
  DiscreteState later(DiscreteState state) const;

  /// Tells of each clock whether it is whole. One whose value no longer matters is.
  std::vector<bool> whole_clocks(const DiscreteState& state) const;

private:
  std::vector<std::size_t> running(const DiscreteState& state) const;
  void close_gaps(DiscreteState& state) const;

  std::int32_t steps_per_tick_ = 1;
  /// For the place of each clock in a state, the value beyond which all are alike.
  std::map<std::size_t, std::int32_t> caps_;
  std::int32_t largest_ = 0;
  bool has_differences_ = false;
};

} // namespace turnout::test
