// This file makes the edges by which the templates of several flat machines share a step.
#include "ir/lower/machines/automaton.h"

namespace turnout::lower {

/// The machines' entries must not overlap, which they could if one took several edges.
bool Automaton::needs_lock() const {
  if (kind_ == Kind::Whole || (step_.candidates.empty() && step_.labels.empty()))
    return false;
  return !tree_.choices.empty() || llvm::any_of(step_.commands, [&](const step::Command& command) {
    return command.kind == step::Command::Kind::Perform &&
           lowering_.blocks(model_.fragments[command.id<FragmentId>()].effects);
  });
}

/// Gives the location at which the machine waits for the turn of a candidate or a label.
LocationId Automaton::summoned(const step::Handler& handler) {
  return handler.candidate ? summoned_.at(handler.state) : stepping();
}

void Automaton::add_summonses() {
  const auto summons = [&](LocationId from, Origin origin) {
    Cursor cursor(from, origin);
    cursor.edge.channel = storage_.channel(code_.site());
    cursor.edge.receives = true;
    return cursor;
  };
  if (!lowering_.start_up.first_state(machine_)) {
    const Origin origin{model_.regions[model_.machines[machine_].regions.front()].initial,
                        Purpose::Start};
    const LocationId initial = flow_.add_location({.name = b_.name("Starting"), .origin = origin});
    lowering_.network.templates[code_.site().owning_template].initial = initial;
    Cursor cursor = summons(initial, origin);
    flow_.close(cursor, stepping());
  }
  std::map<VertexId, Exprs> enabled;
  std::set<VertexId> declining;
  for (const step::Handler& handler : step_.handlers) {
    if (!handler.candidate || handler.machine != machine_)
      continue;
    enabled[handler.state].push_back(code_.primitives.is_enabled(handler.candidate));
    if (handler.entries.size() > 1)
      declining.insert(handler.state);
  }
  for (const auto& [state, flags] : enabled) {
    const Origin origin{state, Purpose::MidStep};
    const LocationId own = summoned_[state] = flow_.add_location(
        {.kind = ta::LocationKind::Committed, .origin = origin, .active = state});
    Cursor cursor = summons(place_of(state).location, {state, Purpose::Dispatch});
    cursor.edge.guard = b_.join(Op::Or, flags);
    flow_.close(cursor, own);
    if (!declining.contains(state))
      continue;
    Cursor back(own, {state, Purpose::Discard});
    back.edge.guard = b_.negate(b_.join(Op::Or, flags));
    flow_.close(back, place_of(state).location);
  }
}

/// Ends an entry of a machine, other than at a choice.
void Automaton::end_share(Cursor& cursor, const step::Handler& handler, const step::Entry& entry) {
  if (has_lock_ && entry.ending == step::Entry::Ending::Pending)
    Flow::note(cursor, b_.assign(storage_.is_acting(code_.site()), b_.boolean(false)));
  const auto posts = [&](step::CommandId id) {
    return step_.commands[id].kind == step::Command::Kind::Post;
  };
  if (llvm::any_of(entry.body, posts)) {
    flow_.close(cursor, stepping());
    return;
  }
  if (entry.role == step::Entry::Role::Discard) {
    flow_.close(cursor, summoned(handler));
    return;
  }
  if (handler.is_mid_step())
    flow_.run(cursor, tidy());
  flow_.close(cursor, place_of(cursor.active).location);
}

/// The dispatcher summons the machines once it has selected their transitions, or posted their
/// starts.
LocationId Automaton::summoning() {
  if (!taken_) {
    Cursor cursor(shared_location(taken_, "Taken"), {tree_.type, Purpose::Dispatch});
    cursor.edge.channel = storage_.channel(code_.site());
    flow_.close(cursor, stepping());
  }
  return taken_;
}

} // namespace turnout::lower
