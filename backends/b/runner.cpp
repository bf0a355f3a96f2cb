#include "backends/b/runner.h"

#include <numeric>

namespace turnout::b {
namespace {

std::vector<InstanceId> objects_that_run(const Model& model, ClassId id) {
  std::vector<InstanceId> all = model.classes[id].instances;
  std::erase_if(all, [&](InstanceId own) {
    return model.classes[model.instances[own].type].behaviour != id;
  });
  return all;
}

Term live_objects(const Translation& whole, ClassId id) {
  const Model& model = whole.model;
  Term all = whole.schema.name(id);
  for (const ClassId heir : model.classes.ids())
    if (whole.schema.has(heir) && model.is_a(heir, id) && model.classes[heir].behaviour != id)
      all = binary(all, "-", whole.schema.name(heir));
  return all;
}

StringRef verb_of(step::Routine::Kind kind) {
  using Kind = step::Routine::Kind;
  switch (kind) {
  case Kind::Enter: return "enter";
  case Kind::Exit: return "exit";
  case Kind::Leave: return "leave";
  case Kind::Clear: return "clear";
  case Kind::Start: return "start";
  case Kind::Resume: return "resume";
  case Kind::Complete: return "complete";
  case Kind::Terminate: break;
  }
  return "terminate";
}

} // namespace

Term numbers_between(std::int64_t first, std::int64_t last) {
  if (last <= first)
    return "{}";
  return last == first + 1 ? set_of(number(first)) : range(first, last - 1);
}

Runner::Runner(Translation& translation, ClassId id, std::unique_ptr<step::Step> built)
    : whole(translation), model(whole.model), type(id), name(whole.schema.name(id)),
      carrier(whole.schema.carrier(id)), live(live_objects(whole, id)), step(std::move(built)),
      outline(*step), objects(objects_that_run(model, id)), states_(declare_states()),
      pool(whole, id, objects, live, states_) {
  declare_done();
  declare_regions();
  number_labels();
  if (llvm::any_of(step->commands, [&](const step::Command& own) {
        return own.kind == step::Command::Kind::Perform &&
               model.fragments[own.id<FragmentId>()].effects.calls;
      }))
    whole.waiting[id] = waiting =
        variable({"waiting", 0, 0}, "waiting", binary(live, "+->", ways_back()));
  if (states_.elements.empty())
    states_.elements.push_back(whole.names.add("no_" + states_.name));
}

std::string Runner::title_of(RegionId id) const {
  const Region& region = model.regions[id];
  if (!region.state)
    return step->machines.size() > 1 ? model.names[model.machines[region.machine].name].str()
                                     : "state";
  const Vertex& outer = model.vertices[region.state];
  return model.names[outer.name].str() + "_" +
         (outer.regions.size() > 1 && region.name ? model.names[region.name].str() : "state");
}

/// A join at which a region waits counts as a state.
Set& Runner::declare_states() {
  Schema& schema = whole.schema;
  Set& states = schema.sets.emplace_back(Set{whole.names.add(name + "_STATE")});
  const auto add_region = [&](RegionId id) {
    if (std::string& region = whole.regions[id]; id && region.empty()) {
      region = whole.names.add(name + "__" + title_of(id));
      regions_.push_back(id);
    }
  };
  const auto add_state = [&](VertexId id, RegionId region) {
    if (std::string& own = whole.states[id]; own.empty())
      states.elements.push_back(
          own = whole.names.add(name + "_" + model.names[model.vertices[id].name]));
    if (region)
      members_[region].insert(id);
  };
  for (const MachineId machine : step->machines) {
    for (const VertexId id : model.machines[machine].vertices) {
      add_region(model.vertices[id].region);
      if (model.vertices[id].is_state())
        add_state(id, model.vertices[id].region);
    }
  }
  llvm::for_each(step->tree.regions, add_region);
  for (const step::Command& command : step->commands)
    if (command.kind == step::Command::Kind::Activate)
      add_state(command.id<VertexId>(), command.region());
  for (const step::Condition& condition : step->conditions)
    if (condition.kind == step::Condition::Kind::In)
      add_state(condition.id<VertexId>(), {});
  return states;
}

Term Runner::states_of(RegionId id) const {
  Terms all;
  if (const auto found = members_.find(id); found != members_.end())
    for (const VertexId own : found->second)
      all.emplace_back(whole.states.at(own));
  if (done(id))
    all.push_back(done_);
  return all.empty() ? binary(states_.name, "-", states_.name) : set_of(all);
}

void Runner::declare_regions() {
  Schema& schema = whole.schema;
  for (const RegionId id : regions_)
    schema.add_control(whole.keyed[type].emplace_back(whole.regions.at(id)),
                       binary(live, "+->", states_of(id)));
  std::set<VertexId> raised;
  for (const step::Command& command : step->commands)
    if (command.kind == step::Command::Kind::Raise)
      raised.insert(command.vertex());
  Terms states;
  for (const VertexId id : raised)
    states.emplace_back(whole.states.at(id));
  if (step->most_completions > 0)
    schema.add_control(completed_ = whole.names.add(name + "__completed"),
                       binary(live, "<->", states.empty() ? Term(states_.name) : set_of(states)));
  if (step->most_completions > 1)
    schema.add_control(raised_after_ = whole.names.add(name + "__raised_after"),
                       binary(completed_, "<->", completed_));
}

void Runner::declare_done() {
  std::set<RegionId> asked;
  for (const step::Condition& condition : step->conditions)
    if (condition.kind == step::Condition::Kind::Done)
      asked.insert(condition.region());
  for (const step::Command& command : step->commands)
    if (command.kind == step::Command::Kind::Finish && asked.contains(command.region()))
      done_regions_.insert(command.region());
  if (!done_regions_.empty())
    done_ = states_.elements.emplace_back(whole.names.add(name + "_done"));
}

void Runner::number_labels() {
  const auto rank = [&](std::uint32_t index) {
    const step::Label& own = step->labels[step::LabelId(index)];
    return std::pair(own.is_free, own.slot);
  };
  std::vector<std::uint32_t> order(step->labels.size());
  std::iota(order.begin(), order.end(), 0U);
  std::ranges::sort(order, {}, [&](std::uint32_t index) { return std::pair(rank(index), index); });
  label_numbers_.resize(order.size());
  for (const std::uint32_t index : order) {
    label_numbers_[index] = std::ssize(labels_);
    labels_.push_back(rank(index));
  }
}

Term Runner::labels_in(std::uint32_t first_slot, std::uint32_t last_slot) const {
  const auto from = [&](bool is_free, std::uint32_t slot) {
    return std::ranges::lower_bound(labels_, std::pair(is_free, slot)) - labels_.begin();
  };
  if (from(false, last_slot) == from(true, first_slot))
    return numbers_between(from(false, first_slot), from(true, last_slot));
  return united(numbers_between(from(false, first_slot), from(false, last_slot)),
                numbers_between(from(true, first_slot), from(true, last_slot)));
}

/// Without a label, it gives all that are ordered.
Term Runner::ordered_labels_before(step::LabelId label) const {
  const std::pair end = label ? std::pair(false, step->labels[label].slot) : std::pair(true, 0U);
  return numbers_between(0, std::ranges::lower_bound(labels_, end) - labels_.begin());
}

const std::string& Runner::variable(const Key& key, const llvm::Twine& title, const Term& values) {
  std::string& own = names_[key];
  const bool is_new = own.empty();
  if (is_new)
    whole.schema.add_control(own = whole.names.add(name + "__" + title), values);
  if (is_new && values.op.contains("->"))
    whole.keyed[type].push_back(own);
  return own;
}

const std::string& Runner::leftover(const Key& key, const llvm::Twine& title, const Term& values) {
  if (!names_.contains(key))
    leftovers_.emplace_back(variable(key, title, values), Term());
  return names_.at(key);
}

/// Many steps may read the variable, so it has a value at all times, unless that is a link.
const std::string& Runner::leftover(const Key& key, const llvm::Twine& title, TypeId held) {
  if (names_.contains(key))
    return names_.at(key);
  Schema& schema = whole.schema;
  const Term values = schema.type(held, Links::Lasting);
  if (model.types[held].kind == TypeKind::Reference)
    return leftover(key, title, binary(live, "+->", values));
  const Term blank = schema.constant(held, {}).term;
  const std::string& own = names_[key] = whole.names.add(name + "__" + title);
  schema.add_control(own, binary(carrier, "-->", values), binary(carrier, "*", set_of(blank)));
  leftovers_.emplace_back(own, blank);
  return own;
}

std::string Runner::declared(const std::string& title) const {
  const auto found = names_.find({title, 0, 0});
  return found == names_.end() ? "" : found->second;
}

const std::string& Runner::ways_back() {
  std::string& own = names_[{"ways back", 0, 0}];
  return own.empty() ? own = whole.names.add(name + "__ways_back") : own;
}

/// Gives a variable that holds a set of numbers for each object.
const std::string& Runner::numbers(const std::string& title, std::size_t count) {
  return variable({title, 0, 0}, title,
                  binary(live, "<->", numbers_between(0, static_cast<std::int64_t>(count))));
}

const std::string& Runner::history(RegionId region) {
  return variable({"history", region.index(), 0}, title_of(region) + "_history",
                  binary(live, "+->", states_of(region)));
}

const std::string& Runner::activity(VertexId state) {
  return variable({"activity", state.index(), 0},
                  model.names[model.vertices[state].name] + "_activity",
                  binary(live, "+->", range(1, std::ssize(model.activities.at(state).nodes))));
}

const std::string& Runner::expired() { return numbers("expired", step->timers.size()); }
const std::string& Runner::watched() { return numbers("watched", step->changes.size()); }
const std::string& Runner::noticed() { return numbers("noticed", step->changes.size()); }
const std::string& Runner::agenda() { return numbers("agenda", step->labels.size()); }
const std::string& Runner::enabled() { return numbers("enabled", step->candidates.size()); }

const std::string& Runner::terminated() {
  return variable({"terminated", 0, 0}, "terminated", call("POW", live));
}

bool Runner::may_terminate() const {
  if (const Class& own = model.classes[type]; own.has_lifecycle)
    return llvm::any_of(step->commands, [&](const step::Command& command) {
      return command.kind == step::Command::Kind::Perform &&
             command.id<FragmentId>() == own.destruction;
    });
  return llvm::any_of(step->routines, [](const step::Routine& own) {
    return own.kind == step::Routine::Kind::Terminate;
  });
}

const std::string& Runner::acting() {
  return variable({"acting", 0, 0}, "acting", call("FIN", live));
}

const std::string& Runner::way_back(std::size_t routine) {
  return variable({"way back", routine, 0}, "after_" + title_of(routine),
                  binary(live, "+->", ways_back()));
}

const std::string& Runner::latches() {
  const auto count = static_cast<std::int64_t>(step->latches.size());
  return leftover({"latches", 0, 0}, "open_ways", binary(live, "<->", numbers_between(0, count)));
}

const std::string& Runner::kept(LocalId argument) {
  const Local& own = model.locals[argument];
  return leftover({"kept", argument.index(), 0}, "argument_" + model.names[own.name], own.type);
}

const std::string& Runner::in_hand(SignalId signal, std::size_t position) {
  const Pool::Parameter& own = pool.parameters(signal)[position];
  return leftover({"in hand", signal.index(), position},
                  model.names[model.signals[signal].name] + "__" + own.name + "_in_hand", own.type);
}

const std::string& Runner::caller(Slot slot) {
  const bool is_role = slot == FlowGraph::role;
  const Policy& policy = model.policy.value();
  return leftover({"caller", slot, 0}, is_role ? "actingRole" : "actingUser",
                  model.attributes[is_role ? policy.current_role : policy.current_user].type);
}

const std::string& Runner::served() {
  return leftover({"served", 0, 0}, "caller", binary(live, "+->", whole.caller_numbers()));
}

bool Runner::is_called() const {
  return llvm::any_of(model.classes[type].signals,
                      [&](SignalId id) { return pool.has_sender(id); });
}

const std::string& Runner::numbers_of_objects() {
  std::string& own = names_[{"number", 0, 0}];
  if (own.empty()) {
    Terms pairs;
    for (const InstanceId id : objects)
      pairs.push_back(pair(whole.schema.name(id), number(std::int64_t{id.index()} + 1)));
    own = whole.names.add(name + "__number");
    whole.functions.push_back(
        {.name = own, .function = pairs.empty() ? binary(carrier, "*", "{0}") : set_of(pairs)});
    if (model.classes[type].has_lifecycle)
      whole.facts.push_back(
          {"Each " + name + " has a number for its calls", relation(live, "<:", call("dom", own))});
  }
  return own;
}

const std::string& Runner::table(const std::string& title,
                                 std::uint32_t step::Candidate::* member) {
  std::string& own = names_[{title, 0, 0}];
  if (!own.empty())
    return own;
  Terms pairs;
  for (const step::Candidate& candidate : step->candidates)
    pairs.push_back(pair(number(std::ssize(pairs)), number(candidate.*member)));
  own = whole.names.add(name + "__" + title);
  whole.functions.push_back({.name = own, .function = set_of(pairs)});
  return own;
}

const std::string& Runner::label(const Key& key, const llvm::Twine& title) {
  std::string& own = names_[key];
  if (own.empty())
    own = whole.add_label(name + "__" + title, name);
  return own;
}

const std::string& Runner::mid_step() { return mid_step_ = label({"step", 0, 0}, "step"); }

const std::string& Runner::label_of(step::HandlerId choice) {
  return label({"choice", choice.index(), 0},
               "at_" +
                   model.names[model.vertices[step->handlers[choice].element.as<VertexId>()].name]);
}

const std::string& Runner::label_of(std::size_t routine) {
  return label({"routine", routine, 0}, title_of(routine));
}

std::string Runner::title_of(std::size_t routine) const {
  const Outline::Routine& own = outline.routines()[routine];
  std::string title = (own.is_path ? "up_to_" : "") + verb_of(own.kind).str();
  if (const auto state = own.element.as<VertexId>())
    return title + "_" + model.names[model.vertices[state].name].str();
  return own.element ? title + "_" + title_of(own.element.as<RegionId>()) : title;
}

} // namespace turnout::b
