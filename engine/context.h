// What the searches for all queries share.
#pragma once

#include "engine/machine.h"
#include "engine/reduce/footprints.h"

namespace turnout::engine {

/// The actions of a run from the initial state.
using Path = std::vector<Action>;

class Context {
public:
  struct Outgrown {};

  Context(const Program& compiled, Budget& limits)
      : program(compiled), budget(limits), experience(compiled) {}

  /// Runs a search, and again while it meets clock bounds that it had not reckoned with.
  template <typename Search> auto settle(const Search& search) {
    for (;;) {
      const Experience before = experience;
      experience.has_grown = false;
      try {
        if (auto result = search(); !experience.has_grown)
          return result;
      } catch (const Outgrown&) { // NOLINT(bugprone-empty-catch): as if it had ended.
      }
      experience.leap_from(before);
    }
  }

  /// Null if they cannot be found.
  const Footprints* footprints() {
    if (!std::exchange(has_sought_footprints_, true))
      footprints_ = Footprints::of(program);
    return footprints_ ? &*footprints_ : nullptr;
  }

  const Program& program;
  Budget& budget;
  Experience experience;

private:
  bool has_sought_footprints_ = false;
  std::optional<Footprints> footprints_;
};

} // namespace turnout::engine
