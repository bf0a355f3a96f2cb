// The edge that takes a signal that nothing sends selects any arguments that fit.
#pragma once

#include "ir/lower/lowering.h"

namespace turnout::lower {

struct Picked {
  SmallVector<VariableId, 2> selects;
  Exprs arguments;  ///< An argument that the machines ignore is blank.
  ExprId condition; ///< Each link among them leads to an object that is there.
};

Picked pick_arguments(Lowering& lowering, SignalId signal, ArrayRef<MachineId> machines);

} // namespace turnout::lower
