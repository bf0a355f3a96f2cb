// A statement that changes links is a short list of primitive actions, which the back ends print.
// With `Holder "holder 0..1" -- "cards 0..2" Card`, the statement `c.holder = h` is:
//
//     empty c.holder, and take c out of the `cards` of the old holder
//     if h is there:   attach h to c.holder
//                      attach c to h.cards, unless that makes three, which is a fault
//
// An upper bound is checked at once, at both ends. Lower bounds are invariants.
#pragma once

#include "ir/uml/model.h"

namespace turnout::step {

struct LinkAction {
  enum class Kind : std::uint8_t {
    Attach,  ///< The object's end gains the other, as its last link, unless it has it.
    Detach,  ///< The object's end loses the other, if it has it.
    Empty,   ///< The object's end loses all. Each partner loses the object at the end `back`.
    Abandon, ///< Every object that has the end loses the object from it.
    Reset,   ///< The object's attribute gets its initial value.
    Begin,   ///< The object's flag of existence is set.
    End,     ///< The object's flag of existence is cleared.
  };

  Kind kind = Kind::Attach;
  AttributeId end;
  AttributeId back; ///< There is none if the partners keep no way back.
  /// The object and the other change places. The action mirrors the one before it.
  bool is_opposite = false;
  bool is_bounded = false; ///< To attach may exceed the end's upper bound, which is a fault.
};

/// The object is evaluated first, and then the other. Each is evaluated once.
struct LinkChange {
  ExprId object; ///< A static attribute has none. An empty link is a fault.
  ExprId other;  ///< It may be none, or a value of a collection.
  TypeId other_type;
  bool needs_other = false; ///< It is a fault if the other is an empty link.
  SmallVector<LinkAction, 2> actions;
  SmallVector<LinkAction, 2> with_other; ///< These follow, unless the other is an empty link.
};

/// Tells whether the statement has a LinkChange. An assignment to a one-way link is a plain one.
bool changes_links(const Model& model, const Stmt& stmt);
LinkChange link_change(const Model& model, const Stmt& stmt);

} // namespace turnout::step
