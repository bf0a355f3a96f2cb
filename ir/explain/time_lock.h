// What holds time up at the end of a run is told in the names of the model.
#pragma once

#include "ir/explain/lift.h"

namespace turnout::lifting {

/// A line looks like `point is in Moving, whose invariant x <= 6 stops time.` `values` are those at
/// the end of the run.
std::vector<std::string> describe_holders(const Subject& subject, ArrayRef<ta::Holder> holders,
                                          ArrayRef<std::int32_t> values);

} // namespace turnout::lifting
