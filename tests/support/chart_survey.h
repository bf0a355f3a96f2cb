// Lists what queries can see of a random chart, up to a horizon.
//
// The last term of the query never falls in a run; it is the level of a state. The search goes
// level by level, so wherever it stops, it has seen all states below that level and no others are
// compared.
#pragma once

#include "ir/ta/network.h"
#include "tests/support/chart_code.h"

#include <climits>
#include <set>

namespace turnout::test {

using Sighting = std::vector<std::int32_t>;

struct SurveyLimits {
  std::size_t states = 0; ///< Those in mid-step count too.
  int horizon = INT_MAX;
};

struct Survey {
  std::set<Sighting> sightings;
  int horizon = INT_MAX;     ///< It is complete below this level.
  int first_fault = INT_MAX; ///< The lowest level at which a step with a fault begins.

  /// Forgets all from this level on.
  void cut(int level);
};

/// By the direct interpreter.
Survey survey(const ChartProgram& program, const SurveyLimits& limits);
/// The terms of the network's first query, a `sup`, in integer time.
Survey survey(const ta::Network& network, const SurveyLimits& limits);

} // namespace turnout::test
