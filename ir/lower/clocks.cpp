#include "ir/lower/clocks.h"

#include "ir/limits.h"

namespace turnout::lower {
namespace {

std::optional<Exprs> cases_of(Builder& b, ExprId id, bool holds) {
  const Expr expr = b.network().code[id];
  if (!reads_clock(b.network(), id))
    return Exprs{holds ? id : b.negate(id)};
  if (expr.op == Op::Not)
    return cases_of(b, expr.lhs, !holds);
  if (is_comparison(expr.op)) {
    const Op op = holds ? expr.op : opposite(expr.op);
    if (op == Op::NotEqual)
      return Exprs{b.binary(Op::Less, expr.lhs, expr.rhs),
                   b.binary(Op::Greater, expr.lhs, expr.rhs)};
    return Exprs{b.binary(op, expr.lhs, expr.rhs)};
  }
  auto left = cases_of(b, expr.lhs, holds != (expr.op == Op::Imply));
  const auto right = cases_of(b, expr.rhs, holds);
  const bool is_conjunction = holds == (expr.op == Op::And);
  if (!left || !right ||
      (is_conjunction ? left->size() * right->size() : left->size() + right->size()) >
          limits::clock_cases)
    return std::nullopt;
  Exprs cases;
  if (!is_conjunction) {
    // A left side without clocks still keeps the right from being evaluated.
    cases = *left;
    left = Exprs{reads_clock(b.network(), expr.lhs) ? b.boolean(true) : b.negate(cases.front())};
  }
  for (const ExprId first : *left)
    for (const ExprId second : *right)
      cases.push_back(b.both(first, second));
  return cases;
}

} // namespace

bool reads_clock(const ta::Network& network, ExprId expr) {
  return network.code.contains(expr, [&](ExprId, const Expr& part) {
    if (part.op != Op::Variable)
      return false;
    const ta::Type& type = network.types[network.variables[part.id<VariableId>()].type];
    return (type.element ? network.types[type.element] : type).kind == ta::TypeKind::Clock;
  });
}

std::optional<Exprs> clock_cases(Builder& b, ExprId condition) {
  return cases_of(b, condition, true);
}

} // namespace turnout::lower
