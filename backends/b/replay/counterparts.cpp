#include "backends/b/replay/counterparts.h"

#include "ir/uml/describe.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::b {

Counterparts::Counterparts(Translation& whole, ArrayRef<Step> steps, const Subject& subject)
    : whole_(whole), model_(whole.model), steps_(steps), subject_(subject),
      searched_(*subject.model), decoder_(subject) {
  for (const InstanceId id : searched_.instances.ids())
    if (const InstanceId own = id == searched_.tester ? InstanceId() : same(id, model_.instances))
      instances_[id] = own;
}

// What is drawn is read in the same order both times, so the handle itself is tried first.
template <typename I, typename Items> I Counterparts::same(I id, const Items& items) const {
  const auto [known, is_new] = known_.try_emplace(id);
  if (is_new) {
    const std::string wanted = describe(searched_, id);
    std::vector<I> found;
    for (const I own : items.ids())
      if (describe(model_, own) == wanted)
        found.push_back(own);
    known->second = llvm::is_contained(found, id) ? id : found.size() == 1 ? found.front() : I();
  }
  return known->second.template as<I>();
}

Term Counterparts::object(InstanceId id) const {
  return instances_.contains(id) ? Term(whole_.schema.name(instances_.at(id))) : Term();
}

bool Counterparts::has_machines(InstanceId id) const {
  return instances_.contains(id) &&
         model_.classes[model_.instances[instances_.at(id)].type].behaviour;
}

VertexId Counterparts::state(VertexId id) const { return same(id, model_.vertices); }

TransitionId Counterparts::transition(TransitionId id) const {
  return same(id, model_.transitions);
}

Term Counterparts::take(TypeId searched, TypeId type, ArrayRef<std::int32_t>& scalars) {
  const Type shape = searched_.types[searched];
  ArrayRef<std::int32_t> own =
      scalars.take_front(static_cast<std::size_t>(decoder_.size_of(searched)));
  scalars = scalars.drop_front(own.size());
  if (shape.kind != model_.types[type].kind)
    return {};
  switch (shape.kind) {
  case TypeKind::Bool: return own.front() != 0 ? "TRUE" : "FALSE";
  case TypeKind::Int: return number(own.front());
  case TypeKind::Enumeration:
    return whole_.schema.literal(type, static_cast<std::size_t>(own.front()));
  case TypeKind::Reference: return object(decoder_.instance(shape.of, own.front()));
  case TypeKind::Array:
  case TypeKind::Record: return take_parts(searched, type, own);
  default: return {};
  }
}

Term Counterparts::take_parts(TypeId searched, TypeId type, ArrayRef<std::int32_t>& scalars) {
  const std::vector<ConstantPart> parts = model_.parts_of(type, {});
  const std::vector<ConstantPart> searched_parts = searched_.parts_of(searched, {});
  if (parts.size() != searched_parts.size() || parts.empty())
    return {};
  Terms items;
  std::vector<std::string> fields;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Term item = take(searched_parts[i].type, parts[i].type, scalars);
    const bool is_link = model_.types[parts[i].type].kind == TypeKind::Reference;
    if (!item && !is_link)
      return {};
    const Term held = !is_link ? item : item ? set_of(pair("0", item)) : Term("{}");
    if (parts[i].field)
      fields.push_back(whole_.schema.field(parts[i].field) + " : " + held.bracketed());
    else if (item)
      items.push_back(pair(number(static_cast<std::int64_t>(i)), item));
  }
  return fields.empty() ? set_of(items) : call("rec", llvm::join(fields, ", "));
}

/// The names are those of the parameters for the role and the user, if the operation has them.
void Counterparts::add_caller(ArrayRef<std::string> names, const lifting::ObservedMessage& stimulus,
                              Call& made) {
  const Signal& signal = searched_.signals[stimulus.subject.as<SignalId>()];
  for (const StringRef name : names) {
    const bool is_role = name == "actingRole";
    if (signal.callers > (is_role ? 0 : 1))
      made.arguments.emplace_back(
          name,
          whole_.schema.literal(
              model_
                  .attributes[is_role ? model_.policy.value().current_role
                                      : model_.policy.value().current_user]
                  .type,
              static_cast<std::size_t>(
                  ArrayRef(stimulus.values).take_back(is_role ? signal.callers : 1).front())));
  }
}

