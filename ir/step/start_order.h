// Objects start one after the other, in any order. Only the orders of those whose starts can affect
// each other are searched.
#pragma once

#include "ir/step/step.h"

namespace turnout::step {

/// An object, and one of the steps that it runs.
struct Starter {
  InstanceId instance;
  const Step* step = nullptr;
};

/// Gives each starter the number of its group, from 0, in the order of the groups' first members.
/// The starts of different groups commute.
std::vector<std::uint32_t> start_groups(const Model& model, ArrayRef<Starter> starters);
/// Gives the links on which those groups rest: with others, more starts might affect each other.
Links links_that_part_starts(const Model& model, ArrayRef<Starter> starters);

} // namespace turnout::step
