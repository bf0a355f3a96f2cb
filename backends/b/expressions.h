// Expressions without side effects, as B's expressions and predicates.
#pragma once

#include "backends/b/flow_graph.h"
#include "ir/uml/rights.h"

namespace turnout::b {

class Expressions {
public:
  Expressions(FlowGraph& program, const Frame& frame, State& state)
      : program_(program), whole_(program.translation), model_(whole_.model),
        schema_(whole_.schema), frame_(frame), state_(state) {}

  Value value(ExprId id);
  /// What a clock or an abstracted guard decides is taken to go the way that `is_wanted`.
  Term condition(ExprId id, bool is_wanted = true);
  /// Gives the predicate that the expression, as far as it is read, has a value and no fault.
  Term succeeds(ExprId id);
  /// Gives the predicate that the link is not empty.
  Term is_linked(ExprId link);
  /// Gives the predicate that the link's object has not been deleted, unless the link is empty.
  Term exists(ExprId link);
  /// Gives the predicate that the arithmetic operator can take this right operand.
  Term can_take(Op op, ExprId right);
  /// Gives the predicate that the condition has no such fault, and is true.
  Term holds(ExprId id);
  /// The set of what a quantifier ranges over.
  Term items(ExprId list);
  /// In order, or nothing if they have none.
  Term sequence(ExprId list);
  /// The object of an attribute, or 0 for a static one.
  Term key(const Expr& attribute) { return attribute.lhs ? value(attribute.lhs).term : "0"; }
  static Term arithmetic(Op op, const Term& left, const Term& right, bool is_natural = false);
  /// Of a call without effects. The object comes first.
  Value dispatched(OperationId id, ArrayRef<Value> arguments, bool is_exact,
                   Aspect aspect = Aspect::Result);
  /// An array or a record with one part replaced.
  Term with_item(const Term& array, const Term& index, const Value& item);
  Term with_field(ExprId record, AttributeId field, const Value& item);

private:
  Value untyped_value(ExprId id);
  Term count(ExprId id);
  Value attribute(const Expr& expr);
  Value item(const Expr& expr);
  Value aggregate(const Expr& expr);
  Value one_of(const Term& test, const Value& first, const Value& second, TypeId type);
  Value at_entry(ExprId id, Aspect aspect = Aspect::Result);
  Term comparison(const Expr& expr);
  /// Gives the variable of a quantifier, and its set.
  std::pair<Term, Term> bind_quantified(const Expr& expr);
  Term quantifier(const Expr& expr, bool is_wanted);
  Term as_field(AttributeId id, const Value& item);
  Term record(ClassId type, llvm::function_ref<Term(AttributeId, std::size_t)> field);

  // calls.cpp
  Value call_of(const Expr& expr, Aspect aspect = Aspect::Result);
  Value result_of(OperationId id, ArrayRef<Value> arguments, Aspect aspect);

  // faults.cpp
  Term call_succeeds(const Expr& expr);
  /// The operator has a value for its operands, which have.
  Term is_defined(const Expr& expr);
  /// The expression is needed only if `test` has that outcome.
  Term succeeds_if(ExprId test, bool outcome, ExprId id, const Term& known = truth());

  FlowGraph& program_;
  Translation& whole_;
  const Model& model_;
  Schema& schema_;
  const Frame& frame_;
  State& state_;
  std::map<LocalId, Value> bound_;
};

/// The operations that a call may run, each before those that it overrides.
std::vector<OperationId> implementations(const Model& model, OperationId id);

/// Tells whether the value may be a number outside the type.
bool may_exceed(const Model& model, ExprId id, TypeId type);
/// Tells whether the expression is a link whose object may have been deleted: the argument of a
/// signal, and the local of a step that waits, can outlive it.
bool may_be_gone(const FlowGraph& program, ExprId link);
/// Tells whether the link, which may be none, may lead to no object.
bool may_be_empty(const Translation& whole, ExprId link);
/// Tells whether the arithmetic operator may have no value for this right operand.
bool may_refuse(const Model& model, Op op, ExprId right);
/// Tells whether an expression without effects may have a fault.
bool may_fail(Translation& whole, ExprId id);
/// Tells the same of an operation without effects.
bool may_fail(Translation& whole, OperationId id, bool checks_precondition);

} // namespace turnout::b
