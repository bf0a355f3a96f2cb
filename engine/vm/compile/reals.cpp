// This file compiles expressions on reals and clocks, in a concrete program. Each leaves its value
// on their stack.
#include "engine/vm/compile/compiler.h"

#include "engine/vm/vm.h"
#include "ir/expr/decimal.h"
#include "ir/expr/maths.h"

#include "engine/vm/enclosure.h"
#include <llvm/Support/SaveAndRestore.h>

namespace turnout::engine {

using llvm::SaveAndRestore;
using ta::TypeKind;

bool Compiler::is_real(ta::TypeId type) const {
  return program_.is_concrete && type &&
         (network_.types[type].kind == TypeKind::Real ||
          network_.types[type].kind == TypeKind::Clock);
}

bool Compiler::holds_reals(ta::TypeId type) const {
  return program_.is_concrete && ta::holds(network_, type, TypeKind::Real);
}

bool Compiler::is_real(ExprId id) const {
  if (!program_.is_concrete || !id)
    return false;
  const Expr expr = code_[id];
  if (expr.op == Op::Conditional)
    return is_real(code_[expr.arguments][1]) || is_real(code_[expr.arguments][2]);
  if (const ta::TypeId type = ta::type_of(network_, id))
    return is_real(type);
  if (expr.op == Op::Not || is_comparison(expr.op) || is_logical(expr.op) ||
      expr.op == Op::Forall || expr.op == Op::Exists)
    return false;
  if (!expr.lhs && !expr.rhs)
    return kind(id) == TypeKind::Real;
  return (expr.op != Op::Comma && is_real(expr.lhs)) || is_real(expr.rhs);
}

void Compiler::number(double value) {
  emit(Opcode::Number, static_cast<std::int32_t>(program_.numbers.size()));
  program_.numbers.push_back(value);
}

void Compiler::fetch(ExprId lvalue) {
  if (const auto cell = fixed_address(lvalue))
    emit(Opcode::Fetch, *cell);
  else
    emit(Opcode::FetchAt, partial_address(lvalue));
}

void Compiler::put(ExprId lvalue) {
  if (const auto cell = fixed_address(lvalue))
    emit(Opcode::Put, *cell);
  else
    emit(Opcode::PutAt, partial_address(lvalue));
}

void Compiler::real_assignment(ExprId target, Op op, ExprId operand, bool is_wanted) {
  const auto has_effect = [](ExprId, const Expr& e) {
    return e.op == Op::Assign || e.op == Op::Increment;
  };
  if (op != Op::Invalid && code_.contains(target, has_effect))
    refuse("a side effect in the target of such an assignment to a real",
           "make it a statement of its own");
  if (op == Op::Invalid)
    real(operand);
  else
    real_operation({.op = op, .lhs = target, .rhs = operand});
  if (is_wanted)
    emit(Opcode::Duplicate);
  put(target);
}

void Compiler::real_operation(const Expr& expr) {
  if (std::isnan(apply_to_reals(expr.op, 1, 1)))
    refuse("this operator on a real number", "use fmod or fint, or an assignment");
  real(expr.lhs);
  const Expr right = expr.rhs ? code_[expr.rhs] : Expr();
  if (expr.op == Op::Add && right.op == Op::Double && network_.names[right.id<Name>()] == "0.0")
    return;
  if (expr.rhs)
    real(expr.rhs);
  emit(Opcode::Compute, static_cast<std::int32_t>(expr.op), expr.rhs ? 2 : 1);
}

void Compiler::maths(const Expr& expr) {
  for (const ExprId argument : code_[expr.arguments])
    real(argument);
  emit(Opcode::Maths, expr.value, static_cast<std::int32_t>(shape_of(maths_function(expr.value))));
}

void Compiler::real(ExprId id) {
  const Expr expr = code_[id];
  const SaveAndRestore origin(provenance_.expr, id);
  if (const auto whole = known(id)) {
    number(*whole);
    return;
  }
  if (!is_real(id)) {
    value(id);
    emit(Opcode::Widen);
    return;
  }
  const ArrayRef<ExprId> parts = code_[expr.arguments];
  switch (expr.op) {
  case Op::Real: number(Decimal{expr.value, expr.detail}.real()); break;
  case Op::Double: number(real_value(network_.names[expr.id<Name>()]).value()); break;
  case Op::Variable:
  case Op::Field:
  case Op::Index: fetch(id); break;
  case Op::Call: call(expr); break;
  case Op::Maths: maths(expr); break;
  case Op::Assign: real_assignment(expr.lhs, static_cast<Op>(expr.value), expr.rhs, true); break;
  case Op::Conditional: choose(parts[0], [&] { real(parts[1]); }, [&] { real(parts[2]); }); break;
  case Op::Comma:
    discard(expr.lhs);
    real(expr.rhs);
    break;
  case Op::Sum:
    number(0);
    for_each_value(expr.id<ta::VariableId>(), [&] {
      real(expr.rhs);
      emit(Opcode::Compute, static_cast<std::int32_t>(Op::Add), 2);
    });
    break;
  case Op::Rate: refuse("a rate here", "write x' == e in an invariant");
  default: real_operation(expr);
  }
}

/// Computes the rate of an expression that is linear, or still.
void Compiler::slope(ExprId id) {
  const Expr expr = code_[id];
  const ArrayRef<ExprId> parts = code_[expr.arguments];
  if (dynamics_analysis().of(id) == Dynamics::Still) {
    number(0);
  } else if (expr.op == Op::Conditional) {
    choose(parts[0], [&] { slope(parts[1]); }, [&] { slope(parts[2]); });
  } else if (expr.op == Op::Variable || expr.op == Op::Field || expr.op == Op::Index) {
    emit(Opcode::Slope, partial_address(id));
  } else {
    const bool scales = expr.op == Op::Multiply || expr.op == Op::Divide;
    for (const ExprId part : {expr.lhs, expr.rhs})
      if (part && scales && dynamics_analysis().of(part) == Dynamics::Still)
        real(part);
      else if (part)
        slope(part);
    emit(Opcode::Compute, static_cast<std::int32_t>(expr.op), expr.rhs ? 2 : 1);
  }
}

void Compiler::real_comparison(const Expr& expr) {
  if (takes_rates && as_equation(code_, expr).first) {
    emit(Opcode::Constant, 1);
    return;
  }
  const Dynamics left = dynamics_analysis().of(expr.lhs);
  const Dynamics right = dynamics_analysis().of(expr.rhs);
  // A function's locals may have been computed from clocks.
  const ComparisonMode mode =
      most_general(left, right) == Dynamics::Still ? ComparisonMode::Exact
      : most_general(left, right) == Dynamics::Linear && !provenance_.function
          ? ComparisonMode::Linear
          : ComparisonMode::Loose;
  real(expr.lhs);
  real(expr.rhs);
  if (mode == ComparisonMode::Linear)
    slope(expr.lhs);
  if (mode == ComparisonMode::Linear && right != Dynamics::Still) {
    slope(expr.rhs);
    emit(Opcode::Compute, static_cast<std::int32_t>(Op::Subtract), 2);
  }
  emit(Opcode::Order, static_cast<std::int32_t>(expr.op), static_cast<std::int32_t>(mode),
       right == Dynamics::Still  ? 1
       : left == Dynamics::Still ? -1
                                 : 0);
}

void Compiler::rates(ExprId invariant, Dynamics dynamics) {
  const auto gives_rates = [&](ExprId id) {
    return code_.contains(id, [&](ExprId, const Expr& e) {
      const ta::VariableId base =
          e.op == Op::Rate ? ta::base_of(network_, e.lhs) : ta::VariableId();
      return e.op == Op::Rate && (!base || dynamics_analysis().of(base) == dynamics);
    });
  };
  if (!gives_rates(invariant))
    return;
  const Expr expr = code_[invariant];
  const ArrayRef<ExprId> parts = code_[expr.arguments];
  const auto is_test = [&](ExprId id) {
    return dynamics_analysis().of(id) == Dynamics::Still &&
           !code_.contains(id, [](ExprId, const Expr& e) { return e.op == Op::Rate; });
  };
  const auto [lvalue, rate] = as_equation(code_, expr);
  if (lvalue && ta::base_of(network_, lvalue)) {
    real(rate);
    emit(Opcode::SetRate, partial_address(lvalue));
  } else if (expr.op == Op::And) {
    rates(expr.lhs, dynamics);
    rates(expr.rhs, dynamics);
  } else if (expr.op == Op::Forall) {
    for_each_value(expr.id<ta::VariableId>(), [&] { rates(expr.rhs, dynamics); });
  } else if (expr.op == Op::Imply && is_test(expr.lhs)) {
    choose(expr.lhs, [&] { rates(expr.rhs, dynamics); }, [] {});
  } else if (expr.op == Op::Or && is_test(expr.lhs)) {
    choose(expr.lhs, [] {}, [&] { rates(expr.rhs, dynamics); });
  } else if (expr.op == Op::Conditional && is_test(parts[0])) {
    choose(parts[0], [&] { rates(parts[1], dynamics); }, [&] { rates(parts[2], dynamics); });
  } else {
    refuse("a rate here", "write x' == (condition ? a : b), joined to the rest by &&");
  }
}

double Compiler::constant(ExprId id) {
  if (dynamics_analysis().of(id) != Dynamics::Still)
    refuse("a bound that changes with time", "use a constant");
  if (is_drawn(id))
    refuse("a bound that differs from run to run", "use a constant");
  const Entry entry = routine([&] { real(id); });
  Budget budget;
  try {
    return Vm(program_, budget).number(entry);
  } catch (const ta::Fault&) {
    refuse("a bound that cannot be computed", "use a constant");
  }
}

} // namespace turnout::engine
