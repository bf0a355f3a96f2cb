// Answers a network's queries by listing all its states, with time in half ticks. That is exact
// for the small models of the tests, whose automata have no strict bounds on clocks. It shares no
// code with the lowering, and follows UPPAAL's manual.
#pragma once

#include "ir/network.h"

namespace turnout::test {

/// For each query: `satisfied`, `violated` or `fault`; for `sup` and `inf`, the first term's value.
std::vector<std::string> explore(const ta::Network& network);

} // namespace turnout::test
