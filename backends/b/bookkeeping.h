// What the invariant says of the machines' own variables. It is inductive: an operation keeps it
// from any state that has it, reachable or not.
//
// A step in one operation keeps an object's regions fitting each other. A step in several passes
// through states in which they do not, and which no text of linear size could describe. So those
// states are left open, and the precondition of `end_step` says that the regions fit again.
#pragma once

#include "backends/b/runner.h"
#include "backends/b/steps.h"

namespace turnout::b {

/// Gives the predicates that a region of the object is in a state just when its own state is.
Terms regions_fit(const Runner& runner, const Term& object);

/// Adds the facts, once all steps are written.
void add_bookkeeping(Translation& whole, std::map<ClassId, Runner>& runners, Steps& steps);

} // namespace turnout::b
