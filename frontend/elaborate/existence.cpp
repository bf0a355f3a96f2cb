// Classes whose objects are created or deleted. Each such family gets the attribute `exists`.
#include "frontend/drafter.h"
#include "frontend/sema/passes.h"
#include "ir/support/limits.h"

namespace turnout::check {
namespace {

/// Whether its objects may be created, or with `Delete`, deleted.
bool is_opened_for(const Model& model, ClassId id, Access access) {
  const auto is_own = [&](OperationId operation) {
    return model.operations[operation].access == access;
  };
  const auto is_word = [&](OperationId action) {
    const StringRef name = model.names[model.operations[action].name];
    const bool is_modelled = llvm::any_of(model.classes[id].operations,
                                          [&](OperationId own) {
                                            return model.names[model.operations[own].name] == name;
                                          }) &&
                             !llvm::is_contained(model.policy->marks, std::pair(action, true));
    return !is_modelled &&
           (name.startswith_insensitive(access == Access::Create ? "create" : "delete") ||
            name.startswith_insensitive("fullAcces"));
  };
  return llvm::any_of(model.classes[id].operations, is_own) ||
         (model.policy &&
          llvm::any_of(model.policy->permissions, [&](const Policy::Permission& permission) {
            return permission.entity == id &&
                   llvm::any_of(model.classes[permission.id].operations, is_word);
          }));
}

void add_existence(Context& context, ClassId id) {
  Model& model = context.model;
  const ClassId root = model.classes[id].lineage.front();
  if (model.classes[root].existence)
    return;
  Drafter drafter(model, context.draft);
  const AttributeId flag = drafter.add_attribute(
      {.name = model.names.intern("exists"),
       .pos = model.classes[root].pos,
       .owner = root,
       .is_read_only = true},
      {{.spelling = {"bool"}}, ValueDraft{{.chars = "true", .part = Part::InitialValue}}});
  context.symbols.add_member(root, model.attributes[flag].name, flag);
  const auto is_other_root = [&](ClassId other) {
    return other != root && model.classes[other].parents.empty();
  };
  for (const ClassId member : model.classes.ids()) {
    Class& type = model.classes[member];
    if (!model.is_a(member, root))
      continue;
    type.existence = flag;
    type.fields.push_back(flag);
    if (llvm::any_of(type.lineage, is_other_root))
      context.report<Diag::Unsupported>(
          member, "a class with two roots whose objects are created or deleted",
          "give the roots a common parent");
  }
}

/// The constructor and the destructor of a class start and stop machines that are its own alone.
void add_lifecycle(Context& context, ClassId id) {
  Model& model = context.model;
  Class& type = model.classes[id];
  const auto inherits_machines = [&](const Class& other) {
    return &other != &type && other.behaviour == id && !other.is_abstract;
  };
  if (type.behaviour != id || llvm::any_of(model.classes, inherits_machines))
    context.report<Diag::Unsupported>(
        id,
        "creating or deleting objects of a class that shares its state machine with a parent or a "
        "subclass",
        "give each class a machine of its own, which may use a common submachine");
  else if (model.signal_mode == SignalMode::Rendezvous)
    context.report<Diag::Unsupported>(
        id, "creating or deleting objects that have a state machine, by rendezvous",
        "use --signals queued");
  else
    type.has_lifecycle = true;
}

} // namespace

void declare_existence(Context& context) {
  Model& model = context.model;
  for (const Text& tag : context.stock_tags)
    if (std::int32_t& stock = model.classes[tag.element.as<ClassId>()].stock;
        tag.chars.getAsInteger(10, stock) || stock < 0 || stock > limits::stock) {
      context.report<Diag::BadTag>(tag, "stock",
                                   "it is a number from 0 to " + std::to_string(limits::stock));
      stock = 0;
    }
  for (const ClassId id : model.classes.ids()) {
    Class& type = model.classes[id];
    type.stock = context.options.stock.value_or(type.stock);
    if (type.kind != ClassKind::Class)
      continue;
    type.is_created = !type.is_abstract && is_opened_for(model, id, Access::Create);
    type.is_deleted = is_opened_for(model, id, Access::Delete);
    if (!type.is_created && !type.is_deleted)
      continue;
    add_existence(context, id);
    if (type.behaviour && !type.is_abstract)
      add_lifecycle(context, id);
  }
}

} // namespace turnout::check
