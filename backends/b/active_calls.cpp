#include "backends/b/active_calls.h"

namespace turnout::b {
namespace {

bool is_link_type(const Model& model, TypeId type) {
  return model.types[type].kind == TypeKind::Reference;
}

/// Gives the variable that has the results of this type, by their callers. A link is wrapped.
const std::string& answers(Translation& whole, TypeId type) {
  std::string& variable = whole.answers[type];
  if (variable.empty()) {
    const Term values = whole.schema.type(type, Links::Lasting);
    whole.schema.add_control(
        variable = whole.names.add("answer"),
        binary(whole.caller_numbers(), "+->",
               is_link_type(whole.model, type) ? binary("{0}", "+->", values) : values));
  }
  return variable;
}

} // namespace

void await_answer(Runner& caller, FlowGraph& program, SignalId signal, std::optional<Slot> result) {
  program.suspend([&caller, &program](State& state, const Term& label) {
    state.put(caller.waiting, "Instance", label);
    program.hand_over(state, caller.pause());
  });
  const TypeId type = caller.model.signals[signal].result;
  if (type == Types::nothing)
    return;
  const std::string variable = answers(caller.whole, type);
  const Term own = caller.number_of("Instance");
  program.branch([=](State&) { return member(own, call("dom", variable)); }, [] {},
                 [&] { program.stop(FlowGraph::Kind::Fault); });
  if (const Term answer = call(variable, own); result)
    program.set(*result, [value = is_link_type(caller.model, type)
                                      ? Schema::unwrapped(answer)
                                      : Value{answer}](State&) { return value; });
  program.act([=](State& state) { state.remove(variable, own); });
}

// The result of a call from the environment goes nowhere.
Slot slot_for_answer(Runner& callee, FlowGraph& program, Slot self, TypeId type) {
  const Slot slot = program.add_slot("result", type);
  if (callee.is_called())
    program.locals[slot].sink = [&callee, &program, self, type](State& state, const Value& value) {
      const std::string& variable = answers(callee.whole, type);
      const Term callers =
          image(state.read(callee.served()), set_of(program.get(state, self).term));
      const Term item = is_link_type(callee.model, type)
                            ? callee.whole.schema.typed_links(state.maplet("0", value), type)
                            : as_value(value.term);
      state.write(variable, binary(state.read(variable), "<+",
                                   binary(binary(callers, "-", "{0}"), "*", set_of(item))));
    };
  return slot;
}

void answer_caller(Runner& callee, State& state, const Term& object) {
  if (callee.is_called())
    state.write(callee.whole.awaited(),
                binary(callee.whole.awaited(), "-", image(callee.served(), set_of(object))));
}

} // namespace turnout::b
