// Following links, and reaching attributes and their parts.
#include "ir/lower/translator.h"

namespace turnout::lower {

/// The object's link, checked to be there. An index into an array of instances checks itself.
ExprId Translator::link(ExprId object, bool is_index_next) {
  const ExprId result = value(object);
  const ClassId type = model_.types[model_.code[object].type].of;
  if (objects_.is_embedded(type))
    return result;
  const bool is_empty = b_.is_false(result);
  const bool checks_itself = is_index_next && !objects_.is_lone(type) && !is_empty;
  // The link's value may go unused, but a fault in finding it must still happen.
  if (!checks_itself && (!model_.is_linked(object) || b_.may_fault(result)))
    check(b_.negate(b_.equal(result, 0)), Mark::Kind::EmptyLink, {}, object);
  return is_empty ? b_.integer(1) : result;
}

/// The model's constant that the attribute has for whichever instance `object` is, if there is one.
ExprId Translator::uniform_value(const Expr& attribute, ExprId object) {
  const auto id = attribute.id<AttributeId>();
  const Attribute& declared = model_.attributes[id];
  if (declared.is_written || declared.is_static)
    return declared.is_written ? ExprId() : declared.initial;
  if (const InstanceId only = objects_.instance_at(declared.owner, object))
    return model_.initial_value(only, id);
  if (!objects_.is_lone(declared.owner) &&
      (!model_.is_linked(attribute.lhs) || b_.may_fault(object)))
    return {};
  ExprId common;
  for (const InstanceId instance : model_.classes[declared.owner].instances) {
    const ExprId own = model_.initial_value(instance, id);
    if (!own || (common && !model_.code.same(common, own)))
      return {};
    common = own;
  }
  return common;
}

ExprId Translator::attribute(const Expr& expr) {
  const ExprId object = expr.lhs ? link(expr.lhs, true) : ExprId();
  const TypeKind kind = model_.types[expr.type].kind;
  if (folds_ && (kind == TypeKind::Reference || (is_primitive(kind) && kind != TypeKind::Real)))
    if (const ExprId constant = uniform_value(expr, object))
      return value(constant);
  return objects_.attribute(object, expr.id<AttributeId>());
}

Translator::Domain Translator::role(const Expr& attribute) {
  const auto id = attribute.id<AttributeId>();
  const ExprId object = link(attribute.lhs, true);
  const auto size = b_.may_fault(object) || !model_.is_linked(attribute.lhs)
                        ? std::nullopt
                        : objects_.fixed_size(id);
  const ExprId count = size ? b_.integer(*size) : objects_.role_size(object, id);
  return {0,  model_.role_capacity(id) - 1,    objects_.attribute(object, id), count,
          {}, model_.attributes[id].is_written};
}

/// The same links whatever runs next.
Translator::Domain Translator::pinned(Domain links, ClassId type) {
  if (!links.may_change && !b_.may_fault(links.array)) // It is `self`'s, or a lone object's.
    return links;
  const ExprId array = temporary("links", b_.array(objects_.index_type(type), links.high + 1));
  emit(b_.assign(array, links.array));
  return {links.low, links.high, array, saved(links.count, Types::wide)};
}

ExprId Translator::item(const Expr& expr) {
  const Expr list = model_.code[expr.lhs];
  if (model_.types[list.type].kind != TypeKind::Role) {
    const Exprs parts = operands({expr.lhs, expr.rhs});
    const auto known = b_.present(parts[1]);
    const std::int32_t length = model_.types[list.type].length;
    if (!known || (*known >= 0 && *known < length))
      return b_.index(parts[0], parts[1]);
    b_.fix(parts[1]);
    check(b_.boolean(false), Mark::Kind::BadIndex);
    return b_.index(parts[0], b_.integer(0));
  }
  Domain links = role(list);
  if (model_.has_effects(expr.rhs))
    links = pinned(links, model_.types[list.type].of);
  const ExprId position = value(expr.rhs);
  const bool fits = b_.known(b_.binary(Op::Less, position, links.count)) == 1 ||
                    (!b_.known(position) && b_.known(links.count) == links.high + 1);
  return b_.index(links.array,
                  fits ? position : lowering_.arithmetic.within(position, links.count));
}

/// What can be assigned to. If `is_pinned`, it stays the same place whatever runs next.
ExprId Translator::place(ExprId id, bool is_pinned) {
  const Expr expr = model_.code[id];
  if (!is_pinned && !model_.has_effects(id))
    return value(id);
  const auto pin = [&](ExprId part, ExprId of) { return saved(part, model_.code[of].type); };
  switch (expr.op) {
  case Op::Attribute:
    return objects_.attribute(expr.lhs ? pin(link(expr.lhs), expr.lhs) : ExprId(),
                              expr.id<AttributeId>());
  case Op::Field:
    return b_.field(
        place(expr.lhs, true),
        objects_.data_field(model_.types[model_.code[expr.lhs].type].of, expr.id<AttributeId>()));
  case Op::Index: {
    const ExprId array = place(expr.lhs, true);
    const ExprId position =
        temporary("index", b_.range(0, model_.types[model_.code[expr.lhs].type].length - 1));
    emit(b_.assign(position, value(expr.rhs)));
    return b_.index(array, position);
  }
  default: return value(id);
  }
}

} // namespace turnout::lower
