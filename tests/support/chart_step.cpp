#include "tests/support/chart_step.h"

#include <llvm/ADT/STLExtras.h>

#include <numeric>

namespace turnout::test {
namespace {

/// The dispatcher has got as far as the oldest `count` events. Inputs ahead of those are gone,
/// unless an active state defers them.
void drain_inputs(const RandomChart& chart, ChartInstance& instance, std::ptrdiff_t count) {
  for (int state = 0; std::cmp_less(state, chart.vertices.size()); ++state)
    if (chart.at(state).is_deferring(RandomChart::outside) && instance.view.is_in(chart, state))
      return;
  for (PoolEvent& event : llvm::make_range(instance.pool.begin(), instance.pool.begin() + count))
    event.may_follow_input = false;
}

/// One move of the instance that acts in a world.
class ChartMove {
public:
  ChartMove(const ChartProgram& program, ChartWorld& world, Oracle& oracle)
      : program_(program), chart_(program.chart), world_(world), oracle_(oracle),
        code_(program, world, oracle) {}

  ChartCode& code() { return code_; }

  void start() {
    self().has_started = true;
    for (const int region : chart_.tops) {
      const std::vector<ChartWay> ways = ways_of(region, {Action::Start, region});
      if (ways.empty())
        throw ChartFault();
      strands().push_back(oracle_.among(ways).strand);
    }
  }

  void complete() {
    std::vector<int> own = chart_.at(self().completions.front()).outgoing;
    self().completions.erase(self().completions.begin());
    std::erase_if(own, [&](int id) {
      return chart_.transition(id).signal != none || chart_.transition(id).delay > 0;
    });
    fire_any(own);
  }

  void time_out(int transition) {
    self().timers.erase(transition);
    if (chart_.transition(transition).repeats)
      self().timers[transition] = chart_.transition(transition).delay;
    fire_any({transition});
  }

  void take_from_pool(std::ptrdiff_t place) {
    const auto event = self().pool.begin() + place;
    drain_inputs(chart_, self(), place + 1);
    const PoolEvent taken = *event;
    self().pool.erase(event);
    if (const int holder = dispatch(taken); holder != none)
      self().pool.insert(self().pool.begin() + place,
                         {taken.signal, taken.argument, holder, taken.may_follow_input});
  }

  void take_input() {
    const PoolEvent event{RandomChart::outside, static_cast<int>(oracle_.below(3))};
    const int holder = dispatch(event);
    const auto is_input = [](const PoolEvent& own) { return own.signal == RandomChart::outside; };
    if (holder != none && program_.rules.waits_for_idle &&
        llvm::count_if(self().pool, is_input) < program_.rules.pool)
      self().pool.push_back({event.signal, event.argument, holder});
  }

  /// Does one atom of the open step, or a statement of an activity between two atoms.
  void go_on() {
    const std::vector<std::size_t> ready = ready_strands();
    const std::vector<int> busy = rival_activities();
    if (const std::size_t picked = oracle_.below(ready.size() + busy.size()); picked < ready.size())
      act(ready[picked]);
    else
      resume_in_mid_step(busy[picked - ready.size()]);
  }

  /// Does all that leaves nothing open, but for a choice, which may be part of a loop.
  void settle() {
    for (unfold(); !strands().empty(); unfold()) {
      const std::vector<std::size_t> ready = ready_strands();
      if (ready.size() > 1 || !rival_activities().empty() ||
          strands()[ready.front()].todo.back().kind == Action::Choose)
        return;
      act(ready.front());
    }
    world_.step = {};
  }

private:
  using Action = ChartAction::Kind;
  static constexpr int none = RandomChart::none;

  ChartInstance& self() const { return world_.instances[world_.step.actor]; }
  std::vector<Strand>& strands() const { return world_.step.strands; }
  int source_of(const ChartWay& way) const {
    return chart_.transition(way.strand.todo.back().subject).source;
  }

  std::vector<ChartWay> ways_of(int region, ChartAction first) const {
    Strand strand{.region = region, .seen = self().view};
    return ChartPath(program_, world_, oracle_, strand).ways_of(first);
  }

