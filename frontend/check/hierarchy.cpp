// Which class a machine belongs to, what each class inherits, and how large its pool is.
#include "frontend/check/passes.h"
#include "ir/limits.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::check {
namespace {

/// The class of that name; of several, the one in the machine's package.
ClassId class_named(Context& context, Name name, MachineId machine) {
  const Model& model = context.model;
  auto found = context.symbols.globals<ClassId>(name);
  llvm::erase_if(found, [&](ClassId id) { return model.classes[id].kind > ClassKind::Interface; });
  if (found.size() <= 1)
    return found.empty() ? ClassId() : found.front();
  for (const ClassId id : found)
    if (model.classes[id].package == model.machines[machine].package)
      return id;
  context.report<Diag::Ambiguous>(machine, name, "several classes");
  return found.front();
}

class Lineages {
public:
  explicit Lineages(Context& context)
      : context_(context), classes_(context.model.classes), open_(classes_.size()) {}

  void resolve(ClassId id, int depth = 0) {
    if (!classes_[id].lineage.empty())
      return;
    open_[id] = true;
    std::erase_if(classes_[id].parents, [&](ClassId parent) {
      const bool is_cut = open_[parent] || depth > limits::nesting;
      if (is_cut)
        context_.report<Diag::InheritanceCycle>(id, parent);
      return is_cut;
    });
    std::vector<ClassId> lineage;
    for (const ClassId parent : classes_[id].parents) {
      resolve(parent, depth + 1);
      for (const ClassId ancestor : classes_[parent].lineage)
        if (!llvm::is_contained(lineage, ancestor))
          lineage.push_back(ancestor);
    }
    lineage.push_back(id);
    classes_[id].lineage = std::move(lineage);
    inherit(id);
    open_[id] = false;
  }

private:
  void inherit(ClassId id) {
    Class& type = classes_[id];
    if (!type.machines.empty())
      type.behaviour = id;
    for (const ClassId parent : type.parents) {
      const Class& general = classes_[parent];
      const bool are_objects =
          type.kind <= ClassKind::Interface && general.kind <= ClassKind::Interface;
      if (std::max(type.kind, general.kind) >= ClassKind::Role) {
        if (type.kind != ClassKind::Role || general.kind != type.kind)
          context_.report<Diag::BadPolicy>(
              id, "in a policy, only a role inherits, and only from a role");
      } else if (!are_objects && (type.kind != ClassKind::DataType || general.kind != type.kind)) {
        context_
            .report<Diag::Unsupported>(id, "generalisation of a signal or an enumeration",
                                       "declare each one in full")
            .assumption = "a trigger takes only the very signal that it names";
      }
      if (!general.behaviour || type.behaviour == id || context_.stilled.contains(id))
        continue;
      if (type.behaviour && type.behaviour != general.behaviour)
        context_.report<Diag::TwoInheritedMachines>(id, type.behaviour, general.behaviour);
      type.behaviour = general.behaviour;
    }
  }

  Context& context_;
  Store<ClassId, Class>& classes_;
  Store<ClassId, bool> open_;
};

Name role_name(Context& context, AttributeId id) {
  const ClassId type = context.draft.attributes[id].type.declared;
  if (!type || !context.model.classes[type].name)
    return {};
  return context.model.names.intern(context.model.default_role(type));
}

void declare_members(Context& context, ClassId id) {
  Model& model = context.model;
  Class& type = model.classes[id];
  for (const AttributeId attribute : type.attributes) {
    Attribute& declared = model.attributes[attribute];
    if (!declared.name && declared.is_end)
      declared.name = role_name(context, attribute);
    if (declared.name)
      context.symbols.add_member(id, declared.name, attribute);
  }
  for (const OperationId operation : type.operations)
    context.symbols.add_member(id, model.operations[operation].name, operation);
  for (const Name literal : type.literals) {
    if (llvm::is_contained(context.symbols.enumerations_with(literal), id))
      context.report<Diag::DuplicateName>(id, "literals", literal);
    context.symbols.add_literal(literal, id);
  }
  for (const ClassId ancestor : type.lineage)
    for (const AttributeId attribute : model.classes[ancestor].attributes)
      if (!model.attributes[attribute].is_static && model.attributes[attribute].is_navigable)
        type.fields.push_back(attribute);
}

/// The nearest tag wins: the class's or its machine's, an ancestor's, a package's.
void size_pools(Context& context) {
  Model& model = context.model;
  Store<ClassId, std::int32_t> of_class(model.classes.size());
  Store<PackageId, std::int32_t> of_package(model.packages.size());
  for (const Text& tag : context.pool_tags) {
    std::int32_t size = 0;
    const auto machine = tag.element.as<MachineId>();
    const ClassId type = machine ? model.machines[machine].owner : tag.element.as<ClassId>();
    if (tag.chars.getAsInteger(10, size) || size < 1 || size > limits::pool_size)
      context.report<Diag::BadTag>(tag, "pool",
                                   "it is a number from 1 to " + std::to_string(limits::pool_size));
    else if (type)
      of_class[type] = size;
    else if (const auto package = tag.element.as<PackageId>())
      of_package[package] = size;
    else
      context.report<Diag::BadTag>(
          tag, "pool", "it belongs on a class, a package, or a machine that is no submachine");
  }
  for (Class& type : model.classes) {
    std::int32_t size = context.options.pool.value_or(0);
    for (const ClassId ancestor : llvm::reverse(type.lineage))
      size = size > 0 ? size : of_class[ancestor];
    for (PackageId id = type.package; id && size == 0; id = model.packages[id].parent)
      size = of_package[id];
    type.pool_size = size > 0 ? size : Class::default_pool_size;
  }
}

} // namespace

void give_own_class(Context& context, Machine& machine) {
  machine.owner = context.model.classes.add({machine.name, machine.pos, machine.package});
  context.symbols.add_global(machine.name, machine.owner);
}

void attach_machines(Context& context) {
  Model& model = context.model;
  for (const ClassId id : model.classes.ids())
    if (model.classes[id].kind < ClassKind::Role)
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

  Store<MachineId, bool> is_included(model.machines.size());
  for (const Vertex& vertex : model.vertices)
    if (vertex.submachine)
      is_included[vertex.submachine] = true;
  for (const MachineId id : model.machines.ids()) {
    Machine& machine = model.machines[id];
    if (!machine.name)
      machine.name = model.names.intern("Machine");
    if (!machine.owner)
      machine.owner = class_named(context, machine.name, id);
    if (!machine.owner && !is_included[id])
      give_own_class(context, machine);
    if (machine.owner && model.classes[machine.owner].kind > ClassKind::Interface)
      context.report<Diag::Unsupported>(id, "a machine whose owner is not a class",
                                        "move it to a class");
  }
}

void resolve_hierarchy(Context& context) {
  for (const MachineId id : context.model.machines.ids()) {
    const Machine& machine = context.model.machines[id];
    context.model.classes[machine.owner].machines.push_back(id);
    context.symbols.add_global(machine.name, id);
  }
  Lineages lineages(context);
  for (const ClassId id : context.model.classes.ids())
    lineages.resolve(id);
  for (const ClassId id : context.model.classes.ids())
    declare_members(context, id);
  size_pools(context);
}

} // namespace turnout::check
