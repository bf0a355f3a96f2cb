// Objects with machines that are created and deleted.
//
// A new object gets an empty pool. If its start only enters states, the constructor enters them.
// Otherwise it gets a turn to start, as at the start-up. A deleted object is taken out of all
// variables at once; if it has reached a terminate pseudostate, by the end of that step.
#pragma once

#include "backends/b/runner.h"

namespace turnout::b {

/// Tells whether a constructor must leave the start to operations of its own.
bool must_start_later(const Runner& runner);

void create_object(Runner& runner, const Term& object, State& state);
void delete_object(Runner& runner, const Term& object, State& state);

} // namespace turnout::b
