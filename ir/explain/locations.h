// The locations of a network that was read as it is, in words that its author knows.
#pragma once

#include "ir/ta/network.h"

namespace turnout::lifting {

/// Gives the name. A location without one is told by the nearest that have one, as `(after Idle)`
/// or `(before Busy)`, or else is `(unnamed)`.
std::string location_title(const ta::Network& network, ta::ProcessId process, ta::LocationId id);

} // namespace turnout::lifting
