#include "ir/step/invariants.h"

#include "ir/step/contracts.h"

namespace turnout::step {
namespace {

/// In the midst of a step, a machine has left one state and not yet entered the next. So an
/// invariant that tests a state has a meaning only between steps.
bool tests_state(const Model& model, FragmentId invariant) {
  bool is_found = false;
  model.for_each_use(invariant,
                     [&](const Use& use) { is_found |= use.kind == Use::Kind::TestState; });
  return is_found;
}

/// Gives the classes of the links that may lead to a passive object of the class.
std::set<ClassId> links_to_passive(const Model& model, ClassId type) {
  std::set<ClassId> found;
  for (const ClassId heir : model.classes.ids())
    if (model.is_a(heir, type) && !model.drawn_behaviour(heir))
      found.insert(model.classes[heir].lineage.begin(), model.classes[heir].lineage.end());
  return found;
}

SmallVector<OperationId, 2> operations_run_by(const Model& model, const Expr& call) {
  return model.targets_of({.kind = call.detail == 0 ? Use::Kind::Call : Use::Kind::CallExactly,
                           .subject = call.id<OperationId>().index()});
}

} // namespace

ReturnChecks::ReturnChecks(const Model& model) : model_(model) {
  for (const ClassId id : model.classes.ids()) {
    ReturnCheck check{id};
    llvm::copy_if(model.classes[id].invariants, std::back_inserter(check.invariants),
                  [&](FragmentId invariant) { return !tests_state(model, invariant); });
    if (!check.invariants.empty())
      checks_.push_back(std::move(check));
  }
  std::ranges::sort(checks_, {}, [&](const ReturnCheck& check) {
    return std::pair(model.classes[check.type].lineage.size(), check.type.index());
  });
  for (std::size_t i = 0; i < checks_.size(); ++i) {
    const std::set<ClassId> links = links_to_passive(model, checks_[i].type);
    checks_[i].may_nest = may_nest(links);
    for (const ClassId link : links)
      by_link_[link].push_back(i);
  }
}

// A generated operation is refused where it would break an invariant.
ClassId ReturnChecks::checked_class(const Expr& call, bool is_in_operation) const {
  const auto writes = [&](OperationId id) {
    const Operation& operation = model_.operations[id];
    return operation.effects.writes || llvm::any_of(operation.parameters, [&](LocalId local) {
             return model_.locals[local].kind == LocalKind::OutParameter;
           });
  };
  if (!call.lhs || (is_in_operation && model_.code[call.lhs].op == Op::Self) ||
      model_.operations[call.id<OperationId>()].is_accessor ||
      llvm::none_of(operations_run_by(model_, call), writes))
    return {};
  return model_.types[model_.code[call.lhs].type].of;
}

/// Tells whether an operation of one of the classes can lead to a checked call by a link of one of
/// them. While an operation waits, any other object may make such a call.
bool ReturnChecks::may_nest(const std::set<ClassId>& links) const {
  std::vector<OperationId> work;
  std::set<OperationId> seen;
  const auto reach = [&](OperationId id) {
    if (seen.insert(id).second)
      work.push_back(id);
  };
  for (const ClassId type : links)
    for (const OperationId id : model_.classes[type].operations)
      if (!model_.operations[id].is_static)
        reach(id);
  bool is_found = false;
  while (!work.empty() && !is_found) {
    const Operation& operation = model_.operations[work.back()];
    work.pop_back();
    is_found = model_.waits(operation.effects);
    for_each_expression(model_, operation.body, [&](const Expr& expr) {
      if (expr.op != Op::Call)
        return;
      is_found |= links.contains(checked_class(expr, true));
      llvm::for_each(operations_run_by(model_, expr), reach);
    });
  }
  return is_found;
}

SmallVector<const ReturnCheck*, 2> ReturnChecks::after(const Expr& call,
                                                       bool is_in_operation) const {
  SmallVector<const ReturnCheck*, 2> found;
  if (const auto places = by_link_.find(checked_class(call, is_in_operation));
      places != by_link_.end())
    for (const std::size_t place : places->second)
      found.push_back(&checks_[place]);
  return found;
}

std::vector<InstanceId> ReturnChecks::objects(const ReturnCheck& check, ClassId called) const {
  std::vector<InstanceId> found;
  llvm::copy_if(model_.classes[called].instances, std::back_inserter(found), [&](InstanceId id) {
    const ClassId own = model_.instances[id].type;
    return model_.is_a(own, check.type) && !model_.drawn_behaviour(own);
  });
  return found;
}

} // namespace turnout::step
