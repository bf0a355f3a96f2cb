// An input may be ahead of anything in a pool, but for an event that has been deferred. To be ahead
// of that, it must have come earlier, and have been deferred all the while.
//
// Such inputs are not stored. Instead, an event is *barred* to an input once the object, in states
// that do not defer the input, has deferred the event, has taken a later one, or has let time pass.
// Inputs with the same deferring states share their bars.
#pragma once

#include "ir/uml/model.h"

namespace turnout::step {

/// Tells whether an event that one of the `holders` defers can be barred to an input that the
/// `deferrers` defer.
inline bool may_be_barred(const Model& model, ArrayRef<VertexId> deferrers,
                          ArrayRef<VertexId> holders) {
  return llvm::any_of(holders, [&](VertexId holder) {
    return llvm::none_of(
        deferrers, [&](VertexId own) { return own == holder || model.encloses(own, holder); });
  });
}

/// Tells whether that can happen later than the event is deferred.
inline bool may_be_barred_late(const Model& model, ArrayRef<VertexId> deferrers,
                               ArrayRef<VertexId> holders) {
  return llvm::any_of(holders, [&](VertexId holder) {
    return may_be_barred(model, deferrers, holder) && llvm::any_of(deferrers, [&](VertexId own) {
             return model.encloses(holder, own) || model.are_orthogonal(own, holder) ||
                    model.machine_of(own) != model.machine_of(holder);
           });
  });
}

} // namespace turnout::step
