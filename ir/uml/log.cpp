#include "ir/uml/log.h"

#include "ir/support/strings.h"
#include "ir/uml/describe.h"

#include <fmt/core.h>

namespace turnout::logs {

std::string word(const Model& model, Name name) {
  const StringRef text = model.names[name];
  std::string result;
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    if (code <= ' ' || code == 0x7F || StringRef("%#~,.(){}").contains(c) ||
        (text == "null" && result.empty()))
      result += fmt::format("%{:02X}", code);
    else
      result += c;
  }
  return result.empty() ? "%" : result;
}

std::string word(const Model& model, OperationId id) {
  const Operation& own = model.operations[id];
  int number = 1;
  for (const ClassId general :
       own.is_accessor ? std::vector<ClassId>() : model.classes[own.owner].lineage) {
    for (const OperationId earlier :
         ArrayRef<OperationId>(model.classes[general].operations)
             .take_until([&](OperationId other) { return other == id; })) {
      const Operation& other = model.operations[earlier];
      number += other.name == own.name && other.parameters.size() == own.parameters.size() &&
                        !other.is_lifecycle() && !llvm::is_contained(other.overriders, id)
                    ? 1
                    : 0;
    }
  }
  return word(model, own.name) + (number > 1 ? "~" + std::to_string(number) : "");
}

std::string word(const Model& model, SignalId id) {
  const OperationId called = model.called_by(id);
  return called ? word(model, called) : word(model, model.signals[id].name);
}

std::string attribute_word(const Model& model, AttributeId id) {
  const Attribute& own = model.attributes[id];
  return (own.is_static ? word(model, model.classes[own.owner].name) + "." : "") +
         word(model, own.name);
}

std::string label(const Model& model, Element element) {
  if (const auto region = element.as<RegionId>()) {
    const ArrayRef<RegionId> all = model.vertices[model.regions[region].state].regions;
    return fmt::format("{}, region {}", label(model, model.regions[region].state),
                       llvm::find(all, region) - all.begin() + 1);
  }
  if (const auto id = element.as<TransitionId>()) {
    const Transition& own = model.transitions[id];
    const std::string target =
        own.kind == TransitionKind::Internal ? "" : " -> " + vertex_path(model, own.target);
    return one_line(label(model, own.source) + target + transition_label(model, id));
  }
  const auto vertex = element.as<VertexId>();
  const Machine& machine = model.machines[model.machine_of(vertex)];
  const bool has_others = model.drawn_machines(machine.owner).size() > 1;
  const std::string path = one_line((has_others ? model.names[machine.name].str() + "." : "") +
                                    vertex_path(model, vertex));
  return path.empty() ? "%" : path;
}

StringRef cause_of(const Model& model, TransitionId id) {
  StringRef cause = "completion";
  for (const TriggerId trigger : model.transitions[id].triggers) {
    if (model.triggers[trigger].kind == TriggerKind::After)
      return "timeout";
    cause = "condition";
  }
  return cause;
}

bool is_logged(const Model& model, AttributeId id) {
  const Attribute& own = model.attributes[id];
  return own.is_written && own.is_navigable && !own.is_hidden && own.type != Types::clock &&
         !model.classes[own.owner].is_implicit;
}

std::vector<ClassId> roles_for(const Model& model, SignalId signal) {
  std::vector<ClassId> roles;
  if (!model.policy || !signal)
    return roles;
  const auto operation = model.signals[signal].declaration.as<OperationId>();
  std::vector<Policy::Grant> grants = model.policy->grants_of(operation);
  for (const OperationId overrider : model.signals[signal].callers > 0
                                         ? model.operations[operation].overriders
                                         : std::vector<OperationId>())
    if (model.is_a(model.signals[signal].owner, model.operations[overrider].owner))
      llvm::append_range(grants, model.policy->grants_of(overrider));
  llvm::copy_if(model.policy->roles, std::back_inserter(roles), [&](ClassId role) {
    return llvm::any_of(grants,
                        [&](const Policy::Grant& own) { return model.is_a(role, own.role); });
  });
  return roles;
}

} // namespace turnout::logs
