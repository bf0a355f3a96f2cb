// This file prints the actions of contracts, and the checks of invariants when a call returns.
//
// All calls that have effects are inlined. So no object counts its calls: a call is outermost if
// its object is none of those of the calls around it.
#include "backends/b/statements.h"

namespace turnout::b {

void Statements::require(const FlowGraph::Test& holds) {
  if (checks_faults)
    program_.branch([holds](State& state) { return given(state.facts, holds(state)); }, [] {},
                    [&] { program_.stop(FlowGraph::Kind::Fault); });
}

void Statements::check(ExprId condition) {
  check_calls(condition);
  require(test(condition));
}

void Statements::check_calls(ExprId id) {
  // The copy is of the frame in which the expression is not yet known.
  if (checks_faults && may_fail(program_.translation, id))
    require([&program = program_, &frame = program_.add_frame() = frame_, id](State& state) {
      return Expressions(program, frame, state).succeeds(id);
    });
}

void Statements::check_link(ExprId link, bool must_exist) {
  if (may_be_empty(program_.translation, link))
    require([&program = program_, &frame = frame_, link](State& state) {
      return Expressions(program, frame, state).is_linked(link);
    });
  if (must_exist)
    check_existence(link);
}

void Statements::check_existence(ExprId link) {
  if (may_be_gone(program_, link))
    require([&program = program_, &frame = frame_, link](State& state) {
      return Expressions(program, frame, state).exists(link);
    });
}

Slot Statements::linked(ExprId link, StringRef hint, bool must_exist) {
  prepare(link);
  check_link(link, must_exist);
  const TypeId type = model_.code[link].type;
  const Slot slot = program_.add_slot(hint, type);
  if (must_exist)
    program_.locals[slot].enclosed = schema_.type(type, Links::Live);
  program_.set(slot, [value = reader(link)](State& state) { return Value{value(state).term}; });
  return slot;
}

void Statements::check_range(ExprId id, TypeId type) {
  if (may_exceed(model_, id, type))
    require([value = reader(id), range = schema_.type(type)](State& state) {
      return member(value(state).term, range);
    });
}

/// A local has no typing invariant. One that is a plain `int` goes unchecked, as otherwise every
/// loop that counts could fail.
void Statements::check_local(TypeId type, const std::function<Value(State&)>& value,
                             ExprId source) {
  if (model_.types[type].kind == TypeKind::Int && type != Types::integer && type != Types::wide &&
      (!source || may_exceed(model_, source, type)))
    require([value, range = schema_.type(type)](State& state) {
      return member(value(state).term, range);
    });
}

void Statements::keep_variable(const std::string& variable) {
  const Variable* const own = schema_.variable(variable);
  if (own == nullptr || frame_.at_entry.contains(variable))
    return;
  const Slot slot = program_.add_slot("old_" + variable, own->type);
  if (program_.keeps_objects) // The copy is then of the variable's own kind.
    program_.locals[slot].enclosed = own->kind;
  program_.set(slot, [variable](State& state) { return Value{state.read(variable)}; });
  frame_.at_entry[variable] = slot;
}

/// One variable holds the attribute for all objects. An object exists if it is in its class.
void Statements::keep_attribute(AttributeId id) {
  const ClassId owner = model_.attributes[id].owner;
  if (const Schema::Feature* const feature = schema_.find(id))
    keep_variable(feature->variable);
  else if (id == model_.classes[owner].existence)
    for (const ClassId type : model_.classes.ids())
      if (model_.classes[type].existence == id && schema_.has(type))
        keep_variable(schema_.name(type));
}

/// `seen` has the parameters as the contract sees them.
void Statements::run_action(const step::ContractAction& action, std::vector<Slot>& seen) {
  using Kind = step::ContractAction::Kind;
  // An instruction reads its frame later, when a parameter may be bound to its copy.
  Statements code = within(program_.add_frame() = frame_);
  code.bind(action.stating, seen);
  const Expr read = action.node ? model_.code[action.node] : Expr();
  switch (action.kind) {
  case Kind::Require:
  case Kind::Ensure: code.check(model_.fragments[action.clause].value); break;
  case Kind::KeepValue: frame_.known[action.node] = code.evaluated(read.lhs, "old"); break;
  case Kind::KeepOwn:
  case Kind::KeepAll:
    if (read.op == Op::Attribute)
      keep_attribute(read.id<AttributeId>());
    else
      frame_.known[action.node] = code.evaluated(action.node, "old");
    break;
  case Kind::KeepParameter: {
    const Local& own = model_.locals[model_.operations[action.stating].parameters[action.position]];
    const Slot copy = program_.add_slot(model_.names[own.name], own.type);
    program_.set(copy, [&program = program_, slot = seen[action.position]](State& state) {
      return program.get(state, slot);
    });
    seen[action.position] = copy;
    break;
  }
  }
}

void Statements::run_operation(OperationId id, const std::vector<Slot>& arguments,
                               bool checks_precondition) {
  const Operation& operation = model_.operations[id];
  step::Contract contract = checks_faults ? step::contract_of(model_, id) : step::Contract();
  if (operation.specification) { // Its body meets the postconditions, or has a fault.
    contract.on_entry.resize(std::min(contract.on_entry.size(), operation.preconditions.size()));
    contract.on_return.clear();
  }
  std::vector<Slot> seen = arguments;
  for (const step::ContractAction& action : contract.on_entry) {
    if (checks_precondition || action.kind != step::ContractAction::Kind::Require) {
      run_action(action, seen);
      continue;
    }
    bind(action.stating, arguments);
    check_calls(model_.fragments[action.clause].value);
  }
  Statements code = within(program_.add_frame() = {frame_.self, frame_.result});
  if (!operation.is_static)
    code.called_.emplace_back(frame_.self, operation.owner);
  code.body_of(id, arguments);
  for (const step::ContractAction& action : contract.on_return)
    run_action(action, seen);
}

/// Gives the condition that the check applies to the object, which a link of `called` led to.
FlowGraph::Test Statements::applies(const step::ReturnCheck& check, Slot object, ClassId called) {
  std::vector<Slot> outer;
  for (const auto& [slot, type] : called_)
    if (check.may_nest && schema_.carrier(type) == schema_.carrier(called))
      outer.push_back(slot);
  std::vector<std::pair<StringRef, std::string>> classes;
  if (!model_.is_a(called, check.type) || model_.classes[check.type].existence)
    classes.emplace_back(":", schema_.name(check.type));
  for (const ClassId heir : model_.classes.ids())
    if (model_.is_a(heir, called) && model_.drawn_behaviour(heir))
      classes.emplace_back("/:", schema_.name(heir));
  return [&program = program_, object, outer, classes](State& state) {
    const Term own = program.get(state, object).term;
    Term all = truth();
    for (const auto& [op, type] : classes)
      all = both(all, relation(own, op, state.read(type)));
    for (const Slot slot : outer)
      all = both(all, relation(own, "/=", program.get(state, slot).term));
    return all;
  };
}

void Statements::inspect_after(const Expr& call, Slot object) {
  Translation& whole = program_.translation;
  for (const step::ReturnCheck* own : whole.return_checks.after(call, !called_.empty())) {
    if (!schema_.has(own->type))
      continue;
    const FlowGraph::Test is_due =
        applies(*own, object, model_.types[model_.code[call.lhs].type].of);
    const Frame& frame = program_.add_frame() = {object};
    require([&program = program_, &frame, own, is_due](State& state) {
      const Term condition = is_due(state);
      Term holds = truth();
      for (const FragmentId id : own->invariants)
        holds = both(holds, Expressions(program, frame, state)
                                .holds(program.translation.model.fragments[id].value));
      return implies(condition, holds);
    });
  }
}

} // namespace turnout::b