Counterparts::Call Counterparts::call_of(const Step& step,
                                         const lifting::ObservedMessage& stimulus) {
  const Signal& signal = searched_.signals[stimulus.subject.as<SignalId>()];
  const ArrayRef<LocalId> given = ArrayRef(signal.parameters).drop_back(signal.callers);
  const std::vector<LocalId>& wanted = step.input ? model_.signals[step.input].parameters
                                                  : model_.operations[step.source].parameters;
  const bool is_in_order = given.size() == wanted.size();
  if (!is_in_order && (step.input || !model_.operations[step.source].is_accessor))
    return {};
  Call made{&step};
  ArrayRef<std::string> names = step.parameters;
  if (step.input || !model_.operations[step.source].is_static) {
    made.arguments.emplace_back(names.front(), object(stimulus.to));
    names = names.drop_front();
  }
  for (std::size_t place = 0; place < wanted.size(); ++place) {
    const Local& parameter = model_.locals[wanted[place]];
    if (!model_.is_usable(parameter.type))
      continue;
    ArrayRef<std::int32_t> scalars = stimulus.values;
    for (std::size_t i = 0; i < given.size(); ++i) {
      const Local& own = searched_.locals[given[i]];
      const Term value =
          searched_.is_usable(own.type) ? take(own.type, parameter.type, scalars) : Term();
      if (value &&
          (is_in_order ? i == place : searched_.names[own.name] == model_.names[parameter.name]))
        made.arguments.emplace_back(names.front(), value);
    }
    names = names.drop_front();
  }
  add_caller(names, stimulus, made);
  return made;
}

std::vector<Counterparts::Call> Counterparts::calls(const lifting::ObservedMessage& stimulus) {
  const auto signal = stimulus.subject.as<SignalId>();
  const OperationId called = searched_.called_by(signal);
  const OperationId own = called ? same(called, model_.operations) : OperationId();
  std::vector<Call> found;
  for (const Step& step : object(stimulus.to) ? steps_ : ArrayRef<Step>()) {
    const bool fits = !called ? step.input && model_.names[model_.signals[step.input].name] ==
                                                  searched_.names[searched_.signals[signal].name]
                      : own ? step.source == own && !step.input
                            : step.source && !step.input &&
                                  describe(model_, step.source) == describe(searched_, called);
    if (Call made = fits ? call_of(step, stimulus) : Call(); made.step != nullptr)
      found.push_back(std::move(made));
  }
  return found;
}

std::vector<Counterparts::Caller> Counterparts::callers(const lifting::ObservedMessage& stimulus) {
  const Policy& policy = model_.policy.value();
  const auto signal = stimulus.subject.as<SignalId>();
  const std::size_t told = searched_.signals[signal].callers;
  const std::string role = lifting::role_of(searched_, signal, stimulus.values);
  std::multimap<int, Caller> ranked;
  for (std::size_t user = 0; user < policy.users.size(); ++user) {
    for (std::size_t i = 0; i < policy.roles.size(); ++i) {
      const bool is_the_role = one_line(model_.names[model_.classes[policy.roles[i]].name]) == role;
      if ((told > 0 && !is_the_role) ||
          (told > 1 && std::cmp_not_equal(stimulus.values.back(), user + 1)) ||
          !model_.holds_role(policy.users[user].id, policy.roles[i]))
        continue;
      ranked.emplace(
          (is_the_role ? 0 : 2) +
              (llvm::is_contained(policy.users[user].roles, policy.roles[i]) ? 0 : 1),
          Caller(whole_.schema.literal(model_.attributes[policy.current_user].type, user + 1),
                 whole_.schema.literal(model_.attributes[policy.current_role].type, i)));
    }
  }
  std::vector<Caller> all;
  llvm::append_range(all, llvm::make_second_range(ranked));
  return all;
}

