// The operation `start` starts each object whose start is one substitution, and commutes with the
// others'. The rest start after it, each by an operation of its class, when it is their turn.
// Those that have the same turn start in any order.
#pragma once

#include "backends/b/step_printer.h"
#include "backends/b/steps.h"

namespace turnout::b {

/// It sets `Runner::unstarted`, so it comes before the other operations of the machines.
void add_start(Translation& whole, std::map<ClassId, Runner>& runners,
               const Statements::Sender& sender, Steps& steps);

} // namespace turnout::b
