// Each stage of the IR as text, for tests and for debugging.
#pragma once

#include "ir/chart.h"
#include "ir/network.h"

namespace turnout {

std::string dump(const Model& model);
std::string dump(const Model& model, const Charts& charts);
/// With the source map: each location and edge is followed by its origin.
std::string dump(const Model& model, const ta::Network& network);

} // namespace turnout
