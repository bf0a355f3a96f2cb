#include "engine/dbm/predecessors.h"

namespace turnout::engine {
namespace {

/// Narrows `fired` to the valuations from which the step arrives in `after`.
bool keep_arriving(Zone& fired, ArrayRef<Source> sources, const Zone& after) {
  for (std::uint32_t i = 0; i < after.size(); ++i)
    for (std::uint32_t j = 0; j < after.size(); ++j)
      if (i != j && after(i, j) != unbounded &&
          !fired.constrain({sources[i].index, sources[j].index,
                            after(i, j) + (2 * (sources[j].offset - sources[i].offset))}))
        return false;
  return true;
}

} // namespace

Zones sources_of(const Zone& fired, ArrayRef<Source> sources, const Zones& targets) {
  Zones parts;
  for (const Zone& target : targets)
    if (Zone part = fired; keep_arriving(part, sources, target))
      parts.push_back(std::move(part));
  return parts;
}

} // namespace turnout::engine
