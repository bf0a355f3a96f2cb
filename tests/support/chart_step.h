// The direct interpreter of random charts. It is written from UML 2.5.1 and PSSM, and shares no
// code with the compiler. Time is integer.
//
// A step is a set of strands, one for each region in which something is yet to happen. A move does
// one atom of one strand, or one statement of a do-activity. So a search of all moves, with
// the worlds in mid-step among its states, tries every interleaving.
#pragma once

#include "tests/support/chart_path.h"

#include <llvm/ADT/STLFunctionalExtras.h>

namespace turnout::test {

ChartWorld first_world(const RandomChart& chart);
/// Whether queries see the world: all instances have started, and none is in mid-step.
bool is_between_steps(const ChartWorld& world);
/// The values of the terms of the chart's query.
std::vector<std::int32_t> sighting_of(const RandomChart& chart, const ChartWorld& world);

/// Visits each world that one move leads to, and null for a fault.
void for_each_move(const ChartProgram& program, const ChartWorld& from,
                   llvm::function_ref<void(ChartWorld*)> visit);

} // namespace turnout::test
