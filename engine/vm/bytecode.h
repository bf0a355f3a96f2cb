// These are the instructions that engine/vm/compile/ emits and engine/vm/vm.h runs.
#pragma once

#include "ir/ta/network.h"

namespace turnout::engine {

/// The VM has one register, `r`, and a stack. `m` is the memory.
enum class Opcode : std::uint8_t {
  Constant,   ///< r = a
  Load,       ///< r = m[a]
  LoadAt,     ///< r = m[r + a]
  LoadWithin, ///< r = m[c], and then as Within.
  Within,     ///< r = whether a <= r <= b; the opposite if `flag`.
  Push,
  Pop,
  Compare,   ///< r = pop <op a> r
  Apply,     ///< r = pop <op a> r, which may fault.
  ApplyTo,   ///< r = r <op a> b, which may fault.
  Offset,    ///< r += a, on an address.
  AddPopped, ///< r += pop, on addresses.
  Index,     ///< r = (r - a) * c; a fault unless a <= r <= b.
  Check,     ///< A fault unless a <= r <= b; with `flag`, a Refusal, as r was never written.
  Store,     ///< m[a] = r; a fault unless it fits.
  StoreAt,   ///< m[pop + a] = r; a fault unless it fits.
  Copy,  ///< Stores `a` cells from address r at the address popped, which becomes r. With `flag`,
         ///< their reals too.
  Same,  ///< r = whether the `a` cells at r and at the address popped are equal.
  Clear, ///< Zeroes `b` cells from `a`, beyond the state. With `flag`, their reals too.
  Jump,  ///< Jumps to `a`.
  JumpIfFalse, ///< Jumps to `a` if r is 0, and leaves r as it is.
  JumpIfTrue,
  Loop,       ///< Jumps back to `a`.
  Call,       ///< Calls the routine numbered `a`, with `b` arguments.
  Return,     ///< Returns from a call, or else from the VM.
  ClockBound, ///< Demands clock a - clock b <= c, or < c if `flag`; r = 1.
  Constrain,  ///< Demands the bound r on two clocks popped, at the clock site `a`; r = 1.
  Reset,      ///< The clock popped gets the value r.
  Mark,       ///< Jumps to `a` unless a run is recorded. If `flag`, the mark `b` is passed.
  Observe,    ///< Notes r as a value of the mark; or if `a` > 0, that many cells from address r.
  Tell,       ///< Passes the mark `a`, with those values.
  Fail,       ///< Raises a fault of the kind `a`.

  // The following work on a stack of reals. `d` is the memory of reals.
  Number,  ///< Pushes the program's number `a`.
  Fetch,   ///< Pushes d[a].
  FetchAt, ///< Pushes d[r + a].
  Slope,   ///< Pushes the rate of d[r + a].
  Widen,   ///< Pushes r.
  Duplicate,
  Drop,
  Narrow,  ///< r = pop, which is whole; a fault unless it fits.
  Show,    ///< r = pop, as a run shows it.
  Put,     ///< d[a] = pop
  PutAt,   ///< d[r + a] = pop
  SetRate, ///< Sets the rate of d[r + a] to pop.
  Compute, ///< Applies the operator `a` to `b` operands.
  Maths,   ///< Applies the function `a`, which has the Shape `b`.
  Order,   ///< r = pop <op a> pop, in the ComparisonMode `b`. `c` is -1 if the left is still, and 1
           ///< if the right is.

  // Each of the following does the work of several instructions in a row, which keep their
  // operands. See compile/fusion.cpp.
  LoadIndex,
  LoadItem,
  IndexItem,
  LoadPush,
  CompareLoaded,
  StoreLocal,
  PopLocal,
  PushCall,
  CheckReturn,
  WithinJump,
  LoadWithinJump,
  NextValue,
};

/// Returns whether the instruction always makes the stack of reals one deeper.
constexpr bool pushes_real(Opcode op) {
  return is_among(op, Opcode::Number, Opcode::Fetch, Opcode::FetchAt, Opcode::Slope, Opcode::Widen,
                  Opcode::Duplicate);
}

/// The mode says how reals are compared.
enum class ComparisonMode : std::uint8_t {
  Exact,
  Loose,  ///< One of them changes with time, so a rounding error counts as equal.
  Linear, ///< The comparison is loose, and the rate of the difference is on top of the stack.
};

struct Instruction {
  Opcode op = Opcode::Return;
  Opcode fused = Opcode::Return; ///< The VM runs this opcode here.
  bool flag = false;
  std::int32_t a = 0;
  std::int32_t b = 0;
  std::int32_t c = 0;

  /// Gives the result of Within and LoadWithin.
  bool admits(std::int32_t value) const { return (value >= a && value <= b) != flag; }
  /// Gives the result of Compare and Order.
  bool compares(std::int32_t left, std::int32_t right) const {
    switch (static_cast<Op>(a)) {
    case Op::Less: return left < right;
    case Op::LessEqual: return left <= right;
    case Op::Greater: return left > right;
    case Op::GreaterEqual: return left >= right;
    case Op::Equal: return left == right;
    default: return left != right;
    }
  }
};

/// A provenance says what an instruction does in the network, for the report of a fault.
struct Provenance {
  ExprId expr;
  ta::VariableId variable;
  ta::MarkId mark;
  ta::FunctionId function;
};

/// An entry is where a routine starts. None stands for a condition that always holds, or for
/// nothing to do.
using Entry = Id<struct EntryTag>;

} // namespace turnout::engine
