// This file finds the atoms of a step, where each runs, and what it touches.
#include "ir/step/interference.h"

namespace turnout::step {

void Interference::place(Kind kind, Element element, Position at) {
  AtomId& id = ids_[{kind, element}];
  if (!id) {
    id = atoms_.add({kind, element});
    measure(atoms_[id]);
  }
  if (!llvm::is_contained(atoms_[id].positions, at))
    atoms_[id].positions.push_back(at);
}

void Interference::add_guards(const CompoundTransition& compound, Footprint& out) {
  charts_.for_each_guarded(compound, [&](const CompoundTransition& part) {
    for (const Test& test : part.tests)
      footprints_.add(model_.guard_of(test.transition), self_, out);
  });
  if (compound.first)
    footprints_.add(model_.transitions[compound.first].weight, self_, out);
  for (const Fact& fact : compound.facts)
    if (fact.kind != Fact::Kind::Remembers)
      out.touches.insert(Touch{{Resource::Kind::Join, fact.vertex.index()}});
}

void Interference::measure(Atom& atom) {
  Footprint& out = atom.footprint;
  const auto id = atom.element.as<VertexId>();
  const auto move = [&](RegionId region) {
    out.touches.insert({{Resource::Kind::Region, region.index()}, any_holder, true});
  };
  const auto finish = [&](RegionId region) {
    if (const VertexId state = model_.regions[region].state; state && charts_[state].completes())
      atom.raises = state;
  };
  switch (atom.kind) {
  case Kind::Guards:
    for (const CompoundTransition& compound :
         llvm::concat<const CompoundTransition>(charts_[id].onward.compounds, charts_[id].timed))
      add_guards(compound, out);
    for (const Reaction& reaction : charts_[id].reactions) {
      footprints_.add(model_.triggers[reaction.trigger].condition, self_, out);
      for (const CompoundTransition& compound : reaction.ways.compounds)
        add_guards(compound, out);
    }
    break;
  case Kind::Exit:
    footprints_.add(model_.vertices[id].exit, self_, out);
    move(model_.vertices[id].region);
    break;
  case Kind::Effect:
  case Kind::Branch:
    footprints_.add(model_.transitions[atom.element.as<TransitionId>()].effect, self_, out);
    break;
  case Kind::Enter:
    footprints_.add(model_.vertices[id].entry, self_, out);
    move(model_.vertices[id].region);
    for (const Reaction& reaction : charts_[id].reactions)
      if (const Trigger& trigger = model_.triggers[reaction.trigger]; !trigger.condition)
        for (const ExprId delay : {trigger.earliest, trigger.latest, trigger.rate})
          footprints_.add(delay, self_, out);
    if (const Activity* activity = model_.activity_of(id))
      if (const TriggerId first = activity->nodes.front().trigger)
        for (const ExprId delay : {model_.triggers[first].earliest, model_.triggers[first].latest})
          footprints_.add(delay, self_, out);
    if (model_.vertices[id].kind == VertexKind::Final)
      finish(model_.vertices[id].region);
    break;
  case Kind::Raise: atom.raises = id; break;
  case Kind::Finish: finish(atom.element.as<RegionId>()); break;
  case Kind::Meet:
    out.touches.insert({{Resource::Kind::Join, id.index()}, any_holder, true});
    break;
  case Kind::Terminate: out.is_universal = true; break;
  case Kind::Escape:
  case Kind::Fork: break;
  }
}

Footprint Interference::of_activity(VertexId state) {
  Footprint all;
  for (const ActivityNode& node : model_.activities.at(state).nodes) {
    if (node.kind == ActivityNode::Kind::Wait)
      for (const ExprId delay :
           {model_.triggers[node.trigger].earliest, model_.triggers[node.trigger].latest})
        footprints_.add(delay, self_, all);
    // To accept a signal is a step of its own.
    else if (node.kind != ActivityNode::Kind::Accept)
      footprints_.add(node.code, self_, all);
  }
  return all;
}

/// A transition from a state has its scope to itself. One from a choice or in a region entry does
/// not, and `may_escape` from a state in which other regions act.
void Interference::find_atoms(const CompoundTransition& compound, Position at, bool may_escape) {
  bool has_entered = may_escape;
  for (const Action& action : compound.actions) {
    const auto vertex = action.element.as<VertexId>();
    switch (action.kind) {
    case Action::Kind::Leave:
      if (may_escape && model_.encloses(vertex, model_.regions[at.lane].vertices.front()))
        place(Kind::Escape, vertex, at);
      if (has_entered)
        cut_short_.insert(vertex);
      at = {model_.vertices[vertex].region};
      break;
    case Action::Kind::Enter:
      has_entered = true;
      at = {model_.vertices[vertex].region, vertex};
      break;
    case Action::Kind::Effect: place(Kind::Effect, action.element, at); break;
    case Action::Kind::Fork:
      place(Kind::Fork, vertex, at);
      for (const TransitionId branch : action.branches)
        place(Kind::Branch, branch, {model_.vertices[model_.transitions[branch].target].region});
      break;
    case Action::Kind::Complete:
    case Action::Kind::Idle:
      place(Kind::Finish, action.element, {action.element.as<RegionId>()});
      break;
    case Action::Kind::Wait: place(Kind::Meet, compound.end, at); break;
    case Action::Kind::Terminate: place(Kind::Terminate, {}, at); break;
    case Action::Kind::Continue:
      if (surveyed_.insert(action.region_entry).second)
        for (const CompoundTransition& way :
             charts_.region_entries[action.region_entry].ways.compounds)
          find_atoms(way,
                     vertex ? Position{model_.vertices[vertex].region, vertex}
                            : Position{action.element.as<RegionId>()},
                     true);
      break;
    case Action::Kind::Clear:
    case Action::Kind::Await: break;
    }
  }
}

void Interference::find_atoms() {
  find_atoms(tree_.start, {tree_.tops.front()}, false);
  for (const VertexId id : llvm::concat<const VertexId>(tree_.states, tree_.choices)) {
    const Vertex& vertex = model_.vertices[id];
    const Position at{vertex.region, vertex.is_state() ? id : VertexId()};
    const auto find = [&](ArrayRef<CompoundTransition> compounds) {
      for (const CompoundTransition& compound : compounds)
        find_atoms(compound, at, !vertex.is_state());
    };
    place(Kind::Guards, id, at);
    find(charts_[id].onward.compounds);
    find(charts_[id].timed);
    for (const Reaction& reaction : charts_[id].reactions)
      find(reaction.ways.compounds);
    if (!vertex.is_state())
      continue;
    place(Kind::Exit, id, {vertex.region});
    place(Kind::Enter, id, {vertex.region});
    if (vertex.regions.empty() && charts_[id].completes() && model_.activity_of(id) == nullptr)
      place(Kind::Raise, id, {vertex.region});
  }
}

} // namespace turnout::step
