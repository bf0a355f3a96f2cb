// The transitions of several regions that one signal has enabled, and that may conflict.
#pragma once

#include "choices.h"

namespace turnout {

/// The states that a transition leaves, if all are numbered in order, each after those inside it.
struct Scope {
  std::int32_t first;
  std::int32_t last;
};

/// `Scopes` has one for each transition.
template <const auto& Scopes> class Contest {
public:
  void enable(std::size_t transition) { is_enabled_[transition] = true; }

  /// Disables the transitions that conflict with leaving the state of this number.
  void rule_out(std::int32_t state) {
    for (std::size_t i = 0; i < Scopes.size(); ++i)
      is_enabled_[i] = is_enabled_[i] && Scopes[i].first > state;
  }

  /// The transition that fires next, or -1: any that no other one lies wholly before.
  int next(Choices& choices) {
    std::int32_t bound = INT32_MAX;
    for (std::size_t i = 0; i < Scopes.size(); ++i)
      if (is_enabled_[i] && Scopes[i].last < bound)
        bound = Scopes[i].last;
    std::array<std::size_t, Scopes.size()> rivals{};
    std::size_t count = 0;
    for (std::size_t i = 0; i < Scopes.size(); ++i)
      if (is_enabled_[i] && Scopes[i].first <= bound)
        rivals[count++] = i;
    if (count == 0)
      return -1;
    const std::size_t winner = rivals[count > 1 ? choices.pick(count) % count : 0];
    rule_out(Scopes[winner].last);
    return static_cast<int>(winner);
  }

private:
  std::array<bool, Scopes.size()> is_enabled_{};
};

} // namespace turnout
