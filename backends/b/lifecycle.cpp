#include "backends/b/lifecycle.h"

#include "backends/b/start.h"

namespace turnout::b {

// A constructor must not see the states that are entered after it.
bool must_start_later(const Runner& runner) {
  const Model& model = runner.model;
  bool sees_states = false;
  for (const OperationId id : model.classes[runner.type].operations)
    if (model.operations[id].access == Access::Create)
      model.for_each_use(model.fragments_of(id),
                         [&](const Use& use) { sees_states |= use.kind == Use::Kind::TestState; });
  return sees_states || !marks_of_start(runner);
}

void create_object(Runner& runner, const Term& object, State& state) {
  runner.whole.schema.create(runner.type, object, state);
  runner.pool.open(state, object);
  for (const auto& [variable, blank] : runner.leftovers())
    if (blank)
      state.put(variable, object, blank);
  if (runner.whole.start_later.contains(runner.type))
    state.put(runner.unstarted, object, "0");
  else
    for (const auto& [variable, value] : marks_of_start(runner).value_or(Marks()))
      state.put(variable, object, value);
}

void delete_object(Runner& runner, const Term& object, State& state) {
  runner.whole.schema.destroy(runner.type, object, state);
  runner.pool.close(state, object);
  if (const std::string& order = runner.raised_after(); !order.empty()) {
    const Term own = binary(set_of(object), "<|", state.read(runner.completed()));
    state.write(order, binary(binary(own, "<<|", state.read(order)), "|>>", own));
  }
  if (!runner.completed().empty())
    state.remove(runner.completed(), object);
  for (const std::string& variable : runner.whole.keyed[runner.type])
    state.remove(variable, object);
  if (runner.may_terminate())
    state.write(runner.terminated(), binary(state.read(runner.terminated()), "-", set_of(object)));
}

} // namespace turnout::b
