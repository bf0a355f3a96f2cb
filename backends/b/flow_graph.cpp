#include "backends/b/flow_graph.h"

namespace turnout::b {

FlowGraph::FlowGraph(Translation& whole, std::string title)
    : translation(whole), name(std::move(title)), locals{{"role", "ROLES"}, {"user", "USERS"}} {}

Slot FlowGraph::add_slot(StringRef hint, TypeId type) {
  const Slot slot = add_slot(hint, translation.schema.type(type));
  locals[slot].kept = translation.schema.type(type, actor ? Links::Lasting : Links::Live);
  locals[slot].is_link = translation.model.types[type].kind == TypeKind::Reference;
  return slot;
}

Slot FlowGraph::add_slot(StringRef hint, const Term& type) {
  locals.push_back({hint.str(), type});
  return locals.size() - 1;
}

Value FlowGraph::get(State& state, Slot slot) {
  if (const auto known = state.slots.find(slot); known != state.slots.end())
    return known->second;
  Local& local = locals[slot];
  if (local.variable.empty() && !local.home)
    local.variable = translation.names.add(name + "__" + local.name);
  const Term variable = local.home ? local.home() : local.variable;
  return {call(variable, key()), local.is_link ? member(key(), call("dom", variable)) : truth()};
}

void FlowGraph::save(State& state, const std::string& variable, const Value& value) const {
  if (!actor)
    state.write(variable, state.maplet(key(), value));
  else if (!value.may_be_null())
    state.put(variable, key(), as_value(value.term));
  else
    state.write(variable, united(binary(set_of(key()), "<<|", state.read(variable)),
                                 state.maplet(key(), value)));
}

void FlowGraph::hand_over(State& state, const Term& label) const {
  if (state.pc != label)
    state.write("pc", label);
  if (actor && state.acting != Acting::Yes)
    state.write(actor->variable(), "{Instance}");
}

void FlowGraph::let_go(State& state, const Term& label) const {
  if (state.pc != label)
    state.write("pc", label);
  if (actor && state.acting != Acting::No)
    state.write(actor->variable(), "{}");
}

void FlowGraph::suspend(std::function<void(State&, const Term&)> leave) {
  code.push_back({.kind = Kind::Suspend, .next = here() + 1, .suspend = std::move(leave)});
}

void FlowGraph::act(std::function<void(State&)> action) {
  code.push_back({.kind = Kind::Act, .act = std::move(action), .next = here() + 1});
}

void FlowGraph::set(Slot slot, std::function<Value(State&)> value) {
  act([this, slot, value = std::move(value)](State& state) {
    Value own = value(state);
    if (!own.may_be_null())
      own.term = state.named(locals[slot].name, own.term);
    state.slots[slot] = own;
    if (locals[slot].sink)
      locals[slot].sink(state, own);
  });
  code.back().slot = slot;
}

void FlowGraph::choose(Slot slot, Test values) {
  code.push_back(
      {.kind = Kind::Choose, .value = std::move(values), .slot = slot, .next = here() + 1});
}

std::size_t FlowGraph::jump(std::size_t target) {
  code.push_back({.next = target});
  return here() - 1;
}

void FlowGraph::select(const std::vector<Test>& tests, llvm::function_ref<void(std::size_t)> emit,
                       llvm::function_ref<void()> otherwise) {
  constexpr std::size_t most_instructions = 20000;
  if (here() - counted_from_ > most_instructions)
    throw Refusal{"code that is so long once its calls are inlined",
                  "call fewer operations with effects"};
  const std::size_t head = here();
  code.push_back({Kind::Select});
  std::vector<std::size_t> exits;
  for (std::size_t i = 0; i < tests.size(); ++i) {
    code[head].cases.emplace_back(tests[i], here());
    emit(i);
    exits.push_back(jump());
  }
  if (otherwise) {
    land(head);
    otherwise();
  }
  for (const std::size_t exit : exits)
    land(exit);
}

void FlowGraph::branch(const Test& test, llvm::function_ref<void()> yes,
                       llvm::function_ref<void()> no) {
  select({test}, [&](std::size_t) { yes(); }, no);
}

} // namespace turnout::b
