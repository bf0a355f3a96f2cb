// Each entry of a step's handlers is an operation. So are its inputs, its shared routines, and the
// end of a step that has taken several operations.
#pragma once

#include "backends/b/step_printer.h"
#include "backends/b/steps.h"

namespace turnout::b {

void add_events(Runner& runner, const Statements::Sender& sender, Steps& steps);

/// Gives what must hold of `Instance` for an operation to be called on it from outside. It need not
/// be one of the runner's objects.
Terms takes_calls(Runner& runner, const Statements::Sender& sender);

} // namespace turnout::b
