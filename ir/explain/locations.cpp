#include "ir/explain/locations.h"

#include <set>

namespace turnout::lifting {
namespace {

/// Gives the named locations that the fewest edges part from `start`, along them or against them.
std::set<ta::LocationId> nearest_named(const ta::Network& network, const ta::Template& automaton,
                                       ta::LocationId start, bool goes_back) {
  std::set<ta::LocationId> unnamed{start};
  std::set<ta::LocationId> named;
  for (std::set<ta::LocationId> front = unnamed; !front.empty() && named.empty();) {
    const std::set<ta::LocationId> last = std::exchange(front, {});
    for (const ta::EdgeId id : automaton.edges) {
      const ta::Edge& edge = network.edges[id];
      const ta::LocationId next = goes_back ? edge.source : edge.target;
      if (!last.contains(goes_back ? edge.target : edge.source))
        continue;
      if (network.locations[next].name)
        named.insert(next);
      else if (unnamed.insert(next).second)
        front.insert(next);
    }
  }
  return named;
}

} // namespace

std::string location_title(const ta::Network& network, ta::ProcessId process, ta::LocationId id) {
  if (const Name name = network.locations[id].name)
    return network.names[name].str();
  const ta::Template& automaton = network.templates[network.processes[process].of];
  // Nothing need have come before the initial location.
  for (const bool goes_back : {id != automaton.initial, false})
    if (const auto named = nearest_named(network, automaton, id, goes_back); named.size() == 1)
      return (goes_back ? "(after " : "(before ") +
             network.names[network.locations[*named.begin()].name].str() + ")";
  return "(unnamed)";
}

} // namespace turnout::lifting
