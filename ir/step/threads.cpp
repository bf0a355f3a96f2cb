// A thread plays the actions of a compound transition: exits, effects and entries.
#include "ir/step/builder.h"

namespace turnout::step {

void Builder::close(Thread& thread, Entry::Ending ending) {
  thread.entry.ending = ending;
  add_entry(thread.handler, thread.entry, thread.body);
}

/// The thread goes on once others have had their chance, and `awaited` holds.
void Builder::cut(Thread& thread, ConditionId awaited) {
  const HandlerId label =
      add_label(slots_.at(thread.lane).own, thread.lane, thread.entry.element, true, awaited);
  step_.handlers[label].state = thread.within;
  thread.body.push_back(post(label));
  close(thread, Entry::Ending::Pending);
  const Thread before = std::exchange(thread, resume(label, thread.lane, thread.company));
  thread.within = before.within;
  thread.scope = before.scope;
  if (before.reread) {
    step_.handlers[label].signal = thread.reread = before.reread;
    thread.entry.trigger = before.entry.trigger;
  }
}

/// The atom comes next.
void Builder::begin(Thread& thread, Atom kind, Element element) {
  if (thread.is_indivisible || !interference_.is_exposed(kind, element, thread.has_rivals()))
    return;
  if (thread.is_full)
    cut(thread);
  thread.is_full = true;
}

void Builder::note_segments(const CompoundTransition& compound, Commands& out) {
  for (const TransitionId segment : compound.segments)
    out.push_back(command(Command::Kind::NoteFire, {segment}));
}

/// Tells whether it is a transition from a state that does nothing before it looks who waits at a
/// join, and so can still decide not to fire.
bool Builder::only_meets(const CompoundTransition& compound) const {
  return compound.first && model_.vertices[model_.transitions[compound.first].source].is_state() &&
         compound.actions.size() == 1 && compound.actions[0].region_entry &&
         charts_.is_meeting(model_, compound.actions[0].region_entry);
}

/// Plays the compound transition to its end. The guards of its region entries have been read.
void Builder::fire(Thread& thread, const CompoundTransition& compound) {
  if (thread.company == Company::None || !only_meets(compound))
    note_segments(compound, thread.body);
  play(thread, compound, compound.actions);
}

void Builder::play(Thread& thread, const CompoundTransition& compound, ArrayRef<Action> actions) {
  // Between finding that it is not the last at a join and waiting there, no other region may
  // arrive: both would wait for ever.
  const bool waits = !actions.empty() && actions.back().kind == Action::Kind::Wait;
  thread.is_indivisible = thread.is_indivisible || thread.can_run(interference_.of(compound)) ||
                          (waits && thread.has_rivals());
  while (!actions.empty() && !actions.front().region_entry)
    actions = act(thread, compound, actions);
  if (actions.empty())
    end(thread, compound);
  else
    enter_regions(thread, compound, actions);
}

/// Plays the first of the actions, and gives those that are left.
ArrayRef<Action> Builder::act(Thread& thread, const CompoundTransition& compound,
                              ArrayRef<Action> rest) {
  const Action& action = rest.front();
  const auto state = action.element.as<VertexId>();
  const auto region = action.element.as<RegionId>();
  switch (action.kind) {
  case Action::Kind::Leave: {
    const ArrayRef<Action> next = rest.drop_front().drop_while(
        [](const Action& other) { return other.kind == Action::Kind::Effect; });
    leave(thread, state,
          !next.empty() && next[0].kind == Action::Kind::Enter &&
              model_.vertices[next[0].element.as<VertexId>()].region ==
                  model_.vertices[state].region);
    break;
  }
  case Action::Kind::Clear: {
    SmallVector<RegionId, 4> regions;
    for (; !rest.empty() && rest.front().kind == Action::Kind::Clear; rest = rest.drop_front())
      regions.push_back(rest.front().element.as<RegionId>());
    clear(thread, regions);
    return rest;
  }
  case Action::Kind::Effect:
    begin(thread, Atom::Effect, action.element);
    perform(model_.transitions[action.element.as<TransitionId>()].effect, thread.body);
    break;
  case Action::Kind::Fork:
  case Action::Kind::Await: fork(thread, action); break;
  case Action::Kind::Enter:
    begin(thread, Atom::Enter, state);
    thread.body.push_back(enter(state));
    thread.lane = model_.vertices[state].region;
    thread.within = state;
    if (is_queued(state) && model_.vertices[state].regions.empty() &&
        model_.activity_of(state) == nullptr) {
      begin(thread, Atom::Raise, state);
      thread.body.push_back(command(Command::Kind::Raise, {state}));
    }
    break;
  case Action::Kind::Continue: thread.body.push_back(run(action.region_entry)); break;
  case Action::Kind::Complete:
    begin(thread, Atom::Finish, region);
    thread.body.push_back(command(Command::Kind::NoteFinish, {region}));
    finish(region, charts_.memories[region] != Memory::None, thread.body);
    break;
  case Action::Kind::Idle:
    begin(thread, Atom::Finish, region);
    finish(region, charts_.memories[region] == Memory::Borrowed, thread.body);
    break;
  case Action::Kind::Wait:
    thread.body.append({command(Command::Kind::NoteEnter, {compound.end}),
                        command(Command::Kind::Activate, {region, compound.end.index()})});
    break;
  case Action::Kind::Terminate:
    begin(thread, Atom::Terminate, {});
    thread.body.push_back(command(Command::Kind::NoteEnter, {state}));
    perform(model_.classes[tree_.type].destruction, thread.body);
    thread.body.push_back(terminate());
    break;
  }
  return rest.drop_front();
}

/// If the state `is_replaced` at once, its region need not be seen empty.
void Builder::leave(Thread& thread, VertexId state, bool is_replaced) {
  const RegionId region = model_.vertices[state].region;
  const bool is_own =
      thread.scope && (thread.scope == state || model_.encloses(thread.scope, state));
  if (thread.company != Company::None && !is_own && thread.lane != region) {
    begin(thread, Atom::Escape, state);
    const Slots slots = slots_.at(region);
    thread.body.push_back(command(Command::Kind::Wipe, {{}, slots.first, slots.own + 1}));
    if (!step_.candidates.empty())
      thread.body.push_back(
          command(Command::Kind::RuleOut, {{}, static_cast<std::uint32_t>(tree_.last(state))}));
  }
  thread.lane = region;
  thread.within = state;
  if (thread.can_run(interference_.of_leaving(state))) {
    thread.body.push_back(leave(state));
  } else {
    clear(thread, model_.vertices[state].regions);
    begin(thread, Atom::Exit, state);
    thread.body.push_back(exit(state));
  }
  thread.within = {};
  if (options_.is_observed || !is_replaced || !thread.is_indivisible)
    thread.body.push_back(command(Command::Kind::Deactivate, {region}));
}

/// The regions are those of the state that the thread is within.
void Builder::clear(Thread& thread, ArrayRef<RegionId> regions) {
  SmallVector<Interference::Rival, 4> rivals;
  for (const RegionId region : regions)
    rivals.push_back({region, &interference_.of_clearing(region)});
  bool has_posted = false;
  for (const auto& [rival, is_contested] : llvm::zip(rivals, interference_.contested(rivals))) {
    const bool has_rivals = thread.has_rivals() || is_contested;
    const bool is_atomic = thread.is_indivisible || rival.closure->is_atomic(has_rivals);
    has_posted |= !is_atomic;
    thread.body.push_back(
        is_atomic ? clear(rival.region)
                  : post(label_of_clearing(rival.region,
                                           has_rivals ? Company::Rivals : Company::Neighbours)));
  }
  if (has_posted)
    cut(thread, is_idle_inside(thread.lane));
}

void Builder::fork(Thread& thread, const Action& action) {
  const bool races = !thread.is_indivisible && interference_.races(action.element.as<VertexId>());
  Conditions have_run;
  for (const TransitionId branch : action.branches) {
    const FragmentId effect = model_.transitions[branch].effect;
    const std::uint32_t slot = branch_slots_.at(branch);
    if (action.kind == Action::Kind::Await) {
      have_run.push_back(test(Condition::Kind::Idle, {{}, slot, slot + 1}));
    } else if (!races) {
      perform(effect, thread.body);
    } else {
      HandlerId& label = handlers_[{branch, Company::Rivals}];
      if (!label) {
        label = add_label(slot, thread.lane, branch, true);
        Thread own = resume(label, thread.lane, Company::Rivals);
        perform(effect, own.body);
        close(own, Entry::Ending::Pending);
      }
      thread.body.push_back(post(label));
    }
  }
  if (!races)
    return;
  thread.company = Company::Rivals;
  thread.is_full = true; // The effects may come before whatever follows.
  if (!have_run.empty())
    cut(thread, any_of(have_run));
}

/// Each region entry is a routine if it can be, and otherwise a label. One that is the only label,
/// and has one way, is played by the thread itself.
void Builder::enter_regions(Thread& thread, const CompoundTransition& compound,
                            ArrayRef<Action> actions) {
  if (const RegionEntryId id = actions.front().region_entry; charts_.is_meeting(model_, id)) {
    // Without company, nobody has arrived since the transition was selected.
    if (thread.company == Company::None) {
      fire(thread, charts_.region_entries[id].ways.compounds.back());
      return;
    }
    thread.body.push_back(post(label_of_meeting(compound, thread.company)));
    close(thread, Entry::Ending::Pending);
    return;
  }

  SmallVector<Interference::Rival, 4> rivals;
  for (const Action& action : actions)
    if (const auto region = action.element.as<RegionId>())
      rivals.push_back({region, &interference_.of(action.region_entry)});
  std::vector<bool> has_rivals = interference_.contested(rivals);
  has_rivals.resize(actions.size());

  struct Postponed {
    RegionEntryId id;
    Company company;
    bool waits;
  };
  SmallVector<Postponed, 4> later;
  const bool must_post =
      options_.posts_starts && step_.handlers[thread.handler].event == Handler::Event::Start;
  bool has_ordered = false;
  bool has_free = false;
  for (const auto& [action, is_contested] : llvm::zip(actions, has_rivals)) {
    const Company company =
        thread.has_rivals() || is_contested ? Company::Rivals : Company::Neighbours;
    const bool is_atomic =
        interference_.of(action.region_entry).is_atomic(company == Company::Rivals);
    // What follows an entry point on the state's border comes after the entries of its regions.
    const bool waits = has_free && action.element.as<VertexId>();
    if (is_atomic && !has_ordered && !waits && !must_post && is_routine(action.region_entry)) {
      thread.body.push_back(run(action.region_entry));
      continue;
    }
    (is_atomic ? has_ordered : has_free) = true;
    later.push_back({action.region_entry, company, waits});
  }
  if (later.empty()) {
    end(thread, compound);
    return;
  }
  if (const RegionEntry& only = charts_.region_entries[later.front().id];
      later.size() == 1 && only.ways.is_certain() && !must_post) {
    const auto state = only.slot.as<VertexId>();
    thread.lane = state ? model_.vertices[state].region : only.slot.as<RegionId>();
    thread.within = state;
    thread.scope = {};
    fire(thread, only.ways.compounds.front());
    return;
  }
  for (const Postponed& own : later)
    thread.body.push_back(post(label_of(own.id, own.company, own.waits)));
  close(thread, Entry::Ending::Pending);
}

/// Ends a compound transition that has posted no region entry.
void Builder::end(Thread& thread, const CompoundTransition& compound) {
  const VertexKind kind = compound.end ? model_.vertices[compound.end].kind : VertexKind::Initial;
  if (compound.ends_at_choice) {
    if (thread.is_full && interference_.of_choice(compound.end).is_exposed(thread.has_rivals()))
      cut(thread);
    thread.entry.choice = handler_of_choice(compound.end, thread.company);
    close(thread, Entry::Ending::Choice);
    return;
  }
  thread.entry.compound = &compound;
  if (kind == VertexKind::Terminate && !has_lifecycle()) {
    close(thread, Entry::Ending::Terminated);
    return;
  }
  const VertexId outer = model_.regions[compound.place].state;
  const VertexId inner = outer || !is_state(kind) ? outer : compound.end;
  thread.entry.top = inner ? top_of(inner) : VertexId();
  const bool is_place_known = thread.entry.top || !top_of(tree_.states.back());
  close(thread, thread.company == Company::None && is_place_known ? Entry::Ending::Rest
                                                                  : Entry::Ending::Pending);
}

} // namespace turnout::step
