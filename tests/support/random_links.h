// Random operations that change links and have contracts, as PlantUML.
//
// Three passive objects with invariants call each other. The environment calls `first.run()` once,
// which ends by stirring all that it can have changed into `first.hash`. The run is deterministic,
// and about half of the models have a fault in it.
#pragma once

#include <cstdint>
#include <string>

namespace turnout::test {

std::string random_links(std::uint32_t seed);

} // namespace turnout::test
