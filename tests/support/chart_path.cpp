#include "tests/support/chart_path.h"

#include <llvm/ADT/STLExtras.h>

namespace turnout::test {
namespace {

constexpr int nothing = RandomChart::none;

} // namespace

bool is_within(const RandomChart& chart, int inner, int outer) {
  while (inner != outer && chart.region(inner).state != nothing)
    inner = chart.at(chart.region(inner).state).region;
  return inner == outer;
}

void ChartPath::act() {
  const auto [kind, subject, via] = strand_.todo.back();
  strand_.todo.pop_back();
  switch (kind) {
  case Action::Fire:
    then({{is_early(subject, true) ? Action::Look : Action::Proceed, subject}});
    break;
  case Action::Proceed: proceed(subject); break;
  case Action::Leave: leave(subject); break;
  case Action::Clear: clear(subject); break;
  case Action::Await: break;
  case Action::Reach: reach(subject); break;
  case Action::Descend: descend(subject, via); break;
  case Action::Recall:
    for (const int region : chart_.at(subject).regions)
      spawn(region, {{Action::Restore, region}});
    break;
  case Action::Start: start(subject); break;
  case Action::Restore: restore(subject, nothing); break;
  case Action::Branch: branch(subject); break;
  case Action::Wait: wait(subject); break;
  case Action::GiveUp: give_up(subject); break;
  case Action::Effect: run(chart_.transition(subject).effect); break;
  case Action::Exit: exit(subject); break;
  case Action::Forget: self().view.active[subject] = ChartView::inactive; break;
  case Action::Enter: enter(subject); break;
  case Action::Share: share(subject); break;
  case Action::Raise: code_.complete_if_done(subject); break;
  case Action::Finish: finish(subject, via); break;
  case Action::Choose: choose(subject); break;
  case Action::Look: look(subject); break;
  case Action::LookAgain: look_again(subject); break;
  case Action::Terminate: terminate(); break;
  }
}

void ChartPath::then(std::initializer_list<ChartAction> actions) {
  for (const ChartAction& action : llvm::reverse(actions))
    if (action.kind != Action::Effect || chart_.transition(action.subject).effect.stir != 0)
      strand_.todo.push_back(action);
}

/// In a trial, each region is judged as if it were the first to act.
void ChartPath::spawn(int region, std::initializer_list<ChartAction> actions) {
  Strand strand{region, {}, strand_.seen, strand_.branches};
  ChartPath path(program_, world_, oracle_, strand);
  path.then(actions);
  if (trial_ == nullptr) {
    world_.step.strands.push_back(std::move(strand));
    return;
  }
  const ByRegion active = self().view.active;
  const ByRegion history = self().history;
  path.trial_ = trial_;
  path.try_to_end();
  self().view.active = active;
  self().history = history;
}

void ChartPath::try_to_end() {
  constexpr int most_actions = 2000;
  while (!strand_.todo.empty() && !trial_->is_blocked) {
    if (++trial_->actions > most_actions)
      throw ChartLoop();
    act();
  }
}

std::vector<ChartWay> ChartPath::ways_of(ChartAction first) const {
  std::vector<ChartWay> ways;
  Oracle oracle;
  for (bool is_more = first.kind != Action::Fire || holds(first.subject); is_more;
       is_more = oracle.next()) {
    ChartWorld copy{.step = {.argument = world_.step.argument}};
    copy.instances.push_back({.view = self().view, .history = self().history});
    Strand strand{strand_.region, {first}, strand_.seen};
    Trial trial{{strand}};
    ChartPath path(program_, copy, oracle, strand);
    path.trial_ = &trial;
    path.try_to_end();
    if (!trial.is_blocked)
      ways.push_back(std::move(trial.way));
  }
  return ways;
}

void ChartPath::run(const RandomChart::Code& code) {
  if (trial_ == nullptr)
    code_.run(code);
}

bool ChartPath::holds(int segment) const {
  const RandomChart::Transition& own = chart_.transition(segment);
  return own.guard.is_else ? !holds(chart_.at(own.source).outgoing.front())
                           : strand_.seen.meets(chart_, own.guard, world_.step.argument);
}

/// The way is open to pick behind a choice, and wherever the step has come unforeseen.
void ChartPath::branch(int pseudostate) {
  std::vector<int> open = chart_.at(pseudostate).outgoing;
  std::erase_if(open, [&](int id) {
    return trial_ != nullptr ? !holds(id) : !llvm::is_contained(strand_.branches, id);
  });
  if (!open.empty()) {
    const int taken = oracle_.among(open);
    if (trial_ != nullptr)
      trial_->way.strand.branches.push_back(taken);
    then({{Action::Fire, taken}});
  } else if (trial_ != nullptr) {
    trial_->is_blocked = true;
  } else {
    const std::vector<ChartWay> ways = ways_of({Action::Branch, pseudostate});
    if (ways.empty())
      throw ChartFault();
    strand_.branches = oracle_.among(ways).strand.branches;
    branch(pseudostate);
  }
}

void ChartPath::choose(int choice) {
  if (trial_ != nullptr)
    return;
  strand_.seen = self().view;
  strand_.branches.clear();
  branch(choice);
}

/// The vertex just inside `state`, or at the top, on the way to `vertex`.
int ChartPath::child_towards(int state, int vertex) const {
  while (chart_.at(vertex).parent != state)
    vertex = chart_.at(vertex).parent;
  return vertex;
}

/// An exit point stands for its state.
int ChartPath::source_of(int segment) const {
  const int source = chart_.transition(segment).source;
  return chart_.at(source).kind == Kind::Exit ? chart_.at(source).parent : source;
}

/// The vertex that the segment leaves if it has to wait at its join or exit point.
int ChartPath::left_to_wait(int segment) const {
  const RandomChart::Vertex& meeting = chart_.at(chart_.transition(segment).target);
  const int source = source_of(segment);
  if (meeting.kind == Kind::Join)
    return source;
  if (meeting.kind != Kind::Exit || source == meeting.parent || chart_.at(source).region == nothing)
    return nothing;
  return child_towards(meeting.parent, source);
}

/// Whether other regions have yet to come to the segment's target.
bool ChartPath::is_early(int segment, bool if_none_waits) const {
  const int meeting = chart_.transition(segment).target;
  const int left = left_to_wait(segment);
  for (int other = 0; left != nothing && std::cmp_less(other, chart_.transitions.size()); ++other) {
    if (chart_.transition(other).target != meeting || left_to_wait(other) == nothing)
      continue;
    const int region = chart_.at(left_to_wait(other)).region;
    if (region != chart_.at(left).region &&
        (if_none_waits || self().view.active[region] != meeting))
      return true;
  }
  return false;
}

/// Several regions may come to a join on one signal, and which is the last shows only in mid-step.
/// With no way on, the last does not fire. An early one then waits in one atom, lest it become the
/// last.
void ChartPath::look(int segment) {
  const int left = left_to_wait(segment);
  const int region = chart_.at(left).region;
  const bool may_race = trial_ == nullptr && chart_.transition(segment).signal != nothing;
  const bool is_shut = may_race && ways_of({Action::Proceed, segment}).empty();
  if (!is_early(segment)) {
    if (!is_shut)
      proceed(segment);
  } else if (!is_shut) {
    then({{Action::GiveUp, region}, {Action::Leave, left}, {Action::LookAgain, segment}});
  } else {
    world_.step.exclusive = region;
    give_up(region);
    then({{Action::Leave, left}, {Action::Effect, segment}, {Action::Wait, segment}});
  }
}

void ChartPath::look_again(int segment) {
  if (!is_early(segment)) {
    proceed(segment);
    return;
  }
  run(chart_.transition(segment).effect);
  wait(segment);
}

void ChartPath::wait(int segment) {
  self().view.active[chart_.at(left_to_wait(segment)).region] = chart_.transition(segment).target;
  world_.step.exclusive = nothing;
}

void ChartPath::proceed(int segment) {
  const RandomChart::Transition& own = chart_.transition(segment);
  const RandomChart::Vertex& target = chart_.at(own.target);
  const int source = source_of(segment);
  const ChartAction effect{Action::Effect, segment};
  const auto leave_inside = [&](int state) {
    const int child = child_towards(state, source);
    then({{Action::GiveUp, chart_.at(child).region}, {Action::Leave, child}});
  };
  if (own.is_internal) {
    then({effect});
  } else if (target.kind == Kind::Exit) {
    then({effect, {Action::Branch, own.target}});
    if (source != target.parent)
      leave_inside(target.parent);
  } else if (chart_.is_inside(source, own.target)) {
    then({effect, {Action::Finish, chart_.at(child_towards(own.target, source)).region}});
    leave_inside(own.target);
  } else if (own.is_local && target.kind == Kind::Entry && target.parent == source) {
    then({effect, {Action::Descend, source, segment}});
    leave(source);
    std::erase(strand_.todo, ChartAction{Action::Exit, source});
  } else if (own.is_local) {
    const int region = chart_.at(child_towards(source, own.target)).region;
    then({{Action::GiveUp, region}, {Action::Clear, region}, effect, {Action::Reach, segment}});
  } else {
    move(segment);
  }
}

/// An external segment leaves all below the innermost region that holds both its ends.
void ChartPath::move(int segment) {
  int target = chart_.transition(segment).target;
  target = chart_.at(target).kind == Kind::Entry ? chart_.at(target).parent : target;
  int outermost = source_of(segment);
  while (chart_.at(outermost).parent != nothing &&
         !chart_.is_inside(target, chart_.at(outermost).parent))
    outermost = chart_.at(outermost).parent;
  then({{Action::GiveUp, chart_.at(outermost).region},
        {Action::Leave, outermost},
        {Action::Effect, segment},
        {Action::Reach, segment}});
}

void ChartPath::give_up(int region) {
  std::erase_if(world_.step.strands,
                [&](const Strand& other) { return is_within(chart_, other.region, region); });
  strand_.region = region;
}

void ChartPath::leave(int state) {
  if (RandomChart::is_pseudostate(chart_.at(state).kind) || !self().view.is_in(chart_, state))
    return;
  then({{Action::Await, state}, {Action::Exit, state}});
  for (const int region : chart_.at(state).regions) {
    if (trial_ != nullptr)
      then({{Action::Clear, region}});
    else
      spawn(region, {{Action::Clear, region}});
  }
}

void ChartPath::clear(int region) {
  const int active = self().view.active[region];
  if (active == ChartView::inactive)
    return;
  if (active == ChartView::done || RandomChart::is_pseudostate(chart_.at(active).kind))
    then({{Action::Forget, region}});
  else
    leave(active);
}

void ChartPath::exit(int state) {
  const RandomChart::Vertex& vertex = chart_.at(state);
  self().activities.erase(state);
  run(vertex.exit);
  self().view.active[vertex.region] = ChartView::inactive;
  if (trial_ != nullptr && strand_.seen.is_in(chart_, state))
    trial_->way.left.insert(state);
  for (const int id : vertex.outgoing)
    self().timers.erase(id);
  std::erase(self().completions, state);
  for (PoolEvent& event : self().pool)
    if (event.deferred_by == state)
      event.deferred_by = RandomChart::none;
}

/// Those of `via`, and of the other branches if it is a fork's, that lead into the state's region.
std::vector<int> ChartPath::segments_into(int state, int region, int via) const {
  if (via == nothing)
    return {};
  const RandomChart::Vertex& source = chart_.at(chart_.transition(via).source);
  std::vector<int> segments =
      is_among(source.kind, Kind::Fork, Kind::Entry) ? source.outgoing : std::vector{via};
  std::erase_if(segments, [&](int id) {
    const int target = chart_.transition(id).target;
    return !chart_.is_inside(target, state) ||
           chart_.at(child_towards(state, target)).region != region;
  });
  return segments;
}

void ChartPath::reach(int segment) {
  const int next =
      child_towards(chart_.region(strand_.region).state, chart_.transition(segment).target);
  if (RandomChart::is_pseudostate(chart_.at(next).kind))
    arrive(next);
  else
    then({{Action::Enter, next}, {Action::Descend, next, segment}});
}

void ChartPath::arrive(int pseudostate) {
  const RandomChart::Vertex& vertex = chart_.at(pseudostate);
  if (vertex.kind == Kind::Terminate)
    then({{Action::Terminate}});
  else if (vertex.kind == Kind::Fork)
    fork(pseudostate);
  else if (is_among(vertex.kind, Kind::Shallow, Kind::Deep))
    restore(vertex.region, pseudostate);
  else
    then({{vertex.kind == Kind::Choice ? Action::Choose : Action::Branch, pseudostate}});
}

/// The branches of a random chart's fork part in a state of the fork's own region.
void ChartPath::fork(int pseudostate) {
  const RandomChart::Vertex& vertex = chart_.at(pseudostate);
  if (program_.rules.keeps_order || trial_ != nullptr) {
    then({{Action::Reach, vertex.outgoing.front()}});
    for (const int id : llvm::reverse(vertex.outgoing))
      then({{Action::Effect, id}});
    return;
  }
  for (const int id : vertex.outgoing) {
    const int target = chart_.transition(id).target;
    spawn(chart_.at(child_towards(child_towards(vertex.parent, target), target)).region,
          {{Action::Effect, id}, {Action::Share, id}, {Action::Reach, id}});
  }
}

void ChartPath::share(int segment) {
  const int state = chart_.region(strand_.region).state;
  if (self().view.is_in(chart_, state))
    return;
  enter(state);
  for (const int region : chart_.at(state).regions)
    if (segments_into(state, region, segment).empty())
      spawn(region, {{Action::Start, region}});
}

void ChartPath::enter(int state) {
  const RandomChart::Vertex& vertex = chart_.at(state);
  if (vertex.kind == Kind::Final) {
    finish(vertex.region, state);
    return;
  }
  self().view.active[vertex.region] = self().history[vertex.region] = state;
  if (trial_ != nullptr)
    return;
  run(vertex.entry);
  code_.start_activity(state);
  for (const int id : vertex.outgoing)
    if (chart_.transition(id).delay > 0)
      self().timers[id] = chart_.transition(id).delay;
  if (vertex.regions.empty() && !self().activities.contains(state))
    then({{Action::Raise, state}});
}

void ChartPath::descend(int state, int via) {
  if (via != nothing) {
    const int target = chart_.transition(via).target;
    if (chart_.at(target).kind == Kind::Entry && chart_.at(target).parent == state) {
      pass_entry_point(target);
      return;
    }
  }
  for (const int region : chart_.at(state).regions) {
    const std::vector<int> own = segments_into(state, region, via);
    spawn(region, {own.empty() ? ChartAction{Action::Start, region}
                               : ChartAction{Action::Reach, own.front()}});
  }
}

void ChartPath::pass_entry_point(int point) {
  const int state = chart_.at(point).parent;
  const std::vector<int>& segments = chart_.at(point).outgoing;
  if (!llvm::all_of(segments, [&](int id) { return holds(id); })) {
    if (trial_ == nullptr)
      throw ChartFault();
    trial_->is_blocked = true;
    return;
  }
  const int via = segments.empty() ? nothing : segments.front();
  const int target = segments.empty() ? nothing : chart_.transition(via).target;
  if (target == state || (target != nothing && chart_.at(target).kind == Kind::Exit)) {
    if (target != state)
      then({{Action::Branch, target}});
    then({{Action::Descend, state}, {Action::Await, state}, {Action::Effect, via}});
  } else if (program_.rules.keeps_order) {
    then({{Action::Descend, state, via}});
    for (const int id : llvm::reverse(segments))
      then({{Action::Effect, id}});
  } else {
    for (const int region : chart_.at(state).regions) {
      if (const std::vector<int> own = segments_into(state, region, via); own.empty())
        spawn(region, {{Action::Start, region}});
      else
        spawn(region, {{Action::Effect, own.front()}, {Action::Reach, own.front()}});
    }
  }
}

void ChartPath::start(int region) {
  const int initial = chart_.region(region).initial;
  then({initial != nothing ? ChartAction{Action::Branch, initial}
                           : ChartAction{Action::Finish, region, ChartView::done}});
}

/// Without a pseudostate, a deep history of a region around it has come here.
void ChartPath::restore(int region, int pseudostate) {
  const int state = self().history[region];
  const bool is_deep = pseudostate == nothing || chart_.at(pseudostate).kind == Kind::Deep;
  if (state != nothing)
    then({{Action::Enter, state}, {is_deep ? Action::Recall : Action::Descend, state}});
  else if (pseudostate != nothing && !chart_.at(pseudostate).outgoing.empty())
    then({{Action::Branch, pseudostate}});
  else
    start(region);
}

/// A region that is `done` was not entered at all, and a history of its own still remembers. One
/// without a final state was left for the state around it.
void ChartPath::finish(int region, int final_state) {
  const auto is_own_history = [&](const RandomChart::Transition& own) {
    const RandomChart::Vertex& target = chart_.at(own.target);
    return target.region == region && is_among(target.kind, Kind::Shallow, Kind::Deep);
  };
  if (final_state != ChartView::done || llvm::none_of(chart_.transitions, is_own_history))
    self().history[region] = nothing;
  self().view.active[region] = final_state == nothing ? ChartView::done : final_state;
  if (const int state = chart_.region(region).state; state != nothing)
    code_.complete_if_done(state);
}

void ChartPath::terminate() {
  world_.step.strands.clear();
  ChartInstance& own = self();
  std::ranges::fill(own.view.active.items, ChartView::inactive);
  std::ranges::fill(own.history.items, nothing);
  own.timers.clear();
  own.activities.clear();
  own.completions.clear();
  for (PoolEvent& event : own.pool)
    event.deferred_by = nothing;
}

} // namespace turnout::test
