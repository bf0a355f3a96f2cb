#include "tests/support/chart_survey.h"

#include "tests/support/chart_step.h"
#include "tests/support/stepper.h"
#include "tests/support/time_grid.h"

namespace turnout::test {
namespace {

/// `look` gives nothing in mid-step. `expand` visits each successor, and null for a fault.
template <typename State, typename Look, typename Expand>
Survey survey_levels(State first, const SurveyLimits& limits, const Look& look,
                     const Expand& expand) {
  Survey result{.horizon = limits.horizon};
  std::set<State> seen;
  std::multimap<int, const State*> work;
  int level = -1;
  const auto visit = [&](State* state) {
    if (state == nullptr) {
      result.first_fault = std::min(result.first_fault, level);
    } else if (const auto [place, is_new] = seen.insert(std::move(*state)); is_new) {
      const std::optional<Sighting> sighting = look(*place);
      work.emplace(sighting ? sighting->back() : level, &*place);
      if (sighting)
        result.sightings.insert(*sighting);
    }
  };
  for (visit(&first); !work.empty() && work.begin()->first < result.horizon;) {
    const auto next = work.extract(work.begin());
    level = next.key();
    if (seen.size() > limits.states)
      result.horizon = level;
    else
      expand(*next.mapped(), visit);
  }
  result.cut(result.horizon);
  return result;
}

} // namespace

void Survey::cut(int level) {
  horizon = std::min(horizon, level);
  std::erase_if(sightings, [&](const Sighting& own) { return own.back() >= horizon; });
  first_fault = first_fault < horizon ? first_fault : INT_MAX;
}

Survey survey(const ChartProgram& program, const SurveyLimits& limits) {
  const auto look = [&](const ChartWorld& world) {
    return is_between_steps(world) ? std::optional(sighting_of(program.chart, world))
                                   : std::nullopt;
  };
  return survey_levels(
      first_world(program.chart), limits, look,
      [&](const ChartWorld& from, const auto& visit) { for_each_move(program, from, visit); });
}

Survey survey(const ta::Network& network, const SurveyLimits& limits) {
  const Formula& formula = network.queries.front().formula;
  const TimeGrid grid(network, Time::Integers);
  Stepper stepper(network, grid.steps_per_tick());
  Interpreter& machine = stepper.machine();
  const auto look = [&](const DiscreteState& state) -> std::optional<Sighting> {
    machine.load(state);
    if (formula.property && machine.value(formula.property) == 0)
      return std::nullopt;
    Sighting values;
    for (const ExprId term : formula.terms)
      values.push_back(machine.value(term));
    return values;
  };
  const auto expand = [&](const DiscreteState& from, const auto& visit) {
    Stepper::Outlook outlook = stepper.look(from);
    if (!outlook.is_urgent)
      if (DiscreteState later = grid.later(from); stepper.meets_invariants(later))
        outlook.steps.push_back({.next = std::move(later)});
    for (Stepper::Step& step : outlook.steps) {
      if (step.next)
        step.next = grid.settled(std::move(*step.next));
      visit(step.next ? &*step.next : nullptr);
    }
  };
  return survey_levels(grid.settled(machine.state()), limits, look, expand);
}

} // namespace turnout::test
