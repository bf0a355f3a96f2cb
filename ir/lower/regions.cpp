#include "ir/lower/regions.h"

#include "ir/lower/lowering.h"
#include "ir/uml/describe.h"

namespace turnout::lower {

bool Regions::is_flat(const Machine& machine) const {
  const Model& model = lowering_.model;
  for (const VertexId id : machine.vertices)
    if (const Vertex& vertex = model.vertices[id];
        is_structural_pseudostate(vertex.kind) || !vertex.regions.empty() ||
        !vertex.invariants.empty() || model.activity_of(id) != nullptr)
      return false;
  for (const TransitionId id : machine.transitions)
    if (model.transitions[id].is_timed)
      return false;
  const Class& owner = model.classes[machine.owner];
  const auto is_called = [&](InstanceId id) {
    return llvm::any_of(model.classes[model.instances[id].type].signals, [&](SignalId signal) {
      return model.signals[signal].is_call && model.signals[signal].is_sent;
    });
  };
  return machine.regions.size() == 1 && !owner.has_lifecycle &&
         (model.signal_mode == SignalMode::Rendezvous || owner.machines.size() == 1 ||
          !(has_calls_[machine.owner] || llvm::any_of(owner.instances, is_called)));
}

bool Regions::is_shared(ClassId type) const {
  const std::vector<MachineId>& machines = lowering_.model.classes[type].machines;
  return lowering_.model.signal_mode == SignalMode::Queued && machines.size() > 1 &&
         !is_nested_[machines.front()];
}

bool Regions::is_tested(ClassId type) const {
  return llvm::any_of(lowering_.model.classes[type].machines,
                      [&](MachineId id) { return is_tested_[id]; });
}

// Queries test the locations of a flat machine instead.
void Regions::survey_code() {
  const Model& model = lowering_.model;
  is_tested_.resize(model.machines.size());
  has_calls_.resize(model.classes.size());
  for (const Fragment& fragment : model.fragments) {
    for (const UseId id : fragment.uses)
      if (model.uses[id].kind == Use::Kind::TestState && fragment.text.part != Part::Query)
        is_tested_[model.machine_of(VertexId(model.uses[id].subject))] = true;
    const auto transition = fragment.text.element.as<TransitionId>();
    if (const VertexId vertex = transition ? model.transitions[transition].source
                                           : fragment.text.element.as<VertexId>();
        vertex && fragment.effects.calls)
      has_calls_[model.machines[model.machine_of(vertex)].owner] = true;
  }
}

void Regions::start_in(VertexId state) {
  const Model& model = lowering_.model;
  const VariableId variable = actives_[model.vertices[state].region];
  if (!variable)
    return;
  const ClassId owner = model.machines[model.machine_of(state)].owner;
  const Exprs all(static_cast<std::size_t>(lowering_.objects.family_size(owner)), number(state));
  lowering_.network.variables[variable].initial =
      all.size() == 1 ? all[0] : lowering_.b.aggregate(all);
}

void Regions::declare() {
  const Model& model = lowering_.model;
  survey_code();
  is_nested_.resize(model.machines.size());
  offsets_.resize(model.machines.size());
  counts_.resize(model.classes.size());
  numbers_.resize(model.vertices.size());
  actives_.resize(model.regions.size());
  histories_.resize(model.regions.size());
  for (const MachineId id : model.machines.ids()) {
    const Machine& machine = model.machines[id];
    offsets_[id] = std::int64_t{machine.vertices.front().index()} - counts_[machine.owner] - 1;
    counts_[machine.owner] += static_cast<std::int32_t>(machine.vertices.size());
    if (is_flat(machine))
      continue;
    for (const MachineId other : model.classes[machine.owner].machines)
      is_nested_[other] =
          is_nested_[other] || other == id || model.signal_mode == SignalMode::Queued;
  }
  for (const MachineId id : model.machines.ids()) {
    if (!is_nested_[id] && !is_tested_[id] && !is_shared(model.machines[id].owner))
      continue;
    for (const VertexId vertex : model.machines[id].vertices)
      ++namesakes_[pair_key(id, model.vertices[vertex].name)];
    lowering_.b.heading(lowering_.title(id) +
                        ": its states, and the active one of each region, or 0.");
    for (const VertexId vertex : model.machines[id].vertices)
      if (const Vertex& drawn = model.vertices[vertex];
          drawn.is_state() || drawn.kind == VertexKind::Join || drawn.kind == VertexKind::ExitPoint)
        number(vertex);
    for (const RegionId region : model.machines[id].regions)
      declare_region(region);
  }
}

void Regions::declare_region(RegionId id) {
  const Model& model = lowering_.model;
  Builder& b = lowering_.b;
  Objects& objects = lowering_.objects;
  const Region& region = model.regions[id];
  const ClassId owner = model.machines[region.machine].owner;
  const std::string own = label(id);
  const auto add = [&](StringRef suffix) {
    return b.global({.name = b.name(lowering_.title(region.machine) + "_" + own +
                                    (own.empty() ? "" : "_") + suffix),
                     .type = objects.per_instance(owner, b.range(-1, counts_[owner])),
                     .origin = {id, Purpose::Machinery}});
  };
  actives_[id] = add("state");
  if (lowering_.charts.memories[id] != Memory::None)
    histories_[id] = add("history");
  for (const InstanceId instance : objects.running(owner))
    if (is_nested_[region.machine])
      lowering_.network.source_map->region_variables.push_back(
          {instance, id, active(id, objects.link_to(instance)), offsets_[region.machine]});
  for (const VertexId vertex : region.vertices)
    for (const RegionId inner : model.vertices[vertex].regions)
      declare_region(inner);
}

std::string Regions::label(Element element) const {
  const Model& model = lowering_.model;
  const auto joined = [&](VertexId outer, const std::string& own) {
    return outer ? label(outer) + (own.empty() ? "" : "_") + own : own;
  };
  if (const auto id = element.as<VertexId>()) {
    const Vertex& vertex = model.vertices[id];
    const bool is_unique = namesakes_.lookup(pair_key(model.machine_of(id), vertex.name)) == 1;
    return joined(vertex.name && is_unique ? VertexId() : model.parent(id),
                  (vertex.name ? lowering_.spelled(vertex.name) : describe(vertex.kind)).str());
  }
  const auto id = element.as<RegionId>();
  const Region& region = model.regions[id];
  const ArrayRef<RegionId> all = model.siblings(id);
  const std::string own = region.name
                              ? lowering_.spelled(region.name).str()
                              : "region" + std::to_string(llvm::find(all, id) - all.begin() + 1);
  return joined(region.state, all.size() > 1 ? own : "");
}

ExprId Regions::number(VertexId vertex) {
  const MachineId machine = lowering_.model.machine_of(vertex);
  if (!numbers_[vertex])
    numbers_[vertex] =
        lowering_.b.constant(lowering_.title(machine) + "_" + label(vertex),
                             static_cast<std::int32_t>(vertex.index() - offsets_[machine]),
                             {vertex, Purpose::Machinery});
  return lowering_.b(numbers_[vertex]);
}

ExprId Regions::done() {
  if (!done_) {
    lowering_.b.heading("The state of a region that is done, though in no final state.");
    done_ = lowering_.b.constant("DONE", -1, {{}, Purpose::Machinery});
  }
  return lowering_.b(done_);
}

ExprId Regions::at(VariableId variable, RegionId region, ExprId link) {
  const Model& model = lowering_.model;
  return lowering_.objects.at(variable, model.machines[model.regions[region].machine].owner, link);
}

ExprId Regions::is_in(VertexId state, ExprId link) {
  return lowering_.b.equal(active(lowering_.model.vertices[state].region, link), number(state));
}

ExprId Regions::is_done(RegionId region, ExprId link) {
  Exprs cases;
  for (const VertexId vertex : lowering_.model.regions[region].vertices)
    if (lowering_.model.vertices[vertex].kind == VertexKind::Final)
      cases.push_back(is_in(vertex, link));
  cases.push_back(lowering_.b.equal(active(region, link), done()));
  return lowering_.b.join(Op::Or, cases);
}

} // namespace turnout::lower
