#include "ir/lower/objects.h"

#include "ir/expr/maths.h"
#include "ir/lower/embedding.h"

#include <llvm/ADT/IntEqClasses.h>
#include <llvm/ADT/StringExtras.h>

#include <set>

namespace turnout::lower {
namespace {

/// `Balise` gives `balises`.
std::string plural(StringRef type) {
  std::string name = type.str();
  for (std::size_t i = 0; i < name.size() && name[i] >= 'A' && name[i] <= 'Z'; ++i)
    name[i] = llvm::toLower(name[i]);
  const StringRef stem = name;
  return name + (stem.endswith("s") || stem.endswith("x") || stem.endswith("ch") ? "es" : "s");
}

} // namespace

Objects::Objects(const Model& model, Builder& builder)
    : model_(model), b_(builder), embedded_(embeddable_classes(model)),
      is_declared_(model.classes.size()), family_of_(model.classes.size()),
      links_(model.instances.size()), types_(model.types.size()),
      value_types_(model.classes.size()), variables_(model.classes.size()),
      fields_(model.attributes.size()), statics_(model.attributes.size()) {
  find_families();
  for (Family& family : families_)
    declare_family(family);
  for (const ClassId id : model.classes.ids())
    declare_class(id);
}

void Objects::find_families() {
  llvm::IntEqClasses sets(static_cast<unsigned>(model_.classes.size()));
  for (const ClassId id : model_.classes.ids())
    for (const ClassId parent : model_.classes[id].parents)
      sets.join(id.index(), parent.index());
  sets.compress();
  families_.resize(sets.getNumClasses());
  for (const ClassId id : model_.classes.ids()) {
    family_of_[id] = sets[id.index()];
    if (Family& family = families_[family_of_[id]]; !family.root)
      family.root = model_.classes[id].lineage.front();
  }
  for (const InstanceId id : model_.instances.ids())
    families_[family_of_[model_.instances[id].type]].members.push_back(id);
}

void Objects::declare_family(Family& family) {
  const auto size = static_cast<std::int32_t>(family.members.size());
  if (is_embedded(family.root))
    return;
  if (size <= 1) {
    family.index = b_.range(1, 1);
    family.link = b_.range(0, size);
    for (const InstanceId id : family.members)
      links_[id] = b_.integer(1);
    return;
  }
  const StringRef name = spelled(model_.classes[family.root].name);
  b_.heading("The instances of " + name + ". A link is one of these numbers, or 0 for none.");
  const VariableId most =
      b_.constant("MAX_" + StringRef(plural(name)).upper(), size, {family.root});
  family.index =
      b_.define({.name = b_.name(name + "Idx"), .low = 1, .high = size, .spelled_high = b_(most)});
  family.link = b_.define({.name = b_.name(name + "Ref"), .high = size, .spelled_high = b_(most)});
  std::int32_t number = 0;
  for (const InstanceId id : family.members)
    links_[id] = b_(b_.constant(spelled(model_.instances[id].name) + "_id", ++number, {id}));
}

std::int32_t Objects::family_size(ClassId type) const {
  return static_cast<std::int32_t>(families_[family(type)].members.size());
}

ArrayRef<ExprId> Objects::items(ExprId constant) const {
  return constant ? model_.code[model_.code[constant].arguments] : ArrayRef<ExprId>();
}

void Objects::declare_embedded_in(ClassId id) {
  for (const AttributeId attribute : model_.classes[id].attributes)
    if (const ClassId part = model_.types[model_.attributes[attribute].type].of;
        part && is_embedded(part) && model_.attributes[attribute].is_navigable)
      declare_class(part);
}

/// In UPPAAL, only a clock has a rate.
void Objects::declare_flowing(AttributeId id) {
  const Attribute& attribute = model_.attributes[id];
  Exprs values;
  for (const InstanceId member : families_[family(attribute.owner)].members)
    values.push_back(initialiser(Types::real, model_.initial_value(member, id)));
  b_.real_type();
  const ta::TypeId hybrid = b_.network().types.add({.kind = ta::TypeKind::Real, .is_hybrid = true});
  statics_[id] = b_.global({.name = b_.name(spelled(model_.classes[attribute.owner].name) + "_" +
                                            spelled(attribute.name)),
                            .type = per_instance(attribute.owner, hybrid),
                            .initial = values.size() > 1 ? b_.aggregate(values)
                                       : values.empty()  ? ExprId()
                                                         : values[0],
                            .origin = {id}});
}

void Objects::declare_static(AttributeId id) {
  const Attribute& attribute = model_.attributes[id];
  statics_[id] =
      b_.global({.name = b_.name(spelled(model_.classes[attribute.owner].name) + "_" +
                                 spelled(attribute.name)),
                 .type = type(attribute.type),
                 .initial = initialiser(attribute.type, attribute.initial),
                 .is_constant = !attribute.is_written,
                 .origin = {id}},
                attribute.is_folded
                    ? "Types or initial values were computed from this. Change it in the UML model."
                    : "");
  if (attribute.is_folded)
    b_.fix(b_(statics_[id]));
}

std::optional<std::int32_t> Objects::fixed_size(AttributeId role) const {
  std::set<std::size_t> sizes;
  for (const InstanceId id : model_.classes[model_.attributes[role].owner].instances)
    sizes.insert(items(model_.initial_value(id, role)).size());
  if (model_.attributes[role].is_written || sizes.size() != 1)
    return std::nullopt;
  return static_cast<std::int32_t>(*sizes.begin());
}

// The type of a field allows no value that the code has not been written for.
void Objects::add_fields(AttributeId id, SmallVectorImpl<ta::Field>& fields) {
  const Attribute& attribute = model_.attributes[id];
  const StringRef name = spelled(attribute.name);
  const Type shape = model_.types[attribute.type];
  if (shape.kind == TypeKind::Role) {
    const std::int32_t capacity = model_.role_capacity(id);
    const auto size = fixed_size(id);
    fields.push_back({b_.name(name), b_.array(index_type(shape.of), capacity), {id}});
    fields.push_back({b_.name(name + "_count"),
                      b_.range(size.value_or(0), size.value_or(capacity)),
                      {id, Purpose::Machinery}});
    return;
  }
  const ArrayRef<InstanceId> instances = model_.classes[attribute.owner].instances;
  const auto is_linked = [&](InstanceId own) {
    const ExprId initial = model_.initial_value(own, id);
    return initial && model_.code[initial].op == Op::Instance;
  };
  ta::TypeId held = type(attribute.type);
  if (shape.kind == TypeKind::Reference && !attribute.is_written && !instances.empty() &&
      llvm::all_of(instances, is_linked))
    held = index_type(shape.of);
  else if (shape.kind == TypeKind::Int && attribute.is_folded)
    held = b_.range(model_.code[attribute.initial].value, model_.code[attribute.initial].value);
  fields.push_back({b_.name(name), held, {id}});
}

void Objects::declare_class(ClassId id) {
  if (is_declared_[id] || !is_type(model_.classes[id].kind))
    return;
  is_declared_[id] = true;
  declare_embedded_in(id);
  const Class& declared = model_.classes[id];
  const StringRef name = spelled(declared.name);
  b_.heading("Class " + name);
  SmallVector<ta::Field, 8> fields;
  SmallVector<AttributeId, 8> attributes;
  for (const AttributeId attribute_id : declared.attributes) {
    const Attribute& attribute = model_.attributes[attribute_id];
    const StringRef own = spelled(attribute.name);
    if (attribute.type == Types::clock && attribute.is_used) { // UPPAAL 4 has none in records.
      const ta::TypeId clock = b_.network().types.add({.kind = ta::TypeKind::Clock});
      statics_[attribute_id] =
          b_.global({.name = b_.name(name + "_" + own),
                     .type = attribute.is_static ? clock : per_instance(id, clock),
                     .origin = {attribute_id}});
    }
    if (model_.has_flow(attribute_id))
      declare_flowing(attribute_id);
    if (!attribute.is_navigable || !model_.is_usable(attribute.type) || statics_[attribute_id] ||
        (!attribute.is_used && declared.instances.empty()))
      continue;
    if (attribute.is_static) {
      declare_static(attribute_id);
      continue;
    }
    attributes.push_back(attribute_id);
    fields_[attribute_id] = FieldId(fields.size());
    add_fields(attribute_id, fields);
  }
  if (fields.empty())
    return;
  const ta::TypeId record = b_.define_record(b_.name(name), fields);
  for (const AttributeId attribute : attributes)
    fields_[attribute] =
        FieldId(b_.network().types[record].fields.front().index() + fields_[attribute].index());
  declare_records(id, record, attributes);
}

void Objects::declare_records(ClassId id, ta::TypeId record, ArrayRef<AttributeId> attributes) {
  const StringRef name = spelled(model_.classes[id].name);
  const bool is_constant =
      llvm::none_of(attributes, [&](AttributeId a) { return model_.attributes[a].is_written; });
  Exprs records;
  for (const InstanceId member : families_[family(id)].members) {
    const Instance& instance = model_.instances[member];
    if (!model_.is_a(instance.type, id)) {
      records.push_back(is_lone(id) ? ExprId() : b_.blank(record));
      continue;
    }
    std::string own = spelled(instance.name).str();
    if (instance.type != id)
      own += "_" + name.str();
    if (!is_constant && !is_lone(id))
      own += "_initial";
    variables_[id] = b_.global({.name = b_.name(own),
                                .type = record,
                                .initial = record_initialiser(member, attributes),
                                .is_constant = is_constant || !is_lone(id),
                                .origin = {member}});
    records.push_back(b_(variables_[id]));
    if (is_embedded(id))
      links_[member] = records.back();
  }
  if (is_embedded(id))
    families_[family(id)].index = families_[family(id)].link = record;
  else if (!is_lone(id))
    variables_[id] = b_.global({.name = b_.name(plural(name)),
                                .type = b_.array_over(record, index_type(id)),
                                .initial = b_.aggregate(records),
                                .is_constant = is_constant,
                                .origin = {id}});
  else if (!variables_[id]) // Code that reaches it has already met an empty link.
    variables_[id] = b_.global({.name = b_.name("no_" + name), .type = record, .origin = {id}});
}

ExprId Objects::record_initialiser(InstanceId instance, ArrayRef<AttributeId> attributes) {
  Exprs values;
  for (const AttributeId id : attributes) {
    const TypeId held = model_.attributes[id].type;
    const ExprId value = model_.initial_value(instance, id);
    if (model_.types[held].kind != TypeKind::Role) {
      values.push_back(initialiser(held, value));
      continue;
    }
    Exprs links;
    for (const ExprId item : items(value))
      links.push_back(link_to(model_.code[item].id<InstanceId>()));
    const ExprId count = b_.integer(static_cast<std::int32_t>(links.size()));
    links.resize(static_cast<std::size_t>(model_.role_capacity(id)),
                 b_.blank(index_type(model_.types[held].of)));
    values.append({b_.aggregate(links), count});
  }
  return b_.aggregate(values);
}

ExprId Objects::initialiser(TypeId id, ExprId constant) {
  const Type shape = model_.types[id];
  const Expr value = constant ? model_.code[constant] : Expr();
  Exprs values;
  switch (shape.kind) {
  case TypeKind::Enumeration: return literal(shape.of, value.value);
  case TypeKind::Reference:
    return value.op == Op::Instance ? link_to(value.id<InstanceId>()) : b_.integer(0);
  case TypeKind::Bool: return b_.boolean(value.value != 0);
  case TypeKind::Real: return b_.real(constant ? real_value(spelled(value.id<Name>())).value() : 0);
  case TypeKind::Int: return constant ? b_.integer(value.value) : b_.blank_initialiser(type(id));
  default:
    for (const ConstantPart& part : model_.parts_of(id, constant))
      values.push_back(initialiser(part.type, part.value));
    return values.empty() && shape.kind != TypeKind::Array ? b_.integer(0) : b_.aggregate(values);
  }
}

ta::TypeId Objects::type(TypeId id) {
  const Type shape = model_.types[id];
  ta::TypeId& result = types_[id];
  if (result)
    return result;
  switch (shape.kind) {
  case TypeKind::Bool: return result = b_.boolean_type();
  case TypeKind::Real: return result = b_.real_type();
  case TypeKind::Enumeration: return result = enumeration(shape.of);
  case TypeKind::Record: return result = data_type(shape.of);
  case TypeKind::Reference: return result = link_type(shape.of);
  case TypeKind::Array: return result = b_.array(type(shape.element), shape.length);
  default: return result = b_.range(shape.low, shape.high);
  }
}

ta::TypeId Objects::enumeration(ClassId id) {
  const Class& declared = model_.classes[id];
  if (value_types_[id])
    return value_types_[id];
  const StringRef name = spelled(declared.name);
  value_types_[id] = b_.define(
      {.name = b_.name(name), .high = static_cast<std::int32_t>(declared.literals.size()) - 1});
  variables_[id] = VariableId(b_.network().variables.size());
  std::int32_t number = 0;
  for (const Name literal : declared.literals)
    b_.constant(name + "_" + spelled(literal), number++, {id});
  return value_types_[id];
}

ExprId Objects::literal(ClassId id, std::int32_t number) {
  enumeration(id);
  return b_(VariableId(variables_[id].index() + static_cast<std::uint32_t>(number)));
}

ta::TypeId Objects::data_type(ClassId id) {
  if (value_types_[id])
    return value_types_[id];
  SmallVector<ta::Field, 8> fields;
  for (const AttributeId field : model_.record_fields(id))
    fields.push_back({b_.name(spelled(model_.attributes[field].name)),
                      type(model_.attributes[field].type),
                      {field}});
  // UPPAAL has no empty records.
  return value_types_[id] =
             fields.empty() ? b_.range(0, 0)
                            : b_.define_record(b_.name(spelled(model_.classes[id].name)), fields);
}

FieldId Objects::data_field(ClassId type, AttributeId id) {
  const ta::TypeId record = data_type(type);
  for (const FieldId field : b_.network().types[record].fields)
    if (b_.network().fields[field].origin.element == Element(id))
      return field;
  return {};
}

InstanceId Objects::instance_at(ClassId type, ExprId link) const {
  if (const Expr named = b_.network().code[link]; is_embedded(type) && named.op == Op::Variable)
    return b_.network().variables[named.id<VariableId>()].origin.element.as<InstanceId>();
  const std::int32_t number = b_.known(link).value_or(0);
  const auto& members = families_[family(type)].members;
  if (number <= 0 || number > family_size(type))
    return {};
  // Code behind an empty link, or of a class without instances, may name one of another class.
  const InstanceId member = members[static_cast<std::size_t>(number) - 1];
  return model_.is_a(model_.instances[member].type, type) ? member : InstanceId();
}

ExprId Objects::is_one_of(ExprId link, ArrayRef<InstanceId> instances) {
  if (!instances.empty() &&
      std::cmp_equal(instances.size(), family_size(model_.instances[instances[0]].type)))
    return b_.boolean(true);
  Exprs tests;
  for (const InstanceId id : instances)
    tests.push_back(b_.equal(link, link_to(id)));
  return b_.join(Op::Or, tests);
}

SmallVector<InstanceId, 2> Objects::running(ClassId type) const {
  SmallVector<InstanceId, 2> result;
  for (const InstanceId id : model_.classes[type].instances)
    if (model_.classes[model_.instances[id].type].behaviour == type)
      result.push_back(id);
  return result;
}

ExprId Objects::attribute(ExprId link, AttributeId id) {
  const ClassId owner = model_.attributes[id].owner;
  if (!statics_[id])
    return b_.field(at(variables_[owner], owner, link), fields_[id]);
  return model_.attributes[id].is_static ? b_(statics_[id]) : at(statics_[id], owner, link);
}

ExprId Objects::attribute_in(ExprId records, ExprId link, AttributeId id) {
  return b_.field(is_lone(model_.attributes[id].owner) ? records : b_.index(records, link),
                  fields_[id]);
}

ExprId Objects::role_size(ExprId link, AttributeId role) {
  const ClassId owner = model_.attributes[role].owner;
  return b_.field(at(variables_[owner], owner, link), FieldId(fields_[role].index() + 1));
}

ExprId Objects::add_self(SmallVectorImpl<VariableId>& parameters, ClassId type) {
  if (is_lone(type))
    return self({});
  parameters.push_back(b_.variable({.name = b_.name("self"),
                                    .type = index_type(type),
                                    .is_constant = true,
                                    .origin = {type, Purpose::Self}}));
  return self(parameters.back());
}

Exprs Objects::with_self(ClassId type, ExprId link, ArrayRef<ExprId> arguments) const {
  Exprs all(is_lone(type) ? 0 : 1, link);
  llvm::append_range(all, arguments);
  return all;
}

ta::TypeId Objects::per_instance(ClassId type, ta::TypeId element) {
  return is_lone(type) ? element : b_.array_over(element, index_type(type));
}

ExprId Objects::at(VariableId variable, ClassId type, ExprId link) {
  if (is_embedded(type))
    return link;
  return is_lone(type) ? b_(variable) : b_.index(b_(variable), link);
}

} // namespace turnout::lower
