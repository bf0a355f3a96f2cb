// Statements: assignments, branches, loops and sends.
#include "ir/lower/translator.h"

namespace turnout::lower {

/// Whether it always returns. What follows a return is left out, as UPPAAL wants a function to end
/// with one.
bool Translator::block(BlockId body) {
  return llvm::any_of(model_.code[body], [&](StmtId id) { return statement(model_.code[id]); });
}

bool Translator::statement(const Stmt& stmt) {
  if (step::changes_links(model_, stmt)) {
    change_links(step::link_change(model_, stmt));
    return false;
  }
  switch (stmt.kind) {
  case StmtKind::Satisfy:
  case StmtKind::Block: return block(stmt.body);
  case StmtKind::Return: leave(stmt.value); return true;
  case StmtKind::Assign: assign(stmt); break;
  case StmtKind::Assert: check(value(stmt.value), Mark::Kind::Assertion, {}, stmt.value); break;
  case StmtKind::Send: send(stmt); break;
  case StmtKind::While:
  case StmtKind::ForEach: repeat(stmt); break;
  case StmtKind::If: {
    const ExprId test = value(stmt.value);
    int returning = 0;
    const Stmts then = capture([&] { returning += block(stmt.body) ? 1 : 0; });
    const Stmts otherwise = capture([&] { returning += block(stmt.otherwise) ? 1 : 0; });
    emit(b_.branch(test, then, otherwise));
    return returning == 2;
  }
  case StmtKind::Declare: {
    const Local& local = model_.locals[LocalId(stmt.subject)];
    const ta::TypeId type = objects_.type(local.type);
    ExprId initial = stmt.value ? value(stmt.value) : objects_.initialiser(local.type, {});
    if (!stmt.value && !b_.is_scalar(type))
      initial = b_.named_list(type, initial, site_.element);
    const ExprId variable = temporary(lowering_.spelled(local.name), type);
    bind(LocalId(stmt.subject), variable);
    emit(b_.assign(variable, initial));
    break;
  }
  default:
    if (const Expr expr = model_.code[stmt.value]; expr.op == Op::Increment)
      update(expr.lhs, place(expr.lhs, false), expr.value > 0 ? Op::Add : Op::Subtract,
             b_.integer(1), {1, 1});
    else
      call(expr, false);
  }
  return false;
}

void Translator::assign(const Stmt& stmt) {
  const Expr source = model_.code[stmt.value];
  const bool is_choice = source.op == Op::Any && stmt.op == Op::Invalid;
  const bool acts = !is_choice && model_.has_effects(stmt.value);
  const ExprId target = place(stmt.target, acts);
  if (const Expr clock = model_.code[stmt.target]; clock.type == Types::clock) {
    const Expr own = lowering_.network.code[target];
    emit(b_.mark({Mark::Kind::Reset, clock.id<AttributeId>()},
                 own.op == Op::Index ? own.rhs : b_.integer(1)));
  }
  if (is_choice) {
    choice(source, target);
  } else if (stmt.op == Op::Invalid) {
    emit(b_.assign(target, value(stmt.value)));
  } else if (!acts) {
    update(stmt.target, target, stmt.op, value(stmt.value), range_of(model_, stmt.value));
  } else {
    const ExprId before = saved(target, model_.code[stmt.target].type);
    emit(b_.assign(target,
                   lowering_.arithmetic.apply(stmt.op, before, range_of(model_, stmt.target),
                                              value(stmt.value), range_of(model_, stmt.value))));
  }
}

/// `place op= operand`, where `target` is the place in the model.
void Translator::update(ExprId target, ExprId place, Op op, ExprId operand, Range range) {
  const Range own = range_of(model_, target);
  if (Arithmetic::is_safe(op, own, range) && !b_.is_false(operand))
    emit(b_.assign(place, operand, op));
  else
    emit(b_.assign(place, lowering_.arithmetic.apply(op, place, own, operand, range)));
}

void Translator::repeat(const Stmt& stmt) {
  if (stmt.kind == StmtKind::While) {
    ExprId test;
    const Stmts testing = capture([&] { test = value(stmt.value); });
    Stmts body = capture([&] { block(stmt.body); });
    out_->append(testing);
    body.append(testing);
    emit(b_.loop(test, body));
    return;
  }
  // The loop goes over the values as they are when it starts.
  Domain values = domain(stmt.value);
  const TypeId type = model_.code[stmt.value].type;
  const Type shape = model_.types[type];
  if (shape.kind == TypeKind::Array)
    values.array = saved(values.array, type);
  else if (shape.kind == TypeKind::Role)
    values = pinned(values, shape.of);
  iterate(values, [&](ExprId item) {
    bind(LocalId(stmt.subject), item);
    block(stmt.body);
  });
}

ExprId Translator::call_active(const Expr& call) {
  const ArrayRef<ExprId> given = model_.code[call.arguments];
  const TypeId type = model_.code[call.lhs].type;
  ExprId target = link(call.lhs);
  if (llvm::any_of(given, [&](ExprId id) { return model_.has_effects(id); }))
    target = saved(target, type);
  return lowering_.calls.call(*this, model_.operations[call.id<OperationId>()].signal,
                              model_.types[type].of, target, operands(given));
}

void Translator::send(const Stmt& stmt) {
  const SignalId signal(stmt.subject);
  const Type receiver = model_.types[model_.code[stmt.target].type];
  const ArrayRef<ExprId> given = model_.code[model_.code[stmt.value].arguments];
  if (receiver.kind != TypeKind::Role) {
    ExprId target = link(stmt.target);
    if (model_.has_effects(stmt.value))
      target = saved(target, model_.code[stmt.target].type);
    lowering_.transport->send(*this, signal, receiver.of, target, operands(given));
    return;
  }
  // Each receiver gets the same arguments, even if the sender must wait in between.
  const Domain links = pinned(role(model_.code[stmt.target]), receiver.of);
  Exprs arguments;
  for (const auto& [argument, parameter] : llvm::zip(given, model_.signals[signal].parameters))
    arguments.push_back(saved(value(argument), model_.locals[parameter].type));
  iterate(links, [&](ExprId target) {
    lowering_.transport->send(*this, signal, receiver.of, target, arguments);
  });
}

} // namespace turnout::lower
