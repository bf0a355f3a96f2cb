// This file makes the places, and the handlers of the start, of completions and of timeouts.
// Each of those is a step of its own, for its own state.
#include "ir/step/builder.h"

namespace turnout::step {

/// The `after`s of a state are one group. Each `every` and each `wait` is one of its own, and the
/// `wait`s share a slot. Gives the slot after the last.
std::uint32_t Builder::add_timers(VertexId state, std::uint32_t slot) {
  const std::size_t first_group = step_.timer_groups.size();
  const auto add_group = [&](std::size_t first, std::uint32_t node) {
    if (step_.timers.size() > first)
      step_.timer_groups.add({state, node, step_.timers.since(first)});
  };
  for (const bool repeats : {false, true}) {
    std::size_t first = step_.timers.size();
    for (const Reaction& reaction : charts_[state].reactions) {
      const Trigger& trigger = model_.triggers[reaction.trigger];
      if (trigger.kind != TriggerKind::After || trigger.repeats != repeats ||
          charts_[state].is_fleeting)
        continue;
      const bool outlasts =
          !reaction.ways.is_total ||
          !llvm::all_of(reaction.ways.compounds, std::mem_fn(&CompoundTransition::leaves_source));
      step_.timers.add({reaction.trigger, reaction.transition, outlasts && !repeats, slot++});
      if (repeats)
        add_group(std::exchange(first, step_.timers.size()), 0);
    }
    add_group(first, 0);
  }
  const std::size_t before_waits = step_.timers.size();
  const Activity* activity = model_.activity_of(state);
  for (std::uint32_t node = 0; activity != nullptr && node < activity->nodes.size(); ++node)
    if (activity->nodes[node].kind == ActivityNode::Kind::Wait)
      add_group(step_.timers.add({activity->nodes[node].trigger, {}, false, slot}).index(),
                node + 1);
  if (step_.timer_groups.size() > first_group)
    timer_groups_[state] = step_.timer_groups.since(first_group);
  return slot + (step_.timers.size() > before_waits ? 1 : 0);
}

/// States that are never active together share their slots. Gives the slot after the last.
std::uint32_t Builder::survey_timers(ArrayRef<RegionId> regions, std::uint32_t first) {
  for (const RegionId region : regions) {
    const std::uint32_t before = first;
    for (const VertexId id : model_.regions[region].vertices)
      if (model_.vertices[id].is_state())
        first = std::max(first, survey_timers(model_.vertices[id].regions, add_timers(id, before)));
  }
  return first;
}

void Builder::add_place(VertexId top) {
  const ArrayRef<VertexId> states = tree_.states_of(top);
  const bool is_queue_used = llvm::any_of(states, [&](VertexId id) { return is_queued(id); });
  const bool is_fleeting = top && charts_[top].is_fleeting;
  step_.places.push_back(
      {top, is_queue_used ? test(Condition::Kind::NoCompletion) : truth(!is_fleeting)});
  for (Offer* own : offers_at_[top])
    if (!is_fleeting)
      add_signal(*own);
  Conditions calm;
  for (const VertexId state : states) {
    add_completion(top, state);
    if (!charts_[state].is_fleeting)
      add_own_events(step_.places.back(), state, calm);
  }
  step_.places.back().is_calm = all_of(calm);
}

/// Gives the compound transition that enters these regions at the top.
const CompoundTransition& Builder::starting(ArrayRef<Action> starts) {
  const CompoundTransition all{.actions = step_.arena.copy(starts),
                               .place = starts.front().element.as<RegionId>()};
  return step_.arena.copy(ArrayRef(all)).front();
}

void Builder::add_start() {
  SmallVector<Action, 4> starts;
  llvm::copy_if(tree_.starts, std::back_inserter(starts), [&](const Action& start) {
    return !llvm::is_contained(options_.started,
                               model_.regions[start.element.as<RegionId>()].machine);
  });
  if (starts.empty())
    return;
  const auto region = starts.front().element.as<RegionId>();
  const VertexId initial = model_.regions[region].initial;
  const Alternatives ways = tree_.tops.size() == 1
                                ? charts_.region_entries[charts_.starts[region]].ways
                                : Alternatives{starting(starts)};
  const HandlerId handler = add_handler({.element = initial, .ready = true_});
  const ConditionId exists = add_start_of_spare(handler);
  for (const CompoundTransition& way : ways.compounds) {
    Thread thread{.handler = handler,
                  .entry = {.element = way.first ? Element(way.first) : initial,
                            .guard = all_of({exists, is_open(way, {})})},
                  .body = latch(way, {}, Company::None),
                  .lane = region};
    fire(thread, way);
  }
  add_failure(handler, initial, all_of({exists, any_open(ways, {}, false)}));
}

/// Starts the first entry of a step.
Builder::Thread Builder::start_at(HandlerId handler, VertexId state,
                                  const CompoundTransition& compound) {
  return {.handler = handler,
          .entry = {.element = compound.first},
          .body = latch(compound, {}, Company::None),
          .lane = model_.vertices[state].region,
          .within = state,
          .scope = compound.scope,
          .is_full = interference_.is_exposed(Atom::Guards, state, false)};
}

/// `if_staying` runs on the compound transitions that do not leave their source.
void Builder::follow(HandlerId handler, VertexId state, ArrayRef<CompoundTransition> compounds,
                     CommandId if_staying) {
  step_.handlers[handler].has_unknown = has_unknown(compounds);
  for (const CompoundTransition& compound : compounds) {
    Thread thread = start_at(handler, state, compound);
    thread.entry.guard = is_open(compound, {});
    if (!compound.leaves_source)
      thread.body.push_back(if_staying);
    fire(thread, compound);
  }
}

void Builder::lose(HandlerId id, const Alternatives& ways, CommandId settle) {
  const Element element = step_.handlers[id].element;
  add_entry(id,
            {.role = Entry::Role::Lose,
             .element = element,
             .guard = any_open(ways, {}, false),
             .own_guard = true_,
             .top = step_.handlers[id].top},
            {command(Command::Kind::NoteLose, {element}), settle});
}

void Builder::add_completion(VertexId top, VertexId state) {
  const Node& node = charts_[state];
  if (!node.completes())
    return;
  const HandlerId handler =
      add_handler({.event = Handler::Event::Completion,
                   .element = state,
                   .top = top,
                   .state = state,
                   .ready = is_queued(state) ? test(Condition::Kind::Completion, {state}) : true_});
  const CommandId drop = is_queued(state) ? command(Command::Kind::Drop, {state}) : CommandId();
  follow(handler, state, node.onward.compounds, drop);
  lose(handler, node.onward, drop);
}

/// `calm` gets what must hold for the state to have nothing to do at once.
void Builder::add_own_events(const Place& place, VertexId state, Conditions& calm) {
  const Node& node = charts_[state];
  if (!node.timed.empty())
    follow(add_handler({.event = Handler::Event::Timed,
                        .element = state,
                        .top = place.top,
                        .state = state,
                        .ready = place.ready}),
           state, node.timed);
  for (const TimerGroupId group : timer_groups_[state])
    for (const TimerId timer : step_.timer_groups[group].timers)
      if (step_.timers[timer].transition)
        add_timeout(place, group, timer);
  for (const Reaction& reaction : node.reactions)
    if (model_.triggers[reaction.trigger].condition)
      add_condition(place, state, reaction, calm);
  if (model_.activity_of(state) != nullptr)
    add_activity(place, state, calm);
}

void Builder::add_timeout(const Place& place, TimerGroupId group, TimerId timer) {
  const VertexId state = step_.timer_groups[group].state;
  const Timer own = step_.timers[timer];
  const Reaction& reaction =
      *std::ranges::find(charts_[state].reactions, own.trigger, &Reaction::trigger);
  const HandlerId handler = add_handler({.event = Handler::Event::Timeout,
                                         .element = own.transition,
                                         .top = place.top,
                                         .state = state,
                                         .timer = timer,
                                         .ready = place.ready});
  const CommandId settle = model_.triggers[own.trigger].repeats
                               ? command(Command::Kind::StartTimers, {{}, group.index()})
                               : command(Command::Kind::Expire, {{}, timer.index()});
  follow(handler, state, reaction.ways.compounds, settle);
  lose(handler, reaction.ways, settle);
}

} // namespace turnout::step
