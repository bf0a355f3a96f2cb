// A compound transition is followed through its segments, what each leaves, and the pseudostates
// between them.
#include "ir/statechart/resolver.h"
#include "ir/support/limits.h"

#include <llvm/Support/SaveAndRestore.h>

namespace turnout::chart {
namespace {

/// How many states both paths go through without ending there.
std::size_t shared_levels(ArrayRef<VertexId> from, ArrayRef<VertexId> to) {
  std::size_t level = 0;
  while (level + 1 < from.size() && level + 1 < to.size() && from[level] == to[level])
    ++level;
  return level;
}

/// A segment from an exit point, or to an entry point, moves as if that end were the state.
VertexId stand_in(const Model& model, VertexId vertex, VertexKind point) {
  return model.vertices[vertex].kind == point ? model.vertices[vertex].owner : vertex;
}

} // namespace

bool Resolver::branch(const Partial& compound, ArrayRef<TransitionId> transitions,
                      CompoundTransitions& out) {
  bool is_total = false;
  bool has_else = false;
  bool all_lead_on = true;
  for (const TransitionId id : transitions) {
    const Transition& transition = model_.transitions[id];
    const bool leads_on = follow(compound, id, out);
    is_total |= leads_on && !transition.guard && !transition.is_else;
    has_else |= transition.is_else;
    all_lead_on &= leads_on;
  }
  return is_total || (has_else && all_lead_on);
}

void Resolver::pass(Partial& compound, TransitionId segment) const {
  const Transition& transition = model_.transitions[segment];
  compound.segments.push_back(segment);
  if (transition.guard)
    compound.tests.push_back({segment});
  if (transition.is_else)
    for (const TransitionId sibling : model_.vertices[transition.source].outgoing)
      if (sibling != segment)
        compound.tests.push_back({sibling, true});
}

void Resolver::leave(Partial& compound, VertexId vertex) const {
  if (!model_.vertices[vertex].is_state() || vertex == compound.gone)
    return;
  compound.actions.push_back({Action::Kind::Leave, vertex});
  if (!compound.scope || model_.encloses(vertex, compound.scope))
    compound.scope = vertex;
}

void Resolver::add_effect(Partial& compound, TransitionId segment) const {
  if (model_.transitions[segment].effect)
    compound.actions.push_back({Action::Kind::Effect, segment});
}

bool Resolver::follow(Partial compound, TransitionId segment, CompoundTransitions& out) {
  const llvm::SaveAndRestore deeper(depth_, depth_ + 1);
  if (depth_ > 4 * limits::nesting)
    budget_ = 0;
  if (budget_ == 0)
    return false;
  const Transition& transition = model_.transitions[segment];
  pass(compound, segment);
  if (transition.kind == TransitionKind::Internal) {
    add_effect(compound, segment);
    return finish(compound, transition.source, model_.vertices[transition.source].region, out);
  }
  if (model_.vertices[transition.source].kind == VertexKind::EntryPoint)
    return skirt(compound, segment, out);
  if (!region_of_arrival(segment) || regions_that_meet(transition.target).size() < 2)
    return cross(compound, segment, out);
  return meet(compound, segment, out);
}

// UML 2.5.1, 14.2.3.9: a segment leaves the states below the innermost region that holds both of
// its ends, runs its effect, and enters the states down to its target.
bool Resolver::cross(Partial& compound, TransitionId segment, CompoundTransitions& out) {
  const Transition& transition = model_.transitions[segment];
  const Vertex& target = model_.vertices[transition.target];
  const auto from = model_.nesting(stand_in(model_, transition.source, VertexKind::ExitPoint));
  const auto to = model_.nesting(transition.target);
  const bool is_local = transition.kind == TransitionKind::Local &&
                        model_.encloses(transition.source, transition.target);

  if (target.kind == VertexKind::ExitPoint) {
    if (from.size() >= to.size())
      leave(compound, from[to.size() - 1]);
    add_effect(compound, segment);
    return arrive(compound, transition.target, out);
  }
  if (model_.encloses(transition.target, from.back())) {
    const RegionId region = model_.vertices[from[to.size()]].region;
    leave(compound, from[to.size()]);
    add_effect(compound, segment);
    compound.actions.push_back({Action::Kind::Complete, region});
    return finish(compound, transition.target, region, out);
  }
  if (is_local && target.owner == transition.source) {
    for (const RegionId region : model_.vertices[transition.source].regions)
      compound.actions.push_back({Action::Kind::Clear, region});
    add_effect(compound, segment);
    return pass_entry_point(compound, transition.target, out);
  }
  const std::size_t level =
      is_local ? from.size() : shared_levels(from, Path(to).drop_back(target.owner ? 1 : 0));
  if (is_local)
    compound.actions.push_back({Action::Kind::Clear, model_.vertices[to[level]].region});
  else
    leave(compound, from[level]);
  add_effect(compound, segment);
  return descend(compound, Path(to).drop_front(level), out);
}

/// At a pseudostate, whose enclosing states are active.
bool Resolver::arrive(Partial& compound, VertexId id, CompoundTransitions& out) {
  const Vertex& vertex = model_.vertices[id];
  const llvm::SaveAndRestore beyond(forked_, ArrayRef<TransitionId>());
  if (vertex.kind == VertexKind::Fork)
    return fork(compound, id, out);
  if (vertex.kind == VertexKind::Terminate)
    compound.actions.push_back({Action::Kind::Terminate, id});
  else if (vertex.is_history())
    continue_with(compound, recall(vertex.region, id));
  else if (!decides_on_arrival(id))
    return branch(compound, vertex.outgoing, out);
  return finish(compound, id, vertex.region, out);
}

/// The region that waits once the segment has come to its join or exit point. None if the segment
/// leads elsewhere, or comes from the border of the exit point's state.
RegionId Resolver::region_of_arrival(TransitionId segment) const {
  const Transition& transition = model_.transitions[segment];
  const Vertex& target = model_.vertices[transition.target];
  if (target.kind != VertexKind::Join && target.kind != VertexKind::ExitPoint)
    return {};
  VertexId inner = stand_in(model_, transition.source, VertexKind::ExitPoint);
  if (target.kind == VertexKind::Join)
    return model_.vertices[inner].region;
  while (inner && model_.parent(inner) != target.owner)
    inner = model_.parent(inner);
  return inner && !model_.vertices[inner].owner ? model_.vertices[inner].region : RegionId();
}

SmallVector<RegionId, 4> Resolver::regions_that_meet(VertexId meeting) const {
  SmallVector<RegionId, 4> regions;
  for (const TransitionId id : incoming_[meeting])
    if (const RegionId region = region_of_arrival(id);
        region && !llvm::is_contained(regions, region))
      regions.push_back(region);
  return regions;
}

// As in PSSM, the segments into a join fire one by one. Each but the last leaves only the state of
// its own region.
bool Resolver::meet(const Partial& compound, TransitionId segment, CompoundTransitions& out) {
  const Transition& transition = model_.transitions[segment];
  const RegionId own = region_of_arrival(segment);
  auto awaited = regions_that_meet(transition.target);
  llvm::erase_value(awaited, own);
  const ArrayRef<RegionId> others = charts_.arena.copy(awaited);

  Partial last = compound;
  last.facts.push_back({Fact::Kind::AllWait, others, transition.target});
  const bool is_total = cross(last, segment, out);

  Partial early = compound;
  early.facts.push_back({Fact::Kind::NotAllWait, others, transition.target});
  VertexId left = stand_in(model_, transition.source, VertexKind::ExitPoint);
  while (model_.vertices[left].region != own)
    left = model_.parent(left);
  if (compound.shares_step) { // It may yet turn out to be the last.
    // From a choice or a region's entry, it first gives up what else was to happen inside `left`.
    const VertexId gone =
        !compound.source && model_.encloses(left, transition.source) ? left : VertexId();
    if (gone)
      leave(early, gone);
    RegionEntryId region_entry;
    add_region_entry(region_entry, own, transition.target, [&](CompoundTransitions& both) {
      return meet({.gone = gone, .shares_step = false}, segment, both);
    });
    charts_.region_entries[region_entry].reach = {};
    continue_with(early, region_entry);
    early.is_total = compound.is_total;
    if (early.scope && model_.encloses(left, early.scope))
      early.scope = left;
  } else {
    leave(early, left);
    add_effect(early, segment);
    early.actions.push_back({Action::Kind::Wait, own});
  }
  return finish(early, transition.target, own, out) && is_total;
}

/// From a fork, or from an entry point that leads into several regions. All branches are taken.
/// As in PSSM, a state is entered once the effect of some branch that leads into it has run.
bool Resolver::fork(Partial& compound, VertexId id, CompoundTransitions& out) {
  const Vertex& vertex = model_.vertices[id];
  const auto from = model_.nesting(id);
  SmallVector<SmallVector<VertexId, 4>, 4> targets;
  std::size_t level = from.size();
  bool is_guarded = false;
  for (const TransitionId segment : vertex.outgoing) {
    const VertexId target = model_.transitions[segment].target;
    targets.push_back(model_.nesting(target));
    level = std::min(
        level,
        shared_levels(from, Path(targets.back()).drop_back(model_.vertices[target].owner ? 1 : 0)));
    is_guarded |= static_cast<bool>(model_.transitions[segment].guard);
    pass(compound, segment);
  }
  leave(compound, from[level]);
  start_branches(compound, vertex.outgoing);
  const llvm::SaveAndRestore<ArrayRef<TransitionId>> forking(forked_, vertex.outgoing);
  SmallVector<Path, 4> paths;
  for (const Path target : targets)
    paths.push_back(target.drop_front(level));
  const bool is_total = vertex.owner ? enter_regions(compound, vertex.owner, paths, out)
                                     : descend(compound, paths, out);
  return is_total && !is_guarded;
}

bool Resolver::finish(const Partial& compound, VertexId end, RegionId place,
                      CompoundTransitions& out) {
  budget_ -= budget_ > 0 ? 1 : 0;
  if (budget_ == 0)
    return false;
  const TransitionId first = compound.segments.empty() ? TransitionId() : compound.segments.front();
  const bool leaves_source =
      compound.source && llvm::any_of(compound.actions, [&](const Action& action) {
        const auto left = action.element.as<VertexId>();
        return action.kind == Action::Kind::Leave &&
               (left == compound.source || model_.encloses(left, compound.source));
      });
  Arena& arena = charts_.arena;
  out.push_back({.first = first,
                 .tests = arena.copy(compound.tests),
                 .actions = arena.copy(compound.actions),
                 .end = end,
                 .stays = first && model_.transitions[first].kind == TransitionKind::Internal,
                 .leaves_source = leaves_source,
                 .segments = arena.copy(compound.segments),
                 .facts = arena.copy(compound.facts),
                 .place = place,
                 .scope = compound.scope,
                 .ends_at_choice = end && model_.vertices[end].is_branch()});
  return compound.is_total;
}

} // namespace turnout::chart
