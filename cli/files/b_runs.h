// A run in the forms that the tools for B replay.
#pragma once

#include "cli/outcome.h"

namespace turnout::cli {

/// Tells whether the name asks for a trace file of ProB, or for a scenario machine.
bool is_for_b(const std::string& path);
/// Writes those of the request's diagrams. `model` has the files of the model alone.
void write_b_runs(const Request& request, const driver::Input& model, const CompiledModel& compiled,
                  const ta::Run& run, const std::string& title, Outcome& outcome);

} // namespace turnout::cli
