// Moves a location's name and invariant out of the way of the lines that meet at it.
#pragma once

#include "backends/uppaal/layout.h"

namespace turnout::uppaal {

/// Everything has been placed.
void free_captions(Drawing& drawing);

} // namespace turnout::uppaal
