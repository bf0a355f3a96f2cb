// Operations and their contracts become functions, or are inlined if they wait or choose.
#include "ir/lower/translator.h"
#include "ir/support/limits.h"
#include "ir/uml/describe.h"

#include <llvm/Support/SaveAndRestore.h>

namespace turnout::lower {

using llvm::SaveAndRestore;

Exprs Translator::arguments_for(const Operation& operation, ArrayRef<ExprId> given,
                                bool is_inlined) {
  Exprs arguments;
  for (const LocalId parameter : operation.parameters) {
    const ExprId argument = given[arguments.size()];
    const bool is_early = llvm::any_of(given.drop_front(arguments.size() + 1),
                                       [&](ExprId id) { return model_.has_effects(id); });
    if (model_.locals[parameter].kind == LocalKind::OutParameter)
      arguments.push_back(place(argument, is_early || is_inlined));
    else
      arguments.push_back(is_early ? saved(value(argument), model_.code[argument].type)
                                   : value(argument));
  }
  return arguments;
}

ExprId Translator::call(const Expr& expr, bool is_wanted) {
  const auto named = expr.id<OperationId>();
  const Operation& operation = model_.operations[named];
  if (operation.signal)
    return call_active(expr);
  const bool is_dispatched = expr.lhs && expr.detail == 0 && !operation.overriders.empty();
  const auto blocks = [&](OperationId id) {
    return lowering_.blocks(model_.operations[id].effects);
  };
  const bool is_inlined =
      blocks(named) || (is_dispatched && llvm::any_of(operation.overriders, blocks));

  const ArrayRef<ExprId> given = model_.code[expr.arguments];
  const bool arguments_act = llvm::any_of(given, [&](ExprId id) { return model_.has_effects(id); });
  const auto checks = lowering_.return_checks.after(expr, activation_ != nullptr);
  const bool is_pinned = is_inlined || arguments_act || !checks.empty();
  ExprId object = expr.lhs ? link(expr.lhs, !is_dispatched && !is_pinned) : ExprId();
  const bool is_observed = is_shown(expr);
  if (object && (is_pinned || is_observed))
    object = saved(object, model_.code[expr.lhs].type);
  const Exprs arguments = arguments_for(operation, given, is_inlined);

  const ta::TypeId type = expr.type == Types::nothing ? ta::TypeId() : objects_.type(expr.type);
  const auto with_self = [&](OperationId id) {
    return object ? objects_.with_self(model_.operations[id].owner, object, arguments) : arguments;
  };
  if (is_wanted && !is_dispatched && !model_.acts(operation) && b_.is_scalar(type))
    return b_.call(function_of(named), with_self(named));

  const ExprId result = type ? temporary("result", type) : ExprId();
  const Exprs results(result ? 1 : 0, result);
  const auto run = [&](std::uint32_t index) {
    const OperationId id(index);
    Exprs all = with_self(id);
    if (blocks(id)) {
      inline_call(id, object, arguments, result);
    } else if (type && b_.is_scalar(type)) {
      emit(b_.assign(result, b_.call(function_of(id), all)));
    } else {
      all.append(results);
      invoke(function_of(id), all);
    }
  };
  if (is_observed)
    observe(Mark::Kind::Call, expr, object, arguments);
  const auto implementation = [&](InstanceId id) {
    return model_.implementation(named, model_.instances[id].type).index();
  };
  inspect_after(expr, object, checks, [&] {
    if (is_dispatched)
      dispatch(object, model_.types[model_.code[expr.lhs].type].of, implementation, run);
    else
      run(named.index());
  });
  if (is_observed)
    observe(Mark::Kind::Return, expr, object, results);
  return result;
}

bool Translator::is_shown(const Expr& call) const {
  return call.lhs && model_.observes_calls &&
         (model_.acts(model_.operations[call.id<OperationId>()]) || is_hidden());
}

bool Translator::is_hidden() const {
  const auto transition = site_.element.as<TransitionId>();
  return transition && model_.is_hidden(model_.transitions[transition].source);
}

void Translator::observe(Mark::Kind kind, const Expr& call, ExprId object,
                         ArrayRef<ExprId> values) {
  const auto within = site_.element.as<OperationId>();
  const bool has_caller = within && !model_.operations[within].is_static;
  Exprs reported{has_caller ? site_.self : b_.integer(is_hidden() ? -1 : 0)};
  llvm::append_range(reported, values);
  emit(b_.mark({.kind = kind,
                .element = call.id<OperationId>(),
                .receiver = model_.types[model_.code[call.lhs].type].of,
                .caller = has_caller ? model_.operations[within].owner : ClassId()},
               object, reported));
}

FunctionId Translator::function_of(OperationId id) {
  if (lowering_.functions[id])
    return lowering_.functions[id];
  const Operation& operation = model_.operations[id];
  const StringRef owner = lowering_.spelled(model_.classes[operation.owner].name);
  const StringRef name = lowering_.spelled(operation.name);
  ta::Function header{.name =
                          lowering_.is_overloaded[id] ? b_.name(owner + "_" + name) : b_.name(name),
                      .origin = {id},
                      .comment = lowering_.network.arena.copy(describe(model_, id))};
  const ExprId self = operation.is_static ? objects_.self({})
                                          : objects_.add_self(header.parameters, operation.owner);
  Translator inner(lowering_, {.self = self, .element = id});
  for (const LocalId parameter : operation.parameters) {
    const Local& local = model_.locals[parameter];
    header.parameters.push_back(b_.variable({.name = b_.name(lowering_.spelled(local.name)),
                                             .type = objects_.type(local.type),
                                             .is_reference = local.kind == LocalKind::OutParameter,
                                             .origin = {id, Purpose::Argument}}));
    inner.bind(parameter, b_(header.parameters.back()));
  }
  // UPPAAL's functions cannot return arrays.
  ExprId result;
  if (operation.result != Types::nothing && b_.is_scalar(objects_.type(operation.result))) {
    header.result = objects_.type(operation.result);
  } else if (operation.result != Types::nothing) {
    header.parameters.push_back(b_.variable({.name = b_.name("result"),
                                             .type = objects_.type(operation.result),
                                             .is_reference = true}));
    result = b_(header.parameters.back());
  }
  return lowering_.functions[id] = inner.function(header, [&] { inner.run_operation(id, result); });
}

void Translator::inline_call(OperationId id, ExprId object, ArrayRef<ExprId> arguments,
                             ExprId result) {
  if (++inlined_ > limits::inlined_calls) {
    if (inlined_ == limits::inlined_calls + 1)
      lowering_.reporter.report<Diag::TooManyCalls>(site_.machine, limits::inlined_calls);
    return;
  }
  for (const auto& [parameter, argument] : llvm::zip(model_.operations[id].parameters, arguments)) {
    const Local& local = model_.locals[parameter];
    ExprId variable = argument;
    if (local.kind != LocalKind::OutParameter) {
      variable = temporary(lowering_.spelled(local.name), objects_.type(local.type));
      emit(b_.assign(variable, argument));
    }
    bind(parameter, variable);
  }
  const SaveAndRestore self(site_.self, object);
  const SaveAndRestore<Element> element(site_.element, id);
  Code& code = lowering_.network.code;
  emit(code.add(Stmt{.body = code.add_block(capture([&] { run_operation(id, result); }))}));
}

void Translator::run_contract_action(const step::ContractAction& action) {
  using Kind = step::ContractAction::Kind;
  const Operation& stating = model_.operations[action.stating];
  const SaveAndRestore of_body(locals_);
  for (const auto& [local, place] : llvm::zip(stating.parameters, activation_->parameters))
    bind(local, place);
  if (stating.result_local)
    bind(stating.result_local, activation_->result);
  const Expr read = action.node ? model_.code[action.node] : Expr();
  const auto keep = [&](ExprId copy) { snapshots_[action.node.index()] = copy; };
  switch (action.kind) {
  case Kind::Require:
  case Kind::Ensure:
    check(value(model_.fragments[action.clause].value),
          action.kind == Kind::Require ? Mark::Kind::Precondition : Mark::Kind::Postcondition,
          action.clause);
    break;
  case Kind::KeepValue: keep(saved(value(read.lhs), read.type)); break;
  case Kind::KeepOwn: keep(saved(value(action.node), read.type)); break;
  case Kind::KeepAll: {
    const VariableId records = objects_.records(model_.attributes[read.id<AttributeId>()].owner);
    const ExprId copy = temporary("saved", lowering_.network.variables[records].type);
    emit(b_.assign(copy, b_(records)));
    keep(copy);
    break;
  }
  case Kind::KeepParameter: {
    ExprId& place = activation_->parameters[action.position];
    place = saved(place, model_.locals[stating.parameters[action.position]].type);
    break;
  }
  }
}

ExprId Translator::from_snapshot(const Expr& expr, ExprId snapshot) {
  if (expr.op != Op::Attribute || is_own(expr))
    return snapshot;
  return objects_.attribute_in(snapshot, link(expr.lhs, true), expr.id<AttributeId>());
}

/// `result` is where the result goes, unless the function returns it.
void Translator::run_operation(OperationId id, ExprId result) {
  const Operation& operation = model_.operations[id];
  Activation activation{step::contract_of(model_, id), result,
                        !result && operation.result != Types::nothing};
  const SaveAndRestore current(activation_, &activation);
  // An inlined call may share its contract with its caller.
  const SaveAndRestore outer(snapshots_);
  snapshots_.clear();
  for (const LocalId parameter : operation.parameters)
    activation.parameters.push_back(locals_.lookup(parameter.index()));
  for (const step::ContractAction& action : activation.contract.on_entry)
    run_contract_action(action);
  if (activation.returns_value && !activation.contract.on_return.empty())
    activation.result = temporary("result", objects_.type(operation.result));
  if (!operation.body || !block(model_.fragments[operation.body].body))
    check_postconditions();
}

void Translator::check_postconditions() {
  for (const step::ContractAction& action : activation_->contract.on_return)
    run_contract_action(action);
}

void Translator::leave(ExprId returned) {
  ExprId result = returned ? value(returned) : ExprId();
  if (!activation_ && result)
    lowering_.calls.give(*this, answer_type_, result);
  if (activation_ && activation_->result)
    emit(b_.assign(activation_->result, std::exchange(result, activation_->result)));
  if (activation_)
    check_postconditions();
  emit(b_.give_back(activation_ && activation_->returns_value ? result : ExprId()));
}

} // namespace turnout::lower
