// An operation's contract is two lists of primitive actions, which the back ends print: one runs on
// entry, and one at each return. For `pay(n)` with `pre: n > 0` and `post: sum == sum@pre + n`:
//
//     on entry:    require n > 0; keep `sum`; keep the parameter n, if the body assigns it
//     on return:   ensure sum == the kept `sum` + the kept n
//
// The operand of `@pre` may be a fault on entry and yet never be needed, as in
// `r == null || r.v@pre > 0`. So the data that it reads is kept, and not its value, where that can
// be done.
#pragma once

#include "ir/uml/model.h"

namespace turnout::step {

struct ContractAction {
  enum class Kind : std::uint8_t {
    Require, ///< It is a fault unless the precondition holds.
    Ensure,  ///< It is a fault unless the postcondition holds.
    // After each of these three, `node` reads what was kept.
    KeepValue, ///< `node` is an `@pre`, whose operand is evaluated.
    KeepOwn,   ///< `node` is an out parameter, or an attribute that is static or `self`'s.
    KeepAll,   ///< `node` is an attribute, whose values in all objects are copied.
    /// The parameter at `position` is copied, and the postconditions read the copy.
    KeepParameter,
  };

  Kind kind = Kind::Require;
  /// The clause reads the parameters and the result by the locals of this operation, which states
  /// it. That is another one if the clause is inherited.
  OperationId stating;
  FragmentId clause;
  ExprId node;
  std::size_t position = 0;
};

struct Contract {
  std::vector<ContractAction> on_entry;
  std::vector<ContractAction> on_return;
};

Contract contract_of(const Model& model, OperationId id);

/// Visits each statement of the fragment, which may be none, at any depth.
void for_each_statement(const Model& model, FragmentId fragment,
                        llvm::function_ref<void(const Stmt&)> visit);
/// Visits each expression in those statements, at any depth.
void for_each_expression(const Model& model, FragmentId fragment,
                         llvm::function_ref<void(const Expr&)> visit);

} // namespace turnout::step
