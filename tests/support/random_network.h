// Small random networks, with queries of every kind, in the text of tests/support/automata.h.
#pragma once

#include <cstdint>
#include <string>

namespace turnout::test {

enum class Flavour : std::uint8_t {
  /// Nothing depends on a strict bound: there is none, no priority, and no clock in the guard of a
  /// broadcast's receiver or in a liveness query.
  Closed,
  Open,
  Differences, ///< Open, and differences of clocks are compared.
};

std::string random_network(std::uint32_t seed, Flavour flavour);
/// Of more processes, which share little and are often due at one instant. Its queries are for
/// reachability.
std::string loose_network(std::uint32_t seed);

} // namespace turnout::test
