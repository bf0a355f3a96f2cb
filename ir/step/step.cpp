// These functions answer questions about a step that has been built.
#include "ir/step/step.h"

namespace turnout::step {

Step::Step(const Model& model, const Charts& charts, ArrayRef<MachineId> included)
    : machines(included.vec()), tree(model, charts, machines) {}

void Step::for_each(ConditionId root, llvm::function_ref<void(const Condition&)> visit) const {
  if (!root)
    return;
  visit(conditions[root]);
  for (const ConditionId part : conditions[root].parts)
    for_each(part, visit);
}

void Step::for_each(Body body, llvm::function_ref<void(const Command&)> visit) const {
  for (const CommandId id : body) {
    visit(commands[id]);
    for_each(commands[id].body, visit);
  }
}

bool Step::reads(ConditionId root, llvm::function_ref<bool(ExprId)> is_wanted) const {
  bool found = false;
  for_each(root, [&](const Condition& part) {
    if (part.kind == Condition::Kind::Guard)
      found = found || is_wanted(tree.model.guard_of(part.element.as<TransitionId>()));
    else if (part.kind == Condition::Kind::Holds)
      found = found || is_wanted(part.id<ExprId>());
    else if (part.kind == Condition::Kind::Predicate)
      found = found || reads(predicates[part.id<PredicateId>()].condition, is_wanted);
  });
  return found;
}

bool Step::reads_clock(ConditionId root) const {
  return tree.reads_clocks && reads(root, [&](ExprId id) { return tree.model.reads_clock(id); });
}

} // namespace turnout::step