  /// An internal or a local transition counts as leaving its source.
  std::vector<ChartWay> ways_of(const std::vector<int>& transitions) const {
    std::vector<ChartWay> ways;
    for (const int id : transitions)
      llvm::append_range(
          ways, ways_of(chart_.at(chart_.transition(id).source).region, {Action::Fire, id}));
    for (ChartWay& way : ways)
      way.left.insert(source_of(way));
    return ways;
  }

  void fire_any(const std::vector<int>& transitions) {
    if (const std::vector<ChartWay> ways = ways_of(transitions); !ways.empty())
      strands().push_back(oracle_.among(ways).strand);
  }

  std::vector<ChartWay> enabled(int signal) const {
    std::vector<int> all;
    for (int id = 0; std::cmp_less(id, chart_.transitions.size()); ++id)
      if (chart_.transition(id).signal == signal &&
          self().view.is_in(chart_, chart_.transition(id).source))
        all.push_back(id);
    return ways_of(all);
  }

  /// The active state that defers the signal, if any.
  int holder_of(int signal, const std::vector<ChartWay>& takers) const {
    int found = none;
    for (int state = 0; std::cmp_less(state, chart_.vertices.size()); ++state) {
      const auto is_its_own = [&](const ChartWay& way) {
        return source_of(way) == state || chart_.is_inside(source_of(way), state);
      };
      if (chart_.at(state).is_deferring(signal) && self().view.is_in(chart_, state) &&
          llvm::none_of(takers, is_its_own) && (found == none || chart_.is_inside(state, found)))
        found = state;
    }
    return found;
  }

  /// Gives the state that defers the event, if any. Activities compete with the machine, which may
  /// neither defer nor discard what one of them accepts (PSSM 8.5.6).
  int dispatch(const PoolEvent& event) {
    world_.step.argument = event.argument;
    const std::vector<ChartWay> takers = enabled(event.signal);
    const int holder = holder_of(event.signal, takers);
    std::vector<int> rivals;
    for (const int state : llvm::make_first_range(self().activities))
      if (const ChartNode& node = code_.node_of(state);
          node.kind == ChartNode::Kind::Accept && node.statement.signal == event.signal)
        rivals.push_back(state);
    if (holder == none && !takers.empty())
      rivals.push_back(none);
    if (rivals.empty())
      return holder;
    if (const int winner = oracle_.among(rivals); winner != none)
      code_.resume(winner);
    else
      select(takers);
    return none;
  }

  /// Picks a maximal set without a conflict, of those that none from further inside beats.
  void select(const std::vector<ChartWay>& takers) {
    std::vector<ChartWay> open;
    llvm::copy_if(takers, std::back_inserter(open), [&](const ChartWay& way) {
      return llvm::none_of(takers, [&](const ChartWay& other) {
        return chart_.is_inside(source_of(other), source_of(way));
      });
    });
    while (!open.empty()) {
      const ChartWay way = oracle_.among(open);
      strands().push_back(way.strand);
      std::erase_if(open, [&](const ChartWay& other) {
        return llvm::any_of(other.left, [&](int state) { return way.left.contains(state); });
      });
    }
  }

  void resume_in_mid_step(int state) {
    const ChartWorld before = program_.rules.postpones_faults ? world_ : ChartWorld();
    try {
      code_.resume(state);
    } catch (const ChartFault&) {
      if (!program_.rules.postpones_faults)
        throw;
      world_ = before;
    }
  }

  bool has_company(const Strand& strand, int region) const {
    return llvm::any_of(strands(), [&](const Strand& other) {
      return &other != &strand && is_within(chart_, other.region, region);
    });
  }

  bool is_waiting(const Strand& strand) const {
    return strand.todo.back().kind == Action::Await && has_company(strand, strand.region);
  }

  bool is_at_atom(const Strand& strand) const {
    const ChartAction& next = strand.todo.back();
    return next.kind == Action::GiveUp ? has_company(strand, next.subject)
                                       : next.kind >= Action::Effect;
  }

