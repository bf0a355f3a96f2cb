// The classes' own and generated operations.
#pragma once

#include "backends/b/statements.h"
#include "backends/b/steps.h"

namespace turnout::b {

/// Those of the classes, and those written in B.
std::vector<Invariant> user_invariants(Translation& whole);
/// The model's queries of the form `A[] p`, if `p` speaks of neither time nor deadlock.
std::vector<Invariant> query_invariants(Translation& whole);
/// A generated operation is enabled only where it keeps the `invariants`. The constructors and the
/// destructors of objects with machines are left to the next function.
void add_operations(Translation& whole, ArrayRef<Invariant> invariants,
                    const Statements::Sender& sender, Steps& steps);
/// These keep only the multiplicities: to break another invariant is a fault, as in a search.
void add_lifecycle_operations(Translation& whole, const Statements::Sender& sender, Steps& steps);

} // namespace turnout::b
