#include "ir/statechart/region_tree.h"

namespace turnout {

RegionTree::RegionTree(const Model& checked, const Charts& resolved, ArrayRef<MachineId> included)
    : model(checked), charts(resolved), machines(included),
      type(model.machines[included.front()].owner) {
  const auto note = [&](FragmentId id) {
    may_wait |= id && model.waits(model.fragments[id].effects);
  };
  for (const MachineId id : machines) {
    llvm::append_range(tops, model.machines[id].regions);
    for (const TransitionId transition : model.machines[id].transitions) {
      note(model.transitions[transition].effect);
      reads_clocks |= model.transitions[transition].is_timed;
    }
  }
  for (const RegionId region : tops) {
    add_region(region);
    starts.push_back({Action::Kind::Continue, region, charts.starts[region]});
  }
  start = {.actions = starts, .place = tops.front()};
  for (const VertexId id : states) {
    const Vertex& state = model.vertices[id];
    llvm::for_each(ArrayRef<FragmentId>{state.entry, state.activity, state.exit}, note);
    has_invariants |= !model.bounds_of(id).empty();
    if (const Activity* activity = model.activity_of(id))
      for (const ActivityNode& node : activity->nodes)
        reads_clocks |= node.kind == ActivityNode::Kind::Test &&
                        model.reads_clock(model.fragments[node.code].value);
  }
}

void RegionTree::add_region(RegionId id) {
  regions.push_back(id);
  slots.emplace_back(id);
  for (const VertexId vertex : model.regions[id].vertices) {
    const Vertex& drawn = model.vertices[vertex];
    if (drawn.is_branch() && !charts[vertex].onward.compounds.empty())
      choices.push_back(vertex);
    if (!drawn.is_state())
      continue;
    const auto before = static_cast<std::int32_t>(states.size());
    for (const RegionId inner : drawn.regions)
      add_region(inner);
    spans_[vertex.index()] = {before, static_cast<std::int32_t>(states.size())};
    states.push_back(vertex);
    slots.emplace_back(vertex);
  }
}

// A composite state completes only when nothing inside it can.
std::int32_t RegionTree::most_completions(ArrayRef<RegionId> within) const {
  std::int32_t sum = 0;
  for (const RegionId region : within) {
    std::int32_t most = 0;
    for (const VertexId id : model.regions[region].vertices)
      if (model.vertices[id].is_state())
        most = std::max(
            {most, charts[id].completes() ? 1 : 0, most_completions(model.vertices[id].regions)});
    sum += most;
  }
  return sum;
}

void RegionTree::for_each_compound_transition(
    llvm::function_ref<void(const CompoundTransition&)> visit) const {
  for (const VertexId id : llvm::concat<const VertexId>(states, choices)) {
    llvm::for_each(charts[id].onward.compounds, visit);
    llvm::for_each(charts[id].timed, visit);
    for (const Reaction& reaction : charts[id].reactions)
      llvm::for_each(reaction.ways.compounds, visit);
  }
}

} // namespace turnout
