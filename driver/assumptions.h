// What verdicts rest on. The text of `verify`, its JSON, the report and the head of an UPPAAL file
// all have it from here.
#pragma once

#include "ir/ta/network.h"
#include "ir/uml/model.h"

namespace turnout::driver {

using Assumptions = std::vector<ta::Assumption>;

/// The most objects of a class that exist at a time, where objects are created.
struct Stock {
  std::string type;
  std::size_t count = 0;
};
std::vector<Stock> stock_of(const Model& model);

/// What is built into the model's network.
Assumptions assumptions_of(const Model& model);
/// Those of the network, and which runs liveness counts.
Assumptions assumptions_of(const ta::Network& network, bool is_non_zeno);

} // namespace turnout::driver
