#include "ir/lower/passes.h"
#include "ir/lower/unfolding/graph.h"

namespace turnout::lower {
namespace {

void add_regions(Lowering& lowering, ArrayRef<RegionId> all, std::map<VariableId, RegionId>& out) {
  for (const RegionId id : all) {
    for (const VariableId own :
         {lowering.regions.variable(id), lowering.regions.history_variable(id)})
      if (own)
        out[own] = id;
    for (const VertexId vertex : lowering.model.regions[id].vertices)
      add_regions(lowering, lowering.model.vertices[vertex].regions, out);
  }
}

/// Gives what holds between steps in the outermost state. Without one, nothing is known.
Facts facts_in(const Unfolding& unfolding, VertexId top) {
  const Model& model = unfolding.lowering.model;
  Regions& regions = unfolding.lowering.regions;
  Facts facts = unfolding.specialiser.nothing_known();
  for (const auto& [variable, region] : unfolding.regions) {
    const VertexId owner = model.regions[region].state;
    if (top && variable == regions.variable(region) && owner != top &&
        !(owner && model.encloses(top, owner)))
      facts[unfolding.specialiser.slot(variable)].value = owner ? 0 : regions.value_of(top);
  }
  return facts;
}

Graph graph_of(Unfolding& unfolding, const std::map<LocationId, VertexId>& places) {
  const ta::Network& network = unfolding.lowering.network;
  const ta::Template& automaton = network.templates[unfolding.id];
  const auto own = [&](LocationId id) {
    return LocationId(id.index() - automaton.locations.front().index());
  };
  Graph graph{.initial = own(automaton.initial)};
  for (const LocationId id : automaton.locations)
    graph.nodes.add(
        {network.locations[id], network.locations[id].kind == ta::LocationKind::Ordinary &&
                                    !ta::is_waiting(network.locations[id])});
  for (const auto& [id, top] : places)
    graph.nodes[own(id)] = {network.locations[id], true, top, facts_in(unfolding, top)};
  Facts& first = graph.nodes[graph.initial].facts = unfolding.specialiser.nothing_known();
  for (const VariableId variable : llvm::make_first_range(unfolding.regions))
    first[unfolding.specialiser.slot(variable)].value = 0;
  for (const ta::EdgeId id : automaton.edges) {
    ta::Edge& edge = graph.edges.emplace_back(network.edges[id]);
    edge.source = own(edge.source);
    edge.target = own(edge.target);
    unfolding.specialiser.note_values(edge.updates);
  }
  return graph;
}

} // namespace

VertexId Unfolding::source_state(const ta::Edge& edge) const {
  const Model& model = lowering.model;
  const auto transition = edge.origin.element.as<TransitionId>();
  const VertexId vertex =
      transition ? model.transitions[transition].source : edge.origin.element.as<VertexId>();
  return vertex && model.vertices[vertex].is_state() ? vertex : VertexId();
}

bool Unfolding::is_inside(VertexId vertex, RegionId region) const {
  while (vertex && lowering.model.vertices[vertex].region != region)
    vertex = lowering.model.parent(vertex);
  return static_cast<bool>(vertex);
}

ExprId Unfolding::invariant(const Facts& facts, llvm::function_ref<bool(VertexId)> test) {
  Exprs parts;
  for (const auto& [state, bound] : bounds)
    if (const ExprId own = test(state) ? specialiser.condition(bound, facts) : ExprId();
        own && !lowering.b.known(own))
      parts.push_back(own);
  return parts.empty() ? ExprId() : lowering.b.join(Op::And, parts);
}

void unfold(Lowering& lowering, TemplateId id, ArrayRef<MachineId> machines,
            const std::map<LocationId, VertexId>& places,
            const std::map<VertexId, ExprId>& bounds) {
  const Model& model = lowering.model;
  std::map<VariableId, RegionId> regions;
  for (const MachineId machine : machines)
    add_regions(lowering, model.machines[machine].regions, regions);
  std::vector<VariableId> followed(llvm::make_first_range(regions).begin(),
                                   llvm::make_first_range(regions).end());
  llvm::copy_if(lowering.network.templates[id].variables, std::back_inserter(followed),
                [&](VariableId own) {
                  return lowering.network.variables[own].origin.purpose == Purpose::Timer;
                });
  // Each location has a fact for each variable.
  constexpr std::size_t most_facts = 4000000;
  if (followed.size() * (lowering.network.templates[id].edges.size() + bounds.size()) > most_facts)
    return;
  Unfolding unfolding{lowering,          id, machines, bounds, {lowering, id, std::move(followed)},
                      std::move(regions)};
  const Graph folded = graph_of(unfolding, places);
  std::map<LocationId, RegionId> composites;
  for (const LocationId own : folded.nodes.ids())
    if (const VertexId top = folded.nodes[own].state;
        top && model.vertices[top].regions.size() == 1)
      composites[own] = model.vertices[top].regions.front();
  Graph graph = unfold_leaves(unfolding, folded, composites);
  const std::vector<Lane> lanes =
      unfolding.specialiser.is_exhausted() ? std::vector<Lane>() : split_lanes(unfolding, graph);
  if (!unfolding.specialiser.is_exhausted())
    write_templates(unfolding, std::move(graph), lanes);
}

} // namespace turnout::lower
