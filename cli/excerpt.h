// The values of the options that cut a diagram down.
#pragma once

#include "ir/explain/lift.h"

namespace turnout::cli {

/// Adds the names in a list such as `a,P(0,1)`. False if one is empty.
bool read_lifelines(StringRef list, Excerpt& excerpt);
/// Reads `FROM..TO`, of which one end may be missing. False if it is no such range of times.
bool read_window(StringRef range, Excerpt& excerpt);

} // namespace turnout::cli
