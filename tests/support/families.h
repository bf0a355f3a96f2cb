// Models of any size, for the benchmarks and for the tests of the search.
#pragma once

#include "tests/support/twins.h"

namespace turnout::test {

// None of their goals can be reached.
Twins fischer_automata(int processes);
Twins train_gate_automata(int trains);
Twins bus_automata(int stations);
Twins philosopher_automata(int philosophers);
Twins token_ring_automata(int stations);

// In PlantUML, each with a query that holds.
std::string fischer_model(int processes);
std::string train_gate_model(int trains);
/// The gate is a passive object, and no signal is sent.
std::string passive_gate_model(int trains);
/// Each takes a reading every second, all at the same instant.
std::string sensors_model(int sensors);

} // namespace turnout::test
