// An expression of B cannot set `fault`. So one that calls operations, follows a link that may be
// empty, indexes or divides gets a second predicate, which says that all this succeeds, and the
// code checks that first. For `r == null || r.f() > 0` it is `r = null or R_f_succeeds(r)`. Every
// expression that is then read is well defined.
#include "backends/b/expressions.h"
#include "ir/uml/ranges.h"

namespace turnout::b {
namespace {

bool needs_object(const Expr& expr) {
  return is_among(expr.op, Op::Attribute, Op::InState, Op::Call);
}

bool may_miss(const Model& model, const Expr& index) {
  const Expr list = model.code[index.lhs];
  const Type shape = model.types[list.type];
  const Range range = range_of(model, index.rhs);
  return shape.kind != TypeKind::Array || range.low < 0 || range.high >= shape.length;
}

} // namespace

bool may_exceed(const Model& model, ExprId id, TypeId type) {
  const Type shape = model.types[type];
  if (shape.kind != TypeKind::Int || type == Types::wide)
    return false;
  const Range range = range_of(model, id);
  return range.low < shape.low || range.high > shape.high;
}

bool may_refuse(const Model& model, Op op, ExprId right) {
  if (op == Op::ShiftLeft)
    return range_of(model, right).low < 0;
  return is_among(op, Op::Divide, Op::Remainder) && range_of(model, right).holds(0);
}

bool may_be_empty(const Translation& whole, ExprId link) {
  const Model& model = whole.model;
  if (!link)
    return false;
  const Expr local = model.code[link];
  if (local.op == Op::Attribute) // The way to the link may lead to an object that is not there.
    return !whole.schema.is_always_linked(local.id<AttributeId>()) ||
           (local.lhs && model.code[local.lhs].op != Op::Self);
  if (model.is_linked(link))
    return false;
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
    if (needs_object(expr) && may_be_empty(whole, expr.lhs))
      return true;
    if (expr.op != Op::Call)
      return expr.op == Op::Index ? may_miss(model, expr) : may_refuse(model, expr.op, expr.rhs);
    const auto named = expr.id<OperationId>();
    for (const auto& [parameter, argument] :
         llvm::zip(model.operations[named].parameters, model.code[expr.arguments]))
      if (const TypeId type = model.locals[parameter].type;
          may_exceed(model, argument, type) ||
          (model.types[type].kind == TypeKind::Reference &&
           whole.schema.can_lose_objects(model.types[type].of)))
        return true;
    return llvm::any_of(implementations(model, named),
                        [&](OperationId own) { return may_fail(whole, own, true); });
  });
}

bool may_be_gone(const FlowGraph& program, ExprId link) {
  const Translation& whole = program.translation;
  const Expr expr = link ? whole.model.code[link] : Expr();
  if (!link || !program.is_of_step || whole.model.types[expr.type].kind != TypeKind::Reference)
    return false;
  return !is_among(expr.op, Op::Attribute, Op::Self, Op::Null) &&
         (expr.op != Op::Local ||
          whole.model.locals[expr.id<LocalId>()].kind != LocalKind::Bound) &&
         whole.schema.can_lose_objects(whole.model.types[expr.type].of);
}

Term Expressions::is_linked(ExprId link) {
  return may_be_empty(whole_, link) ? value(link).is_there : truth();
}

Term Expressions::exists(ExprId link) {
  if (!may_be_gone(program_, link))
    return truth();
  const Value own = value(link);
  const ClassId type = model_.types[model_.code[link].type].of;
  return implies(own.is_there, member(own.term, state_.read(schema_.name(type))));
}

Term Expressions::can_take(Op op, ExprId right) {
  return may_refuse(model_, op, right)
             ? relation(count(right), op == Op::ShiftLeft ? ">=" : "/=", "0")
             : truth();
}

Term Expressions::is_defined(const Expr& expr) {
  if (needs_object(expr))
    return is_linked(expr.lhs);
  if (expr.op != Op::Index)
    return can_take(expr.op, expr.rhs);
  if (!may_miss(model_, expr))
    return truth();
  const Type shape = model_.types[model_.code[expr.lhs].type];
  if (shape.kind == TypeKind::Array)
    return member(value(expr.rhs).term, range(0, shape.length - 1));
  const Term list = sequence(expr.lhs); // Without one, the index is refused when it is read.
  return list ? member(binary(value(expr.rhs).term, "+", "1"), call("dom", list)) : truth();
}

Term Expressions::call_succeeds(const Expr& expr) {
  const auto id = expr.id<OperationId>();
  Term all = succeeds(expr.lhs);
  all = all_of({all, is_linked(expr.lhs), exists(expr.lhs)});
  for (const auto& [parameter, argument] :
       llvm::zip(model_.operations[id].parameters, model_.code[expr.arguments])) {
    all = all_of({all, given(all, succeeds(argument)), exists(argument)});
    if (const TypeId type = model_.locals[parameter].type; may_exceed(model_, argument, type))
      all = both(all, member(value(argument).term, schema_.type(type)));
  }
  return all == truth(false) ? all : both(all, as_predicate(call_of(expr, Aspect::Success).term));
}

Term Expressions::succeeds_if(ExprId test, bool outcome, ExprId id, const Term& known) {
  if (!may_fail(whole_, id))
    return truth();
  const Term is_reached = outcome ? condition(test) : negated(condition(test, false));
  return is_reached == truth(false)
             ? truth()
             : implies(is_reached, given(both(known, is_reached), succeeds(id)));
}

// A set has no order, so a quantifier is taken to try all its items.
Term Expressions::succeeds(ExprId id) {
  if (frame_.known.contains(id) || !may_fail(whole_, id))
    return truth();
  const Expr expr = model_.code[id];
  const ArrayRef<ExprId> parts = model_.code[expr.arguments];
  if (expr.op == Op::Call)
    return call_succeeds(expr);
  if (expr.op == Op::AtPre)
    return at_entry(expr.lhs, Aspect::Success).term;
  if (expr.op == Op::Conditional)
    return all_of({succeeds(parts[0]), succeeds_if(parts[0], true, parts[1]),
                   succeeds_if(parts[0], false, parts[2])});
  Term all = succeeds(expr.lhs);
  if (is_logical(expr.op))
    return both(all, succeeds_if(expr.lhs, expr.op != Op::Or, expr.rhs, all));
  if (expr.op == Op::Forall || expr.op == Op::Exists) {
    const auto [variable, set] = bind_quantified(expr);
    return both(all, for_all(variable, set, succeeds(expr.rhs)));
  }
  all = both(all, given(all, succeeds(expr.rhs)));
  for (const ExprId part : parts)
    all = both(all, given(all, succeeds(part)));
  return all == truth(false) ? all : both(all, given(all, is_defined(expr)));
}

Term Expressions::holds(ExprId id) {
  const Term has_value = succeeds(id);
  return both(has_value, given(has_value, condition(id)));
}

} // namespace turnout::b
