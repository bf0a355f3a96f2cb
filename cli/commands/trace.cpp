#include "cli/commands/commands.h"
#include "cli/files/diagrams.h"
#include "cli/files/output_names.h"
#include "driver/replay.h"

namespace turnout::cli {

void run_trace(const Request& request, Outcome& outcome) {
  const ArrayRef<std::string> paths = request.input.paths;
  if (paths.size() < 2) {
    outcome.diagnostics.about_file<Diag::Usage>("", "trace needs a MODEL and then a TRACE");
    return;
  }
  if (!can_write_outputs(request, request.input, outcome.diagnostics))
    return;
  driver::Session session(request.input.with_paths(paths.drop_back()), outcome.diagnostics);
  if (const auto replayed =
          driver::replay(session, paths.back(), request.folds_replay, request.excerpt))
    show_run(request, session.input, *replayed->compiled, replayed->explained, outcome);
}

} // namespace turnout::cli
