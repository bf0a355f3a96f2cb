#include "ir/explain/locations.h"

#include <llvm/ADT/StringExtras.h>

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
      if (is_named(network, next))
        named.insert(next);
      else if (unnamed.insert(next).second)
        front.insert(next);
    }
  }
  return named;
}

} // namespace

bool is_named(const ta::Network& network, ta::LocationId id) {
  const Name name = network.locations[id].name;
  StringRef rest = name ? network.names[name] : "_";
  return rest != "_" &&
         (!rest.consume_front("_id") || rest.empty() || !llvm::all_of(rest, llvm::isDigit));
}

std::string location_title(const ta::Network& network, ta::ProcessId process, ta::LocationId id) {
  if (is_named(network, id))
    return network.names[network.locations[id].name].str();
  const ta::Template& automaton = network.templates[network.processes[process].of];
  // Nothing need have come before the initial location.
  for (const bool goes_back : {id != automaton.initial, false})
    if (const auto named = nearest_named(network, automaton, id, goes_back); named.size() == 1)
      return (goes_back ? "(after " : "(before ") +
             network.names[network.locations[*named.begin()].name].str() + ")";
  return "(unnamed)";
}

} // namespace turnout::lifting
