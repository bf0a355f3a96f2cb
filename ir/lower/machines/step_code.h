// The step code is the network's code for the conditions and commands of a step, in one template.
// A routine becomes a function, unless it is short or needs edges.
#pragma once

#include "ir/lower/flow.h"
#include "ir/lower/machines/behaviours.h"
#include "ir/lower/machines/primitives.h"
#include "ir/lower/machines/timers.h"
#include "ir/lower/pool.h"

namespace turnout::lower {

class StepCode {
public:
  /// There is no pool with rendezvous.
  StepCode(Lowering& lowering, const step::Step& step, Storage& storage, Pool* pool,
           const Translator::Site& site);

  ExprId self() const { return translator.site().self; }
  Storage::Site site() const { return {translator.site().owning_template, self()}; }

  ExprId condition(step::ConditionId id);
  Stmts statements(step::CommandId id);
  Stmts statements(step::Body body);
  /// Gives a call of a new function with these statements, or else the statements themselves.
  Stmts named(const llvm::Twine& name, Element element, const Stmts& statements);
  /// Tells whether the timers of the group run.
  ExprId runs(const step::TimerGroup& group, VertexId top);
  ExprId is_active(VertexId state, VertexId top);
  /// Tells whether reading the condition may be a fault.
  bool may_fault(step::ConditionId id) const;

  Translator translator;
  Flow flow;
  Timers timers;
  Behaviours behaviours;
  Primitives primitives;
  Exprs arguments; ///< These are the arguments of the event in hand.

private:
  ExprId guard(const step::Condition& condition);
  ExprId predicate(step::PredicateId id);
  Stmts perform(FragmentId fragment);
  Stmts call(step::RoutineId id);
  Stmts change_region(const step::Command& command);
  StmtId set(ExprId flag, ExprId condition);
  ExprId number_or_zero(VertexId vertex);

  Lowering& lowering_;
  const Model& model_;
  Builder& b_;
  Regions& regions_;
  const step::Step& step_;
  Storage& storage_;
  Pool* pool_;
  std::map<step::RoutineId, Stmts> routines_;
  std::map<step::PredicateId, FunctionId> predicates_;
};

} // namespace turnout::lower
