// Causes flow from the transitions that leave states, through pseudostates, to the states that are
// left and entered on the way, and on into the regions that are entered by default or by history.
#include "frontend/sema/causes.h"

#include "ir/uml/describe.h"

namespace turnout::check {
namespace {

/// Tells whether any cause is new.
bool add_causes(Causes& into, ArrayRef<Cause> causes) {
  const std::size_t before = into.size();
  for (const Cause& cause : causes)
    if (llvm::none_of(into, [&](const Cause& known) {
          return known.arguments == cause.arguments && known.call == cause.call &&
                 known.is_remote == cause.is_remote;
        }))
      into.push_back(cause);
  return into.size() > before;
}

Causes as_remote(Causes causes) {
  for (Cause& cause : causes)
    cause.is_remote = true;
  return causes;
}

/// Gives the number of states around both ends that the transition stays inside.
std::size_t kept_depth(const Model& model, const Transition& transition, ArrayRef<VertexId> from,
                       ArrayRef<VertexId> to) {
  const Vertex& source = model.vertices[transition.source];
  const Vertex& target = model.vertices[transition.target];
  auto depth = static_cast<std::size_t>(std::ranges::mismatch(from, to).in1 - from.begin());
  const bool is_local = transition.kind == TransitionKind::Local && depth < to.size();
  if ((depth == from.size() && !is_local) || (depth == to.size() && !source.owner))
    --depth;
  if (source.kind == VertexKind::ExitPoint && source.owner)
    depth = std::min(depth, from.size() - 2);
  return target.owner ? std::min(depth, to.size() - 2) : depth;
}

} // namespace

CauseFinder::CauseFinder(const Model& model, const Machine& machine) : model_(model) {
  for (const RegionId region : machine.regions)
    if (const VertexId initial = model.regions[region].initial)
      for (const TransitionId id : model.vertices[initial].outgoing)
        reach(initial, {Cause{id}});
  for (const TransitionId id : machine.transitions)
    if (!carries_causes(model.transitions[id].source))
      follow(id);
  while (!work_.empty()) {
    const TransitionId id = work_.back();
    work_.pop_back();
    follow(id);
  }
}

Causes CauseFinder::of_transition(TransitionId id) const {
  const Transition& transition = model_.transitions[id];
  if (carries_causes(transition.source))
    return of_entry(transition.source);
  Causes causes;
  for (const TriggerId own : transition.triggers) {
    const Trigger& trigger = model_.triggers[own];
    const bool has_result =
        trigger.signal && model_.signals[trigger.signal].result != Types::nothing;
    add_causes(causes, Cause{id, trigger.arguments, has_result ? trigger.signal : SignalId()});
  }
  return causes.empty() ? Causes{Cause{id}} : causes;
}

void CauseFinder::follow(TransitionId id) {
  const Transition& transition = model_.transitions[id];
  if (is_among(transition.kind, TransitionKind::Internal, TransitionKind::Deferral))
    return;
  const Causes causes = of_transition(id);
  const Vertex& target = model_.vertices[transition.target];
  const SmallVector<VertexId, 4> from = model_.nesting(transition.source);
  const SmallVector<VertexId, 4> to = model_.nesting(transition.target);
  const std::size_t depth = kept_depth(model_, transition, from, to);
  if (depth < from.size())
    leave(from[depth], transition, as_remote(causes));
  else
    for (const VertexId inner : model_.regions[model_.vertices[to[depth]].region].vertices)
      leave(inner, transition, as_remote(causes));
  if (target.kind != VertexKind::ExitPoint)
    enter(ArrayRef<VertexId>(to).drop_front(depth), as_remote(causes));
  if (carries_causes(transition.target))
    reach(transition.target, causes);
}

void CauseFinder::reach(VertexId pseudostate, const Causes& causes) {
  const Vertex& vertex = model_.vertices[pseudostate];
  if (!add_causes(entries_[pseudostate.index()], causes))
    return;
  llvm::append_range(work_, vertex.outgoing);
  if (!vertex.is_history())
    return;
  restore(vertex.region, vertex.kind == VertexKind::DeepHistory, as_remote(causes));
  if (const VertexId initial = model_.regions[vertex.region].initial)
    reach(initial, as_remote(causes));
}

/// Each vertex of the path lies in the one before.
void CauseFinder::enter(ArrayRef<VertexId> path, const Causes& causes) {
  for (; !path.empty() && !carries_causes(path.front()); path = path.drop_front()) {
    add_causes(entries_[path.front().index()], causes);
    const RegionId led_into = path.size() > 1 ? model_.vertices[path[1]].region : RegionId();
    for (const RegionId region : model_.vertices[path.front()].regions)
      if (const VertexId initial = model_.regions[region].initial; initial && region != led_into)
        reach(initial, causes);
  }
}

void CauseFinder::restore(RegionId region, bool is_deep, const Causes& causes) {
  for (const VertexId id : model_.regions[region].vertices) {
    enter(id, causes);
    if (is_deep)
      for (const RegionId inner : model_.vertices[id].regions)
        restore(inner, true, causes);
  }
}

/// Leaves the vertex, and the states in it that can be active when the transition fires.
void CauseFinder::leave(VertexId vertex, const Transition& transition, const Causes& causes) {
  const VertexId source = transition.source;
  if (carries_causes(vertex))
    return;
  const Vertex& start = model_.vertices[source];
  if (start.kind == VertexKind::ExitPoint && start.owner == vertex) // It has been left.
    return;
  add_causes(exits_[vertex.index()], causes);
  // A state that has completed has only final states in it. A guard may read a clock instead.
  if (vertex == source && transition.triggers.empty() && !transition.guard)
    return;
  const SmallVector<VertexId, 4> path = model_.nesting(source);
  for (const RegionId region : model_.vertices[vertex].regions) {
    const auto* const active = llvm::find_if(path, [&](VertexId id) {
      return model_.vertices[id].region == region && !model_.vertices[id].owner;
    });
    for (const VertexId inner : active != path.end()
                                    ? ArrayRef<VertexId>(*active)
                                    : ArrayRef<VertexId>(model_.regions[region].vertices))
      leave(inner, transition, causes);
  }
}

bool is_visible(const Context& context, ClassId self, const Cause& cause, LocalId argument) {
  const Name name = context.model.locals[argument].name;
  return !cause.is_remote || (context.symbols.members<AttributeId>(self, name).empty() &&
                              context.symbols.enumerations_with(name).empty() &&
                              context.symbols.globals<ClassId>(name).empty());
}

SmallVector<LocalId, 2> common_arguments(const Context& context, ClassId self,
                                         ArrayRef<Cause> causes) {
  SmallVector<LocalId, 2> common;
  for (const LocalId id : causes.empty() ? ArrayRef<LocalId>() : causes.front().arguments)
    if (llvm::all_of(causes, [&](const Cause& cause) {
          return llvm::is_contained(cause.arguments, id) && is_visible(context, self, cause, id);
        }))
      common.push_back(id);
  return common;
}

TypeId common_result(const Model& model, ArrayRef<Cause> causes) {
  const auto result_of = [&](const Cause& cause) {
    return cause.call ? model.signals[cause.call].result : TypeId();
  };
  const auto agrees = [&](const Cause& cause) { return result_of(cause) == result_of(causes[0]); };
  return !causes.empty() && llvm::all_of(causes, agrees) ? result_of(causes[0]) : TypeId();
}

std::string describe(const Model& model, const Cause& cause) {
  const VertexId source = model.transitions[cause.transition].source;
  return model.vertices[source].kind == VertexKind::Initial
             ? "the start of the machine"
             : "'" + turnout::describe(model, cause.transition) + "'";
}

} // namespace turnout::check
