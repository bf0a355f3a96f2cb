#include "backends/uppaal/writer.h"
#include "cli/commands.h"
#include "cli/output.h"
#include "cli/report.h"

namespace turnout::cli {

void run_compile(const Request& request, Outcome& outcome) {
  if (!is_no_input(request, request.output, outcome.diagnostics))
    return;
  Model model;
  const auto network = translate(request, model, outcome.diagnostics);
  if (!network)
    return;
  if (!network->is_lowered) {
    outcome.diagnostics.about_file<Diag::NotXmi>(request.paths.front(), "an UPPAAL model");
    return;
  }
  if (network->processes.empty()) {
    outcome.diagnostics.about_file<Diag::NothingRuns>(request.paths.front());
    return;
  }
  const std::error_code error = replace_file(request.output, [&](llvm::raw_ostream& out) {
    uppaal::write(*network, !request.omits_layout, out);
  });
  if (error) {
    outcome.diagnostics.about_file<Diag::CannotWrite>(request.output, error.message());
    return;
  }
  outcome.text = "wrote " + request.output + ": " +
                 counted(network->processes.size(), "process", "processes") + ", " +
                 counted(network->queries.size(), "query", "queries") + "\n";
  outcome.json = {{"output", request.output},
                  {"processes", network->processes.size()},
                  {"queries", network->queries.size()},
                  {"ticks_per_second", network->ticks_per_second}};
}

} // namespace turnout::cli
