// An input may be ahead of anything in a pool, but for an event that has come back from deferral.
// To be ahead of that, it must have come earlier, and have been deferred all the while.
#pragma once

#include "ir/uml/model.h"

namespace turnout::step {

/// Tells whether an input that the `deferrers` defer may be ahead of an event that `holder` has let
/// go.
inline bool may_overtake(const Model& model, ArrayRef<VertexId> deferrers, VertexId holder) {
  return llvm::any_of(deferrers, [&](VertexId own) {
    return own == holder || model.encloses(own, holder) || model.encloses(holder, own) ||
           model.are_orthogonal(own, holder);
  });
}

} // namespace turnout::step