  void act(std::size_t index) {
    const auto place = strands().begin() + static_cast<std::ptrdiff_t>(index);
    Strand strand = std::move(*place);
    strands().erase(place);
    ChartPath(program_, world_, oracle_, strand).act();
    strands().push_back(std::move(strand));
    std::erase_if(strands(), [](const Strand& own) { return own.todo.empty(); });
  }

  /// Brings each strand to its next atom.
  void unfold() {
    for (std::size_t i = 0; i < strands().size(); ++i) {
      while (i < strands().size() && !is_at_atom(strands()[i]) && !is_waiting(strands()[i])) {
        act(i);
        i = 0;
      }
    }
    std::ranges::sort(strands(), {}, &Strand::region);
  }

  /// Regions are numbered in document order.
  std::vector<std::size_t> ready_strands() const {
    const int exclusive = world_.step.exclusive;
    std::vector<std::size_t> ready;
    for (std::size_t i = 0; i < strands().size(); ++i)
      if (!is_waiting(strands()[i]) &&
          (exclusive == none || is_within(chart_, strands()[i].region, exclusive)))
        ready.push_back(i);
    if (program_.rules.keeps_order)
      ready.resize(1);
    return ready;
  }

  std::vector<int> rival_activities() const {
    return program_.rules.keeps_order || world_.step.exclusive != none ? std::vector<int>()
                                                                       : code_.busy_activities();
  }

  const ChartProgram& program_;
  const RandomChart& chart_;
  ChartWorld& world_;
  Oracle& oracle_;
  ChartCode code_;
};

/// Lists the moves from one world.
class ChartMoves {
public:
  ChartMoves(const ChartProgram& program, const ChartWorld& from,
             llvm::function_ref<void(ChartWorld*)> visit)
      : program_(program), chart_(program.chart), from_(from), visit_(visit) {}

  void run() {
    if (!from_.step.strands.empty()) {
      try_all(from_.step.actor, [](ChartMove& move, ChartWorld&) { move.go_on(); });
    } else if (!is_between_steps(from_)) {
      start_any();
    } else {
      bool is_urgent = from_.is_driver_due;
      for (std::size_t i = 0; i < from_.instances.size(); ++i)
        is_urgent |= begin_steps(i);
      if (from_.is_driver_due)
        try_all(0, [&](ChartMove& move, ChartWorld& world) { drive(move, world); });
      if (!is_urgent)
        try_all(0, [&](ChartMove&, ChartWorld& world) { tick(world); });
    }
  }

private:
  void try_all(std::size_t actor, llvm::function_ref<void(ChartMove&, ChartWorld&)> change) {
    Oracle oracle;
    for (bool is_more = true; is_more; is_more = oracle.next()) {
      ChartWorld world = from_;
      world.step.actor = actor;
      try {
        ChartMove move(program_, world, oracle);
        change(move, world);
        move.settle();
        visit_(&world);
      } catch (const ChartFault&) {
        visit_(nullptr);
      }
    }
  }

  void start_any() {
    for (std::size_t i = 0; i < from_.instances.size(); ++i) {
      if (from_.instances[i].has_started)
        continue;
      try_all(i, [](ChartMove& move, ChartWorld&) { move.start(); });
      if (program_.rules.keeps_order)
        return;
    }
  }

  /// False if the instance has nothing that it must do before time passes.
  bool begin_steps(std::size_t i) {
    const ChartInstance& own = from_.instances[i];
    const bool is_busy = resume_activities(i);
    if (!own.completions.empty()) {
      try_all(i, [](ChartMove& move, ChartWorld&) { move.complete(); });
      return true;
    }
    const auto head = llvm::find_if(
        own.pool, [](const PoolEvent& event) { return event.deferred_by == RandomChart::none; });
    const bool has_event = head != own.pool.end();
    if (has_event)
      try_all(i,
              [&](ChartMove& move, ChartWorld&) { move.take_from_pool(head - own.pool.begin()); });
    if (program_.hears_input &&
        (program_.rules.waits_for_idle ? !has_event && !is_busy
                                       : !has_event || head->may_follow_input))
      try_all(i, [](ChartMove& move, ChartWorld&) { move.take_input(); });
    return time_out(i) || has_event || is_busy;
  }

