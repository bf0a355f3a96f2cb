// This file makes the routines: entering and leaving a state, clearing a region, and completing.
#include "ir/step/builder.h"

namespace turnout::step {

void Builder::perform(FragmentId fragment, Commands& out) {
  if (fragment && model_.fragments[fragment].body)
    out.push_back(command(Command::Kind::Perform, {{}, fragment.index()}));
}

/// Tells whether the state's completion goes through the queue.
bool Builder::is_queued(VertexId state) const {
  return charts_[state].completes() && !(charts_[state].is_fleeting && top_of(state) == state);
}

/// All but raising the completion of a simple state, which is an atom of its own.
CommandId Builder::enter(VertexId id) {
  return routine(Routine::Kind::Enter, id, [&](Commands& out) {
    const Vertex& state = model_.vertices[id];
    const bool is_final = state.kind == VertexKind::Final;
    out = {command(Command::Kind::NoteEnter, {id}),
           command(Command::Kind::Activate, {state.region, id.index()})};
    if (charts_.memories[state.region] != Memory::None)
      out.push_back(
          command(Command::Kind::Remember, {state.region, (is_final ? VertexId() : id).index()}));
    perform(state.entry, out);
    for (const TimerGroupId group : timer_groups_[id])
      if (step_.timer_groups[group].node == 0)
        out.push_back(command(Command::Kind::StartTimers, {{}, group.index()}));
    if (const Activity* activity = model_.activity_of(id)) {
      perform(activity->prologue, out);
      go_to(id, 1, out);
    }
    if (is_final)
      complete_if_done(model_.parent(id), out);
  });
}

void Builder::stop_timers(VertexId state, Commands& out) {
  for (const TimerGroupId group : timer_groups_[state])
    out.push_back(command(Command::Kind::StopTimers, {{}, group.index()}));
}

/// Neither this nor `leave` deactivates the state's own region.
CommandId Builder::exit(VertexId id) {
  return routine(Routine::Kind::Exit, id, [&](Commands& out) {
    const Vertex& state = model_.vertices[id];
    abort(id, out);
    perform(state.exit, out);
    stop_timers(id, out);
    forget_changes(id, out);
    if (is_queued(id))
      out.push_back(command(Command::Kind::Drop, {id}));
    if (!state.defers.empty())
      out.push_back(command(Command::Kind::Release, {id, SignalId().index()}));
  });
}

CommandId Builder::leave(VertexId id) {
  if (model_.vertices[id].regions.empty())
    return exit(id);
  return routine(Routine::Kind::Leave, id, [&](Commands& out) {
    for (const RegionId region : model_.vertices[id].regions)
      out.push_back(clear(region));
    out.push_back(exit(id));
  });
}

CommandId Builder::clear(RegionId id) {
  return routine(Routine::Kind::Clear, id, [&](Commands& out) {
    Commands branches;
    for (const VertexId state : model_.regions[id].vertices)
      if (const CommandId leaving = model_.vertices[state].is_state() ? leave(state) : CommandId())
        branches.push_back(only_if(is_active({}, state), leaving));
    if (!branches.empty())
      out.push_back(cases(branches));
    out.push_back(command(Command::Kind::Deactivate, {id}));
  });
}

void Builder::finish(RegionId id, bool forgets, Commands& out) {
  out.push_back(command(Command::Kind::Finish, {id}));
  if (forgets)
    out.push_back(command(Command::Kind::Remember, {id, VertexId().index()}));
  complete_if_done(model_.regions[id].state, out);
}

ConditionId Builder::is_done(RegionId id) {
  Conditions parts;
  for (const VertexId vertex : model_.regions[id].vertices)
    if (model_.vertices[vertex].kind == VertexKind::Final)
      parts.push_back(is_active({}, vertex));
  parts.push_back(test(Condition::Kind::Done, {id}));
  return any_of(parts);
}

/// One of the state's regions has just become done, or its activity has ended.
void Builder::complete_if_done(VertexId state, Commands& out) {
  if (!state || !charts_[state].completes())
    return;
  const bool has_activity = model_.activity_of(state) != nullptr;
  if (model_.vertices[state].regions.size() + (has_activity ? 1 : 0) == 1) {
    out.push_back(command(Command::Kind::Raise, {state}));
    return;
  }
  out.push_back(routine(Routine::Kind::Complete, state, [&](Commands& body) {
    Conditions parts{has_activity ? is_at(state, 0) : true_};
    for (const RegionId region : model_.vertices[state].regions)
      parts.push_back(is_done(region));
    body.push_back(only_if(all_of(parts), command(Command::Kind::Raise, {state})));
  }));
}

bool Builder::is_routine(RegionEntryId id) {
  if (const auto known = is_routine_.find(id); known != is_routine_.end())
    return known->second;
  const auto is_bulky = [&](FragmentId code) {
    return code && options_.is_bulky && options_.is_bulky(model_.fragments[code].effects);
  };
  const auto has_bulky_effect = [&](TransitionId own) {
    return is_bulky(model_.transitions[own].effect);
  };
  const auto fits = [&](const Action& action) {
    switch (action.kind) {
    case Action::Kind::Effect: return !has_bulky_effect(action.element.as<TransitionId>());
    case Action::Kind::Fork: return llvm::none_of(action.branches, has_bulky_effect);
    case Action::Kind::Enter:
      return !is_bulky(model_.vertices[action.element.as<VertexId>()].entry);
    default: return !action.region_entry || is_routine(action.region_entry);
    }
  };
  const RegionEntry& region_entry = charts_.region_entries[id];
  const bool result = region_entry.is_plain &&
                      llvm::all_of(region_entry.ways.compounds, [&](const CompoundTransition& way) {
                        return llvm::all_of(way.actions, fits);
                      });
  return is_routine_[id] = result;
}

// The way for an empty history is the last, so no way makes a later one apply.
CommandId Builder::run(RegionEntryId id) {
  if (const auto known = region_entries_.find(id); known != region_entries_.end())
    return known->second;
  const RegionEntry& region_entry = charts_.region_entries[id];
  const bool resumes = region_entry.ways.compounds.size() > 1;
  Commands body;
  for (const CompoundTransition& way : region_entry.ways.compounds) {
    Thread thread{.is_indivisible = true};
    note_segments(way, thread.body);
    for (ArrayRef<Action> rest = way.actions; !rest.empty();)
      rest = act(thread, way, rest);
    llvm::erase_value(thread.body, CommandId());
    body.append(resumes ? Commands{only_if(facts(way), thread.body)} : thread.body);
  }
  if (resumes)
    body = {cases(body)};
  const RoutineId made = step_.routines.add({resumes ? Routine::Kind::Resume : Routine::Kind::Start,
                                             region_entry.slot, step_.arena.copy(body)});
  return region_entries_[id] = command(Command::Kind::Call, {{}, made.index()});
}

CommandId Builder::terminate() {
  return routine(Routine::Kind::Terminate, {}, [&](Commands& out) {
    out.push_back(command(Command::Kind::Wipe, {{}, 0, step_.slots}));
    if (!step_.candidates.empty())
      out.push_back(
          command(Command::Kind::RuleOut, {{}, static_cast<std::uint32_t>(tree_.states.size())}));
    if (llvm::any_of(tree_.states, [&](VertexId state) { return is_queued(state); }))
      out.push_back(command(Command::Kind::DropAll));
    for (const RegionId region : tree_.regions) {
      if (has_lifecycle() && is_hidden(region))
        continue;
      const bool is_done = !model_.regions[region].state && !has_lifecycle();
      out.push_back(command(is_done ? Command::Kind::Finish : Command::Kind::Deactivate, {region}));
      if (charts_.memories[region] != Memory::None)
        out.push_back(command(Command::Kind::Remember, {region, VertexId().index()}));
    }
    for (const VertexId state : tree_.states) {
      abort(state, out);
      stop_timers(state, out);
      if (has_lifecycle())
        forget_changes(state, out);
      if (!model_.vertices[state].defers.empty())
        out.push_back(command(Command::Kind::Release, {state, SignalId().index()}));
    }
  });
}

} // namespace turnout::step
