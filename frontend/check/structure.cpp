// UML's rules for vertices and transitions, as far as they need no text.
#include "frontend/check/passes.h"

namespace turnout::check {
namespace {

/// The region of `state` that holds `vertex` at any depth, if one does.
RegionId region_within(const Model& model, VertexId state, VertexId vertex) {
  for (; vertex; vertex = model.parent(vertex))
    if (model.parent(vertex) == state)
      return model.vertices[vertex].region;
  return {};
}

bool crosses_regions(const Model& model, const Transition& transition) {
  for (VertexId inner = transition.source; inner; inner = model.parent(inner))
    if (const RegionId other = region_within(model, model.parent(inner), transition.target))
      return other != model.vertices[inner].region;
  return false;
}

void check_transition(Context& context, TransitionId id) {
  Model& model = context.model;
  const Transition& transition = model.transitions[id];
  Vertex& source = model.vertices[transition.source];
  const auto refuse = [&](StringRef rule) { context.report<Diag::BadTransition>(id, rule); };
  if (source.kind == VertexKind::Final)
    refuse("no transition leaves a final state");
  else if (model.vertices[transition.target].kind == VertexKind::Initial)
    refuse("no transition enters an initial pseudostate");
  else if (!source.is_state() && !context.draft.triggers[id].empty())
    refuse("a transition from a pseudostate has no trigger");
  else if (source.kind == VertexKind::Initial && transition.guard)
    refuse("a transition from an initial pseudostate has no guard");
  else if (transition.kind == TransitionKind::Internal &&
           (transition.source != transition.target || !source.is_state()))
    refuse("an internal transition starts and ends at one state");
  else if (crosses_regions(model, transition))
    refuse("no transition crosses between the regions of one state");
  if (transition.kind != TransitionKind::Deferral)
    source.outgoing.push_back(id);
}

void check_region(Context& context, RegionId id) {
  Model& model = context.model;
  Region& region = model.regions[id];
  llvm::SmallDenseSet<std::uint32_t, 32> names;
  for (const VertexId vertex : region.vertices) {
    const Vertex& drawn = model.vertices[vertex];
    if (drawn.kind == VertexKind::State && drawn.name && !names.insert(drawn.name.index()).second)
      context.report<Diag::DuplicateName>(vertex, "states", drawn.name);
    if (drawn.kind == VertexKind::Final && (drawn.entry || drawn.exit || drawn.activity))
      context.report<Diag::BadVertex>(vertex, "a final state has no behaviours");
    if (drawn.is_branch() && drawn.outgoing.empty())
      context.report<Diag::BadVertex>(vertex, "a choice or a junction needs a way out");
    if (drawn.kind != VertexKind::Initial)
      continue;
    if (region.initial)
      context.report<Diag::TwoInitials>(vertex);
    if (drawn.outgoing.size() != 1)
      context.report<Diag::BadVertex>(vertex, "an initial pseudostate has exactly one transition");
    region.initial = vertex;
  }
  if (!region.initial && region.state)
    context.report<Diag::InactiveRegion>(id);
  else if (!region.initial)
    context.report<Diag::NoInitial>(id);
}

} // namespace

void check_structure(Context& context) {
  const Model& model = context.model;
  for (const TransitionId id : model.transitions.ids())
    check_transition(context, id);
  for (const RegionId id : model.regions.ids())
    check_region(context, id);
  for (const MachineId id : model.machines.ids())
    if (model.machines[id].regions.empty())
      context.report<Diag::NoInitial>(id);
}

} // namespace turnout::check
