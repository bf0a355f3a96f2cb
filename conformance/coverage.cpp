// The search is breadth first, so that the runs are short. A first search keeps to the runs that
// generated code takes on a test bench. Each later one allows more, for what is still uncovered.
#include "conformance/coverage.h"

#include "conformance/call_stack.h"
#include "engine/store/state_store.h"
#include "engine/trace/replay.h"

#include <map>
#include <stdexcept>

namespace turnout::conformance {
namespace {

/// A run has at most so many steps after the one that was sought, in case the model never comes to
/// rest.
constexpr std::size_t longest_tail = 2000;

enum class Freedom : std::uint8_t {
  OfCode,  ///< The environment is patient, and only the callee runs during a call.
  Patient, ///< The environment sends only once the equipment is done with the last input.
  Any,
};

struct CoveringPath {
  Path steps;
  std::optional<CallStack> calls; ///< A path of the code has these calls open at its end.
};

struct CoverageGoals {
  std::set<Element> wanted;
  InstanceId instance;
  std::vector<CoveringPath> paths;
  bool has_held_back = false;
  bool has_barred_step = false;
};

/// A link is a node, and the number of an action from it.
using Link = std::pair<std::uint32_t, std::uint32_t>;

struct PathEnd {
  Link link;
  std::optional<CallStack> calls;
};

/// A call follower reads the calls in the steps that the semantics offers while it lives.
class CallFollower {
public:
  CallFollower(const Subject& subject, const Program& program, Semantics& semantics, bool is_needed)
      : subject_(subject), program_(program), decoder_(subject), semantics_(semantics) {
    if (is_needed && !subject.network.source_map->callers.empty())
      semantics.vm().observations = &observations_;
  }
  CallFollower(const CallFollower&) = delete;
  CallFollower& operator=(const CallFollower&) = delete;
  ~CallFollower() { semantics_.vm().observations = nullptr; }

