#include "tests/support/replayer.h"

#include "tests/support/stepper.h"

#include <stdexcept>

namespace turnout::test {
namespace {

bool is_maximal(ta::Ending ending) {
  return is_among(ending, ta::Ending::Loop, ta::Ending::Forever, ta::Ending::TimeLock,
                  ta::Ending::Deadlock);
}

/// Twice as fine as a run's times, so that there is a moment between any two.
constexpr std::int32_t fine_steps = 2 * ta::time_per_tick;
/// Longer than any bound of the tests' networks.
constexpr std::int32_t long_wait = 20 * fine_steps;

void demand(bool holds, const char* flaw) {
  if (!holds)
    throw std::runtime_error(flaw);
}

class Replayer {
public:
  Replayer(const ta::Network& network, const ta::Run& run, const Formula* formula)
      : run_(run), formula_(run.ending == ta::Ending::Fault || run.is_locked ? nullptr : formula),
        stepper_(network, fine_steps), state_(stepper_.machine().state()) {}

  void play() {
    if (is_about(QueryKind::Eventually) || is_about(QueryKind::PotentiallyAlways))
      stay_ = formula_->property;
    check_stay(state_);
    DiscreteState at_loop;
    for (const ta::Step& step : run_.steps) {
      if (&step == &run_.steps[run_.loop_start])
        at_loop = without_clocks(state_);
      wait_until(step.time);
      step.parts.empty() ? begin_stay() : take(step);
      check_stay(state_);
    }
    wait_until(run_.end);
    demand(run_.ending != ta::Ending::Loop || at_loop == without_clocks(state_),
           "the loop does not close");
    check_end();
  }

private:
  bool is_about(QueryKind kind) const { return formula_ != nullptr && formula_->kind == kind; }

  DiscreteState without_clocks(DiscreteState state) {
    for (const std::size_t clock : stepper_.machine().clocks())
      state[clock] = 0;
    return state;
  }

  /// Visits each moment at which a clock is whole, and one between any two. False if time stops.
  bool wait(DiscreteState& state, std::int32_t duration,
            llvm::function_ref<void(const DiscreteState&)> visit) {
    if (duration > 0 && stepper_.look(state).is_urgent)
      return false;
    while (duration > 0) {
      std::int32_t stride = duration;
      for (const std::size_t clock : stepper_.machine().clocks())
        stride = std::min(stride, fine_steps - (state[clock] % fine_steps));
      duration -= stride;
      for (const std::int32_t half : {stride / 2, stride - (stride / 2)}) {
        for (const std::size_t clock : stepper_.machine().clocks())
          state[clock] += half;
        if (!stepper_.meets_invariants(state))
          return false;
        visit(state);
      }
    }
    return true;
  }

  bool is_deadlocked(DiscreteState state) {
    bool can_act = !stepper_.look(state).steps.empty();
    wait(state, long_wait, [&](const DiscreteState& later) {
      can_act = can_act || !stepper_.look(later).steps.empty();
    });
    return !can_act;
  }

  bool holds(ExprId condition, const DiscreteState& state) {
    stepper_.machine().load(state);
    return stepper_.machine().value(condition) != 0;
  }

  void check_stay(const DiscreteState& state) {
    demand(!stay_ || holds(stay_, state) == is_about(QueryKind::PotentiallyAlways),
           "the run leaves the condition that it must stay within");
  }

  void begin_stay() {
    demand(is_about(QueryKind::LeadsTo) && holds(formula_->property, state_), "the premise fails");
    stay_ = formula_->terms.front();
  }

  void wait_until(ta::Time time) {
    demand(time >= now_, "time goes back");
    demand(wait(state_, static_cast<std::int32_t>(2 * (time - std::exchange(now_, time))),
                [&](const DiscreteState& state) { check_stay(state); }),
           "a delay is not allowed");
  }

  void take(const ta::Step& given) {
    const auto is_same = [](const ta::Part& a, const ta::Part& b) {
      return a.process == b.process && a.edge == b.edge && a.selections == b.selections;
    };
    const Stepper::Outlook outlook = stepper_.look(state_);
    const auto step = llvm::find_if(outlook.steps, [&](const Stepper::Step& own) {
      return std::ranges::equal(own.parts, given.parts, is_same);
    });
    demand(step != outlook.steps.end(), "a step is not enabled");
    const bool ends_in_fault = run_.ending == ta::Ending::Fault && &given == &run_.steps.back();
    demand(step->next.has_value() != ends_in_fault, "the fault is not where the run says");
    state_ = step->next.value_or(state_);
  }

  void check_end() {
    const ta::Ending ending = run_.ending;
    const bool is_stuck = stepper_.machine().is_deadlocked = is_deadlocked(state_);
    demand(is_stuck || (ending != ta::Ending::Deadlock && ending != ta::Ending::TimeLock),
           "a step is still possible");
    if (is_about(QueryKind::Possibly) || is_about(QueryKind::Always)) {
      demand(holds(formula_->property, state_) == is_about(QueryKind::Possibly),
             "the last state does not decide the query");
      return;
    }
    if (run_.lost_term && formula_ != nullptr) {
      demand(!holds(formula_->terms[*run_.lost_term], state_), "the last state is not lost");
      return;
    }
    demand(formula_ == nullptr || (stay_ && is_maximal(ending)), "the run is not maximal");
    if (ending == ta::Ending::Forever || ending == ta::Ending::TimeLock)
      demand(wait(state_, long_wait, [&](const DiscreteState& state) { check_stay(state); }) ==
                 (ending == ta::Ending::Forever),
             "time does not do what the run says");
  }

  const ta::Run& run_;
  const Formula* formula_;
  Stepper stepper_;
  DiscreteState state_;
  ta::Time now_ = 0;
  ExprId stay_;
};

} // namespace

std::string flaw_of(const ta::Network& network, const ta::Run& run, const Formula* formula) {
  try {
    Replayer(network, run, formula).play();
    return "";
  } catch (const std::runtime_error& flaw) {
    return flaw.what();
  }
}

} // namespace turnout::test
