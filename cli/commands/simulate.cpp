#include "cli/commands/commands.h"
#include "cli/files/diagrams.h"
#include "cli/files/output_names.h"
#include "cli/files/plots.h"
#include "cli/process/resource_monitor.h"

#include <fmt/core.h>

namespace turnout::cli {
namespace {

/// Each value has a plot of its own, and so its own scale.
std::vector<plot::Panel> panels_of_run(const driver::Simulation& simulation) {
  std::vector<plot::Panel> panels;
  for (const auto& [label, series] : llvm::zip(simulation.labels, simulation.trajectory.series)) {
    panels.push_back(plot_values(*simulation.compiled, label,
                                 engine::Trajectory{simulation.trajectory.run, {series}}));
    panels.back().title = fmt::format("{}: {}", simulation.title, one_line(label));
  }
  return panels;
}

} // namespace

void run_simulate(const Request& request, Outcome& outcome) {
  if (!request.simulate.values.empty() && request.outputs.plots.empty()) {
    outcome.diagnostics.about_file<Diag::Usage>("",
                                                "--value goes with --plot, or with a .csv file");
    return;
  }
  driver::Session session(request.input, outcome.diagnostics);
  const ResourceMonitor monitor(request, session);
  if (!can_write_outputs(request, request.input, outcome.diagnostics))
    return;
  const driver::Simulation simulation = driver::simulate(session, request.simulate);
  outcome.status =
      status_of(simulation.explained && simulation.explained->run.ending == ta::Ending::Fault,
                simulation.has_met_limit);
  if (!simulation.explained)
    return;
  if (simulation.number)
    outcome.json.set("run", *simulation.number);
  outcome.json.set("seed", request.simulate.seed);
  show_run(request, session.input, *simulation.compiled, *simulation.explained, outcome);
  write_plots(request, simulation.compiled->model.sources, panels_of_run(simulation), outcome);
}

} // namespace turnout::cli
