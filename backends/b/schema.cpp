// This file finds which classes the schema has, and the sets, variables and invariants that it
// declares for them.
#include "backends/b/schema.h"

#include "ir/uml/describe.h"

#include <llvm/ADT/IntEqClasses.h>
#include <llvm/ADT/SetVector.h>

namespace turnout::b {
namespace {

using Form = Schema::Feature::Form;

bool lies_in(const Model& model, PackageId package, StringRef name) {
  return package && (model.names[model.packages[package].name] == name ||
                     lies_in(model, model.packages[package].parent, name));
}

/// The class whose objects a value of the type may link to, if any.
ClassId linked_class(const Model& model, TypeId type) {
  while (model.types[type].element)
    type = model.types[type].element;
  return may_link(model.types[type].kind) ? model.types[type].of : ClassId();
}

/// B's arrow for a function from objects whose far ends have these bounds.
StringRef arrow(const Attribute& there, const Attribute* back) {
  const bool is_total = there.lower > 0;
  const bool is_onto = back != nullptr && back->lower > 0;
  if (back != nullptr && back->upper == 1)
    return is_total ? (is_onto ? ">->>" : ">->") : ">+>";
  return is_total ? (is_onto ? "-->>" : "-->") : (is_onto ? "+->>" : "+->");
}

/// No code can break an upper bound without a fault, so this much of the arrow always holds.
StringRef partial_arrow(const Attribute& there, const Attribute& back) {
  return there.upper != 1 ? "<->" : back.upper == 1 ? ">+>" : "+->";
}

Form form_of(const Attribute& own, TypeKind kind, bool is_many) {
  if (kind == TypeKind::Reference || kind == TypeKind::Role)
    return Form::Relation;
  if (is_many)
    return own.is_sequence ? Form::Sequence : Form::Relation;
  if (own.lower == 0 && !own.is_coded && kind != TypeKind::Array)
    return Form::Relation;
  return own.is_static ? Form::Plain : Form::Function;
}

/// Tells whether a value of the type can hold a link, at any depth.
bool holds_links(const Model& model, TypeId type) {
  const Type shape = model.types[type];
  if (shape.kind == TypeKind::Record)
    return llvm::any_of(model.record_fields(shape.of), [&](AttributeId id) {
      return holds_links(model, model.attributes[id].type);
    });
  return may_link(shape.kind) || (shape.element && holds_links(model, shape.element));
}

} // namespace

Schema::Schema(const Model& model, const Options& options, const Reporter& reporter,
               Namespace& names)
    : model_(model), options_(options), reporter_(reporter), all_(names),
      is_chosen_(model.classes.size()), is_fixed_(model.classes.size()),
      names_(model.classes.size()), families_(model.classes.size()),
      instances_(model.instances.size()) {
  choose_classes();
  name_classes();
  find_orders();
  declare_carriers();
  llvm::SetVector<ClassId, std::vector<ClassId>, std::set<ClassId>> order;
  for (const ClassId id : model.classes.ids())
    for (const ClassId own : has(id) ? model.classes[id].lineage : std::vector<ClassId>())
      order.insert(own);
  for (const ClassId id : order)
    declare_class(id);
  for (const ClassId id : order)
    for (const AttributeId own : model.classes[id].attributes)
      if (model.is_link_end(own) && !features_.contains(own))
        declare_association(own);
  for (const ClassId id : model.classes.ids())
    for (const AttributeId own : model.classes[id].attributes)
      if (!model.is_link_end(own) &&
          (has(id) || (model.attributes[own].is_static && model.attributes[own].is_coded &&
                       !model.classes[id].is_implicit)))
        declare_attribute(own);
  for (const AttributeId id : ordered_)
    declare_order(id);
  for (const ClassId id : order)
    declare_partition(id);
}

void Schema::choose_classes() {
  std::vector<ClassId> work;
  const auto choose = [&](ClassId id) {
    if (id && has_objects(model_.classes[id].kind) && !is_chosen_[id]) {
      is_chosen_[id] = true;
      work.push_back(id);
    }
  };
  for (const ClassId id : model_.classes.ids())
    if (options_.package.empty() || lies_in(model_, model_.classes[id].package, options_.package))
      choose(id);
  while (!work.empty()) {
    const ClassId id = work.back();
    work.pop_back();
    llvm::for_each(model_.classes[id].parents, choose);
    for (const AttributeId own : model_.classes[id].attributes)
      choose(linked_class(model_, model_.attributes[own].type));
    for (const OperationId own : model_.classes[id].operations)
      for (const LocalId parameter : model_.operations[own].parameters)
        choose(linked_class(model_, model_.locals[parameter].type));
    if (const AttributeId end = model_.classes[id].association)
      choose(model_.attributes[end].owner);
  }
}

/// Namesakes get the names of their packages.
void Schema::name_classes() {
  std::map<Name, int> counts;
  for (const ClassId id : model_.classes.ids())
    counts[model_.classes[id].name] += has(id) ? 1 : 0;
  for (const ClassId id : model_.classes.ids()) {
    const Class& type = model_.classes[id];
    const std::string package = counts[type.name] > 1 && type.package
                                    ? model_.names[model_.packages[type.package].name].str() + "__"
                                    : "";
    names_[id] =
        has(id) ? all_.add(package + model_.names[type.name]) : model_.names[type.name].str();
    if (has(id) && llvm::any_of(type.parents, [&](ClassId own) {
          return static_cast<bool>(model_.classes[own].association);
        }))
      reporter_.report<Diag::Unsupported>(id, "in B, a subclass of an association class",
                                          "draw its parent as a class with two associations");
    if (has(id) && type.association &&
        (!type.parents.empty() || !type.instances.empty() ||
         !model_.is_link_end(type.association)) &&
        !type.is_created)
      reporter_.report<Diag::Unsupported>(
          id, "in B, an association class with a parent or with objects",
          "draw it as a class with two associations");
  }
}

/// A relation has no order. So the classes at a role whose order matters keep their objects, as do
/// those that code goes through, and those with machines that nobody creates or deletes.
void Schema::find_orders() {
  std::set<ClassId> fixed;
  const auto note = [&](ExprId list) {
    const Expr expr = model_.code[list];
    const Type shape = model_.types[expr.type];
    if (expr.op == Op::Extent && shape.kind == TypeKind::Reference &&
        !model_.classes[shape.of].existence && !model_.classes[shape.of].instances.empty())
      fixed.insert(shape.of);
    const auto id = expr.id<AttributeId>();
    if (expr.op == Op::Attribute && shape.kind == TypeKind::Role &&
        !model_.attributes[id].is_written && model_.has_object_diagram && has(shape.of) &&
        has(model_.attributes[id].owner)) {
      ordered_.insert(id);
      fixed.insert({shape.of, model_.attributes[id].owner});
    }
  };
  for (const Expr& expr : model_.code.exprs())
    if (expr.op == Op::Index)
      note(expr.lhs);
  for (const Stmt& stmt : model_.code.stmts())
    if (stmt.kind == StmtKind::ForEach || (stmt.kind == StmtKind::Send && stmt.target))
      note(stmt.kind == StmtKind::Send ? stmt.target : stmt.value);
  std::set<ClassId> changing;
  for (const Class& type : model_.classes)
    if (type.has_lifecycle)
      changing.insert(type.lineage.begin(), type.lineage.end());
  for (const ClassId id : model_.classes.ids())
    is_fixed_[id] =
        (model_.classes[id].behaviour && !changing.contains(id)) ||
        llvm::any_of(model_.classes[id].lineage, [&](ClassId own) { return fixed.contains(own); });
}

void Schema::declare_carriers() {
  llvm::IntEqClasses joined(static_cast<unsigned>(model_.classes.size()));
  for (const ClassId id : model_.classes.ids())
    for (const ClassId parent : model_.classes[id].parents)
      joined.join(id.index(), parent.index());
  std::map<unsigned, std::vector<ClassId>> members;
  for (const ClassId id : model_.classes.ids())
    if (has(id) && !model_.classes[id].association)
      members[joined.findLeader(id.index())].push_back(id);
  for (const auto& [leader, classes] : members) {
    const ClassId root = model_.classes[classes.front()].lineage.front();
    const std::string capitals = StringRef(names_[root]).upper();
    Set& set = sets.emplace_back(Set{all_.add(all_.has(capitals) ? capitals + "_AS" : capitals)});
    carriers_[root] = set.name;
    set.is_carrier = true;
    for (const ClassId id : classes)
      families_[id] = root;
    for (const InstanceId id : model_.instances.ids())
      if (llvm::is_contained(classes, model_.instances[id].type))
        set.elements.push_back(instances_[id] = all_.add(model_.names[model_.instances[id].name]));
    const bool is_open = llvm::any_of(
        classes, [&](ClassId id) { return !is_fixed(id) && !model_.classes[id].is_abstract; });
    set.is_deferred = !options_.is_flat && (is_open || set.elements.empty());
    const bool needs_stock = options_.is_flat && is_open && !model_.is_system();
    for (int i = 0; (needs_stock && i < model_.classes[root].stock) ||
                    (options_.is_flat && set.elements.empty());
         ++i)
      set.elements.push_back(all_.add(set.name + std::to_string(i + 1)));
  }
}

void Schema::declare_class(ClassId id) {
  const Class& type = model_.classes[id];
  if (type.association)
    return;
  Terms objects;
  for (const InstanceId own : type.instances)
    if (!model_.instances[own].is_spare)
      objects.emplace_back(instances_[own]);
  Term within = type.parents.empty() ? member(names_[id], call("FIN", carrier(id))) : truth();
  for (const ClassId parent : type.parents)
    within = both(within, relation(names_[id], "<:", names_[parent]));
  variables.push_back({names_[id], within, set_of(objects), call("POW", carrier(id))});
}

/// Two classes share only the objects of their common subclasses, and an abstract one has none of
/// its own.
void Schema::declare_partition(ClassId id) {
  const Class& type = model_.classes[id];
  const auto all_of_kind = [&](llvm::function_ref<bool(ClassId)> is_one) {
    Term all = "{}";
    for (const ClassId other : model_.classes.ids())
      if (has(other) && is_one(other))
        all = united(all, names_[other]);
    return all;
  };
  if (type.association)
    return;
  if (type.is_abstract)
    partitions.push_back(relation(names_[id], "=", all_of_kind([&](ClassId other) {
                                    return llvm::is_contained(model_.classes[other].parents, id);
                                  })));
  for (const ClassId other : model_.classes.ids()) {
    const Class& rival = model_.classes[other];
    const bool are_siblings = type.parents.empty()
                                  ? rival.parents.empty()
                                  : llvm::any_of(type.parents, [&](ClassId parent) {
                                      return llvm::is_contained(rival.parents, parent);
                                    });
    if (id < other && has(other) && are_siblings && families_[id] == families_[other] &&
        !model_.is_a(id, other) && !model_.is_a(other, id) && !rival.association)
      partitions.push_back(
          relation(binary(names_[id], "/\\", names_[other]), "=", all_of_kind([&](ClassId common) {
                     return model_.is_a(common, id) && model_.is_a(common, other);
                   })));
  }
}

void Schema::add_bounds(AttributeId id, std::uint32_t lower, std::uint32_t upper) {
  if (lower == 0 && upper == Attribute::unlimited)
    return;
  multiplicities.push_back(
      {"The multiplicity of " + describe(model_, id), [=, this](State& state) {
         const Attribute& own = model_.attributes[id];
         const Feature& feature = features_.at(id);
         const Term object = own.is_static ? Term("0") : state.scope->add("obj");
         const Term count = feature.form == Form::Sequence
                                ? call("size", call(state.read(feature.variable), object))
                                : call("card", image(pairs(id, state), set_of(object)));
         const Term fits = upper == Attribute::unlimited ? relation(count, ">=", number(lower))
                           : lower == 0                  ? relation(count, "<=", number(upper))
                                                         : member(count, range(lower, upper));
         return own.is_static ? fits : for_all(object, state.read(names_[own.owner]), fits);
       }});
}

void Schema::declare_association(AttributeId id) {
  // It is a function wherever it can be. Otherwise it has the direction that B4MSecure gives it.
  AttributeId there = std::min(id, model_.attributes[id].opposite);
  const auto rank = [&](AttributeId end) {
    const Attribute& own = model_.attributes[end];
    return std::tuple(own.upper == 1, own.upper == 1 && own.lower > 0, own.is_navigable);
  };
  const ClassId type = model_.class_of_association(id);
  if (const AttributeId other = model_.attributes[there].opposite; rank(other) >= rank(there))
    there = other;
  const Attribute& end = model_.attributes[there];
  const Attribute& back = model_.attributes[end.opposite];
  const StringRef title = model_.names[end.association];
  const std::string name =
      type && has(type) ? names_[type]
                        : all_.add(title.empty() || title.contains('<') || all_.has(title)
                                       ? names_[end.owner] + "__" + model_.names[end.name].str()
                                       : title.str());
  features_[there] = {Form::Relation, name};
  features_[end.opposite] = {Form::Relation, name, true};
  const StringRef kind = end.upper == 1 ? arrow(end, &back) : "<->";
  const auto is_of_its_kind = [=, this, from = end.owner, to = back.owner](State& state) {
    return member(state.read(name), binary(state.read(names_[from]), kind, state.read(names_[to])));
  };
  const Term loose = binary(names_[end.owner], partial_arrow(end, back), names_[back.owner]);
  Scope scope(all_);
  State start(scope);
  variables.push_back({name, is_of_its_kind(start), initial_pairs(there),
                       binary(carrier(end.owner), "<->", carrier(back.owner)), member(name, loose),
                       loose});
  if (kind != "<->")
    multiplicities.push_back({"", is_of_its_kind, name});
  if (end.upper != 1)
    add_bounds(there, end.lower, end.upper);
  if (end.upper != 1 || back.upper != 1)
    add_bounds(end.opposite, end.upper == 1 && back.lower == 1 ? 0 : back.lower, back.upper);
}

void Schema::declare_attribute(AttributeId id) {
  const Attribute& own = model_.attributes[id];
  const Type shape = model_.types[own.type];
  if (!model_.is_usable(own.type) || id == model_.classes[own.owner].existence || !own.name)
    return;
  const bool is_link = shape.kind == TypeKind::Reference || shape.kind == TypeKind::Role;
  const bool is_many = model_.is_collection(id) || shape.kind == TypeKind::Role;
  const Form form = form_of(own, shape.kind, is_many);
  const std::string name = all_.add(names_[own.owner] + "__" + model_.names[own.name]);
  features_[id] = {form, name};
  const auto values = [&](Links links) {
    const Term item = type(is_many ? model_.item_type(own.type) : own.type, links);
    return form == Form::Sequence ? call("seq", item) : item;
  };
  const Term objects = own.is_static ? Term("{0}") : names_[own.owner];
  const StringRef kind = form != Form::Relation ? "-->" : is_many ? "<->" : "+->";
  const Term held = is_link ? names_[shape.of] : values(Links::Lasting);
  const Term set = form == Form::Plain ? held : binary(objects, kind, held);
  const Term initial =
      form == Form::Plain ? constant(own.type, own.initial).term : initial_pairs(id);
  if (own.is_static && own.is_read_only && !own.is_written && !holds_links(model_, own.type)) {
    declare_constant(id, set, initial);
    return;
  }
  variables.push_back({name,
                       member(name, set),
                       initial,
                       form == Form::Plain ? values(Links::Anywhere)
                                           : binary(own.is_static ? objects : carrier(own.owner),
                                                    "<->", values(Links::Anywhere)),
                       {},
                       set});
  // A finite machine cannot let a list grow for ever.
  const bool is_cut = options_.is_flat && form == Form::Sequence && !model_.is_system();
  has_samples |= is_cut;
  if (is_many)
    add_bounds(id, own.lower, is_cut ? std::min(own.upper, std::max(own.lower, 2U)) : own.upper);
}

/// An empty set or list has no type of its own.
void Schema::declare_constant(AttributeId id, const Term& set, const Term& value) {
  const std::string& name = features_.at(id).variable;
  const bool needs_type =
      StringRef(value.text).contains("{}") || StringRef(value.text).contains("[]");
  constants.push_back(
      {name, both(needs_type ? member(name, set) : truth(), relation(name, "=", value))});
}

void Schema::declare_order(AttributeId id) {
  const Attribute& own = model_.attributes[id];
  Terms lists;
  for (const InstanceId object : model_.classes[own.owner].instances)
    lists.push_back(
        pair(instances_[object], sequence_of(items(id, model_.initial_value(object, id)))));
  Feature& feature = features_.at(id);
  feature.order = all_.add(names_[own.owner] + "__" + model_.names[own.name] + "__order");
  add_variable(feature.order,
               binary(carrier(own.owner), "+->", call("seq", carrier(model_.types[own.type].of))),
               set_of(lists));
}

void Schema::add_variable(const std::string& name, const Term& type, const Term& initial) {
  variables.push_back({name, member(name, type), initial, type});
}

void Schema::add_control(const std::string& name, const Term& type, const Term& initial) {
  add_variable(name, type, initial);
  variables.back().is_control = true;
}

const Variable* Schema::variable(const std::string& name) const {
  const auto found = std::ranges::find(variables, name, &Variable::name);
  return found == variables.end() ? nullptr : &*found;
}

} // namespace turnout::b
