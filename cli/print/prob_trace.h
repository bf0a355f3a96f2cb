// A replay on the B machines, as a trace file of ProB 2.
#pragma once

#include "backends/b/replay/replay.h"

namespace turnout::cli {

std::string as_prob_trace(const b::Replay& replay);

} // namespace turnout::cli
