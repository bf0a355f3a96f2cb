// A call of an active object is an event whose sender waits, in mid-step, until the step that takes
// it is over. Other objects go on meanwhile.
//
// Each object has a number, which its call carries as one more argument. The number is in `awaited`
// until the callee's step ends, and is the key of the result:
//
//     caller:  post; awaited \/ {n}; wait ......................... resume; read answer(n)
//     callee:                             take; answer(n) := e; end
#pragma once

#include "backends/b/runner.h"

namespace turnout::b {

/// Emits the wait for the answer to a call that has been posted, and then reads its result.
void await_answer(Runner& caller, FlowGraph& program, SignalId signal, std::optional<Slot> result);

/// Gives a slot for the result of a behaviour of `callee`. Whatever is put there goes to the
/// caller.
Slot slot_for_answer(Runner& callee, FlowGraph& program, Slot self, TypeId type);

/// Lets the caller of the object's step go on, if there is one.
void answer_caller(Runner& callee, State& state, const Term& object);

} // namespace turnout::b
