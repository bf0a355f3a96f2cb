// This file finds the atoms that are exposed, and gathers them into closures.
#include "ir/step/interference.h"

namespace turnout::step {

Interference::Interference(const RegionTree& tree, Order order, bool follows_links)
    : tree_(tree), model_(tree.model), charts_(tree.charts), footprints_(model_, follows_links) {
  const auto acts_beside = [&](VertexId id) {
    return model_.vertices[id].regions.size() > 1 || model_.activity_of(id) != nullptr;
  };
  if (order == Order::Document ||
      (tree.tops.size() == 1 && llvm::none_of(tree.states, acts_beside)))
    return;
  if (const std::vector<InstanceId>& all = model_.classes[tree.type].instances; all.size() == 1)
    self_ = all.front().index();
  find_atoms();
  expose_to_regions();
  expose_to_activities();
  expose_to_forks();
}

/// Visits each region around the lane that has others beside it, with its state.
void Interference::for_each_level(RegionId lane,
                                  llvm::function_ref<void(VertexId, RegionId)> visit) const {
  for (VertexId owner; (owner = model_.regions[lane].state); lane = model_.vertices[owner].region)
    if (model_.vertices[owner].regions.size() > 1)
      visit(owner, lane);
  if (tree_.tops.size() > 1)
    visit({}, lane);
}

/// What the atom means to the other regions of `owner`. Completions keep their order, but that of
/// `owner` is raised once, whichever region is the last.
Footprint Interference::seen_from(const Atom& atom, VertexId owner) const {
  Footprint seen = atom.footprint;
  if (atom.raises && atom.raises != owner)
    seen.touches.insert({{Resource::Kind::Completions}, any_holder, true});
  if (const auto left = atom.element.as<VertexId>(); atom.kind == Kind::Escape && owner)
    seen.is_universal = left == owner || model_.encloses(left, owner);
  return seen;
}

void Interference::expose_to_regions() {
  // The guards of a state's transitions are read before any region acts.
  const auto acts = [&](const Atom& atom) {
    return atom.kind != Kind::Guards || !model_.vertices[atom.element.as<VertexId>()].is_state();
  };
  Contentions contentions;
  for (const Atom& atom : llvm::make_filter_range(atoms_, acts))
    for (const Position at : atom.positions)
      for_each_level(at.lane, [&](VertexId owner, RegionId region) {
        contentions[owner].add(region.index(), seen_from(atom, owner));
      });
  for (Atom& atom : llvm::make_filter_range(atoms_, acts))
    for (const Position at : atom.positions)
      for_each_level(at.lane, [&](VertexId owner, RegionId region) {
        atom.meets_region |= contentions[owner].contests(region.index(), seen_from(atom, owner));
      });
}

bool Interference::runs_beside(Position at, VertexId activity) const {
  const std::vector<VertexId>& vertices = model_.regions[at.lane].vertices;
  return (at.within && (at.within == activity || model_.encloses(at.within, activity))) ||
         (!vertices.empty() && (model_.encloses(activity, vertices.front()) ||
                                model_.are_orthogonal(activity, vertices.front())));
}

void Interference::expose_to_activities() {
  std::map<VertexId, Footprint> activities;
  for (const VertexId state : tree_.states)
    if (model_.activity_of(state) != nullptr)
      activities.emplace(state, of_activity(state));
  for (const auto& activity : activities) {
    const VertexId state = activity.first;
    if (llvm::any_of(model_.nesting(state), [&](VertexId id) { return cut_short_.contains(id); }))
      contended_.insert(state);
    for (Atom& atom : atoms_) {
      const bool conflicts =
          activity.second.conflicts_with(atom.footprint) ||
          (atom.raises && charts_[state].completes() && model_.are_orthogonal(state, atom.raises));
      if (conflicts &&
          llvm::any_of(atom.positions, [&](Position at) { return runs_beside(at, state); })) {
        atom.meets_activity = true;
        contended_.insert(state);
      }
    }
  }
  // An activity may affect a step by way of another.
  for (std::vector<VertexId> open(contended_.begin(), contended_.end()); !open.empty();) {
    const VertexId state = open.back();
    open.pop_back();
    for (const auto& [other, footprint] : activities)
      if (footprint.conflicts_with(activities.at(state)) && contended_.insert(other).second)
        open.push_back(other);
    for (const Kind kind : {Kind::Enter, Kind::Exit})
      atoms_[ids_.at({kind, state})].meets_activity = true;
  }
}

// The effect of a branch runs beside those of the others, and beside whatever is entered below the
// innermost state that is active at the fork.
void Interference::expose_to_forks() {
  for (const Atom& fork : atoms_) {
    if (fork.kind != Kind::Fork)
      continue;
    const auto id = fork.element.as<VertexId>();
    for (const TransitionId transition : model_.vertices[id].outgoing) {
      const auto known = ids_.find({Kind::Branch, transition});
      if (known == ids_.end())
        continue;
      Atom& branch = atoms_[known->second];
      const VertexId target = model_.transitions[transition].target;
      for (Atom& other : atoms_) {
        const auto vertex = other.element.as<VertexId>();
        const bool is_trunk = other.kind == Kind::Enter && model_.encloses(vertex, target);
        if (is_trunk && branch.footprint.conflicts_with(other.footprint))
          other.meets_region = branch.meets_region = true;
      }
      if (branch.meets_region || branch.meets_activity)
        racing_forks_.insert(id);
    }
  }
}

bool Interference::is_exposed(Kind kind, Element element, bool has_rivals) const {
  Closure alone;
  add(kind, element, alone);
  return alone.is_exposed(has_rivals);
}

void Interference::add(Kind kind, Element element, Closure& out) const {
  const auto known = ids_.find({kind, element});
  if (known == ids_.end())
    return;
  const Atom& atom = atoms_[known->second];
  out.atoms.insert(known->second);
  out.meets_region |= atom.meets_region;
  out.meets_activity |= atom.meets_activity;
  out.has_race |= kind == Kind::Fork && races(element.as<VertexId>());
}

namespace {

void merge_closures(const Interference::Closure& part, Interference::Closure& out) {
  out.atoms.insert(part.atoms.begin(), part.atoms.end());
  out.has_race |= part.has_race;
  out.meets_region |= part.meets_region;
  out.meets_activity |= part.meets_activity;
}

} // namespace

std::vector<bool> Interference::contested(ArrayRef<Rival> rivals) const {
  Contentions contentions;
  const auto for_each_footprint = [&](const Rival& rival, const auto& visit) {
    for_each_level(rival.region, [&](VertexId owner, RegionId region) {
      for (const AtomId id : rival.closure->atoms)
        visit(contentions[owner], region.index(), seen_from(atoms_[id], owner));
    });
  };
  const auto may_matter = [](const Rival& rival) { return rival.closure->meets_region; };
  std::vector<bool> found(rivals.size());
  for (const Rival& rival : llvm::make_filter_range(rivals, may_matter))
    for_each_footprint(rival, [](Contention& all, std::uint32_t branch, const Footprint& own) {
      all.add(branch, own);
    });
  for (std::size_t i = 0; i < rivals.size(); ++i)
    if (may_matter(rivals[i]))
      for_each_footprint(rivals[i],
                         [&](Contention& all, std::uint32_t branch, const Footprint& own) {
                           found[i] = found[i] || all.contests(branch, own);
                         });
  return found;
}

bool Interference::has_race(ArrayRef<Rival> rivals) const {
  return rivals.size() > 1 && llvm::is_contained(contested(rivals), true);
}

const Interference::Closure& Interference::of_clearing(RegionId region) {
  if (atoms_.empty())
    return nothing_;
  const auto [known, is_new] = of_elements_.try_emplace(region);
  if (!is_new)
    return known->second;
  for (const VertexId id : model_.regions[region].vertices)
    if (model_.vertices[id].is_state())
      merge_closures(of_leaving(id), known->second);
  return known->second;
}

const Interference::Closure& Interference::of_leaving(VertexId state) {
  if (atoms_.empty())
    return nothing_;
  const auto [known, is_new] = of_elements_.try_emplace(state);
  if (!is_new)
    return known->second;
  SmallVector<Rival, 4> rivals;
  for (const RegionId region : model_.vertices[state].regions) {
    rivals.push_back({region, &of_clearing(region)});
    merge_closures(*rivals.back().closure, known->second);
  }
  add(Kind::Exit, state, known->second);
  known->second.has_race |= has_race(rivals);
  return known->second;
}

/// Where several regions are entered or cleared, any atom that some other region might conflict
/// with counts as a race. The builder looks closer when it gets there.
void Interference::follow(const CompoundTransition& compound, Walk& walk) {
  Closure& out = walk.closure;
  for (const Action& action : compound.actions) {
    const auto vertex = action.element.as<VertexId>();
    switch (action.kind) {
    case Action::Kind::Leave:
      add(Kind::Escape, vertex, out);
      merge_closures(of_leaving(vertex), out);
      break;
    case Action::Kind::Clear:
      merge_closures(of_clearing(action.element.as<RegionId>()), out);
      break;
    case Action::Kind::Enter:
      add(Kind::Enter, vertex, out);
      add(Kind::Raise, vertex, out);
      break;
    case Action::Kind::Effect: add(Kind::Effect, action.element, out); break;
    case Action::Kind::Fork:
      for (const TransitionId branch : action.branches)
        add(Kind::Branch, branch, out);
      [[fallthrough]];
    case Action::Kind::Await: add(Kind::Fork, vertex, out); break;
    case Action::Kind::Complete:
    case Action::Kind::Idle: add(Kind::Finish, action.element, out); break;
    case Action::Kind::Wait: add(Kind::Meet, compound.end, out); break;
    case Action::Kind::Terminate: add(Kind::Terminate, {}, out); break;
    case Action::Kind::Continue:
      if (walk.entered.insert(action.region_entry).second)
        for (const CompoundTransition& way :
             charts_.region_entries[action.region_entry].ways.compounds)
          follow(way, walk);
      break;
    }
  }
  const auto count = [&](Action::Kind kind) {
    return llvm::count_if(compound.actions, [&](const Action& own) { return own.kind == kind; });
  };
  walk.branches |= count(Action::Kind::Continue) > 1 || count(Action::Kind::Clear) > 1;
  if (compound.ends_at_choice && walk.chosen.insert(compound.end).second)
    walk.choices.push_back(compound.end);
}

Interference::Closure Interference::finish(Walk& walk) {
  while (!walk.choices.empty()) {
    const VertexId choice = walk.choices.back();
    walk.choices.pop_back();
    add(Kind::Guards, choice, walk.closure);
    for (const CompoundTransition& way : charts_[choice].onward.compounds)
      follow(way, walk);
  }
  walk.closure.has_race |= walk.branches && walk.closure.meets_region;
  return std::move(walk.closure);
}

const Interference::Closure& Interference::of(const CompoundTransition& compound) {
  if (atoms_.empty())
    return nothing_;
  const auto [known, is_new] = of_compounds_.try_emplace(&compound);
  if (is_new) {
    Walk walk;
    follow(compound, walk);
    known->second = finish(walk);
  }
  return known->second;
}

const Interference::Closure& Interference::of(RegionEntryId region_entry) {
  if (atoms_.empty())
    return nothing_;
  const auto [known, is_new] = of_region_entries_.try_emplace(region_entry);
  if (is_new) {
    Walk walk;
    for (const CompoundTransition& way : charts_.region_entries[region_entry].ways.compounds)
      follow(way, walk);
    known->second = finish(walk);
  }
  return known->second;
}

const Interference::Closure& Interference::of_choice(VertexId choice) {
  if (atoms_.empty())
    return nothing_;
  const auto [known, is_new] = of_elements_.try_emplace(choice);
  if (is_new) {
    Walk walk;
    walk.chosen.insert(choice);
    walk.choices.push_back(choice);
    known->second = finish(walk);
  }
  return known->second;
}

} // namespace turnout::step
