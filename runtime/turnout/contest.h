// The transitions of several regions that one signal has enabled, and that may conflict.
#pragma once

#include "choices.h"

#include <type_traits>

namespace turnout {

/// The states that a transition leaves, if all are numbered in order, each after those inside it.
struct Scope {
  std::int32_t first;
  std::int32_t last;
};

/// `Scopes` has one for each transition.
template <const auto& Scopes> class Contest {
public:
  bool is_empty() const { return first_ == end_; }
  bool is_enabled(std::size_t transition) const {
    for (std::size_t i = first_; i < end_; ++i)
      if (enabled_[i] == transition)
        return true;
    return false;
  }

  /// All are enabled before any is ruled out.
  void enable(std::size_t transition) {
    if (is_empty())
      first_ = end_ = 0;
    is_orderly_ =
        is_empty() || (is_orderly_ && Scopes[enabled_[end_ - 1]].last < Scopes[transition].first);
    enabled_[end_++] = static_cast<Index>(transition);
  }

  /// Disables the transitions that conflict with leaving the state of this number.
  void rule_out(std::int32_t state) {
    while (!is_empty() && Scopes[enabled_[first_]].first <= state)
      ++first_;
    if (is_orderly_)
      return;
    std::size_t kept = first_;
    for (std::size_t i = first_; i < end_; ++i)
      if (Scopes[enabled_[i]].first > state)
        enabled_[kept++] = enabled_[i];
    end_ = kept;
  }

  /// Gives the transition that fires next: any that no other one lies wholly before.
  std::size_t next(Choices& choices) const {
    if (is_orderly_)
      return enabled_[first_];
    std::int32_t bound = INT32_MAX;
    for (std::size_t i = first_; i < end_; ++i)
      bound = Scopes[enabled_[i]].last < bound ? Scopes[enabled_[i]].last : bound;
    std::array<Index, Scopes.size()> rivals{};
    std::size_t count = 0;
    for (std::size_t i = first_; i < end_; ++i)
      if (Scopes[enabled_[i]].first <= bound)
        rivals[count++] = enabled_[i];
    return rivals[count > 1 ? choices.pick(count) % count : 0];
  }

private:
  using Index = std::conditional_t<Scopes.size() <= 256, std::uint8_t, std::uint32_t>;

  std::array<Index, Scopes.size()> enabled_{};
  std::size_t first_ = 0;
  std::size_t end_ = 0;
  bool is_orderly_ = true; ///< Each enabled one lies wholly before the next, so none conflict.
};

} // namespace turnout
