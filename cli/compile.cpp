#include "backends/uppaal/writer.h"
#include "cli/commands.h"
#include "cli/output.h"
#include "cli/report.h"

#include <llvm/Support/FileSystem.h>

namespace turnout::cli {

void run_compile(const Request& request, Outcome& outcome) {
  const auto is_output = [&](const std::string& input) {
    return llvm::sys::fs::equivalent(input, request.output);
  };
  if (llvm::any_of(request.paths, is_output) || is_output(request.options.query_file)) {
    outcome.diagnostics.about_file<Diag::CannotWrite>(request.output, "it is also an input");
    return;
  }
  Model model;
  const auto network = translate(request, model, outcome.diagnostics);
  if (!network)
    return;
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
