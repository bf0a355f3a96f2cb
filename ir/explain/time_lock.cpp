#include "ir/explain/time_lock.h"

#include "ir/explain/locations.h"
#include "ir/explain/region_variables.h"
#include "ir/ta/network_code.h"
#include "ir/uml/describe.h"

#include <fmt/core.h>

namespace turnout::lifting {
namespace {

ta::LocationId location_of_holder(const ta::Holder& holder, ArrayRef<std::int32_t> values) {
  return ta::LocationId(static_cast<std::uint32_t>(values[holder.process.index()]));
}

std::string describe_process_holder(const Subject& subject, const ta::Holder& holder,
                                    ArrayRef<std::int32_t> values) {
  const ta::Network& network = subject.network;
  const std::string place =
      network.names[network.process_name(holder.process)].str() + " is in " +
      location_title(network, holder.process, location_of_holder(holder, values));
  if (!holder.bound)
    return place + ", where no time may pass.";
  return fmt::format("{}, whose invariant {} {} {} stops time.", place,
                     subject.cells.name(subject.cells.clocks[holder.bound->left - 1]),
                     holder.bound->is_strict ? "<" : "<=", holder.bound->ticks);
}

std::vector<VertexId> states_of_holder(const Subject& subject, const ta::Holder& holder,
                                       ArrayRef<std::int32_t> values) {
  const ta::Network& network = subject.network;
  std::vector<VertexId> states;
  for (VertexId state = ta::active_state(network.locations[location_of_holder(holder, values)]);
       state; state = subject.model->parent(state))
    states.push_back(state);
  for (const ta::RegionVariable& variable : network.source_map->region_variables)
    if (variable.instance == ta::instance_of(network.processes[holder.process]))
      states.push_back(vertex_at(variable, subject.cells, values));
  llvm::erase_value(states, VertexId());
  return states;
}

std::string describe_object_holder(const Subject& subject, const ta::Holder& holder,
                                   ArrayRef<std::int32_t> values) {
  const Model& model = *subject.model;
  const ta::Network& network = subject.network;
  const InstanceId instance = ta::instance_of(network.processes[holder.process]);
  if (!instance)
    return network.is_read ? describe_process_holder(subject, holder, values) : "";
  const std::string name = describe(model, instance);
  if (!holder.bound)
    return name + " is in the midst of a step, which takes no time.";
  const ta::Cell& cell = subject.cells[subject.cells.clocks[holder.bound->left - 1]];
  if (network.source_map->added.contains(cell.variable))
    return describe_process_holder(subject, holder, values);
  const auto clock = network.variables[cell.variable].origin.element.as<AttributeId>();
  const auto is_clock = [&](ExprId, const Expr& expr) {
    return expr.type == Types::clock && expr.id<AttributeId>() == clock;
  };
  for (const VertexId state : states_of_holder(subject, holder, values))
    for (const FragmentId id : model.vertices[state].invariants)
      if (const Fragment& invariant = model.fragments[id];
          clock && model.code.contains(invariant.value, is_clock))
        return fmt::format("{} is in {}, whose invariant {} stops time.", name,
                           vertex_path(model, state), invariant.text.chars.trim().str());
  return name + " has a timer that is due.";
}

} // namespace

std::vector<std::string> describe_holders(const Subject& subject, ArrayRef<ta::Holder> holders,
                                          ArrayRef<std::int32_t> values) {
  std::vector<std::string> lines;
  for (const ta::Holder& holder : holders)
    if (std::string line = subject.model != nullptr
                               ? describe_object_holder(subject, holder, values)
                               : describe_process_holder(subject, holder, values);
        !line.empty() && !llvm::is_contained(lines, line))
      lines.push_back(std::move(line));
  return lines;
}

} // namespace turnout::lifting