  const ChartNode& node_at(const std::pair<const int, ActivityProgress>& activity) const {
    return program_.activities.at(activity.first)[activity.second.node];
  }

  bool resume_activities(std::size_t i) {
    bool is_busy = false;
    for (const auto& activity : from_.instances[i].activities) {
      if (is_among(node_at(activity).kind, ChartNode::Kind::Wait, ChartNode::Kind::Accept))
        continue;
      try_all(i, [&](ChartMove& move, ChartWorld&) { move.code().resume(activity.first); });
      is_busy = true;
    }
    return is_busy;
  }

  /// Whether a timer or a wait is at its deadline.
  bool time_out(std::size_t i) {
    bool is_due = false;
    for (const auto& timer : from_.instances[i].timers) {
      is_due |= timer.second == 0;
      if (timer.second == 0)
        try_all(i, [&](ChartMove& move, ChartWorld&) { move.time_out(timer.first); });
    }
    for (const auto& activity : from_.instances[i].activities) {
      const ChartNode& node = node_at(activity);
      if (node.kind != ChartNode::Kind::Wait || activity.second.waited < node.statement.earliest)
        continue;
      try_all(i, [&](ChartMove& move, ChartWorld&) { move.code().resume(activity.first); });
      is_due |= activity.second.waited == node.statement.latest;
    }
    return is_due;
  }

  void drive(ChartMove& move, ChartWorld& world) const {
    const RandomChart::Letter letter = chart_.script[world.sent++];
    move.code().post(world.instances[static_cast<std::size_t>(letter.instance)],
                     {letter.signal, letter.argument});
    world.is_driver_due = false;
  }

  void tick(ChartWorld& world) const {
    world.is_driver_due = world.sent < chart_.script.size();
    for (ChartInstance& instance : world.instances) {
      drain_inputs(chart_, instance, std::ssize(instance.pool));
      for (auto& timer : instance.timers)
        --timer.second;
      for (auto& activity : instance.activities)
        activity.second.waited += node_at(activity).kind == ChartNode::Kind::Wait ? 1 : 0;
    }
  }

  const ChartProgram& program_;
  const RandomChart& chart_;
  const ChartWorld& from_;
  llvm::function_ref<void(ChartWorld*)> visit_;
};

} // namespace

ChartWorld first_world(const RandomChart& chart) {
  const ByRegion blank{std::vector(chart.regions.size(), RandomChart::none)};
  return {std::vector(static_cast<std::size_t>(chart.instances),
                      ChartInstance{.view = {.active = blank}, .history = blank})};
}

bool is_between_steps(const ChartWorld& world) {
  return world.step.strands.empty() &&
         llvm::all_of(world.instances, [](const ChartInstance& own) { return own.has_started; });
}

std::vector<std::int32_t> sighting_of(const RandomChart& chart, const ChartWorld& world) {
  std::vector<std::int32_t> values;
  int stirs = 0;
  for (const ChartInstance& instance : world.instances) {
    for (int hash = 0; hash < chart.hash_count(); ++hash)
      values.push_back(instance.view.hash(hash));
    values.push_back(instance.fuel);
    for (int id = 0; std::cmp_less(id, chart.vertices.size()); ++id)
      if (!RandomChart::is_pseudostate(chart.at(id).kind))
        values.push_back(instance.view.is_in(chart, id) ? 1 : 0);
    stirs = std::accumulate(instance.stirs.begin(), instance.stirs.end(), stirs);
  }
  values.push_back(static_cast<std::int32_t>(world.sent));
  if (chart.features.counts_stirs)
    values.push_back(stirs);
  return values;
}

void for_each_move(const ChartProgram& program, const ChartWorld& from,
                   llvm::function_ref<void(ChartWorld*)> visit) {
  ChartMoves(program, from, visit).run();
}

} // namespace turnout::test
