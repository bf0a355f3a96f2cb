#include "engine/smc/run_sampler.h"

#include <fmt/core.h>
#include <llvm/Support/SaveAndRestore.h>

namespace turnout::engine {

RunSampler::RunSampler(const Program& program, const Numerics& numerics, std::uint64_t seed,
                       Budget& budget)
    : program_(program), seed_(seed), vm_(program, budget), watchdog_(budget),
      integrator_(program, vm_, watchdog_, numerics), race_(program, vm_, integrator_, budget) {}

void RunSampler::record() {
  if (query_->terms.empty() || !vm_.holds(query_->is_visible))
    return;
  for (std::size_t i = 0; i < query_->terms.size(); ++i) {
    const double value = vm_.number(query_->terms[i].code);
    if (query_->kind == QueryKind::Simulation)
      series_[i].add({integrator_.now(), value});
    else
      sample_.extreme = query_->kind == QueryKind::MeanMaximum ? std::fmax(sample_.extreme, value)
                                                               : std::fmin(sample_.extreme, value);
  }
}

bool RunSampler::look(bool looks_ahead) {
  const llvm::SaveAndRestore ahead(vm_.reals.looks_ahead, looks_ahead);
  if (!vm_.holds(run_bound_->within.code))
    return true;
  record();
  sample_.is_hit = run_bound_->goal.code && vm_.run(run_bound_->goal.code) != 0;
  return sample_.is_hit;
}

std::uint64_t RunSampler::signature() {
  const llvm::SaveAndRestore ahead(vm_.reals.looks_ahead, true);
  vm_.reals.signature = 1;
  for (const SmcExpression* expression : {&run_bound_->within, &run_bound_->goal})
    if (expression->dynamics == Dynamics::Curved)
      vm_.run(expression->code);
  return vm_.reals.signature;
}

/// The instant `from` has been looked at.
bool RunSampler::watch(double from, double to) {
  Reals& reals = vm_.reals;
  const bool is_curved =
      most_general(run_bound_->within.dynamics, run_bound_->goal.dynamics) == Dynamics::Curved;
  for (integrator_.seek(from); from < to;) {
    reals.crossing = {};
    if (look(true))
      return true;
    // A change that rounding has put just before the end is at the end.
    const double crossing = from + reals.crossing.delay;
    double next = std::isinf(to) || crossing < to - tolerance(to, 0) ? crossing : to;
    next = std::max(next, std::nextafter(from, INFINITY));
    if (term_dynamics_ == Dynamics::Curved)
      next = integrator_.next_look(from, next);
    if (const auto change = is_curved ? integrator_.find_change(from, next, signature(),
                                                                [&] { return signature(); })
                                      : std::nullopt)
      next = change->after;
    if (std::isinf(next) && term_dynamics_ == Dynamics::Linear)
      throw ZenoWatchdog::Stalled{};
    if (std::isinf(next))
      return true;
    watchdog_.count_work(from = next, true);
    integrator_.seek(from);
    if (look(false))
      return true;
  }
  return false;
}

/// If a curved condition changes first, the wait ends there, without a winner.
bool RunSampler::pass(Race::Wait& wait) {
  const bool is_watching = race_.is_watching();
  const std::uint64_t known = is_watching ? race_.signature() : 0;
  integrator_.begin(wait.delay);
  for (double from = 0; from < wait.delay;) {
    double to = integrator_.reach();
    if (const auto change = is_watching ? integrator_.find_change(from, to, known,
                                                                  [&] { return race_.signature(); })
                                        : std::nullopt) {
      integrator_.seek(change->after);
      to = race_.pin_broken() ? change->before : change->after;
      wait = {to};
    }
    if (dynamics_ != Dynamics::Still && watch(from, to))
      return true;
    if (std::isinf(to))
      return true;
    integrator_.seek(to);
    from = to;
  }
  integrator_.finish();
  return dynamics_ == Dynamics::Still && look(false);
}

void RunSampler::play() {
  for (std::uint64_t steps = 0; !look(false) && steps < run_bound_->steps;) {
    watchdog_.count_work(0, false);
    if (race_.step_at_once()) {
      ++steps;
      continue;
    }
    const auto left = static_cast<double>(run_bound_->duration - watchdog_.now);
    const double slack = std::isinf(left) ? 0 : 1e-3 * tolerance(run_bound_->duration, 0);
    if (left <= slack)
      return;
    Race::Wait wait = race_.draw();
    if (wait.delay > left + slack)
      wait = {left};
    if (pass(wait))
      return;
    steps += race_.arrive(wait.winner) ? 1U : 0U;
  }
}

Refusal RunSampler::stalled(const ZenoWatchdog::Stalled& stall) const {
  if (std::isinf(run_bound_->duration))
    return race_.refusal({}, "the run does not reach the query's bound",
                         "bound its time, as in [<=100]");
  if (stall.is_in_delay && program_.curved.empty())
    return refusal_of_chance("a value is looked at too often for so long a run",
                             "if a condition stays on the point of changing, give it a margin; or "
                             "else raise --resolution");
  if (stall.is_in_delay)
    return refusal_of_chance(
        "following this takes too many steps",
        "if its rate flips to and fro, or a condition stays on the point of changing, give that a "
        "margin, or use --euler; if the run is long, raise --resolution",
        program_.cells.name(integrator_.roughest()),
        program_.network.variables[program_.cells[integrator_.roughest()].variable].origin.element);
  return race_.refusal(
      {},
      fmt::format("time stops, or nearly: {} steps, this among them, take {:g} of time",
                  ZenoWatchdog::stretch, stall.time),
      "let time pass in the loop");
}

Sample RunSampler::walk(const SmcQuery& query, const RunBound& run_bound, std::uint64_t run) {
  query_ = &query;
  run_bound_ = &run_bound;
  term_dynamics_ = Dynamics::Still;
  for (const SmcExpression& term : query.terms)
    term_dynamics_ = most_general(term_dynamics_, term.dynamics);
  dynamics_ = most_general(term_dynamics_,
                           most_general(run_bound.within.dynamics, run_bound.goal.dynamics));
  sample_ = {.extreme = NAN};
  series_.assign(query.kind == QueryKind::Simulation ? query.terms.size() : 0, {});
  watchdog_.start(run_bound.duration);
  integrator_.reset();
  const auto located = [&](Refusal refusal) {
    refusal.what = fmt::format("in run {}, at time {:g}, {}", run, integrator_.now(), refusal.what);
    return refusal;
  };
  try {
    race_.start({seed_, run}, recorded_);
    play();
  } catch (const ZenoWatchdog::Stalled& stall) {
    throw located(stalled(stall));
  } catch (const Refusal& refusal) {
    throw located(refusal);
  }
  return finish();
}

Sample RunSampler::finish() {
  sample_.end = integrator_.now();
  for (Series& series : series_)
    sample_.series.push_back(series.finish());
  return std::exchange(sample_, {});
}

SampledRun RunSampler::tell(const SmcQuery& query, const RunBound& run_bound, std::uint64_t run) {
  const auto shown_reals = [&](ArrayRef<double> values) {
    std::vector<ta::Assignment> shown;
    for (std::uint32_t cell = 0; cell < program_.state_size(); ++cell)
      if (program_.is_real[cell])
        shown.push_back({cell, ta::shown_real(values[cell])});
    return shown;
  };
  SampledRun sampled{{program_.initial_state().vec()}};
  ta::Run& recorded = sampled.run;
  for (const auto [cell, value] : shown_reals(program_.reals))
    recorded.initial[cell] = value;
  const llvm::SaveAndRestore telling(recorded_, &recorded);
  try {
    sampled.sample = walk(query, run_bound, run);
  } catch (const Refusal& refusal) {
    sampled.refusal = refusal;
    sampled.sample = finish();
  } catch (const ta::Fault& fault) {
    recorded.ending = ta::Ending::Fault;
    recorded.fault = fault;
    sampled.sample = finish();
  }
  recorded.end = ta::time_of(integrator_.now());
  recorded.final_reals = shown_reals(vm_.reals.values);
  return sampled;
}

} // namespace turnout::engine
