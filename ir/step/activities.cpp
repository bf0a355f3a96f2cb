// An activity runs beside its machines, a node at a time (PSSM 8.5.6). Each node is a step of its
// own, which need not wait for completions. An activity that can affect a step runs in mid-step
// too.
#include "ir/step/builder.h"

namespace turnout::step {

namespace {

/// A `wait` from 0 may end within the step in which it began. In statistics, it almost never does.
bool may_end_at_once(const Model& model, const ActivityNode& node) {
  if (node.kind != ActivityNode::Kind::Wait || model.is_stochastic)
    return false;
  const ExprId earliest = model.triggers[node.trigger].earliest;
  return !earliest ||
         (is_among(model.code[earliest].op, Op::Int, Op::Real) && model.code[earliest].value == 0);
}

} // namespace

ConditionId Builder::is_at(VertexId state, std::uint32_t node) {
  return test(Condition::Kind::ActivityAt, {state, node});
}

void Builder::go_to(VertexId state, std::uint32_t node, Commands& out) {
  const Activity& activity = model_.activities.at(state);
  out.push_back(command(Command::Kind::MoveActivity, {state, node}));
  if (node == 0) {
    perform(activity.epilogue, out);
    complete_if_done(state, out);
    return;
  }
  for (const TimerGroupId group : timer_groups_[state])
    if (step_.timer_groups[group].node == node)
      out.push_back(command(Command::Kind::StartTimers, {{}, group.index()}));
  if (const ActivityNode& next = activity.nodes[node - 1];
      next.kind == ActivityNode::Kind::Accept) {
    const SignalId signal = model_.triggers[next.trigger].signal;
    for (const VertexId deferrer : deferrers_[signal])
      out.push_back(command(Command::Kind::Release, {deferrer, signal.index()}));
  }
}

/// The state may have no activity. Its timers are not stopped.
void Builder::abort(VertexId state, Commands& out) {
  if (const Activity* activity = model_.activity_of(state)) {
    out.push_back(command(Command::Kind::MoveActivity, {state, 0}));
    perform(activity->epilogue, out);
  }
}

/// Adds the entry by which the activity goes past the node. Of a test, it is for one outcome.
void Builder::add_node(HandlerId handler, Entry entry, VertexId state, std::uint32_t node,
                       bool holds) {
  const ActivityNode& own = model_.activities.at(state).nodes[node - 1];
  Commands body{command(Command::Kind::NoteActivity, {state, node})};
  if (step_.handlers[handler].is_mid_step())
    body.push_back(command(Command::Kind::NoteOrder, {state}, true_));
  for (const TimerGroupId group : timer_groups_[state])
    if (step_.timer_groups[group].node == node)
      body.push_back(command(Command::Kind::StopTimers, {{}, group.index()}));
  perform(own.code, body);
  go_to(state, holds ? own.next : own.otherwise, body);
  entry.element = state;
  entry.top = step_.handlers[handler].top;
  entry.ending =
      step_.handlers[handler].is_mid_step() ? Entry::Ending::Pending : Entry::Ending::Rest;
  add_entry(handler, entry, body);
}

void Builder::add_statement(Handler handler, std::uint32_t node) {
  const auto state = handler.element.as<VertexId>();
  const ActivityNode& own = model_.activities.at(state).nodes[node - 1];
  const HandlerId id = add_handler(std::move(handler));
  if (own.kind != ActivityNode::Kind::Test) {
    add_node(id, {}, state, node, true);
    return;
  }
  // A test that `--abstract` does not know may go either way.
  const ExprId expr = model_.fragments[own.code].value;
  const bool is_known = model_.code[expr].op != Op::Unknown;
  const ConditionId holds = test(Condition::Kind::Holds, {state, expr.index()});
  add_node(id, {.guard = is_known ? holds : true_}, state, node, true);
  add_node(id, {.guard = is_known ? negate(holds) : true_}, state, node, false);
}

void Builder::add_activity(const Place& place, VertexId state, Conditions& calm) {
  const std::vector<ActivityNode>& nodes = model_.activities.at(state).nodes;
  const auto at_rest = [&](Handler::Event event, std::uint32_t node) {
    return Handler{.event = event,
                   .element = state,
                   .top = place.top,
                   .state = state,
                   .ready = is_at(state, node)};
  };
  for (const TimerGroupId id : timer_groups_[state]) {
    if (const TimerGroup group = step_.timer_groups[id]; group.node > 0) {
      Handler timeout = at_rest(Handler::Event::Timeout, group.node);
      timeout.timer = group.timers.front();
      add_node(add_handler(timeout), {}, state, group.node, true);
    }
  }
  for (std::uint32_t node = 1; node <= nodes.size(); ++node) {
    const ActivityNode& own = nodes[node - 1];
    const bool is_statement = is_among(own.kind, ActivityNode::Kind::Run, ActivityNode::Kind::Test);
    if (is_statement) {
      calm.push_back(negate(is_at(state, node)));
      add_statement(at_rest(Handler::Event::Activity, node), node);
    }
    if (interference_.is_contended(state) && (is_statement || may_end_at_once(model_, own)))
      add_statement({.event = Handler::Event::Meanwhile,
                     .element = state,
                     .state = state,
                     .ready = all_of({is_at(state, node), is_free_to_run(),
                                      negate(test(Condition::Kind::Idle, {{}, 0, step_.slots}))})},
                    node);
  }
}

} // namespace turnout::step
