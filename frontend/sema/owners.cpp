// Which class a machine belongs to.
#include "frontend/sema/passes.h"
#include "frontend/sema/prose_words.h"
#include "ir/uml/describe.h"

namespace turnout::check {
namespace {

/// The class of that name; of several, the one in the machine's package.
ClassId class_named(Context& context, Name name, MachineId machine) {
  const Model& model = context.model;
  auto found = context.symbols.globals<ClassId>(name);
  llvm::erase_if(found, [&](ClassId id) { return !has_objects(model.classes[id].kind); });
  if (found.size() <= 1)
    return found.empty() ? ClassId() : found.front();
  for (const ClassId id : found)
    if (model.classes[id].package == model.machines[machine].package)
      return id;
  context.report<Diag::Ambiguous>(machine, name, "several classes");
  return found.front();
}

/// The state that a diagram's name stands for: `down` for `Down`, `DownDetail` or `inside Down`.
std::string state_key(StringRef name) {
  const std::string key = key_of(name);
  StringRef rest = key;
  for (const StringRef word : {"details", "detail", "inside", "substates"})
    if (rest != word && !rest.consume_back(word))
      rest.consume_front(word);
  return rest.str();
}

/// People draw the inside of a state as a diagram of its own, under the state's name.
void check_details(Context& context, Store<MachineId, bool>& is_included) {
  Model& model = context.model;
  std::multimap<std::string, VertexId> plain_states;
  for (const VertexId id : model.machines.size() > 1 ? model.vertices.ids() : IdRange<VertexId>())
    if (const Vertex& vertex = model.vertices[id]; vertex.kind == VertexKind::State &&
                                                   vertex.name && vertex.regions.empty() &&
                                                   !vertex.submachine)
      plain_states.emplace(key_of(model.names[vertex.name]), id);
  for (const MachineId id : model.machines.ids()) {
    const Machine& machine = model.machines[id];
    const auto [first, end] = plain_states.equal_range(state_key(model.names[machine.name]));
    const Name name = machine.name;
    for (const VertexId state : llvm::make_second_range(llvm::make_range(first, end))) {
      const MachineId outer = model.machine_of(state);
      if (is_included[id] || outer == id || model.machines[outer].name == name ||
          (machine.owner && (machine.owner != model.machines[outer].owner ||
                             model.classes[machine.owner].name == name)))
        continue;
      context
          .report<Diag::TwoMeanings>(
              id,
              "this may be the inside of the state '" + describe(model, state) +
                  "', or a machine that runs beside it",
              R"(make that a submachine state (in PlantUML, 'state "S : S" as S'), or rename one of them)")
          .assumption = "it is the inside of that state";
      model.vertices[state].submachine = id;
      is_included[id] = true;
    }
  }
}

/// Two diagrams of one name, with a state in common, are more likely two views than two machines.
void check_views(Context& context) {
  const Model& model = context.model;
  std::map<std::pair<ClassId, Name>, std::vector<MachineId>> namesakes;
  for (const MachineId id : model.machines.ids())
    if (model.machines[id].owner && !context.draft.redefined.contains(id))
      namesakes[{model.machines[id].owner, model.machines[id].name}].push_back(id);
  for (const std::vector<MachineId>& all : llvm::make_second_range(namesakes)) {
    std::map<Name, MachineId> first_with;
    for (const MachineId id : all.size() > 1 ? all : std::vector<MachineId>()) {
      for (const VertexId own : model.machines[id].vertices) {
        const Vertex& state = model.vertices[own];
        if (state.kind != VertexKind::State || !state.name ||
            first_with.try_emplace(state.name, id).first->second == id)
          continue;
        context
            .report<Diag::TwoMeanings>(id,
                                       "an earlier diagram has this name and the state '" +
                                           model.names[state.name].str() +
                                           "' too, so they may show one machine or two",
                                       "draw them as one diagram, or give them different names")
            .assumption = "they run side by side";
        break;
      }
    }
  }
}

/// A machine that is all one composite state may be the inside of another machine's plain state of
/// that name.
void check_frames(Context& context) {
  const Model& model = context.model;
  for (const MachineId id : model.machines.ids()) {
    const Machine& machine = model.machines[id];
    std::vector<VertexId> tops;
    for (const RegionId region : machine.regions)
      llvm::copy_if(model.regions[region].vertices, std::back_inserter(tops),
                    [&](VertexId own) { return model.vertices[own].is_state(); });
    if (!machine.owner || context.draft.redefined.contains(id) || tops.size() != 1 ||
        model.vertices[tops.front()].regions.empty())
      continue;
    for (const VertexId other : model.vertices.ids())
      if (const Vertex& state = model.vertices[other];
          state.name == model.vertices[tops.front()].name && state.name && state.is_state() &&
          state.regions.empty() && !state.submachine && model.machine_of(other) != id &&
          model.machines[model.machine_of(other)].owner == machine.owner)
        context
            .report<Diag::TwoMeanings>(id,
                                       "this may be the inside of the state '" +
                                           describe(model, other) +
                                           "', or a machine that runs beside it",
                                       "draw them as one diagram, or rename one of the states")
            .assumption = "they run side by side";
  }
}

/// Tells which machines are part of another.
Store<MachineId, bool> included_machines(const Context& context) {
  const Model& model = context.model;
  Store<MachineId, bool> is_included(model.machines.size());
  for (const Vertex& vertex : model.vertices)
    if (vertex.submachine)
      is_included[vertex.submachine] = true;
  for (const MachineId id : context.draft.extensions) // The general machine needs no class either.
    is_included[context.draft.redefined.at(id).as<MachineId>()] = true;
  return is_included;
}

} // namespace

void give_own_class(Context& context, Machine& machine) {
  machine.owner = context.model.classes.add({machine.name, machine.pos, machine.package});
  context.symbols.add_global(machine.name, machine.owner);
}

void attach_machines(Context& context) {
  Model& model = context.model;
  for (const ClassId id : model.classes.ids())
    if (!is_of_policy(model.classes[id].kind))
      context.symbols.add_global(model.classes[id].name, id);
  for (const MachineId id : model.machines.ids())
    if (const OperationId operation = context.draft.specifications[id]; !model.machines[id].owner)
      model.machines[id].owner = operation ? model.operations[operation].owner : ClassId();
  for (const Text& tag : context.context_tags) {
    const auto id = tag.element.as<MachineId>();
    const Name name = model.names.intern(tag.chars);
    const ClassId named = class_named(context, name, id);
    if (!named)
      context.suggest(context.report<Diag::BadTag>(tag, "context", "no class has that name"), name,
                      context.symbols.global_names());
    else if (!model.machines[id].owner)
      model.machines[id].owner = named;
  }

  Store<MachineId, bool> is_included = included_machines(context);
  for (const MachineId id : model.machines.ids()) {
    Machine& machine = model.machines[id];
    if (!machine.name)
      machine.name = model.names.intern("Machine");
    if (!machine.owner)
      machine.owner = class_named(context, machine.name, id);
  }
  check_details(context, is_included);
  for (const MachineId id : model.machines.ids()) {
    Machine& machine = model.machines[id];
    if (!machine.owner) // An earlier machine may have been given a class of this name.
      machine.owner = class_named(context, machine.name, id);
    if (!machine.owner && !is_included[id])
      give_own_class(context, machine);
    if (machine.owner && !has_objects(model.classes[machine.owner].kind))
      context.report<Diag::Unsupported>(id, "a machine whose owner is not a class",
                                        "move it to a class");
  }
  check_views(context);
  check_frames(context);
}

} // namespace turnout::check
