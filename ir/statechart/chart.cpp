// These functions answer questions about statecharts that resolver.h has resolved.
#include "ir/statechart/chart.h"

#include "ir/uml/ranges.h"

namespace turnout {

SmallVector<SignalId, 4> Node::signals() const {
  SmallVector<SignalId, 4> result;
  for (const Reaction& reaction : reactions)
    if (reaction.signal && !is_fleeting && reactions_to(reaction.signal).front() == &reaction)
      result.push_back(reaction.signal);
  return result;
}

ArrayRef<const Reaction*> Node::reactions_to(SignalId signal) const {
  assert(signal);
  const auto found = std::ranges::equal_range(
      by_signal, signal.index(), {}, [](const Reaction* own) { return own->signal.index(); });
  return {found.begin(), found.end()};
}

VertexId Charts::reach(const Model& model, const CompoundTransition& compound) const {
  VertexId found = compound.scope;
  for (const Action& action : compound.actions)
    if (const VertexId own =
            action.region_entry ? region_entries[action.region_entry].reach : VertexId();
        own && (!found || model.encloses(own, found)))
      found = own;
  return found;
}

bool Charts::is_meeting(const Model& model, RegionEntryId id) const {
  const VertexId start = region_entries[id].start;
  return start && is_among(model.vertices[start].kind, VertexKind::Join, VertexKind::ExitPoint);
}

void Charts::for_each_guarded(const CompoundTransition& compound,
                              llvm::function_ref<void(const CompoundTransition&)> visit) const {
  visit(compound);
  for (const Action& action : compound.actions)
    if (action.region_entry && region_entries[action.region_entry].reads_guards)
      for (const CompoundTransition& inner : region_entries[action.region_entry].ways.compounds)
        for_each_guarded(inner, visit);
}

int weight_places(const Model& model, const Alternatives& ways) {
  int places = 0;
  for (const CompoundTransition& compound : ways.compounds)
    places = std::max(places, places_of(model, model.weight_of(compound.first)));
  return places;
}

} // namespace turnout
