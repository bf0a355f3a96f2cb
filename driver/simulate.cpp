#include "driver/simulate.h"

#include "engine/smc/sampler.h"
#include "engine/trace/simulation.h"
#include "ir/explain/values.h"
#include "ir/expr/decimal.h"
#include "ir/expr/maths.h"
#include "ir/uml/expression_text.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

#include <cmath>

namespace turnout::driver {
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

/// The numbers that may change, by their cells, with their names in a query.
std::map<std::uint32_t, std::string> changing_numbers(const CompiledModel& compiled) {
  const engine::Program& program = *compiled.program;
  const auto values =
      compiled.uml() != nullptr ? std::optional<lifting::Values>(compiled.subject()) : std::nullopt;
  std::map<std::uint32_t, std::string> names;
  for (std::uint32_t cell = program.processes(); cell < program.state_size(); ++cell) {
    const ta::TypeKind kind = compiled.network.types[program.cells[cell].type].kind;
    const auto leaf = values ? values->leaf(cell) : std::nullopt;
    const bool flows = llvm::any_of(program.curved,
                                    [&](const engine::Mover& mover) { return mover.cell == cell; });
    if (leaf && is_among(compiled.model.types[leaf->type].kind, TypeKind::Bool, TypeKind::Int,
                         TypeKind::Real))
      names[cell] =
          (leaf->instance
               ? name_text(compiled.model.names[compiled.model.instances[leaf->instance].name]) +
                     "."
               : "") +
          leaf->code;
    else if (!values && (ta::is_integral(kind) || flows ||
                         (kind == ta::TypeKind::Real && program.is_concrete &&
                          program.cells.name(cell) != "cost")))
      names[cell] = program.cells.name(cell);
  }
  return names;
}

class Simulator {
public:
  Simulator(Session& session, SimulateOptions options)
      : session_(session), options_(std::move(options)) {}

  Simulation run() {
    compiled_ = CompiledModel::read(session_.input, session_.diagnostics);
    if (compiled_ && has_lifelines(*compiled_, options_.excerpt, session_.diagnostics))
      play();
    result_.compiled = std::move(compiled_);
    return std::move(result_);
  }

private:
  void play() {
    Diagnostics& diagnostics = session_.diagnostics;
    session_.begin("the run");
    const bool uses_zones = !options_.run && options_.values.empty() && fits_zones();
    const auto until = parse_time(options_.until.empty() ? "100" : options_.until,
                                  uses_zones ? compiled_->network.ticks_per_second : 1);
    if (!until) {
      diagnostics.about_file<Diag::Usage>(
          "", "--until takes a time such as 30, 0.5, '500 ms' or '2 min'");
      return;
    }
    if (!uses_zones && !load_for_statistics(*until))
      return;
    compiled_->attempt(diagnostics, [&] {
      try {
        uses_zones ? play_on_zones(*until) : play_by_chance();
      } catch (const engine::Stop& stop) {
        diagnostics.about_file<Diag::Unanswered>("", "simulate", engine::describe(stop));
        result_.has_met_limit = true;
      }
    });
  }

  bool fits_zones() {
    try {
      compiled_->compile(false);
      return true;
    } catch (const engine::Refusal&) {
      return false;
    }
  }

  bool load_with(ta::Time until, ArrayRef<std::string> values) {
    Input own = session_.input;
    own.options.stochastic = Stochastic::Always;
    own.options.query_file.clear();
    own.options.queries = {fmt::format("simulate [<={}] {{{}}}",
                                       real_literal(static_cast<double>(until) / ta::time_per_tick),
                                       values.empty() ? "0" : llvm::join(values, ", "))};
    compiled_ = CompiledModel::read(own, session_.diagnostics);
    return compiled_ && compiled_->attempt(session_.diagnostics, [&] { compiled_->compile(true); });
  }

