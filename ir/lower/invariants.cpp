// Class invariants. They hold between steps: not during start-up, and not for an instance that
// waits in mid-step.
#include "ir/lower/passes.h"
#include "ir/lower/translator.h"

namespace turnout::lower {
namespace {

FunctionId define_for_class(Lowering& lowering, ClassId id) {
  const Model& model = lowering.model;
  ta::Function header{.name =
                          lowering.b.name(lowering.spelled(model.classes[id].name) + "_invariants"),
                      .origin = {id, Purpose::Check}};
  const ExprId self = lowering.objects.add_self(header.parameters, id);
  Translator code(lowering, {.self = self, .element = id});
  return code.function(header, [&] {
    for (const FragmentId invariant : model.classes[id].invariants)
      code.check(code.value(model.fragments[invariant].value), Mark::Kind::Invariant, invariant);
  });
}

ExprId is_at_rest(Lowering& lowering, InstanceId instance) {
  const Model& model = lowering.model;
  Builder& b = lowering.b;
  const ClassId type = model.classes[model.instances[instance].type].behaviour;
  if (!type || (model.signal_mode != SignalMode::Rendezvous && !lowering.regions.has_calls(type)))
    return b.boolean(true);
  VariableId& waiting = lowering.waiting[type];
  if (!waiting) {
    const ta::TypeId count =
        b.range(0, static_cast<std::int32_t>(model.classes[type].machines.size()));
    b.heading("How many machines of an instance wait in mid-step.");
    waiting = b.global({.name = b.name(lowering.spelled(model.classes[type].name) + "_waiting"),
                        .type = lowering.objects.per_instance(type, count),
                        .origin = {type, Purpose::Machinery}});
  }
  return b.equal(lowering.objects.at(waiting, type, lowering.objects.link_to(instance)), 0);
}

} // namespace

ExprId is_not_refused(Lowering& lowering) {
  const AttributeId flag = lowering.model.refusal;
  return flag ? lowering.b.negate(lowering.objects.attribute({}, flag)) : lowering.b.boolean(true);
}

void define_invariants(Lowering& lowering) {
  const Model& model = lowering.model;
  Builder& b = lowering.b;
  std::vector<std::pair<ClassId, FunctionId>> checks;
  for (const ClassId id : model.classes.ids())
    if (!model.classes[id].invariants.empty() && !model.classes[id].instances.empty())
      checks.emplace_back(id, define_for_class(lowering, id));
  if (checks.empty())
    return;
  Translator code(lowering, {});
  const ta::Function header{.name = b.name("check_invariants"), .origin = {{}, Purpose::Check}};
  lowering.check_invariants = code.function(header, [&] {
    for (const auto& check : checks) {
      for (const InstanceId instance : model.classes[check.first].instances) {
        const Exprs self =
            lowering.objects.with_self(check.first, lowering.objects.link_to(instance));
        const Stmts call = code.capture([&] { code.invoke(check.second, self); });
        code.emit(
            b.mark({Mark::Kind::Inspect, {}, {}, check.first}, lowering.objects.link_to(instance)));
        const ExprId applies = b.both(is_not_refused(lowering), is_at_rest(lowering, instance));
        code.emit(b.known(applies) ? call.front() : b.branch(applies, call));
      }
    }
  });
}

void confine_invariants(Lowering& lowering, ExprId is_between_steps) {
  const FunctionId id = lowering.check_invariants;
  ta::Network& network = lowering.network;
  if (!id)
    return;
  BlockId& body = network.functions[id].body;
  body = network.code.add_block(lowering.b.branch(is_between_steps, network.code[body]));
  // It must follow the functions that it now calls.
  std::erase(network.global_functions, id);
  network.global_functions.push_back(id);
}

} // namespace turnout::lower
