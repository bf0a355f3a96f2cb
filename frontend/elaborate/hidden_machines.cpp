#include "frontend/elaborate/hidden_machines.h"

#include "frontend/frontend.h"

namespace turnout {
namespace environment {

Reaction receive(Model& model, ClassId owner, Name name, const std::vector<LocalId>& parameters,
                 Element declaration) {
  Reaction reaction{model.signals.add({name, {}, owner, parameters, false, declaration})};
  model.classes[owner].signals.push_back(reaction.signal);
  for (const LocalId parameter : parameters) {
    Local argument = model.locals[parameter];
    argument.kind = LocalKind::Argument;
    reaction.arguments.push_back(model.locals.add(argument));
  }
  return reaction;
}

FragmentId add_effect(Model& model, ArrayRef<StmtId> statements, ArrayRef<Use> uses,
                      ArrayRef<LocalId> arguments, Effects effects) {
  const std::size_t first = model.uses.size();
  for (const Use& use : uses)
    model.uses.add(use);
  for (const LocalId id : arguments)
    if (model.is_usable(model.locals[id].type))
      model.uses.add({.kind = Use::Kind::Argument, .subject = id.index()});
  return model.fragments.add(
      {{}, model.code.add_block(statements), {}, model.uses.since(first), effects});
}

void add_machine(Model& model, ClassId owner, StringRef name, ArrayRef<Reaction> reactions) {
  const SourcePos pos = model.classes[owner].pos;
  const std::size_t vertices = model.vertices.size();
  const std::size_t transitions = model.transitions.size();
  const MachineId id = model.machines.add(
      {.name = model.names.intern(name), .pos = pos, .owner = owner, .is_hidden = true});
  const RegionId region = model.regions.add({{}, pos, id});
  const VertexId initial = model.vertices.add({{}, pos, VertexKind::Initial, region});
  const VertexId ready =
      model.vertices.add({model.names.intern("Ready"), pos, VertexKind::State, region});
  model.regions[region].vertices = {initial, ready};
  model.regions[region].initial = initial;
  model.vertices[initial].outgoing = {model.transitions.add({{}, pos, initial, ready})};
  for (const Reaction& reaction : reactions) {
    const std::size_t triggers = model.triggers.size();
    model.triggers.add({.kind = TriggerKind::Signal,
                        .fragment = reaction.effect,
                        .signal = reaction.signal,
                        .arguments = model.arena.copy(reaction.arguments)});
    const TransitionId made = model.transitions.add({{},
                                                     pos,
                                                     ready,
                                                     ready,
                                                     TransitionKind::Internal,
                                                     reaction.guard,
                                                     reaction.effect,
                                                     model.triggers.since(triggers)});
    model.vertices[ready].outgoing.push_back(made);
    Text& effect = model.fragments[reaction.effect].text;
    effect.chars =
        effect.chars.empty() ? model.names[model.signals[reaction.signal].name] : effect.chars;
    effect.element = made;
    effect.part = Part::Effect;
  }
  Machine& machine = model.machines[id];
  machine.regions = {region};
  machine.vertices = model.vertices.since(vertices);
  machine.transitions = model.transitions.since(transitions);
  model.classes[owner].machines.push_back(id);
  model.classes[owner].behaviour = owner;
}

namespace {

/// An end that nothing navigates is kept all the same where it changes, for the sake of its bounds.
void keep_changing_ends(Model& model, const Reporter& reporter) {
  for (const AttributeId id : model.attributes.ids()) {
    Attribute& end = model.attributes[id];
    if (!end.is_written || end.is_navigable)
      continue;
    end.is_navigable = true;
    for (const ClassId type : model.classes.ids())
      if (model.is_a(type, end.owner))
        model.classes[type].fields.push_back(id);
  }
  for (const ClassId id : model.classes.ids())
    if (const Class& type = model.classes[id];
        type.association &&
        (type.existence || (model.policy && model.attributes[type.association].is_written)))
      reporter.report<Diag::Unsupported>(
          id, "in a search, an association class whose links come and go",
          "draw it as a class with two associations");
}

} // namespace
} // namespace environment

void add_environment(Model& model, Diagnostics& diagnostics) {
  const Reporter reporter(model, diagnostics);
  for (const Text& text : model.b_texts)
    reporter.report<Diag::BText>(text);
  environment::keep_changing_ends(model, reporter);
  if (!model.scenario && !model.policy &&
      llvm::none_of(model.operations, std::mem_fn(&Operation::is_external)) &&
      llvm::none_of(model.classes, std::mem_fn(&Class::has_lifecycle)))
    return;
  const std::set<ClassId> stand_ins =
      model.scenario ? environment::prepare_scenario(model, *model.scenario) : std::set<ClassId>();
  const environment::Calls calls = environment::add_calls(model, stand_ins, reporter);
  if (model.scenario)
    environment::add_tester(model, *model.scenario, calls, reporter);
}

} // namespace turnout
