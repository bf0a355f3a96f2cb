#include "backends/cpp/names.h"

#include "ir/uml/describe.h"

#include <fmt/core.h>
#include <llvm/ADT/IntEqClasses.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::cpp {
namespace {

/// Generated code spells these out wherever it is.
constexpr StringRef everywhere =
    "System Hooks Caller Inputs Object ObjectOf Scheduler SchedulerPhase "
    "FaultHandler here system literals_of visit_fields name_of "
    "is_valid actor_of SelfType VisitorType StimulusType";
/// The members of the scheduler and of the system, which its objects must not hide.
constexpr StringRef of_the_system =
    "end_unwatched_step now owns run run_until step wait_until next_wakeup post set_trace "
    "set_seed set_choices vary_order choices wake start_timer choose choose_event "
    "choose_by_weight note note_choice await begin_input end_input end_step changed "
    "changed_shared fail adopt share_with mark begin_start end_start start hooks hooks_ "
    "review_all for_each_value visit watcher answer await_answer";

/// Parameters and private members, which would hide a type, and nothing else.
constexpr StringRef beside_types =
    "a b self caller object stimulus receiver value on_fault label_ scheduler_ watchers_ "
    "next_task run_task settle tell require position unlink is_traced print_at longest_turn "
    "review_marked";

} // namespace

Spellings::Spellings(const Model& model)
    : types(model.classes.size()), files(model.classes.size()), literals(model.classes.size()),
      charts(model.classes.size()), instances(model.instances.size()),
      data(model.attributes.size()), readers(model.attributes.size()),
      operations(model.operations.size()), entries(model.operations.size()),
      signals(model.signals.size()), senders(model.signals.size()), states(model.vertices.size()),
      regions(model.regions.size()), variables(model.regions.size()), model_(model),
      heirs_(model.classes.size()) {
  for (const StringRef name : llvm::split(everywhere, ' '))
    global_.take(name.str());
  for (const StringRef name : llvm::split(of_the_system, ' '))
    system_.take(name.str());
  for (const ClassId id : model.classes.ids()) {
    members_.add(std::make_unique<Scope>(&global_));
    with_readers_.add(std::make_unique<Scope>(members_[id].get()));
    generated_.add(std::make_unique<Scope>(with_readers_[id].get()));
    for (const ClassId general : model.classes[id].lineage)
      heirs_[general].push_back(id);
  }
  generated_system_ = std::make_unique<Scope>(&system_);
  for (const Transition& transition : model.transitions)
    for (const TriggerId id :
         model.is_hidden(transition.source) ? transition.triggers : IdRange<TriggerId>())
      calls_.insert(model.triggers[id].signal);

  for (const Local& local : model.locals)
    locals_.take(plain_name(model.names[local.name]));
  name_types();
  for (const InstanceId id : model.instances.ids())
    instances[id] = system_.fresh(model.names[model.instances[id].name]);
  name_signals();
  name_operations();
  for (const AttributeId id : model.attributes.ids())
    if (is_kept(id))
      name_attribute(id);
  name_senders();
  for (const ClassId id : model.classes.ids())
    if (model.drawn_behaviour(id) == id)
      name_chart(id);
}

bool Spellings::has_objects(ClassId type) const {
  return type && turnout::has_objects(model_.classes[type].kind) &&
         (!model_.tester || model_.instances[model_.tester].type != type);
}

bool Spellings::is_kept(AttributeId id) const {
  const Attribute& own = model_.attributes[id];
  return own.owner && is_type(model_.classes[own.owner].kind) && own.is_navigable && own.type &&
         model_.is_usable(own.type);
}

bool Spellings::is_constant(AttributeId id) const {
  const Attribute& own = model_.attributes[id];
  return own.is_static && !own.is_written && has_objects(own.owner) &&
         is_primitive(model_.types[own.type].kind);
}

