// The search for coverage finds runs that, between them, enter every reachable state and fire every
// transition.
#pragma once

#include "conformance/engine_names.h"
#include "engine/budget.h"
#include "engine/vm/program.h"
#include "ir/lower/source_map.h"
#include "ir/uml/model.h"

#include <set>

namespace turnout::conformance {

struct Covering {
  /// Each run goes on until no step is urgent. None is the start of another.
  std::vector<ta::Run> runs;
  std::size_t runs_of_code = 0; ///< Generated code takes the first so many.
  std::optional<Stop> stop;     ///< This is set if there may be more to reach.
};

/// With an `instance`, only its own steps count. A step with a fault covers nothing. The search
/// ends at `search_deadline`, to leave time for making the runs.
Covering cover(const Program& program, const Model& model, Budget& budget, std::set<Element> wanted,
               InstanceId instance, Budget::Clock::time_point search_deadline);

} // namespace turnout::conformance
