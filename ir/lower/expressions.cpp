// This file lowers operators, aggregates, quantifiers, free choices and decimal quantities.
#include "ir/expr/decimal.h"
#include "ir/expr/maths.h"
#include "ir/lower/translator.h"
#include "ir/support/limits.h"

namespace turnout::lower {

ExprId Translator::value(ExprId id) {
  const Expr expr = model_.code[id];
  if (const ExprId snapshot = snapshots_.lookup(id.index()))
    return from_snapshot(expr, snapshot);
  switch (expr.op) {
  case Op::Int: return b_.integer(expr.value);
  case Op::Bool: return b_.boolean(expr.value != 0);
  case Op::Real: return b_.real(Decimal{expr.value, expr.detail}.real());
  case Op::Double: return b_.real(real_value(model_.names[expr.id<Name>()]).value());
  case Op::Maths: return maths(expr);
  case Op::Null: return b_.integer(0);
  case Op::Self: return site_.self;
  case Op::Literal: return objects_.literal(model_.types[expr.type].of, expr.value);
  case Op::Instance: return objects_.link_to(expr.id<InstanceId>());
  case Op::Local: return locals_.lookup(expr.id<LocalId>().index());
  case Op::AtPre: return value(expr.lhs);
  case Op::Attribute: return attribute(expr);
  case Op::Index: return item(expr);
  case Op::Size: return role(model_.code[expr.lhs]).count;
  case Op::Conditional: return conditional(expr);
  case Op::Aggregate: return aggregate(id);
  case Op::Call: return call(expr, true);
  case Op::Absolute: return lowering_.arithmetic.absolute(value(expr.lhs));
  case Op::Any: return choice(expr, {});
  case Op::Forall:
  case Op::Exists: return quantifier(expr);
  case Op::Field:
    return b_.field(
        value(expr.lhs),
        objects_.data_field(model_.types[model_.code[expr.lhs].type].of, expr.id<AttributeId>()));
  case Op::InState: return lowering_.regions.is_in(expr.id<VertexId>(), link(expr.lhs, true));
  case Op::Increment: {
    const ExprId target = place(expr.lhs, true);
    const ExprId before = expr.detail == 1 ? saved(target, expr.type) : target;
    update(expr.lhs, target, expr.value > 0 ? Op::Add : Op::Subtract, b_.integer(1), {1, 1});
    return before;
  }
  default: return is_logical(expr.op) ? logical(expr) : operation(expr);
  }
}

Exprs Translator::operands(ArrayRef<ExprId> exprs) {
  std::size_t acting = exprs.size();
  while (acting > 1 && !model_.has_effects(exprs[acting - 1]))
    --acting;
  Exprs values;
  for (const ExprId id : exprs) {
    const ExprId own = value(id);
    values.push_back(values.size() + 1 < acting ? saved(own, model_.code[id].type) : own);
  }
  return values;
}

/// A random number is drawn once, however often its value is written out.
ExprId Translator::maths(const Expr& expr) {
  const MathsFunction& function = maths_function(expr.value);
  const ExprId result = b_.maths(function.name, operands(model_.code[expr.arguments]));
  return function.apply == nullptr ? saved(result, expr.type) : result;
}

ExprId Translator::operation(const Expr& expr) {
  if (is_unary(expr.op)) {
    const ExprId operand = value(expr.lhs);
    if (expr.op != Op::Negate || expr.type == Types::real ||
        range_of(model_, expr.lhs).low > INT32_MIN)
      return b_.unary(expr.op, operand);
    return lowering_.arithmetic.apply(Op::Subtract, b_.integer(0), {}, operand, {});
  }
  const Exprs values = operands({expr.lhs, expr.rhs});
  if (is_comparison(expr.op) || expr.type == Types::real)
    return b_.binary(expr.op, values[0], values[1]);
  return lowering_.arithmetic.apply(expr.op, values[0], range_of(model_, expr.lhs), values[1],
                                    range_of(model_, expr.rhs));
}

ExprId Translator::logical(const Expr& expr) {
  const ExprId left = value(expr.lhs);
  ExprId right;
  Stmts needed = capture([&] { right = value(expr.rhs); });
  if (needed.empty())
    return b_.binary(expr.op, left, right);
  const ExprId result = temporary("holds", b_.boolean_type());
  emit(b_.assign(result, expr.op == Op::Imply ? b_.negate(left) : left));
  needed.push_back(b_.assign(result, right));
  emit(b_.branch(expr.op == Op::And ? result : b_.negate(result), needed));
  return result;
}

ExprId Translator::conditional(const Expr& expr) {
  const ArrayRef<ExprId> parts = model_.code[expr.arguments];
  const ExprId test = value(parts[0]);
  ExprId first;
  ExprId second;
  Stmts then = capture([&] { first = value(parts[1]); });
  Stmts otherwise = capture([&] { second = value(parts[2]); });
  const ta::TypeId type = objects_.type(expr.type);
  if (then.empty() && otherwise.empty() && b_.is_scalar(type))
    return b_.conditional(test, first, second);
  const ExprId result = temporary("chosen", type);
  then.push_back(b_.assign(result, first));
  otherwise.push_back(b_.assign(result, second));
  emit(b_.branch(test, then, otherwise));
  return result;
}

// UPPAAL knows lists only as initialisers.
ExprId Translator::aggregate(ExprId id) {
  const Expr expr = model_.code[id];
  const Type shape = model_.types[expr.type];
  const ta::TypeId type = objects_.type(expr.type);
  const ArrayRef<ExprId> items = model_.code[expr.arguments];
  const auto is_literal = [&](ExprId item) {
    const Expr node = model_.code[item];
    return node.op == Op::Bool || node.op == Op::Literal || node.op == Op::Null ||
           (node.op == Op::Int && shape.kind == TypeKind::Array &&
            node.value >= model_.types[shape.element].low &&
            node.value <= model_.types[shape.element].high);
  };
  if (llvm::all_of(items, is_literal))
    return b_.named_list(type, objects_.initialiser(expr.type, id), site_.element);
  const ExprId result = temporary("list", type);
  const auto fields = shape.kind == TypeKind::Record ? model_.record_fields(shape.of)
                                                     : SmallVector<AttributeId, 8>();
  for (std::size_t i = 0; i < items.size(); ++i) {
    const ExprId part = fields.empty() ? b_.index(result, b_.integer(static_cast<std::int32_t>(i)))
                                       : b_.field(result, objects_.data_field(shape.of, fields[i]));
    emit(b_.assign(part, value(items[i])));
  }
  return result;
}

Translator::Domain Translator::domain(ExprId id) {
  const Expr expr = model_.code[id];
  const Type shape = model_.types[expr.type];
  if (shape.kind == TypeKind::Role)
    return role(expr);
  if (shape.kind == TypeKind::Array)
    return {0, shape.length - 1, value(id)};
  if (shape.kind == TypeKind::Int)
    return {shape.low, shape.high};
  const Class& type = model_.classes[shape.of];
  if (shape.kind == TypeKind::Enumeration)
    return {0, static_cast<std::int32_t>(type.literals.size()) - 1};
  return {1, type.instances.empty() ? 0 : objects_.family_size(shape.of), {}, {}, type.instances};
}

ExprId Translator::includes(const Domain& domain, ExprId position) {
  if (!domain.instances.empty())
    return objects_.is_one_of(position, domain.instances);
  const bool is_full = !domain.count || b_.known(domain.count) == domain.high + 1;
  return is_full ? b_.boolean(true) : b_.binary(Op::Less, position, domain.count);
}

ExprId Translator::element(const Domain& domain, ExprId position) {
  return domain.array ? b_.index(domain.array, position) : position;
}

/// A loop over the domain, for as long as `proceed` holds.
void Translator::iterate(const Domain& domain, llvm::function_ref<void(ExprId)> body,
                         ExprId proceed) {
  if (domain.high < domain.low)
    return;
  if (std::int64_t{domain.high} - domain.low >= limits::choices || domain.high == INT32_MAX) {
    lowering_.reporter.report<Diag::TooManyChoices>(
        site_.element, std::int64_t{domain.high} - domain.low + 1, limits::choices);
    return;
  }
  const ExprId position = temporary("i", b_.range(domain.low, domain.high + 1));
  Stmts each = capture([&] { body(element(domain, position)); });
  ExprId more = b_.binary(Op::LessEqual, position, b_.integer(domain.high));
  if (domain.count)
    more = b_.binary(Op::Less, position, domain.count);
  else if (const ExprId member = includes(domain, position); !b_.known(member))
    each = {b_.branch(member, each)};
  each.push_back(b_.count(position, Op::Add));
  emit(b_.assign(position, domain.low));
  emit(b_.loop(proceed ? b_.both(proceed, more) : more, each));
}

ExprId Translator::quantifier(const Expr& expr) {
  const bool is_all = expr.op == Op::Forall;
  const Domain values = domain(expr.lhs);
  if (values.high < values.low)
    return b_.boolean(is_all);
  const auto local = expr.id<LocalId>();
  const VariableId bound =
      b_.variable({.name = b_.name(lowering_.spelled(model_.locals[local].name)),
                   .type = b_.range(values.low, values.high),
                   .is_constant = true});
  bind(local, element(values, b_(bound)));
  ExprId body;
  Stmts needed = capture([&] { body = value(expr.rhs); });
  if (needed.empty())
    return b_.quantifier(
        expr.op, bound, b_.binary(is_all ? Op::Imply : Op::And, includes(values, b_(bound)), body));

  // The statements read `bound`, which so becomes an ordinary variable.
  ta::Variable& variable = lowering_.network.variables[bound];
  variable.is_constant = false;
  variable.initial = b_.integer(values.low);
  variables_->push_back(bound);
  const ExprId result = temporary("holds", b_.boolean_type());
  emit(b_.assign(result, b_.boolean(is_all)));
  Domain positions = values;
  positions.array = {};
  iterate(
      positions,
      [&](ExprId position) {
        emit(b_.assign(b_(bound), position));
        out_->append(needed);
        emit(b_.assign(result, body));
      },
      is_all ? result : b_.negate(result));
  return result;
}

/// `any`, into `target` or else into a variable of its own.
ExprId Translator::choice(const Expr& expr, ExprId target) {
  const Exprs bounds = operands({expr.lhs, expr.rhs});
  const auto limit = [&](ExprId bound, std::int64_t otherwise) {
    return b_.present(bound) ? bound : b_.integer(static_cast<std::int32_t>(otherwise));
  };
  const ta::TypeId type = b_.range(limit(bounds[0], range_of(model_, expr.lhs).low),
                                   limit(bounds[1], range_of(model_, expr.rhs).high));
  const std::int32_t low = lowering_.network.types[type].low;
  const std::int32_t high = lowering_.network.types[type].high;
  const std::int64_t count = std::int64_t{high} - low + 1;
  if (count > limits::choices)
    lowering_.reporter.report<Diag::TooManyChoices>(site_.element, count, limits::choices);
  else if (count >= limits::many_choices)
    lowering_.reporter.report<Diag::ManyChoices>(site_.element, count);
  const ExprId is_ordered = b_.binary(Op::LessEqual, bounds[0], bounds[1]);
  if (b_.present(is_ordered) != 1)
    check(is_ordered, Mark::Kind::BadRange);
  if (!target)
    target = temporary("chosen", type);
  emit(lowering_.network.code.add(Stmt{.kind = StmtKind::Choose,
                                       .target = target,
                                       .value = b_.aggregate(bounds),
                                       .subject = type.index()}));
  return target;
}

/// The quantity times 10^`places`, which is a whole number. With no places, it may be a real.
ExprId Translator::scaled(ExprId id, int places) {
  const Expr expr = model_.code[id];
  if (places == 0 && stays_real(id))
    return value(id);
  Arithmetic& arithmetic = lowering_.arithmetic;
  const auto shift = [&](Decimal number) {
    const auto result = number.shifted(places);
    if (!result)
      lowering_.report_too_fine(site_.element, places);
    return b_.integer(result.value_or(limits::ticks));
  };
  if (expr.op == Op::Real || (expr.op == Op::Int && places > 0))
    return shift({expr.value, expr.detail});
  if (expr.type != Types::real)
    return places == 0
               ? value(id)
               : arithmetic.apply(Op::Multiply, value(id), range_of(model_, id), shift({1}), {});
  if (expr.op == Op::Conditional) {
    const ArrayRef<ExprId> parts = model_.code[expr.arguments];
    const ExprId test = value(parts[0]);
    // A branch that needs statements becomes a function, which must not be one instance's own.
    const auto branch = [&](ExprId part) {
      return folds_ ? scaled(part, places) : pure(part, places);
    };
    const ExprId first = branch(parts[1]);
    return b_.conditional(test, first, branch(parts[2]));
  }
  const int left_places = expr.op == Op::Multiply ? places_of(model_, expr.lhs) : places;
  const ExprId left = scaled(expr.lhs, left_places);
  const ExprId right = scaled(expr.rhs, expr.op == Op::Multiply ? places - left_places : places);
  return arithmetic.apply(expr.op, left, left_places == 0 ? range_of(model_, expr.lhs) : Range(),
                          right, {});
}

} // namespace turnout::lower
