// The clause INVARIANT. Its first two sections are the translation's own, and inductive but for the
// ranges of the model's numbers. The third is what the model must keep true.
#pragma once

#include "backends/b/steps.h"

namespace turnout::b {

/// What the machine at the top adds to `Functional`, so that the queries mean what they do in a
/// search.
struct Closure {
  Terms properties;
  std::vector<std::string> invariants;
};

/// Gives the conjuncts, each with its comment. `claims` are the model's.
std::vector<std::string> invariant_of(Translation& whole, ArrayRef<Step> steps,
                                      ArrayRef<Invariant> claims);

Closure closure_of(Translation& whole, ArrayRef<Step> steps, ArrayRef<Invariant> queries);

} // namespace turnout::b