  /// Gives the calls that are open after the step, or nothing if code would not take it.
  std::optional<CallStack> after(CallStack calls, const Firing& firing) const {
    const ta::ProcessId process = program_.edges[firing.moves.front().edge].process;
    if (!semantics_.here().is_committed &&
        !calls.lets_act(ta::instance_of(program_.network.processes[process])))
      return std::nullopt;
    calls.follow(subject_, decoder_, observations_);
    return calls;
  }

private:
  const Subject& subject_;
  const Program& program_;
  lifting::Values decoder_;
  Semantics& semantics_;
  std::vector<ta::Observation> observations_;
};

/// Returns whether the step is the first to reach something that is wanted.
bool note_marks(const Program& program, StateStore& store, const Firing& firing,
                CoverageGoals& goals) {
  const auto is_own = [&](const Move& move) {
    return ta::instance_of(program.network.processes[program.edges[move.edge].process]) ==
           goals.instance;
  };
  if (goals.instance && llvm::none_of(firing.moves, is_own))
    return false;
  std::size_t found = 0;
  for (const ta::MarkId mark : store.semantics().vm().passed)
    found += goals.wanted.erase(program.network.source_map->marks[mark].element);
  return found > 0;
}

/// A path that is the start of another covers nothing more.
void keep_paths(const StateStore& store, ArrayRef<PathEnd> ends, CoverageGoals& goals) {
  std::set<Link> inner;
  for (const PathEnd& end : ends)
    for (Link link = store.link_of(end.link.first);
         link.first != no_row && inner.insert(link).second;)
      link = store.link_of(link.first);
  for (const PathEnd& end : ends) {
    if (inner.contains(end.link))
      continue;
    goals.paths.push_back({store.path_to(end.link.first), end.calls});
    goals.paths.back().steps.push_back(store.action(end.link.second));
  }
}

void explore(const Subject& subject, const Program& program, StateStore& store,
             CoverageGoals& goals, Freedom freedom, std::vector<PathEnd>& ends) {
  Semantics& semantics = store.semantics();
  const std::vector<Move> none;
  const bool is_of_code = freedom == Freedom::OfCode;
  const CallFollower follower(subject, program, semantics, is_of_code);
  std::map<std::uint32_t, CallStack> open_calls; // These are of the nodes that wait.
  const auto enter = [&](const ClockContext& clock_context, Zone& zone, ArrayRef<Move> action,
                         const CallStack& calls) {
    clock_context.elapse(zone);
    store.abstract(clock_context, zone, [&](const Zone& abstracted) {
      const std::uint32_t fresh = store.nodes();
      if (store.add(abstracted, action, Subsumption::Shallow) == fresh && !calls.empty())
        open_calls.emplace(fresh, calls);
    });
  };
  Zone zone = store.start();
  enter(semantics.here(), zone, {}, {});
  for (Zone arrived; !goals.wanted.empty() && store.next(zone);) {
    const auto held = open_calls.extract(store.current());
    const CallStack before = held ? held.mapped() : CallStack();
    const bool holds_back = freedom != Freedom::Any && !semantics.here().can_delay;
    goals.has_held_back |= holds_back && !semantics.here().is_committed;
    semantics.restrict_inputs(holds_back ? &none : nullptr);
    semantics.successors(zone, [&](const Firing& firing) {
      const std::optional<CallStack> calls = follower.after(before, firing);
      goals.has_barred_step |= !calls;
      if (firing.fault != nullptr || !calls)
        return true;
      if (note_marks(program, store, firing, goals))
        ends.push_back(
            {{store.current(), store.number_of(firing.moves)}, is_of_code ? calls : std::nullopt});
      semantics.arrive(firing.zone, arrived);
      enter(semantics.there(), arrived, firing.moves, *calls);
      return true;
    });
  }
}

void seek(const Subject& subject, Context& context, CoverageGoals& goals, Freedom freedom) {
  StateStore store(context, {});
  std::vector<PathEnd> ends;
  try {
    explore(subject, context.program, store, goals, freedom, ends);
  } catch (const Stop&) {
    keep_paths(store, ends, goals);
    throw;
  }
  keep_paths(store, ends, goals);
}

/// Takes urgent steps, those of the code as long as it has one, and returns how many.
std::size_t come_to_rest(const Subject& subject, const Program& program, Replay& replay,
                         std::optional<CallStack> calls, Budget& budget) {
  const CallFollower follower(subject, program, replay.semantics(), calls.has_value());
  std::size_t steps = 0;
  while (steps < longest_tail) {
    budget.check();
    bool is_taken = false;
    const auto takes = [&](const Firing& firing, Zone&) {
      if (is_taken || firing.fault != nullptr || replay.semantics().here().can_delay)
        return false;
      const auto after = calls ? follower.after(*calls, firing) : std::nullopt;
      is_taken = !calls || after;
      calls = is_taken ? after : calls;
      return is_taken;
    };
    if (replay.advance_if(takes))
      ++steps;
    else if (!std::exchange(calls, std::nullopt))
      break;
  }
  return steps;
}

/// Returns nothing if the path rests on clock bounds that the search had not yet met.
std::optional<ta::Run> play_out(const Subject& subject, const Program& program, Replay& replay,
                                const CoveringPath& path, Budget& budget) {
  replay.begin();
  std::vector<Move> inputs;
  replay.semantics().restrict_inputs(&inputs);
  for (const GlobalEdge& action : path.steps) {
    budget.check();
    inputs = {action.front()};
    if (!replay.take(action))
      return std::nullopt;
  }
  inputs.clear();
  const std::size_t steps =
      path.steps.size() + come_to_rest(subject, program, replay, path.calls, budget);
  const auto times = replay.timing().solve();
  return times ? std::optional(replay.run(*times, steps, ta::Ending::Reached)) : std::nullopt;
}

} // namespace

Covering cover(const Program& program, const Model& model, Budget& budget, std::set<Element> wanted,
               InstanceId instance, Budget::Clock::time_point search_deadline) {
  const Budget::Clock::time_point deadline = std::exchange(budget.deadline, search_deadline);
  Context context(program, budget);
  Covering result;
  const Subject subject{program.network, program.cells, &model};
  CoverageGoals goals{std::move(wanted), instance, {{{}, CallStack()}}};
  const auto search = [&](Freedom freedom) {
    const CoverageGoals before = goals;
    context.run_with_restarts([&] {
      goals = before;
      seek(subject, context, goals, freedom);
      return true;
    });
  };
  try {
    search(Freedom::OfCode);
    if (!goals.wanted.empty() && goals.has_barred_step)
      search(Freedom::Patient);
    if (!goals.wanted.empty() && goals.has_held_back)
      search(Freedom::Any);
  } catch (const Stop& stop) {
    result.stop = stop;
  }
  budget.deadline = deadline;
  try {
    Replay replay(program, {});
    for (const CoveringPath& path : goals.paths) {
      if (auto run = play_out(subject, program, replay, path, budget))
        result.runs.push_back(std::move(*run));
      else if (!result.stop)
        throw std::logic_error("a run that the search found cannot be played again");
      if (path.calls)
        result.runs_of_code = result.runs.size();
    }
  } catch (const Stop& stop) {
    result.stop = stop;
  }
  return result;
}

} // namespace turnout::conformance
