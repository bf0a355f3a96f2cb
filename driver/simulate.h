// One random run of a model.
#pragma once

#include "driver/run.h"
#include "engine/smc/options.h"
#include "engine/smc/stopping_rules.h"

namespace turnout::driver {

struct SimulateOptions {
  std::string until; ///< A time, such as `500 ms`. It is 100 s if this is empty.
  std::optional<std::size_t> steps;
  std::optional<std::uint64_t> run; ///< The number of a statistical query's run, to play again.
  std::uint64_t seed = 1;
  engine::Numerics numerics;
  bool records_values = false;
  /// The expressions to record. If there are none, all numbers that change are.
  std::vector<std::string> values;
  bool folds = true; ///< The diagram leaves out long stretches that repeat.
  Excerpt excerpt;   ///< The diagram shows this part of the run.
};

struct Simulation {
  std::unique_ptr<CompiledModel> compiled;
  std::optional<ExplainedRun> explained; ///< Nothing after an error, or at a limit.
  bool has_met_limit = false;
  std::optional<std::uint64_t> number; ///< Of a run that has the chances of statistical queries.
  std::string title;
  std::vector<std::string> labels; ///< Of the recorded values.
  engine::Trajectory trajectory;
};

Simulation simulate(Session& session, const SimulateOptions& options = {});

} // namespace turnout::driver
