// A `when` fires whenever its condition holds between steps. Time may pass while a step waits for a
// call or a rendezvous, and a condition may rise and fall meanwhile. That is a change event (UML
// 2.5.1, 13.3.3.3), which is kept until the step is over, as a timeout is.
#include "ir/step/builder.h"

namespace turnout::step {

/// Tells whether a step may wait while the state is active, and leave it active.
bool Builder::may_wait_in(VertexId state) const {
  if (!options_.shares_waits || !tree_.may_wait)
    return false;
  const Vertex& own = model_.vertices[state];
  const auto waits = [&](FragmentId id) {
    return id && model_.waits(model_.fragments[id].effects);
  };
  return tree_.tops.size() > 1 || model_.parent(state) || !own.regions.empty() ||
         waits(own.entry) || llvm::any_of(own.outgoing, [&](TransitionId id) {
           const Transition& transition = model_.transitions[id];
           return transition.kind == TransitionKind::Internal && waits(transition.effect);
         });
}

void Builder::survey_changes() {
  for (const VertexId state : tree_.states)
    for (const Reaction& reaction : charts_[state].reactions)
      if (model_.triggers[reaction.trigger].condition && !charts_[state].is_fleeting &&
          may_wait_in(state))
        changes_[reaction.trigger] = step_.changes.add({state, reaction.transition});
}

void Builder::forget_changes(VertexId state, Commands& out) {
  for (const Reaction& reaction : charts_[state].reactions)
    if (const auto known = changes_.find(reaction.trigger); known != changes_.end())
      out.push_back(command(Command::Kind::Forget, {{}, known->second.index()}));
}

void Builder::add_condition(const Place& place, VertexId state, const Reaction& reaction,
                            Conditions& calm) {
  const ExprId expr = model_.triggers[reaction.trigger].condition;
  const ConditionId condition = test(Condition::Kind::Holds, {reaction.transition, expr.index()});
  const auto known = changes_.find(reaction.trigger);
  const ChangeId change = known == changes_.end() ? ChangeId() : known->second;
  const ConditionId noticed =
      change ? test(Condition::Kind::Noticed, {{}, change.index()}) : false_;
  const CommandId forget =
      change ? command(Command::Kind::Forget, {{}, change.index()}) : CommandId();
  const HandlerId handler =
      add_handler({.event = Handler::Event::Condition,
                   .element = reaction.transition,
                   .top = place.top,
                   .state = state,
                   .ready = all_of({place.ready, any_of({noticed, condition})})});
  follow(handler, state, reaction.ways.compounds, forget);
  const ConditionId is_closed = any_open(reaction.ways, {}, false);
  calm.push_back(any_of({negate(is_active(place.top, state)), negate(condition), is_closed}));
  if (!change)
    return;
  step_.changes[change].condition = condition;
  calm.push_back(negate(noticed));
  add_entry(handler,
            {.role = Entry::Role::Lose,
             .element = reaction.transition,
             .guard = all_of({noticed, is_closed}),
             .top = place.top},
            {command(Command::Kind::NoteLose, {reaction.transition}), forget});
}

} // namespace turnout::step
