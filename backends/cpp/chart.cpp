// This file finds what the machines of a class need, and declares the members that hold it.
#include "backends/cpp/chart.h"

#include "ir/uml/log.h"
#include <functional>

namespace turnout::cpp {

Chart::Chart(Unit& unit, ClassId type)
    : unit_(unit), model_(unit.model), type_(type), text_(unit.text(type)),
      names_(unit.names.charts[type]),
      step_(step::build_step(model_, unit.charts, model_.drawn_machines(type),
                             {.order = Order::Document, .shares_waits = false}, unit.reporter)),
      tree_(step_->tree) {
  survey_signals();
  survey_pool();
  name_parts();
  const auto name = [&](bool is_needed, const char* wanted) {
    return is_needed ? fresh(wanted) : "";
  };
  task_ = fresh("task_");
  pool_ = name(!pooled_.empty(), "pool_");
  event_ = name(!pooled_.empty(), "Event");
  signal_ = name(!pooled_.empty(), "Signal");
  completions_ = name(step_->most_completions > 0, "completions_");
  timers_ = name(step_->timer_slots > 0, "timers_");
  agenda_ = name(!parts_.empty(), "agenda_");
  part_ = name(!parts_.empty(), "Pending");
  finish_step_ = name(!parts_.empty(), "finish_step");
  contest_ = name(has_contest_, "contest_");
  for (const RegionId region : tree_.regions)
    if (unit.charts.memories[region] != Memory::None)
      histories_[region] = fresh("last_" + unit.names.variables[region]);
  for (const VertexId id : tree_.states)
    if (model_.activity_of(id) != nullptr)
      activities_[id] = fresh(title(id) + "_activity_");
  for (const step::Latch& latch : step_->latches)
    latches_.add(fresh(latch.end ? "is_open_to_" + title(latch.end) + "_" : "is_open_"));
}

void Chart::name_parts() {
  labels_.resize(step_->labels.size());
  for (const step::HandlerId id : step_->handlers.ids()) {
    const step::Handler& handler = step_->handlers[id];
    if (handler.event == Event::Label)
      labels_[handler.label] = id;
    if (is_among(handler.event, Event::Label, Event::Choice))
      parts_[id] = fresh((handler.label ? "go_on_at_" : "choose_at_") + title(handler.element));
  }
}

void Chart::survey_signals() {
  for (const step::Handler* handler : handlers_of(Event::Signal)) {
    OfSignal& own = signals_[handler->signal];
    for (const step::Entry& entry : handler->entries) {
      own.is_deferred |= entry.role == step::Entry::Role::Defer;
      if (entry.role == step::Entry::Role::Select) {
        own.has_lanes = fits_lanes(entry, handler->signal);
        has_contest_ |= !own.has_lanes;
      }
    }
  }
}

void Chart::survey_pool() {
  for (const ClassId id : model_.classes.ids()) {
    if (model_.drawn_behaviour(id) != type_)
      continue;
    pool_size_ = std::max(pool_size_, model_.classes[id].pool_size);
    for (const SignalId signal : model_.classes[id].signals) {
      const Signal& own = model_.signals[signal];
      const bool is_deferred = signals_[signal].is_deferred;
      defers_ |= is_deferred;
      holds_inputs_ |= is_deferred && own.is_input();
      if ((own.is_sent || is_deferred) && !llvm::is_contained(pooled_, signal))
        pooled_.push_back(signal);
      if (own.result != Types::nothing && !results_.contains(own.result))
        results_[own.result] = fresh("result_");
    }
  }
  for (const InstanceId id : model_.classes[type_].instances)
    if (const ClassId own = model_.instances[id].type;
        model_.drawn_behaviour(own) == type_ && model_.classes[own].pool_size != pool_size_ &&
        !pooled_.empty() && unit_.runners[type_].pool_size.empty())
      unit_.runners[type_].pool_size = fresh("pool_size_");
}

void Chart::write() {
  refuse_deferred_calls();
  refuse_calls_at_start();
  declare_states();
  declare_event();
  write_predicates();
  write_routines();
  write_mid_step();
  for (const step::Handler* handler : handlers_of(Event::Signal))
    write_signal(*handler);
  write_step();
  write_is_busy();
  write_start();
  declare_data();
}

void Chart::declare_states() {
  std::vector<std::string> all{names_.none};
  for (const MachineId machine : step_->machines) {
    for (const VertexId id : model_.machines[machine].vertices) {
      const Vertex& vertex = model_.vertices[id];
      if (vertex.is_state() || vertex.kind == VertexKind::Join ||
          vertex.kind == VertexKind::ExitPoint)
        all.push_back(unit_.names.states[id]);
    }
  }
  all.push_back(names_.done);
  text_.types.gap();
  text_.types.comment(
      fmt::format(
          "What a region can be in. It is `{}` while no state is active, and `{}` once it is over "
          "without a final state.",
          names_.none, names_.done),
      "///");
  text_.types.put(enumeration(names_.type, all));

  Lines& interface = text_.interface;
  std::vector<std::string> active;
  std::vector<std::string> over;
  const std::string sought = Scope(&unit_.names.around_locals(type_)).fresh("sought");
  interface.gap();
  interface.put("// The active state of each region.");
  for (const RegionId region : tree_.regions) {
    interface.add("{} {}() const {{ return {}; }}", names_.type, unit_.names.regions[region],
                  unit_.names.variables[region]);
    active.push_back(unit_.names.variables[region] + " == " + sought);
  }
  llvm::transform(tree_.tops, std::back_inserter(over),
                  [&](RegionId region) { return is_done(region); });
  interface.block(fmt::format("bool {}({} {}) const", fresh("in"), names_.type, sought),
                  Lines("return " + any_of(active) + ";"));
  interface.block(
      fmt::format("bool {}() const", fresh("is_finished")),
      Lines("return " +
            (exists() == "true" ? all_of(over) : any_of({"!" + exists(), all_of(over)})) + ";"));
}

// Signals share the fields for their arguments where the types agree.
void Chart::declare_event() {
  if (pooled_.empty())
    return;
  Scope codes;
  Scope names(&unit_.names.around_locals(type_));
  for (const std::string& taken : {event_, signal_, std::string("signal")})
    names.take(taken);
  std::vector<std::string> all;
  std::vector<std::pair<std::string, std::string>> fields;
  for (const SignalId id : pooled_) {
    OfSignal& own = signals_[id];
    all.push_back(own.code = codes.fresh(unit_.names.signals[id]));
    for (const LocalId parameter : model_.signals[id].parameters) {
      if (!model_.is_usable(model_.locals[parameter].type))
        continue;
      const std::string type = unit_.type(model_.locals[parameter].type);
      auto field = llvm::find_if(fields, [&](const auto& other) {
        return other.first == type && !llvm::is_contained(own.fields, other.second);
      });
      if (field == fields.end())
        field =
            fields.insert(field, {type, names.fresh(model_.names[model_.locals[parameter].name])});
      own.fields.push_back(field->second);
    }
  }
  Lines& out = text_.functions;
  out.gap();
  out.put(enumeration(signal_, all));
  out.open("struct " + event_);
  out.add("{} signal;", signal_);
  for (const auto& [type, name] : fields)
    out.add("{} {};", type, name);
  out.close("};");
  out.gap();
}

void Chart::declare_data() {
  Lines& out = text_.data;
  const std::string none = names_.type + "::" + names_.none;
  out.gap();
  for (const RegionId region : tree_.regions)
    out.add("{} {} = {};", names_.type, unit_.names.variables[region], none);
  for (const auto& [region, name] : histories_)
    out.add("{} {} = {};", names_.type, name, none);
  for (const auto& [id, name] : activities_)
    out.add("std::{}_t {} = 0; // Its next node, or 0 if it is not running.",
            model_.activity_of(id)->nodes.size() < 256 ? "uint8" : "uint32", name);
  if (!completions_.empty())
    out.add("turnout::Completions<{}, {}> {};", names_.type, step_->most_completions, completions_);
  if (!agenda_.empty())
    out.add("turnout::Agenda<{}, {}> {};", part_, step_->slots + 1, agenda_);
  for (const std::string& name : latches_)
    out.add("bool {} = false;", name);
  for (const auto& [local, name] : kept_)
    out.add("{} {}{{}};", unit_.wide_type(model_.locals[local].type), name);
  for (const auto& [type, name] : results_)
    out.add("std::optional<{}> {};", unit_.type(type), name);
  if (!contest_.empty()) {
    std::vector<std::string> scopes;
    scopes.reserve(step_->candidates.size());
    for (const step::Candidate& candidate : step_->candidates)
      scopes.push_back(fmt::format("{{{}, {}}}", candidate.first, candidate.last));
    const std::string table = fresh("scopes");
    out.add("static constexpr std::array<turnout::Scope, {}> {}{{{{{}}}}};", scopes.size(), table,
            listed(scopes));
    out.add("turnout::Contest<{}> {};", table, contest_);
  }
  declare_pool();
  if (!timers_.empty())
    out.add("std::array<turnout::Timer, {}> {};", step_->timer_slots, timers_);
  out.add("turnout::Task {};", task_);
}

// Deferred inputs have as many places again.
void Chart::declare_pool() {
  Lines& out = text_.data;
  const bool is_sent_to =
      llvm::any_of(pooled_, [&](SignalId id) { return model_.signals[id].is_sent; });
  if (defers_)
    out.add("turnout::DeferringPool<{}, {}, {}> {};", event_,
            std::int64_t{pool_size_} * (holds_inputs_ && is_sent_to ? 2 : 1), names_.type, pool_);
  else if (!pool_.empty())
    out.add("turnout::Pool<{}, {}> {};", event_, pool_size_, pool_);
  if (const std::string& size = unit_.runners[type_].pool_size; !size.empty())
    out.add("std::size_t {} = {};", size, pool_size_);
}

void Chart::define(const std::string& name, const Lines& body, const std::string& comment,
                   const char* result, const char* before) {
  unit_.define(
      type_, {.name = name, .result = result, .body = body, .comment = comment, .before = before});
}

std::string Chart::state(VertexId id) const {
  return names_.type + "::" + (id ? unit_.names.states[id] : names_.none);
}

std::string Chart::is_in(VertexId id) const {
  return unit_.names.variables[model_.vertices[id].region] + " == " + state(id);
}

std::string Chart::is_done(RegionId id) const {
  std::vector<std::string> cases;
  for (const VertexId vertex : model_.regions[id].vertices)
    if (model_.vertices[vertex].kind == VertexKind::Final)
      cases.push_back(is_in(vertex));
  cases.push_back(fmt::format("{} == {}::{}", unit_.names.variables[id], names_.type, names_.done));
  return any_of(cases);
}

std::string Chart::is_alive() const {
  const bool terminates = llvm::any_of(step_->routines, [](const step::Routine& own) {
    return own.kind == step::Routine::Kind::Terminate;
  });
  return terminates && !model_.classes[type_].has_lifecycle
             ? fmt::format("{} != {}::{}", unit_.names.variables[tree_.tops.front()], names_.type,
                           names_.done)
             : "true";
}

std::string Chart::note(const char* kind, Element element) const {
  return fmt::format("system().note(turnout::Note::Kind::{}, *this{});", kind,
                     element ? ", " + literal(logs::label(model_, element)) : "");
}

/// Gives what stands for the vertex, the region or the transition in the names of functions.
std::string Chart::title(Element element) const {
  if (const auto region = element.as<RegionId>())
    return unit_.names.regions[region];
  if (const auto vertex = element.as<VertexId>())
    return unit_.names.states[vertex];
  const auto id = element.as<TransitionId>();
  if (!id)
    return "";
  const Transition& own = model_.transitions[id];
  const Store<VertexId, std::string>& states = unit_.names.states;
  const SignalId signal =
      own.triggers.empty() ? SignalId() : model_.triggers[own.triggers.front()].signal;
  return (own.kind == TransitionKind::Internal ? "in_" : states[own.source] + "_to_") +
         states[own.target] + (signal ? "_on_" + unit_.names.signals[signal] : "");
}

/// What `write` gives for each of the states, if it is active.
Lines Chart::by_state(ArrayRef<VertexId> states, llvm::function_ref<Lines(VertexId)> write) const {
  std::map<RegionId, std::vector<VertexId>> regions;
  for (const VertexId id : states)
    regions[model_.vertices[id].region].push_back(id);
  Lines out;
  for (const auto& [region, own] : regions) {
    if (own.size() == 1) {
      out.only_if(is_in(own.front()), write(own.front()));
      continue;
    }
    out.open("switch (" + unit_.names.variables[region] + ")");
    for (const VertexId id : own)
      out.add_case(state(id), write(id));
    out.add_case("", {});
    out.close();
  }
  return out;
}

/// This is `by_state` for states at any depth. Each comes after those inside it.
Lines Chart::by_source(ArrayRef<VertexId> sources,
                       llvm::function_ref<Lines(VertexId)> write) const {
  const std::set<VertexId> wanted(sources.begin(), sources.end());
  std::map<RegionId, std::set<VertexId>> around;
  for (const VertexId source : wanted)
    for (const VertexId outer : model_.nesting(source))
      around[model_.vertices[outer].region].insert(outer);
  const std::function<Lines(ArrayRef<RegionId>)> descend = [&](ArrayRef<RegionId> regions) {
    Lines out;
    for (const RegionId region : regions)
      out.append(by_state(llvm::to_vector<8>(around[region]), [&](VertexId id) {
        Lines inner = descend(model_.vertices[id].regions);
        inner.append(wanted.contains(id) ? write(id) : Lines());
        return inner;
      }));
    return out;
  };
  return descend(tree_.tops);
}

} // namespace turnout::cpp
