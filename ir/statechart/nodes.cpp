// Each vertex offers completions, reactions or branches.
#include "ir/statechart/resolver.h"
#include "ir/support/limits.h"

namespace turnout {
namespace chart {

Resolver::Resolver(const Model& model, const Reporter& reporter)
    : model_(model), reporter_(reporter), incoming_(model.vertices.size()),
      histories_(model.vertices.size()), restorations_(model.regions.size()) {
  charts_.nodes.resize(model.vertices.size());
  charts_.starts.resize(model.regions.size());
  charts_.memories.resize(model.regions.size());
  for (const TransitionId id : model.transitions.ids()) {
    const VertexId target = model.transitions[id].target;
    if (const VertexKind kind = model.vertices[target].kind;
        kind == VertexKind::Join || kind == VertexKind::ExitPoint)
      incoming_[target].push_back(id);
  }
}

Charts Resolver::run() {
  for (const VertexId id : model_.vertices.ids()) {
    const Vertex& vertex = model_.vertices[id];
    if (vertex.is_state()) {
      resolve_state(id);
    } else if (decides_on_arrival(id)) {
      charts_.nodes[id].onward = alternatives(vertex.outgoing);
    } else if (vertex.kind == VertexKind::Initial && !model_.parent(id)) {
      budget_ = limits::junction_paths + 1;
      const RegionEntryId start = start_of(vertex.region);
      charts_.nodes[id].onward = charts_.region_entries[start].ways;
      if (budget_ == 0)
        reporter_.report<Diag::TooManyPaths>(vertex.outgoing.front(), limits::junction_paths);
      else
        for (const CompoundTransition& compound : charts_[id].onward.compounds)
          refuse_stale_history(compound, compound.first, {});
    }
  }
  return std::move(charts_);
}

bool Resolver::has_weights(VertexId id) const {
  const Vertex& vertex = model_.vertices[id];
  return !vertex.outgoing.empty() && model_.transitions[vertex.outgoing.front()].weight;
}

/// A junction with weights has no guard to read early, so it is a choice in all but name.
bool Resolver::decides_on_arrival(VertexId id) const {
  return model_.vertices[id].kind == VertexKind::Choice || has_weights(id);
}

void Resolver::resolve_state(VertexId state) {
  SmallVector<TransitionId, 4> completions;
  SmallVector<TransitionId, 4> timed;
  SmallVector<Reaction, 8> reactions;
  for (const TransitionId id : model_.vertices[state].outgoing) {
    const Transition& transition = model_.transitions[id];
    if (transition.triggers.empty()) {
      (transition.is_timed ? timed : completions).push_back(id);
      continue;
    }
    const Alternatives ways = alternatives(id);
    for (const TriggerId trigger : transition.triggers)
      reactions.push_back({id, trigger, model_.triggers[trigger].signal, ways});
  }
  Node node{alternatives(completions), charts_.arena.copy(reactions),
            alternatives(timed).compounds};
  node.is_fleeting = model_.vertices[state].regions.empty() &&
                     model_.activity_of(state) == nullptr && node.onward.is_total &&
                     llvm::all_of(node.onward.compounds,
                                  [](const CompoundTransition& r) { return r.leaves_source; });
  SmallVector<const Reaction*, 8> by_signal;
  for (const Reaction& reaction : node.reactions) {
    node.has_conditions |= static_cast<bool>(model_.triggers[reaction.trigger].condition);
    if (reaction.signal && !node.is_fleeting)
      by_signal.push_back(&reaction);
  }
  std::ranges::sort(by_signal, {},
                    [](const Reaction* own) { return std::pair(own->signal.index(), own); });
  node.by_signal = charts_.arena.copy(by_signal);
  charts_.nodes[state] = node;
  for (const TransitionId id : model_.vertices[state].outgoing)
    if (node.is_fleeting && !llvm::is_contained(completions, id))
      reporter_.report<Diag::CompletionFirst>(id);
}

Alternatives Resolver::alternatives(ArrayRef<TransitionId> transitions) {
  if (transitions.empty())
    return {};
  const Transition& first = model_.transitions[transitions.front()];
  Partial start;
  if (model_.vertices[first.source].is_state())
    start.source = start.scope = first.source;
  start.shares_step = !start.source;
  for (const TriggerId trigger : first.triggers)
    start.shares_step |= model_.triggers[trigger].kind == TriggerKind::Signal;
  CompoundTransitions compounds;
  budget_ = (limits::junction_paths * transitions.size()) + 1;
  const bool is_total = branch(start, transitions, compounds);
  if (budget_ == 0) {
    reporter_.report<Diag::TooManyPaths>(
        compounds.empty() ? transitions.front() : compounds.back().first, limits::junction_paths);
    return {};
  }
  const Alternatives result{charts_.arena.copy(compounds), is_total, has_weights(first.source)};
  for (const CompoundTransition& compound : result.compounds)
    refuse_stale_history(compound, compound.first, {});
  for (const CompoundTransition& compound :
       result.is_weighted ? result.compounds : ArrayRef<CompoundTransition>()) {
    bool is_guarded = false;
    charts_.for_each_guarded(
        compound, [&](const CompoundTransition& part) { is_guarded |= !part.tests.empty(); });
    if (is_guarded || !compound.facts.empty())
      reporter_.report<Diag::WeightBeforeJunction>(compound.first);
  }
  return result;
}

// Which guards decide a path depends on what its histories remember, and that must be known when
// the guards are read.
void Resolver::refuse_stale_history(const CompoundTransition& compound, TransitionId first,
                                    SmallVector<RegionId, 4> entered) const {
  for (const Action& action : compound.actions) {
    if (action.kind == Action::Kind::Enter)
      entered.push_back(model_.vertices[action.element.as<VertexId>()].region);
    if (!action.region_entry)
      continue;
    const RegionEntry& region_entry = charts_.region_entries[action.region_entry];
    for (const CompoundTransition& inner :
         region_entry.reads_guards ? region_entry.ways.compounds : ArrayRef<CompoundTransition>()) {
      if (!inner.facts.empty() && inner.facts[0].kind == Fact::Kind::Remembers &&
          llvm::is_contained(entered, inner.facts[0].regions[0])) {
        reporter_.report<Diag::Unsupported>(first,
                                            "a path that enters a region and at once comes back to "
                                            "it by a history with guards behind it",
                                            "put a choice before the history");
        return;
      }
      refuse_stale_history(inner, first, entered);
    }
    entered.push_back(region_entry.slot.as<RegionId>());
  }
}

} // namespace chart

Charts resolve_charts(const Model& model, const Reporter& reporter) {
  return chart::Resolver(model, reporter).run();
}

} // namespace turnout