bool Spellings::is_kept(OperationId id) const {
  const Operation& own = model_.operations[id];
  return !own.signal && is_type(model_.classes[own.owner].kind) &&
         (own.is_static || has_objects(own.owner)) && (own.body || !own.is_accessor) &&
         (own.result == Types::nothing || model_.is_usable(own.result));
}

void Spellings::name_types() {
  std::set<std::string> folder{"system", "hooks", "types", "inputs"};
  Scope others;
  for (const StringRef name : llvm::split(beside_types, ' '))
    others.take(name.str());
  for (const bool is_implicit : {false, true}) {
    for (const ClassId id : model_.classes.ids()) {
      const Class& type = model_.classes[id];
      if (type.is_implicit != is_implicit || !is_type(type.kind))
        continue;
      types[id] = Scope::claim(model_.names[type.name], {&global_, &system_, &others});
      // Some file systems do not tell capitals from small letters.
      for (files[id] = types[id]; !folder.insert(StringRef(files[id]).lower()).second;)
        files[id] += '_';
      Scope own;
      for (const Name literal : type.literals)
        literals[id].push_back(own.fresh(model_.names[literal]));
    }
  }
}

std::vector<Scope*> Spellings::scopes_of(ArrayRef<ClassId> owners, bool with_readers,
                                         bool is_inherited) {
  std::vector<Scope*> scopes;
  for (const ClassId owner : owners)
    for (const ClassId heir : is_inherited ? ArrayRef<ClassId>(heirs_[owner]) : owner)
      scopes.push_back((with_readers ? with_readers_ : members_)[heir].get());
  return scopes;
}

void Spellings::name_attribute(AttributeId id) {
  const Attribute& own = model_.attributes[id];
  const StringRef name = model_.names[own.name];
  if (own.is_static && !is_constant(id)) {
    readers[id] = system_.fresh(types[own.owner] + "_" + name.str());
    data[id] = system_.fresh(readers[id] + "_");
  } else if (own.is_static || !has_objects(own.owner)) {
    data[id] = Scope::claim(name, scopes_of(own.owner, true));
    for (Scope* scope : scopes_of(own.owner, false))
      scope->take(data[id]);
  } else {
    readers[id] = Scope::claim(name, scopes_of(own.owner, true));
    data[id] = Scope::claim(name.str() + "_", scopes_of(own.owner, true));
    for (Scope* scope : scopes_of(own.owner, false))
      scope->take(data[id]);
  }
}

Store<SignalId, std::vector<ClassId>> Spellings::receivers() const {
  Store<SignalId, std::vector<ClassId>> found(model_.signals.size());
  for (const ClassId id : model_.classes.ids())
    for (const SignalId signal : model_.classes[id].signals)
      found[signal].push_back(id);
  return found;
}

void Spellings::name_signals() {
  const auto classes = receivers();
  for (const SignalId id : model_.signals.ids())
    if (!is_call(id))
      signals[id] =
          Scope::claim(model_.names[model_.signals[id].name], scopes_of(classes[id], false));
}

void Spellings::name_senders() {
  const auto classes = receivers();
  for (const SignalId id : model_.signals.ids()) {
    senders[id] = signals[id];
    if (!model_.signals[id].is_sent || !model_.signals[id].is_input())
      continue;
    senders[id] = Scope::claim("send_" + signals[id], scopes_of(classes[id], true));
    for (Scope* scope : scopes_of(classes[id], false))
      scope->take(senders[id]);
  }
}

void Spellings::name_operations() {
  llvm::IntEqClasses sets(static_cast<unsigned>(model_.operations.size()));
  for (const OperationId id : model_.operations.ids())
    for (const OperationId overrider : model_.operations[id].overriders)
      sets.join(id.index(), overrider.index());
  sets.compress();
  std::vector<SmallVector<OperationId, 1>> groups(sets.getNumClasses());
  for (const OperationId id : model_.operations.ids())
    if (is_kept(id))
      groups[sets[id.index()]].push_back(id);
  std::set<OperationId> called;
  for (const SignalId id : calls_)
    called.insert(model_.signals[id].declaration.as<OperationId>());
  for (const auto& group : groups)
    if (!group.empty())
      name_group(group, called);
}

