// Answers a network's queries by listing all its states. It knows nothing of zones, and shares no
// code with the lowering or the engine.
#pragma once

#include "tests/support/time_grid.h"

#include <set>

namespace turnout::test {

struct ExploreOptions {
  Time time = Time::Regions;
  /// Whether only the runs count in which time goes on for ever. Unless it is set, the network
  /// says.
  std::optional<bool> needs_time;
};

/// For each query: `satisfied`, `violated` or `fault`. For `sup` and `inf`, the first term's value,
/// with `~` before it if it is never quite reached; or `none`, or `beyond` the horizon.
std::vector<std::string> explore(const ta::Network& network, const ExploreOptions& options = {});

/// What can be seen of a model in all its runs.
struct Sightings {
  std::set<std::vector<std::int32_t>> values;
  bool faults = false;
};
/// The values that the terms of the first query, a `sup`, have together. Time is integer.
Sightings sight(const ta::Network& network);

} // namespace turnout::test
