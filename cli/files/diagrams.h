// A run in the forms that the command line asks for.
#pragma once

#include "cli/outcome.h"

namespace turnout::cli {

/// Writes each of the request's diagrams, and says so in the outcome. `model` has the files of the
/// model alone.
void write_diagrams(const Request& request, const driver::Input& model,
                    const CompiledModel& compiled, const driver::ExplainedRun& explained,
                    Outcome& outcome);
/// For `trace` and `simulate`: to the files, or if there are none, as the outcome's text.
void show_run(const Request& request, const driver::Input& model, const CompiledModel& compiled,
              const driver::ExplainedRun& explained, Outcome& outcome);

} // namespace turnout::cli