Term Counterparts::fact_of(const ta::AttributeStorage& storage, std::uint32_t cell,
                           ArrayRef<std::int32_t> values) {
  using Form = Schema::Feature::Form;
  const AttributeId id = same(storage.attribute, model_.attributes);
  const Schema::Feature* const feature = id ? whole_.schema.find(id) : nullptr;
  const Term owner = storage.instance ? object(storage.instance) : Term("0");
  if (feature == nullptr || !owner || model_.attributes[id].is_hidden)
    return truth();
  const TypeId searched = searched_.attributes[storage.attribute].type;
  const Type shape = searched_.types[searched];
  ArrayRef<std::int32_t> scalars = values.drop_front(cell);
  if (may_link(shape.kind) && feature->form == Form::Relation) {
    const std::uint32_t count = decoder_.leaf(cell).value().count;
    Terms links;
    for (const std::int32_t link :
         scalars.take_front(count > 0 ? static_cast<std::size_t>(values[count]) : 1))
      if (const Term other = object(decoder_.instance(shape.of, link)))
        links.push_back(other);
    return relation(
        image(feature->is_inverse ? inverse(feature->variable) : Term(feature->variable),
              set_of(owner)),
        "=", set_of(links));
  }
  const Term value = take(searched, model_.attributes[id].type, scalars);
  if (value && feature->form == Form::Plain)
    return relation(feature->variable, "=", value);
  // A search reads an attribute that is empty as its default.
  return value && feature->form == Form::Function
             ? implies(member(owner, call("dom", feature->variable)),
                       relation(call(feature->variable, owner), "=", value))
             : truth();
}

void Counterparts::add_machine_facts(const lifting::Checkpoint& point,
                                     const std::set<InstanceId>& absent, Terms& facts) const {
  std::set<InstanceId> running;
  for (const auto& [instance, vertex] : point.states) {
    const VertexId own = state(vertex);
    if (!object(instance) || absent.contains(instance) || !whole_.states.contains(own))
      continue;
    running.insert(instance);
    facts.push_back(member(pair(object(instance), whole_.states.at(own)),
                           whole_.regions.at(model_.vertices[own].region)));
  }
  // In B, the objects for which actors stand in start too, and what they send fills the pools.
  if (searched_.scenario && !searched_.scenario->stand_ins.empty())
    return;
  for (const InstanceId instance : running) {
    const ClassId runner = model_.classes[model_.instances[instances_.at(instance)].type].behaviour;
    const auto waiting = point.pools.find(instance);
    facts.push_back(relation(call("size", call(whole_.pools.at(runner), object(instance))), "=",
                             number(waiting == point.pools.end() ? 0 : waiting->second)));
  }
}

Terms Counterparts::facts(const lifting::Checkpoint& point) {
  Terms all;
  if (!whole_.labels.empty())
    all.push_back(relation("pc", "=", "pc_idle"));
  const auto says_existence = [&](const ta::AttributeStorage& storage) {
    return storage.instance &&
           storage.attribute ==
               searched_.classes[searched_.instances[storage.instance].type].existence;
  };
  const std::vector<ta::AttributeStorage>& stored = subject_.network.source_map->attribute_storage;
  std::set<InstanceId> absent;
  for (const ta::AttributeStorage& storage : llvm::make_filter_range(stored, says_existence)) {
    const auto cell = subject_.cells.locate(storage.place);
    if (!cell || !object(storage.instance))
      continue;
    if (point.values[*cell] == 0)
      absent.insert(storage.instance);
    all.push_back(
        relation(object(storage.instance), point.values[*cell] == 0 ? "/:" : ":",
                 whole_.schema.name(model_.instances[instances_.at(storage.instance)].type)));
  }
  for (const ta::AttributeStorage& storage : stored)
    if (const auto cell = subject_.cells.locate(storage.place);
        cell && !says_existence(storage) && !absent.contains(storage.instance))
      all.push_back(fact_of(storage, *cell, point.values));
  add_machine_facts(point, absent, all);
  std::erase(all, truth());
  return all;
}

} // namespace turnout::b