  bool load_for_statistics(ta::Time until) {
    session_.diagnostics.truncate(0);
    if (!load_with(until, options_.values))
      return false;
    if (options_.values.empty() && options_.records_values) {
      const auto names = changing_numbers(*compiled_);
      llvm::append_range(options_.values, llvm::make_second_range(names));
      return load_with(until, options_.values);
    }
    return true;
  }

  void play_on_zones(ta::Time until) {
    const engine::SimulationOptions limits{
        options_.seed, until, options_.steps.value_or(options_.until.empty() ? 1000 : 100000)};
    ta::Run run = engine::simulate(*compiled_->program, limits, session_.budget);
    LiftOptions shown{.title = fmt::format("Random run, seed {}", options_.seed)};
    if (run.ending == ta::Ending::Reached && run.steps.size() >= limits.most_steps)
      shown.outcome.push_back(stopped_at(limits.most_steps));
    else if (run.ending == ta::Ending::Reached && run.end < limits.until)
      shown.outcome.emplace_back(
          "Stopped, as the steps have come too close to tell their times apart.");
    std::vector<std::string> labels;
    engine::Trajectory trajectory;
    if (options_.records_values) {
      for (const auto& [cell, name] : changing_numbers(*compiled_)) {
        labels.push_back(name);
        trajectory.series.push_back(series_of(run, cell));
      }
    }
    keep(std::move(run), shown, std::move(labels), std::move(trajectory));
  }

  std::vector<engine::Series::Point> series_of(const ta::Run& run, std::uint32_t cell) const {
    const auto seconds = [&](ta::Time time) {
      return static_cast<double>(time) / ta::time_per_tick / compiled_->network.ticks_per_second;
    };
    engine::Series series;
    double value = run.initial[cell];
    series.add({0, value});
    for (const ta::Step& step : run.steps) {
      for (const ta::Assignment& change : step.changes) {
        if (change.cell == cell) {
          series.add({seconds(step.time), std::exchange(value, change.value)});
          series.add({seconds(step.time), value});
        }
      }
    }
    series.add({seconds(run.end), value});
    return series.finish();
  }

  void play_by_chance() {
    engine::SmcQuery experiment = compiled_->program->smc_queries.front().value();
    experiment.bounds.front().steps = options_.steps.value_or(UINT64_MAX);
    const std::uint64_t number = options_.run.value_or(1);
    engine::SampledRun story =
        engine::tell_run(*compiled_->program, experiment, {options_.seed, {}, options_.numerics},
                         number, session_.budget);
    LiftOptions shown{.title = fmt::format("Run {} of seed {}", number, options_.seed)};
    if (story.run.steps.size() >= experiment.bounds.front().steps)
      shown.outcome.push_back(stopped_at(story.run.steps.size()));
    if (story.refusal)
      shown.outcome.push_back("It cannot go on: " + story.refusal->what + ".");
    result_.number = number;
    keep(std::move(story.run), shown,
         options_.values.empty() ? options_.values
                                 : compiled_->network.queries.front().formula.labels,
         {number, std::move(story.sample.series)});
    if (story.refusal)
      compiled_->report(*story.refusal, session_.diagnostics);
  }

  static std::string stopped_at(std::size_t steps) {
    return fmt::format("Stopped at the limit of {} steps; --steps raises it.", steps);
  }

  void keep(ta::Run run, LiftOptions shown, std::vector<std::string> labels,
            engine::Trajectory trajectory) {
    shown.folds = options_.folds;
    shown.excerpt = options_.excerpt;
    result_.title = shown.title;
    result_.labels = std::move(labels);
    result_.trajectory = std::move(trajectory);
    result_.explained = explain_free_run(*compiled_, std::move(run), std::move(shown));
  }

  Session& session_;
  SimulateOptions options_;
  std::unique_ptr<CompiledModel> compiled_;
  Simulation result_;
};

} // namespace

Simulation simulate(Session& session, const SimulateOptions& options) {
  const Job job(session);
  if (!job.can_start())
    return {};
  return Simulator(session, options).run();
}

} // namespace turnout::driver
