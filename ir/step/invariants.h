// A passive object's invariants hold whenever an outermost call on it returns, which is a visible
// state in the sense of OCL. A call is outermost if no other call on that object is under way.
//
// The caller makes the check, so a call on `self` within an operation, which is never outermost,
// costs nothing. Where a call can come back to an object by way of another, the object counts the
// calls that are under way:
//
//     io.setLo(true);       setLo(io, true); check(io);
//     next.pass();          calls[next]++; pass(next); if (--calls[next] == 0) check(next);
#pragma once

#include "ir/uml/model.h"

namespace turnout::step {

/// A return check is for the invariants that one class states. It applies to those of the class's
/// objects that are passive.
struct ReturnCheck {
  ClassId type;
  std::vector<FragmentId> invariants;
  bool may_nest = false; ///< A call that has this check may begin while another is under way.
};

class ReturnChecks {
public:
  explicit ReturnChecks(const Model& model);

  /// Gives the checks that may apply to the call's object, with those of parents first.
  SmallVector<const ReturnCheck*, 2> after(const Expr& call, bool is_in_operation) const;
  /// Gives the instances of `called`, the class of a call's link, to which the check applies.
  std::vector<InstanceId> objects(const ReturnCheck& check, ClassId called) const;

private:
  /// Gives the class of the call's link, unless the call needs no check whatever that class is.
  ClassId checked_class(const Expr& call, bool is_in_operation) const;
  bool may_nest(const std::set<ClassId>& links) const;

  const Model& model_;
  std::vector<ReturnCheck> checks_;
  /// These are the places in `checks_` of the checks that a call by a link of the class may have.
  std::map<ClassId, SmallVector<std::size_t, 2>> by_link_;
};

} // namespace turnout::step
