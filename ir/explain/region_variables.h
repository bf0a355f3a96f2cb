// Region variables say which state is active in each region of a nested machine.
#pragma once

#include "ir/lower/source_map.h"
#include "ir/ta/cells.h"

namespace turnout::lifting {

/// Gives the active state, or the join at which the region waits, or none if it is inactive or
/// done.
inline VertexId vertex_at(const ta::RegionVariable& region_variable, const ta::Cells& cells,
                          ArrayRef<std::int32_t> values) {
  const std::int32_t number = values[cells.locate(region_variable.place).value_or(0)];
  return number > 0 ? VertexId(static_cast<std::size_t>(number + region_variable.offset))
                    : VertexId();
}

/// Tells whether the region has ended without a final state.
inline bool has_ended(const ta::RegionVariable& region_variable, const ta::Cells& cells,
                      ArrayRef<std::int32_t> values) {
  return values[cells.locate(region_variable.place).value_or(0)] < 0;
}

/// Tells whether the region's object is yet to be created, or has been deleted.
inline bool is_absent(const ta::RegionVariable& region_variable, const Model& model,
                      const ta::SourceMap& map, const ta::Cells& cells,
                      ArrayRef<std::int32_t> values) {
  const Instance& instance = model.instances[region_variable.instance];
  const Class& type = model.classes[instance.type];
  if (!type.has_lifecycle)
    return false;
  for (const ta::AttributeStorage& storage : map.attribute_storage)
    if (storage.instance == region_variable.instance && storage.attribute == type.existence)
      return values[cells.locate(storage.place).value_or(0)] == 0;
  return instance.is_spare;
}

} // namespace turnout::lifting
