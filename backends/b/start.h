// The operation `start` starts each object whose start is one substitution, and commutes with the
// others'. The rest start after it, each by an operation of its class, when it is their turn.
// Those that have the same turn start in any order.
#pragma once

#include "backends/b/step_printer.h"
#include "backends/b/steps.h"

namespace turnout::b {

/// Pairs of a variable and the state that it gets.
using Marks = std::vector<std::pair<std::string, Term>>;

/// Gives the states that an object enters, if its start runs no code and takes no decision.
std::optional<Marks> marks_of_start(const Runner& runner);

/// It sets `Runner::unstarted`, so it comes before the other operations of the machines.
void add_start(Translation& whole, std::map<ClassId, Runner>& runners,
               const Statements::Sender& sender, Steps& steps);

} // namespace turnout::b
