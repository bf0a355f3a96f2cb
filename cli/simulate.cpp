#include "cli/diagrams.h"
#include "cli/watch.h"
#include "engine/simulation.h"
#include "ir/decimal.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

#include <cmath>

namespace turnout::cli {
namespace {

/// A number, with a unit if it is not seconds.
std::optional<ta::Time> parse_time(StringRef text, std::int32_t ticks_per_second) {
  const StringRef number = text.take_while([](char c) { return llvm::isDigit(c) || c == '.'; });
  const StringRef unit = text.drop_front(number.size()).trim();
  const std::optional<Decimal> factor = seconds_in(unit.empty() ? "s" : unit);
  double amount = 0;
  if (!factor || number.empty() || number.getAsDouble(amount))
    return std::nullopt;
  amount *= factor->digits * std::pow(10.0, -factor->places) * ticks_per_second * ta::time_per_tick;
  return amount < 1e17 ? std::optional(std::llround(amount)) : std::nullopt;
}

} // namespace

void run_simulate(const Request& request, Outcome& outcome) {
  const auto loaded = check_diagram_names(request, outcome.diagnostics)
                          ? Loaded::load(request, outcome.diagnostics)
                          : nullptr;
  if (!loaded)
    return;
  const auto until =
      parse_time(request.until.empty() ? "100" : request.until, loaded->network.ticks_per_second);
  if (!until) {
    outcome.diagnostics.about_file<Diag::Usage>(
        "", "--until takes a time such as 30, 0.5, '500 ms' or '2 min'");
    return;
  }
  const engine::SimulationOptions options{
      request.seed, *until, request.steps.value_or(request.until.empty() ? 1000 : 100000)};
  loaded->attempt(outcome.diagnostics, [&] {
    Watch watch(request);
    ta::Run run;
    try {
      run = engine::simulate(*loaded->program, options, watch.budget);
    } catch (const engine::Stop& stop) {
      outcome.diagnostics.about_file<Diag::Unanswered>("", "simulate", engine::describe(stop));
      outcome.status = Status::NoAnswer;
      return;
    }
    LiftOptions shown{.title = fmt::format("Random run, seed {}", request.seed)};
    if (run.ending == ta::Ending::Reached && run.steps.size() >= options.most_steps)
      shown.outcome.push_back(
          fmt::format("Stopped at the limit of {} steps; --steps raises it.", options.most_steps));
    else if (run.ending == ta::Ending::Reached && run.end < options.until)
      shown.outcome.emplace_back(
          "Stopped, as the steps have come too close to tell their times apart.");
    outcome.status = run.ending == ta::Ending::Fault ? Status::Failed : Status::Fine;
    outcome.json["seed"] = request.seed;
    show_run(request, *loaded, run, shown, outcome);
  });
}

} // namespace turnout::cli
