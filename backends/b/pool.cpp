#include "backends/b/pool.h"

#include "ir/uml/rights.h"

#include "ir/step/inputs.h"
#include <fmt/core.h>

namespace turnout::b {
namespace {

/// Gives the guards of the compound transitions that the signal triggers.
std::vector<FragmentId> guards_for(const Model& model, ClassId type, SignalId signal) {
  SmallVector<TransitionId, 8> open;
  for (const MachineId machine : model.classes[type].machines)
    for (const TransitionId id : model.machines[machine].transitions)
      for (const TriggerId trigger : model.transitions[id].triggers)
        if (model.triggers[trigger].signal == signal)
          open.push_back(id);
  std::vector<FragmentId> guards;
  std::set<VertexId> seen;
  while (!open.empty()) {
    const Transition& own = model.transitions[open.pop_back_val()];
    if (own.guard)
      guards.push_back(own.guard);
    if (!model.vertices[own.target].is_state() && seen.insert(own.target).second)
      open.append(model.vertices[own.target].outgoing);
  }
  return guards;
}

Term places_of(const Term& list, const Term& item) { return image(inverse(list), set_of(item)); }

Term without_place(const Term& list, const Term& place) {
  if (place == "1")
    return call("tail", list);
  return binary(binary(list, "/|\\", binary(place, "-", "1")), "^", binary(list, "\\|/", place));
}

} // namespace

Pool::Pool(Translation& whole, ClassId id, ArrayRef<InstanceId> objects, Term live, Set& states)
    : whole_(whole), model_(whole.model), type_(id), objects_(objects.vec()),
      live_(std::move(live)), size_(objects.empty() ? model_.classes[id].pool_size : 0) {
  for (const InstanceId object : objects)
    size_ = std::max(size_, model_.classes[model_.instances[object].type].pool_size);
  Set& names =
      whole.schema.sets.emplace_back(Set{whole.names.add(whole.schema.name(id) + "_SIGNAL")});
  for (const SignalId signal : model_.classes[id].signals) {
    add_kind(signal);
    names.elements.push_back(kinds_.at(signal).name);
  }
  if (names.elements.empty())
    names.elements.push_back(whole.names.add("no_" + names.name));
  signals_ = whole.pools[id] = add_queue("pool", names.name);
  add_deferral(states);
}

std::string Pool::add_queue(const llvm::Twine& title, const Term& items) {
  Schema& schema = whole_.schema;
  Terms all;
  for (const InstanceId object : objects_)
    if (!model_.instances[object].is_spare)
      all.emplace_back(schema.name(object));
  std::string variable = whole_.names.add(schema.name(type_) + "__" + title);
  queues_.push_back(variable);
  schema.add_control(variable, binary(live_, "-->", call("seq", items)),
                     all.empty() ? "{}" : binary(set_of(all), "*", "{[]}"));
  return variable;
}

bool Pool::is_link(const Parameter& parameter) const {
  return model_.types[parameter.type].kind == TypeKind::Reference;
}

void Pool::add_kind(SignalId signal) {
  const std::string title = model_.names[model_.signals[signal].name].str();
  Kind& kind = kinds_[signal];
  kind.name = whole_.names.add(whole_.schema.name(type_) + "_" + title);
  for (const LocalId id : model_.signals[signal].parameters)
    kind.parameters.push_back({model_.names[model_.locals[id].name].str(), model_.locals[id].type});
  if (model_.policy) {
    const std::vector<FragmentId> guards = guards_for(model_, type_, signal);
    for (const auto& [id, name, slot] :
         {std::tuple(model_.policy->current_role, "actingRole", FlowGraph::role),
          std::tuple(model_.policy->current_user, "actingUser", FlowGraph::user)})
      if (reads_attribute(model_, guards, id))
        kind.parameters.push_back({name, model_.attributes[id].type, {}, slot});
  }
  if (model_.signals[signal].is_call && model_.signals[signal].is_sent)
    kind.senders = add_queue(title + "__sender", whole_.caller_numbers());
  for (Parameter& own : kind.parameters) {
    if (!model_.is_usable(own.type))
      continue;
    const Term values = whole_.schema.type(own.type, Links::Lasting);
    own.queue =
        add_queue(title + "__" + own.name, is_link(own) ? binary("{0}", "+->", values) : values);
  }
}

void Pool::add_deferral(Set& states) {
  for (const MachineId machine : model_.classes[type_].machines) {
    for (const VertexId state : model_.machines[machine].vertices) {
      for (const SignalId signal : model_.vertices[state].defers)
        kinds_.at(signal).deferrers.push_back(state);
      if (llvm::any_of(model_.vertices[state].defers, [&](SignalId id) { return may_hold(id); }))
        deferrers_.push_back(state);
    }
  }
  if (deferrers_.empty())
    return;
  const std::string& name = whole_.schema.name(type_);
  no_state_ = states.elements.emplace_back(whole_.names.add(name + "_no_state"));
  Terms holders{no_state_};
  for (const VertexId state : deferrers_)
    holders.emplace_back(whole_.states.at(state));
  holders_ = add_queue("deferred_by", set_of(holders));
  if (model_.inputs == Inputs::Any)
    add_bars();
  if (llvm::any_of(kinds_, [&](const auto& own) {
        return model_.keeps_deferred_inputs && model_.signals[own.first].is_input() &&
               !own.second.deferrers.empty();
      }))
    are_inputs_ = add_queue("is_input", "BOOL");
  next_ = whole_.names.add(name + "__next");
  const Term object = whole_.names.add("object_");
  whole_.add_macro(next_, object, call("min", waiting(object)));
}

void Pool::add_bars() {
  bars_[{}] = add_queue("barred_to_inputs", "BOOL");
  for (const auto& [id, kind] : kinds_)
    if (model_.signals[id].is_input() && !bars_.contains(kind.deferrers) &&
        step::may_be_barred(model_, kind.deferrers, deferrers_))
      bars_[kind.deferrers] =
          add_queue("barred_to_" + model_.names[model_.signals[id].name], "BOOL");
}

void Pool::raise_bars(State& state, const Term& object, const Term& places, bool is_late,
                      IsActive is_active) const {
  for (const auto& [deferrers, queue] : bars_) {
    if (is_late && !step::may_be_barred_late(model_, deferrers, deferrers_))
      continue;
    Terms active;
    llvm::transform(deferrers, std::back_inserter(active), is_active);
    const Term marks =
        active.empty() ? Term("{TRUE}") : binary("{TRUE}", "-", set_of(as_value(any_of(active))));
    state.put(queue, object, binary(state.at(queue, object), "<+", binary(places, "*", marks)));
  }
}

void Pool::admit(State& state, const Term& object, SignalId input, IsActive is_active) const {
  if (const auto known = bars_.find(kinds_.at(input).deferrers); known != bars_.end())
    raise_bars(state, object, places_of(call(known->second, object), "TRUE"), true, is_active);
}

bool Pool::may_hold(SignalId signal) const {
  const Signal& own = model_.signals[signal];
  return own.is_sent || (model_.keeps_deferred_inputs && !kinds_.at(signal).deferrers.empty());
}

/// Gives the places of the events that no state holds.
Term Pool::waiting(const Term& object) const {
  return places_of(call(holders_, object), no_state_);
}

Term Pool::next_place(const Term& object) const {
  return holders_.empty() ? "1" : call(next_, object);
}

/// Only deferred events of the same signal can have their arguments before those of the next.
Term Pool::place_of_arguments(const Term& object, SignalId signal) const {
  const Kind& kind = kinds_.at(signal);
  if (kind.deferrers.empty() || !may_hold(signal))
    return "1";
  return call("card", binary(binary("1", "..", next_place(object)), "/\\",
                             places_of(call(signals_, object), kind.name)));
}

Term Pool::has_room(State& state, const Term& object, bool is_input) const {
  if (!are_inputs_.empty())
    return relation(
        call("card", places_of(state.at(are_inputs_, object), as_value(truth(is_input)))), "<",
        number(size_));
  return relation(call("size", state.at(signals_, object)), "<", number(size_));
}

Terms Pool::is_in_order(const Term& object, const Term& has_input) const {
  const auto length = [&](const std::string& queue) { return call("size", call(queue, object)); };
  const auto count = [&](const std::string& queue, const Term& item) {
    return call("card", places_of(call(queue, object), item));
  };
  // An input has a place beyond the bound.
  const auto is_within = [&](const Term& used, std::int32_t most) {
    return either(relation(used, most == 0 ? "=" : "<=", number(most)),
                  both(has_input, relation(used, "=", number(std::int64_t{most} + 1))));
  };
  const bool holds_any =
      llvm::any_of(llvm::make_first_range(kinds_), [&](SignalId id) { return may_hold(id); });
  Terms all;
  if (are_inputs_.empty())
    all.push_back(is_within(length(signals_), holds_any ? size_ : 0));
  for (const Kind& kind : llvm::make_second_range(kinds_)) {
    for (const Parameter& own : kind.parameters)
      if (!own.queue.empty())
        all.push_back(relation(length(own.queue), "=", count(signals_, kind.name)));
    if (!kind.senders.empty())
      all.push_back(relation(length(kind.senders), "=", count(signals_, kind.name)));
  }
  std::vector<std::string> beside{holders_, are_inputs_};
  llvm::append_range(beside, llvm::make_second_range(bars_));
  for (const std::string& queue : beside)
    if (!queue.empty())
      all.push_back(relation(length(queue), "=", length(signals_)));
  if (are_inputs_.empty())
    return all;
  all.push_back(relation(count(are_inputs_, "FALSE"), "<=", number(size_)));
  all.push_back(is_within(count(are_inputs_, "TRUE"), size_));
  all.push_back(implies(
      has_input, both(relation(waiting(object), "/=", "{}"),
                      relation(call(call(are_inputs_, object), next_place(object)), "=", "TRUE"))));
  return all;
}

Term Pool::can_keep_input(const Term& object) const {
  return relation(call("card", places_of(call(are_inputs_, object), "TRUE")), "<=", number(size_));
}

Term Pool::has_nothing_to_take(const Term& object) const {
  if (holders_.empty())
    return relation(image(signals_, set_of(object)), "<:", "{[]}");
  return implies(member(object, call("dom", signals_)), relation(waiting(object), "=", "{}"));
}

Term Pool::may_overtake(const Term& object, SignalId signal) const {
  const auto known = bars_.find(signal ? kinds_.at(signal).deferrers : std::vector<VertexId>());
  if (known == bars_.end())
    return truth();
  return implies(relation(waiting(object), "/=", "{}"),
                 relation(call(call(known->second, object), next_place(object)), "=", "FALSE"));
}

Term Pool::is_next(const Term& object, SignalId signal) const {
  const Term pool = call(signals_, object);
  const Term name = kinds_.at(signal).name;
  if (holders_.empty())
    return both(relation(pool, "/=", "[]"), relation(call("first", pool), "=", name));
  return both(relation(waiting(object), "/=", "{}"),
              relation(call(pool, next_place(object)), "=", name));
}

Term Pool::next_item(const std::string& queue, const Term& object, SignalId signal) const {
  const Term place = place_of_arguments(object, signal);
  return place == "1" ? call("first", call(queue, object)) : call(call(queue, object), place);
}

Value Pool::argument(const Term& object, SignalId signal, const Parameter& parameter) const {
  const Term item = next_item(parameter.queue, object, signal);
  return is_link(parameter) ? Schema::unwrapped(item) : Value{item};
}

Term Pool::sender(const Term& object, SignalId signal) const {
  return next_item(kinds_.at(signal).senders, object, signal);
}

void Pool::take(State& state, const Term& object, SignalId signal, IsActive is_active) const {
  raise_bars(state, object, binary("1", "..", next_place(object)), true, is_active);
  for (const std::string& queue : llvm::make_second_range(bars_))
    state.put(queue, object, without_place(state.at(queue, object), next_place(object)));
  const auto remove = [&](const std::string& queue, const Term& place) {
    if (!queue.empty())
      state.put(queue, object, without_place(call(queue, object), place));
  };
  for (const std::string* queue : {&signals_, &holders_, &are_inputs_})
    remove(*queue, next_place(object));
  for (const Parameter& own : parameters(signal))
    remove(own.queue, place_of_arguments(object, signal));
  remove(kinds_.at(signal).senders, place_of_arguments(object, signal));
}

void Pool::defer(State& state, const Term& object, VertexId holder, IsActive is_active) const {
  state.put(holders_, object,
            binary(call(holders_, object), "<+",
                   set_of(pair(next_place(object), whole_.states.at(holder)))));
  raise_bars(state, object, binary("1", "..", next_place(object)), false, is_active);
}

void Pool::add(State& state, const Term& object, SignalId signal, ArrayRef<Value> arguments,
               bool is_input, const Term& sender) const {
  const bool goes_first = is_input && model_.inputs == Inputs::Any;
  const auto insert = [&](const std::string& queue, const Term& item) {
    if (queue.empty())
      return;
    const Term old = state.at(queue, object);
    state.put(queue, object, goes_first ? binary(item, "->", old) : binary(old, "<-", item));
  };
  insert(signals_, kinds_.at(signal).name);
  insert(kinds_.at(signal).senders, sender);
  insert(holders_, no_state_);
  for (const std::string& queue : llvm::make_second_range(bars_))
    insert(queue, "FALSE");
  insert(are_inputs_, as_value(truth(is_input)));
  for (const auto& [own, value] : llvm::zip(parameters(signal), arguments))
    insert(own.queue, is_link(own) ? state.maplet("0", value) : as_value(value.term));
}

void Pool::open(State& state, const Term& object) const {
  for (const std::string& queue : queues_)
    state.put(queue, object, "[]");
}

void Pool::close(State& state, const Term& object) const {
  Term callers = "{}";
  for (const Kind& kind : llvm::make_second_range(kinds_))
    if (!kind.senders.empty())
      callers = united(callers, call("ran", state.at(kind.senders, object)));
  if (callers != "{}")
    state.write(whole_.awaited(), binary(state.read(whole_.awaited()), "-", callers));
  for (const std::string& queue : queues_)
    state.remove(queue, object);
}

void Pool::release(State& state, const Term& object, VertexId holder, SignalId signal) const {
  if (!llvm::is_contained(deferrers_, holder))
    return;
  const Term old = state.at(holders_, object);
  Term places = places_of(old, whole_.states.at(holder));
  if (signal)
    places = binary(places, "/\\", places_of(state.at(signals_, object), kinds_.at(signal).name));
  state.put(holders_, object, binary(old, "<+", binary(places, "*", set_of(Term(no_state_)))));
}

} // namespace turnout::b
