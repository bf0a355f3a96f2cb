// This goes back over a step, whose resets are given as the sources of the clocks after it.
#pragma once

#include "engine/dbm/zone.h"

namespace turnout::engine {

/// Returns the parts of `fired` from which the step arrives in one of `targets`.
Zones sources_of(const Zone& fired, ArrayRef<Source> sources, const Zones& targets);

} // namespace turnout::engine
