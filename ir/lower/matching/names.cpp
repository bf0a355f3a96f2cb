#include "ir/lower/matching/names.h"

#include "ir/ta/network_code.h"

#include <llvm/ADT/ScopeExit.h>

namespace turnout::matching {

ta::FieldId Namesakes::field(ta::TypeId record, ta::FieldId original) const {
  for (const ta::FieldId id : record ? read_.types[record].fields : IdRange<ta::FieldId>())
    if (read_.names[read_.fields[id].name] == original_.names[original_.fields[original].name])
      return id;
  return {};
}

void Namesakes::match_fields(ta::TypeId read, ta::TypeId original) {
  if (read_.types[read].element && original_.types[original].element)
    match_fields(read_.types[read].element, original_.types[original].element);
  for (const ta::FieldId id : original_.types[original].fields) {
    if (const ta::FieldId own = field(read, id)) {
      read_.fields[own].origin = original_.fields[id].origin;
      match_fields(read_.fields[own].type, original_.fields[id].type);
    }
  }
}

void Namesakes::open(ArrayRef<ta::VariableId> variables, ArrayRef<ta::VariableId> originals,
                     ArrayRef<ta::FunctionId> functions) {
  Scope& scope = scopes_.emplace_back();
  for (const ta::VariableId id : variables) {
    ta::Variable& own = read_.variables[id];
    scope.variables[read_.names[own.name]] = id;
    own.given = own.name;
    added.insert(id);
  }
  for (const ta::FunctionId id : functions)
    scope.functions[read_.names[read_.functions[id].name]] = id;
  for (const ta::VariableId id : originals) {
    const ta::Variable& original = original_.variables[id];
    if (const ta::VariableId own = scope.variables.lookup(original_.names[original.name])) {
      added.erase(own);
      read_.variables[own].origin = original.origin;
      read_.variables[own].given = read_.names.intern(original_.names[original.given]);
      match_fields(read_.variables[own].type, original.type);
    }
  }
}

ta::VariableId Namesakes::variable(ta::VariableId original) const {
  for (const Scope& scope : llvm::reverse(scopes_))
    if (const auto own =
            scope.variables.lookup(original_.names[original_.variables[original].name]))
      return own;
  return {};
}

ta::FunctionId Namesakes::function(ta::FunctionId original) const {
  for (const Scope& scope : llvm::reverse(scopes_))
    if (const auto own =
            scope.functions.lookup(original_.names[original_.functions[original].name]))
      return own;
  return {};
}

/// The operands are those of the read network already.
bool Namesakes::translate_name(Expr& expr) {
  const auto take = [&](auto id) {
    expr.value = payload(id);
    return static_cast<bool>(id);
  };
  switch (expr.op) {
  case Op::Variable:
  case Op::Forall:
  case Op::Exists: return take(variable(expr.id<ta::VariableId>()));
  case Op::Double: return take(read_.names.intern(original_.names[expr.id<Name>()]));
  case Op::Field: return take(field(ta::type_of(read_, expr.lhs), expr.id<ta::FieldId>()));
  case Op::Index: return ta::kind_of(read_, expr.lhs) == ta::TypeKind::Array;
  case Op::Call:
    return take(function(expr.id<ta::FunctionId>())) &&
           read_.functions[expr.id<ta::FunctionId>()].parameters.size() ==
               read_.code[expr.arguments].size();
  default: return true;
  }
}

ExprId Namesakes::expression(ExprId original) {
  Expr expr = original_.code[original];
  SmallVector<ta::VariableId, 1> bound;
  if (is_among(expr.op, Op::Forall, Op::Exists)) {
    const ta::Variable& declared = original_.variables[expr.id<ta::VariableId>()];
    const ta::Type& range = original_.types[declared.type];
    bound.push_back(
        read_.variables.add({.name = read_.names.intern(original_.names[declared.name]),
                             .type = read_.types.add({.low = range.low, .high = range.high}),
                             .is_constant = true}));
  }
  open(bound, {});
  const auto leave = llvm::make_scope_exit([&] { close(); });
  bool is_whole = true;
  const auto part = [&](ExprId id) {
    const ExprId own = id ? expression(id) : id;
    is_whole &= !id || own;
    return own;
  };
  expr.lhs = part(expr.lhs);
  expr.rhs = part(expr.rhs);
  SmallVector<ExprId, 4> items;
  for (const ExprId item : original_.code[expr.arguments])
    items.push_back(part(item));
  expr.arguments = read_.code.add_list(items);
  return is_whole && translate_name(expr) ? read_.code.add(expr) : ExprId();
}

} // namespace turnout::matching
