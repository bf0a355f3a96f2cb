// Following links, and reaching attributes, their parts and their earlier values.
#include "backends/cpp/body.h"
#include "ir/uml/expression_text.h"

namespace turnout::cpp {

/// A pointer that is not null.
std::string Body::link(ExprId object) {
  const Expr expr = model_.code[object];
  const Term term = value(object);
  if (model_.is_linked(object))
    return expr.op == Op::Instance ? term.text : tight(term);
  return fmt::format("{}follow({}, {})", here(), term.text,
                     literal(expression_text(model_, object)));
}

/// It leads to the same object whatever runs next.
std::string Body::pinned_link(ExprId object) {
  const Expr expr = model_.code[object];
  const std::string text = link(object);
  const bool is_fixed = expr.op == Op::Self || expr.op == Op::Instance ||
                        (expr.op == Op::Attribute && model_.is_linked(object) &&
                         model_.code[expr.lhs].op == Op::Self);
  return is_fixed ? text : saved({text}, expr.type, "object").text;
}

/// What stands before a member of the object.
std::string Body::through(const std::string& object) {
  return object == "this" ? "" : object.starts_with('&') ? object.substr(1) + "." : object + "->";
}

std::string Body::object_at(const std::string& object) {
  return object.starts_with('&') ? object.substr(1) : "*" + object;
}

std::string Body::member(const std::string& object, AttributeId id) {
  const Attribute& own = model_.attributes[id];
  const std::string& name = unit_.names.data[id];
  if (unit_.names.is_constant(id))
    return own.owner == host_ ? name : unit_.name(own.owner) + "::" + name;
  unit_.befriend(own.is_static ? ClassId() : own.owner, host_);
  return (own.is_static ? system() : through(object)) + name;
}

std::string Body::extent(ClassId type) {
  unit_.befriend({}, host_);
  return system() + unit_.extent(type);
}

std::string Body::attribute(ExprId id) {
  const Expr expr = model_.code[id];
  const auto known = remembered_.find(id);
  if (known == remembered_.end())
    return member(expr.lhs ? link(expr.lhs) : "", expr.id<AttributeId>());
  const bool is_own = !expr.lhs || model_.code[expr.lhs].op == Op::Self;
  return is_own ? known->second : known->second + ".of(" + link(expr.lhs) + ")";
}

std::string Body::item(const std::string& list, const Term& index, const Expr& expr) {
  const Expr position = model_.code[expr.rhs];
  const Type shape = model_.types[model_.code[expr.lhs].type];
  if (shape.kind == TypeKind::Array && position.op == Op::Int && position.value >= 0 &&
      position.value < shape.length)
    return fmt::format("{}[{}]", list, position.value);
  return fmt::format("{}at({}, {})", here(), list, index.text);
}

std::string Body::state_test(const Expr& expr) {
  const auto state = expr.id<VertexId>();
  const ClassId owner = model_.machines[model_.machine_of(state)].owner;
  const std::string scope = unit_.name(owner) + "::";
  unit_.befriend(owner, host_);
  return fmt::format("{}{}{} == {}{}::{}", through(link(expr.lhs)),
                     model_.types[model_.code[expr.lhs].type].of == owner ? "" : scope,
                     unit_.names.variables[model_.vertices[state].region],
                     owner == host_ ? "" : scope, unit_.names.charts[owner].type,
                     unit_.names.states[state]);
}

std::string Body::written(const std::string& object, AttributeId id) {
  writes_.insert(id);
  if (unit_.watches.direct.contains(id))
    out.add("{}changed({});", system(), object_at(object));
  if (unit_.watches.shared.contains(id))
    out.add("{}changed_shared();", system());
  return member(object, id);
}

std::string Body::place_part(ExprId id, bool is_pinned) {
  const Expr expr = model_.code[id];
  if (expr.op == Op::Local)
    return locals_.at(expr.id<LocalId>());
  if (expr.op == Op::Field)
    return place_part(expr.lhs, is_pinned) + "." + unit_.names.data[expr.id<AttributeId>()];
  if (expr.op == Op::Attribute) {
    const bool is_twice = is_pinned || unit_.watches.direct.contains(expr.id<AttributeId>());
    return written(!expr.lhs  ? ""
                   : is_twice ? pinned_link(expr.lhs)
                              : link(expr.lhs),
                   expr.id<AttributeId>());
  }
  const std::string list = place_part(expr.lhs, is_pinned);
  std::string text = item(list, value(expr.rhs), expr);
  if (!is_pinned || text.ends_with(']'))
    return text;
  std::string name = fresh("place");
  out.add("{}& {} = {};", unit_.type(expr.type), name, text);
  return name;
}

/// What can be assigned to. If `is_pinned`, it stays the same place whatever runs next.
std::string Body::place(ExprId id, bool is_pinned) {
  return place_part(id, is_pinned || model_.has_effects(id));
}

std::string Body::earlier(AttributeId id) {
  const Attribute& own = model_.attributes[id];
  std::string name = fresh("old_" + model_.names[own.name].str());
  unit_.befriend(unit_.names.host(own.owner), host_);
  out.add("const turnout::Earlier {}({}, &{}::{});", name, extent(own.owner), unit_.name(own.owner),
          unit_.names.data[id]);
  return name;
}

void Body::remember(const step::ContractAction& action) {
  using Kind = step::ContractAction::Kind;
  const ExprId node = action.node;
  const Expr expr = model_.code[node];
  if (action.kind == Kind::KeepAll)
    remembered_.emplace(node, earlier(expr.id<AttributeId>()));
  else if (action.kind == Kind::KeepOwn)
    remembered_.emplace(node, saved(value(node), expr.type, "old_" + place_name(node)).text);
  else
    remembered_.emplace(node, saved(value(expr.lhs), expr.type, "old").text);
}

} // namespace turnout::cpp
