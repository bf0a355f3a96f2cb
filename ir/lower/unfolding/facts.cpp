#include "ir/lower/unfolding/facts.h"

namespace turnout::lower {

Specialiser::Specialiser(Lowering& lowering, TemplateId id, std::vector<VariableId> followed)
    : network_(lowering.network), code_(network_.code), b_(lowering.b), self_(lowering.self_of(id)),
      followed_(std::move(followed)) {
  for (std::size_t i = 0; i < followed_.size(); ++i)
    slots_[followed_[i].index()] = i;
  for (const FunctionId own : network_.templates[id].functions) {
    const bool does = mentions(network_.functions[own].body);
    mentioning_[own.index()] = does;
    note_values(network_.functions[own].body);
  }
}

Facts Specialiser::nothing_known() const {
  Facts facts;
  for (const VariableId id : followed_)
    facts.push_back({.lacks = id});
  return facts;
}

bool Specialiser::meet(Facts& known, const Facts& other) const {
  bool is_less = known.empty();
  if (is_less)
    known = other;
  for (std::size_t i = 0; i < known.size(); ++i) {
    const bool stays = known[i].value == other[i].value;
    is_less |= known[i].value && !stays;
    known[i] = {stays ? known[i].value : std::nullopt, followed_[i]};
  }
  return is_less;
}

void Specialiser::note_values(BlockId body) {
  for (const StmtId id : code_[body]) {
    const Stmt stmt = code_[id];
    if (const auto own = stmt.kind == StmtKind::Assign ? slot_of(stmt.target) : std::nullopt)
      if (const auto value = b_.known(stmt.value))
        values_[followed_[*own]].insert(*value);
    note_values(stmt.body);
    note_values(stmt.otherwise);
  }
}

std::set<std::int32_t> Specialiser::values_of(VariableId id) const {
  const auto known = values_.find(id);
  return known == values_.end() ? std::set<std::int32_t>() : known->second;
}

std::optional<std::size_t> Specialiser::slot_of(ExprId place) const {
  Expr expr = code_[place];
  if (expr.op == Op::Index && expr.rhs == self_)
    expr = code_[expr.lhs];
  const auto found =
      expr.op == Op::Variable ? slots_.find(expr.id<VariableId>().index()) : slots_.end();
  return found == slots_.end() ? std::nullopt : std::optional(found->second);
}

bool Specialiser::mentions(FunctionId id) { return mentioning_.lookup(id.index()); }

bool Specialiser::mentions(ExprId id) {
  return code_.contains(id, [&](ExprId, const Expr& expr) {
    return (expr.op == Op::Variable && slots_.count(expr.id<VariableId>().index()) != 0) ||
           (expr.op == Op::Call && mentions(expr.id<FunctionId>()));
  });
}

bool Specialiser::mentions(BlockId body) {
  return llvm::any_of(code_[body], [&](StmtId id) {
    const Stmt stmt = code_[id];
    return mentions(stmt.target) || mentions(stmt.value) || mentions(stmt.body) ||
           mentions(stmt.otherwise);
  });
}

ExprId Specialiser::substituted(ExprId id, const ta::Function& function,
                                ArrayRef<ExprId> arguments) {
  if (!id)
    return id;
  Expr expr = code_[id];
  for (const auto& [parameter, argument] : llvm::zip(function.parameters, arguments))
    if (expr.op == Op::Variable && expr.id<VariableId>() == parameter)
      return argument;
  if (!expr.lhs && !expr.rhs && !expr.arguments)
    return id;
  expr.lhs = substituted(expr.lhs, function, arguments);
  expr.rhs = substituted(expr.rhs, function, arguments);
  Exprs items;
  for (const ExprId item : code_[expr.arguments])
    items.push_back(substituted(item, function, arguments));
  expr.arguments = code_.add_list(items);
  return code_.add(expr);
}

/// A predicate of the step is written out if the facts decide all its tests of states.
ExprId Specialiser::predicate(ExprId id, const Facts& facts) {
  const Expr expr = code_[id];
  const ta::Function& function = network_.functions[expr.id<FunctionId>()];
  if (!mentions(expr.id<FunctionId>()) || function.origin.purpose != Purpose::Machinery ||
      code_[function.body].size() != 1)
    return id;
  const ExprId body = condition(code_[code_[function.body].front()].value, facts);
  return mentions(body) ? id : substituted(body, function, code_[expr.arguments]);
}

ExprId Specialiser::condition(ExprId id, const Facts& facts) {
  if (!id || ++work_ > most_work)
    return id;
  const Expr expr = code_[id];
  if (expr.op == Op::Call)
    return predicate(id, facts);
  if (expr.op == Op::Equal || expr.op == Op::NotEqual) {
    const auto own = slot_of(expr.lhs);
    const auto value = own ? facts[*own].value : std::nullopt;
    return value && b_.known(expr.rhs) ? b_.binary(expr.op, b_.integer(*value), expr.rhs) : id;
  }
  if (expr.op != Op::Not && !is_logical(expr.op))
    return id;
  const ExprId left = condition(expr.lhs, facts);
  const ExprId right = condition(expr.rhs, facts);
  if (left == expr.lhs && right == expr.rhs)
    return id;
  return right ? b_.binary(expr.op, left, right) : b_.negate(left);
}

void Specialiser::branch(StmtId id, Facts& facts, Stmts& out) {
  const Stmt stmt = code_[id];
  const ExprId test = condition(stmt.value, facts);
  if (const auto known = b_.known(test)) {
    out.append(run(code_[*known != 0 ? stmt.body : stmt.otherwise], facts));
    return;
  }
  out.push_back(id);
  if (!mentions(stmt.body) && !mentions(stmt.otherwise))
    return;
  VariableId lacks;
  code_.for_each(test, [&](ExprId part, const Expr&) {
    if (const auto own = slot_of(part); own && !lacks && !facts[*own].value)
      lacks = facts[*own].lacks;
  });
  work_ += facts.size();
  Facts other = facts;
  run(code_[stmt.body], facts);
  run(code_[stmt.otherwise], other);
  for (auto&& [first, second] : llvm::zip(facts, other))
    if (first.value != second.value || first.is_written != second.is_written)
      first = {std::nullopt, lacks, true};
}

/// A routine is written out if it tests a state, and no test is left of it.
void Specialiser::call(StmtId id, Facts& facts, Stmts& out) {
  const Expr expr = code_[code_[id].value];
  if (expr.op != Op::Call || !mentions(expr.id<FunctionId>())) {
    out.push_back(id);
    return;
  }
  const ta::Function& function = network_.functions[expr.id<FunctionId>()];
  const Stmts body = run(code_[function.body], facts);
  const auto fits_edge = [&](StmtId own) { return is_simple(code_[own].kind); };
  if (function.origin.purpose == Purpose::MidStep && function.parameters.empty() &&
      function.locals.empty() && llvm::all_of(body, fits_edge) &&
      ArrayRef<StmtId>(body) != code_[function.body])
    out.append(body);
  else
    out.push_back(id);
}

Stmts Specialiser::run(ArrayRef<StmtId> statements, Facts& facts) {
  Stmts out;
  for (const StmtId id : statements) {
    Stmt stmt = code_[id];
    if (++work_ > most_work)
      break;
    if (stmt.kind == StmtKind::If) {
      branch(id, facts, out);
    } else if (stmt.kind == StmtKind::Evaluate) {
      call(id, facts, out);
    } else {
      if (const auto own = stmt.kind == StmtKind::Assign ? slot_of(stmt.target) : std::nullopt)
        facts[*own] = {b_.known(stmt.value), {}, true};
      ExprId& tested = stmt.kind == StmtKind::Mark ? stmt.target : stmt.value;
      const ExprId before = std::exchange(tested, condition(tested, facts));
      out.push_back(before == tested || stmt.kind == StmtKind::While ? id : code_.add(stmt));
    }
  }
  return out;
}

} // namespace turnout::lower
