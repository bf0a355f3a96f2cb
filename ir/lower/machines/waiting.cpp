// A step that waits for a call or a rendezvous holds up its machines, but not their activities.
// These have their edges at each location where the step waits, as well as at the places:
//
//     calling_close --urgent [Run_activity == 2] {motor = true, Run_activity = 0}--> calling_close
//
// So have the edges on which a change is noticed.
#include "ir/lower/machines/automaton.h"
#include "ir/lower/passes.h"

namespace turnout::lower {

void Automaton::prepare_waits() {
  if (const VariableId count = lowering_.waiting[tree_.type]) {
    const ExprId own = lowering_.objects.at(count, tree_.type, self());
    flow_.on_pause.push_back(b_.count(own, Op::Add));
    flow_.on_resume.push_back(b_.count(own, Op::Subtract));
  }
  flow_.on_resume.append(lowering_.excuse);
  flow_.on_wait = [this](VertexId active, bool begins) {
    Stmts all;
    for (const step::ChangeId id : step_.changes.ids()) {
      const step::Change& change = step_.changes[id];
      if (const ExprId is_active = is_active_in_wait(change.state, active); !b_.is_false(is_active))
        all.push_back(
            b_.assign(storage_.is_watched(id, code_.site()),
                      begins ? b_.both(is_active, b_.negate(code_.condition(change.condition)))
                             : b_.boolean(false)));
    }
    return all;
  };
}

/// `active` is the state of a flat machine.
ExprId Automaton::is_active_in_wait(VertexId state, VertexId active) {
  return is_flat_ ? b_.boolean(state == active) : code_.is_active(state, {});
}

void Automaton::add_meanwhile(LocationId waiting) {
  add_activities_at(waiting);
  add_changes_at(waiting);
}

void Automaton::add_changes_at(LocationId waiting) {
  const VertexId active = ta::active_state(lowering_.network.locations[waiting]);
  for (const step::ChangeId id : step_.changes.ids()) {
    const step::Change& change = step_.changes[id];
    if (b_.is_false(is_active_in_wait(change.state, active)))
      continue;
    const ExprId is_watched = storage_.is_watched(id, code_.site());
    const ExprId holds = code_.condition(change.condition);
    Cursor rise(waiting, {change.transition, Purpose::Machinery});
    rise.edge.channel = lowering_.urgent();
    Cursor fall = rise;
    rise.edge.guard = b_.both(is_watched, holds);
    rise.updates = {b_.assign(is_watched, b_.boolean(false)),
                    b_.assign(storage_.is_noticed(id, code_.site()), b_.boolean(true))};
    flow_.close(rise, waiting);
    fall.edge.guard = b_.join(Op::And, {is_active_in_wait(change.state, active),
                                        b_.negate(is_watched), b_.negate(holds)});
    fall.updates = {b_.assign(is_watched, b_.boolean(true))};
    flow_.close(fall, waiting);
  }
}

bool Automaton::waits_in_activity(VertexId state) const {
  const FragmentId activity = model_.vertices[state].activity;
  return activity && model_.waits(model_.fragments[activity].effects);
}

// An activity that waits holds up its template, which must have nothing else to do meanwhile.
void Automaton::refuse_waiting_activities() const {
  const auto has_trigger = [&](TransitionId id) {
    return !model_.transitions[id].triggers.empty();
  };
  for (const Place& place : places_)
    for (const VertexId state : states_at(place)) {
      const bool is_alone = step_.machines.size() == 1 && tree_.tops.size() == 1 &&
                            state == place.top && model_.vertices[state].regions.empty();
      if (waits_in_activity(state) &&
          (!is_alone || llvm::any_of(model_.vertices[state].outgoing, has_trigger)))
        lowering_.reporter.report<Diag::Unsupported>(
            state, "a do behaviour that waits for a rendezvous while its object may take an event",
            "send from the entry behaviour, or use --signals queued");
    }
}

void Automaton::add_activities_at(LocationId waiting) {
  ExprId in_time = b_.boolean(true);
  for (const step::Handler& handler : step_.handlers) {
    const bool is_timeout = handler.event == step::Handler::Event::Timeout;
    if (!is_own(handler) ||
        !(is_timeout ? handler.element == handler.state
                     : handler.event == step::Handler::Event::Activity) ||
        waits_in_activity(handler.state))
      continue;
    Cursor start(waiting, {handler.element});
    start.edge.guard = code_.condition(handler.ready);
    for (const step::TimerGroupId id : code_.timers.groups_of(handler.state))
      if (const step::TimerGroup& group = step_.timer_groups[id];
          is_timeout && group.timers.front() == handler.timer)
        in_time =
            b_.both(in_time, b_.either(b_.negate(start.edge.guard), code_.timers.invariant(id)));
    await_own_event(start, handler);
    for (const step::Entry& entry : handler.entries) {
      Cursor cursor = start;
      flow_.require(cursor, code_.condition(entry.guard));
      play(cursor, entry.body);
      flow_.close(cursor, waiting);
    }
  }
  if (!b_.known(in_time))
    lowering_.network.locations[waiting].invariant = in_time;
}

} // namespace turnout::lower
