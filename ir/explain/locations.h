// The locations of a network that was read as it is, in words that its author knows.
#pragma once

#include "ir/ta/network.h"

namespace turnout::lifting {

/// A location that was drawn without a name goes by its id, as `_id12`, in queries and traces.
bool is_named(const ta::Network& network, ta::LocationId id);

/// Gives the name. A location without one is told by the nearest that have one, as `(after Idle)`
/// or `(before Busy)`, or else is `(unnamed)`.
std::string location_title(const ta::Network& network, ta::ProcessId process, ta::LocationId id);

} // namespace turnout::lifting
