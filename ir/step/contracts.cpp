#include "ir/step/contracts.h"

namespace turnout::step {
namespace {

void visit_block(const Code& code, BlockId block, llvm::function_ref<void(const Stmt&)> visit) {
  for (const StmtId id : code[block]) {
    const Stmt stmt = code[id];
    visit(stmt);
    visit_block(code, stmt.body, visit);
    visit_block(code, stmt.otherwise, visit);
  }
}

/// A local counts as assigned where it is passed by reference.
std::set<LocalId> assigned_locals(const Model& model, FragmentId body) {
  std::set<LocalId> found;
  const auto note = [&](ExprId place) {
    Expr root = model.code[place];
    while (is_among(root.op, Op::Index, Op::Field))
      root = model.code[root.lhs];
    if (root.op == Op::Local)
      found.insert(root.id<LocalId>());
  };
  for_each_statement(model, body, [&](const Stmt& stmt) {
    if (stmt.kind == StmtKind::Assign)
      note(stmt.target);
  });
  for_each_expression(model, body, [&](const Expr& expr) {
    if (expr.op == Op::Increment)
      note(expr.lhs);
    if (expr.op != Op::Call)
      return;
    for (const auto& [parameter, argument] :
         llvm::zip(model.operations[expr.id<OperationId>()].parameters, model.code[expr.arguments]))
      if (model.locals[parameter].kind == LocalKind::OutParameter)
        note(argument);
  });
  return found;
}

/// Gives how a node below `@pre` is kept, unless it cannot change.
std::optional<ContractAction::Kind> way_to_keep(const Model& model, const Expr& expr) {
  if (expr.op == Op::Local && model.locals[expr.id<LocalId>()].kind == LocalKind::OutParameter)
    return ContractAction::Kind::KeepOwn;
  if (expr.op != Op::Attribute || !model.attributes[expr.id<AttributeId>()].is_written)
    return std::nullopt;
  return expr.lhs && model.code[expr.lhs].op != Op::Self ? ContractAction::Kind::KeepAll
                                                         : ContractAction::Kind::KeepOwn;
}

void add_snapshots(const Model& model, const ContractAction& ensure,
                   std::vector<ContractAction>& actions) {
  std::set<ExprId> seen; // One `@pre` may stand below another.
  const auto keep = [&](ContractAction::Kind kind, ExprId node) {
    actions.push_back({kind, ensure.stating, ensure.clause, node});
  };
  model.code.for_each(model.fragments[ensure.clause].value, [&](ExprId at_pre, const Expr& whole) {
    if (whole.op != Op::AtPre || !seen.insert(at_pre).second)
      return;
    const bool is_whole = model.must_evaluate_on_entry(at_pre);
    if (is_whole)
      keep(ContractAction::Kind::KeepValue, at_pre);
    model.code.for_each(whole.lhs, [&](ExprId node, const Expr& expr) {
      const auto kind = way_to_keep(model, expr);
      if (seen.insert(node).second && kind && !is_whole)
        keep(*kind, node);
    });
  });
}

} // namespace

void for_each_statement(const Model& model, FragmentId fragment,
                        llvm::function_ref<void(const Stmt&)> visit) {
  if (fragment)
    visit_block(model.code, model.fragments[fragment].body, visit);
}

void for_each_expression(const Model& model, FragmentId fragment,
                         llvm::function_ref<void(const Expr&)> visit) {
  for_each_statement(model, fragment, [&](const Stmt& stmt) {
    for (const ExprId root : {stmt.target, stmt.value})
      model.code.for_each(root, [&](ExprId, const Expr& expr) { visit(expr); });
  });
}

Contract contract_of(const Model& model, OperationId id) {
  const Operation& operation = model.operations[id];
  const auto check = [&](ContractAction::Kind kind, FragmentId clause) {
    return ContractAction{kind, model.fragments[clause].text.element.as<OperationId>(), clause};
  };
  Contract contract;
  for (const FragmentId clause : operation.preconditions)
    contract.on_entry.push_back(check(ContractAction::Kind::Require, clause));
  for (const FragmentId clause : operation.postconditions) {
    contract.on_return.push_back(check(ContractAction::Kind::Ensure, clause));
    add_snapshots(model, contract.on_return.back(), contract.on_entry);
  }
  if (contract.on_return.empty())
    return contract;
  const std::set<LocalId> assigned = assigned_locals(model, operation.body);
  for (std::size_t i = 0; i < operation.parameters.size(); ++i)
    if (const LocalId parameter = operation.parameters[i];
        model.locals[parameter].kind == LocalKind::Parameter && assigned.contains(parameter))
      contract.on_entry.push_back(
          {.kind = ContractAction::Kind::KeepParameter, .stating = id, .position = i});
  return contract;
}

} // namespace turnout::step
