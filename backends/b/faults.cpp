// An expression of B cannot set `fault`. So one that calls operations gets a second predicate,
// which says that those calls succeed, and the code checks that first. For `r == null || r.f() > 0`
// it is `r = null or R_f_succeeds(r)`.
#include "backends/b/expressions.h"
#include "ir/uml/ranges.h"

namespace turnout::b {

bool may_exceed(const Model& model, ExprId id, TypeId type) {
  const Type shape = model.types[type];
  if (shape.kind != TypeKind::Int || type == Types::wide)
    return false;
  const Range range = range_of(model, id);
  return range.low < shape.low || range.high > shape.high;
}

bool may_be_empty(const Model& model, ExprId link) {
  if (!link || model.is_linked(link))
    return false;
  const Expr local = model.code[link];
  if (local.op != Op::Local || model.locals[local.id<LocalId>()].kind != LocalKind::Bound)
    return true;
  // Of what a variable can range over, only an array holds empty links.
  return llvm::any_of(model.code.exprs(), [&](const Expr& expr) {
    return is_among(expr.op, Op::Forall, Op::Exists) && expr.value == local.value &&
           model.types[model.code[expr.lhs].type].kind == TypeKind::Array;
  });
}

bool may_fail(Translation& whole, ExprId id) {
  const Model& model = whole.model;
  return model.code.contains(id, [&](ExprId, const Expr& expr) {
    if (expr.op != Op::Call)
      return false;
    const auto named = expr.id<OperationId>();
    for (const auto& [parameter, argument] :
         llvm::zip(model.operations[named].parameters, model.code[expr.arguments]))
      if (may_exceed(model, argument, model.locals[parameter].type))
        return true;
    return may_be_empty(model, expr.lhs) ||
           llvm::any_of(implementations(model, named),
                        [&](OperationId own) { return may_fail(whole, own, true); });
  });
}

Term Expressions::call_succeeds(const Expr& expr) {
  const auto id = expr.id<OperationId>();
  Term all = succeeds(expr.lhs);
  if (may_be_empty(model_, expr.lhs))
    all = both(all, value(expr.lhs).is_there);
  for (const auto& [parameter, argument] :
       llvm::zip(model_.operations[id].parameters, model_.code[expr.arguments])) {
    all = both(all, succeeds(argument));
    if (const TypeId type = model_.locals[parameter].type; may_exceed(model_, argument, type))
      all = both(all, member(value(argument).term, schema_.type(type)));
  }
  return all == truth(false) ? all : both(all, as_predicate(call_of(expr, Aspect::Success).term));
}

Term Expressions::succeeds_if(ExprId test, bool outcome, ExprId id) {
  if (!may_fail(whole_, id))
    return truth();
  const Term is_reached = outcome ? condition(test) : negated(condition(test, false));
  return is_reached == truth(false) ? truth() : implies(is_reached, succeeds(id));
}

// A set has no order, so a quantifier is taken to try all its items.
Term Expressions::succeeds(ExprId id) {
  if (frame_.known.contains(id) || !may_fail(whole_, id))
    return truth();
  const Expr expr = model_.code[id];
  const ArrayRef<ExprId> parts = model_.code[expr.arguments];
  if (expr.op == Op::Call)
    return call_succeeds(expr);
  if (expr.op == Op::Conditional)
    return all_of({succeeds(parts[0]), succeeds_if(parts[0], true, parts[1]),
                   succeeds_if(parts[0], false, parts[2])});
  Term all = succeeds(expr.lhs);
  if (is_logical(expr.op))
    return both(all, succeeds_if(expr.lhs, expr.op != Op::Or, expr.rhs));
  if (expr.op == Op::Forall || expr.op == Op::Exists) {
    const auto [variable, set] = bind_quantified(expr);
    return both(all, for_all(variable, set, succeeds(expr.rhs)));
  }
  all = both(all, succeeds(expr.rhs));
  for (const ExprId part : parts)
    all = both(all, succeeds(part));
  return all;
}

Term Expressions::holds(ExprId id) {
  const Term is_defined = succeeds(id);
  return both(is_defined, condition(id));
}

} // namespace turnout::b