/// Operations that override each other. The checked way in from outside gets their name.
void Spellings::name_group(ArrayRef<OperationId> group, const std::set<OperationId>& called) {
  const Operation& first = model_.operations[group.front()];
  std::vector<ClassId> owners;
  for (const OperationId id : group)
    owners.push_back(model_.operations[id].owner);
  const auto count = static_cast<std::size_t>(llvm::count_if(
      first.parameters, [&](LocalId id) { return model_.is_usable(model_.locals[id].type); }));
  const auto claim = [&](const std::string& wanted) {
    if (!has_objects(first.owner))
      return system_.fresh(types[first.owner] + "_" + wanted);
    if (group.size() > 1)
      return Scope::claim(wanted, scopes_of(owners, false));
    auto& [name, counts] = overloads_[{first.owner, wanted}];
    if (!counts.insert(count).second)
      return Scope::claim(wanted, scopes_of(owners, false));
    return name = name.empty()
                      ? Scope::claim(wanted, scopes_of(owners, false, !first.is_lifecycle()))
                      : name;
  };
  const std::string name = model_.names[first.name].str();
  const bool is_called = llvm::any_of(group, [&](OperationId id) { return called.contains(id); });
  const std::string entry = is_called ? claim(name) : "";
  const std::string own = claim(is_called ? "do_" + name : name);
  for (const OperationId id : group) {
    entries[id] = entry;
    operations[id] = own;
  }
}

void Spellings::name_chart(ClassId type) {
  std::vector<VertexId> named;
  std::map<Name, int> counts;
  const std::vector<MachineId> drawn = model_.drawn_machines(type);
  for (const MachineId machine : drawn) {
    for (const VertexId id : model_.machines[machine].vertices) {
      named.push_back(id);
      counts[model_.vertices[id].name] += model_.vertices[id].is_state() ? 1 : 0;
    }
  }
  Scope scope;
  for (const bool wants_states : {true, false}) {
    for (const VertexId id : named) {
      const Vertex& vertex = model_.vertices[id];
      if (vertex.is_state() != wants_states)
        continue;
      const StringRef machine = model_.names[model_.machines[model_.machine_of(id)].name];
      const bool is_unique = vertex.name && counts[vertex.name] == (wants_states ? 1 : 0);
      const std::string path =
          is_unique ? model_.names[vertex.name].str()
                    : (drawn.size() > 1 ? machine.str() + "_" : "") + vertex_path(model_, id);
      states[id] = scope.fresh(path.ends_with(')') ? StringRef(path).drop_back() : StringRef(path));
    }
  }
  charts[type] = {fresh(type, "State"), scope.fresh("none"), scope.fresh("done")};
  for (const MachineId machine : drawn)
    name_regions(type, model_.machines[machine].regions,
                 drawn.size() > 1 ? model_.names[model_.machines[machine].name].str() + "_" : "");
}

void Spellings::name_regions(ClassId type, ArrayRef<RegionId> within, const std::string& outer) {
  for (const auto& own : llvm::enumerate(within)) {
    const Region& region = model_.regions[own.value()];
    const std::string part =
        region.name ? model_.names[region.name].str() : "region" + std::to_string(own.index() + 1);
    const std::string name = fmt::format("{}{}state", outer, within.size() > 1 ? part + "_" : "");
    regions[own.value()] = generated(type).fresh(name);
    variables[own.value()] = fresh(type, name + "_");
    for (const VertexId id : region.vertices)
      name_regions(type, model_.vertices[id].regions, states[id] + "_");
  }
}

} // namespace turnout::cpp
