// A lifeline is an instance, and a macro step one of its steps, however many edges that takes. All
// is read from the marks; a copy of each pool says which message is taken when.
#include "ir/explain/clocks.h"
#include "ir/explain/faults.h"
#include "ir/explain/observed_messages.h"
#include "ir/explain/region_variables.h"
#include "ir/explain/trace_lifter.h"
#include "ir/uml/describe.h"

namespace turnout::lifting {
namespace {

using Kind = ta::Mark::Kind;

/// The innermost region with others beside it in which the transition, vertex or region acts.
RegionId region_beside_others(const Model& model, Element element) {
  auto vertex = element.as<VertexId>();
  if (const auto id = element.as<TransitionId>()) {
    const Transition& transition = model.transitions[id];
    const bool forks =
        is_among(model.vertices[transition.source].kind, VertexKind::Fork, VertexKind::EntryPoint);
    vertex = forks ? transition.target : transition.source;
  }
  RegionId region = vertex ? model.vertices[vertex].region : element.as<RegionId>();
  while (model.regions[region].state && model.siblings(region).size() == 1)
    region = model.vertices[model.regions[region].state].region;
  return region;
}

std::string region_title(const Model& model, RegionId id) {
  const Region& region = model.regions[id];
  const ArrayRef<RegionId> all = model.siblings(id);
  const std::string machine = model.names[model.machines[region.machine].name].str();
  if (all.size() == 1)
    return "the machine " + machine;
  return "region " +
         (region.name ? model.names[region.name].str()
                      : std::to_string(llvm::find(all, id) - all.begin() + 1)) +
         " of " + (region.state ? vertex_path(model, region.state) : machine);
}

class UmlLifter final : public TraceLifter {
public:
  UmlLifter(const Subject& subject, const ta::Run& run)
      : TraceLifter(subject, run), subject_(subject), model_(*subject.model), decoder_(subject),
        clocks_(subject, decoder_), instances_(model_.instances.size()),
        processes_(network_.processes.size()) {
    result_.has_seconds = true;
  }

private:
  struct Letter {
    Event message;
    std::size_t number = 0; ///< Among those to its receiver.
    bool was_deferred = false;
  };
  struct OfInstance {
    std::optional<std::size_t> lifeline;
    std::vector<Letter> pool;
    std::size_t received = 0;
    std::optional<Letter> taken; ///< In this macro step.
    bool has_fired = false;
  };
  struct OfProcess {
    VertexId state;                   ///< The one that it has entered last.
    std::optional<std::size_t> cause; ///< In this macro step: the remark that says what fired.
    Element element;                  ///< What it has last fired or performed.
    Part part = Part::Whole;
    std::optional<Event> offer;
    std::optional<Event> call; ///< It waits for the end of this call.
    bool is_offer_shown = false;
    bool has_started = false;

    const std::optional<Event>& held() const { return offer ? offer : call; }
  };

  std::string spelled(Name name) const { return one_line(model_.names[name]); }
  InstanceId instance_of(ta::ProcessId process) const {
    return ta::instance_of(network_.processes[process]);
  }
  std::string text_of(const Event& message) const { return result_.label(message).front(); }

  std::size_t lifeline(InstanceId id) {
    if (!id || id == model_.tester)
      return environment();
    std::optional<std::size_t>& own = instances_[id].lifeline;
    if (!own) {
      own = result_.lifelines.size();
      result_.lifelines.push_back({spelled(model_.instances[id].name),
                                   spelled(model_.classes[model_.instances[id].type].name), id});
    }
    return *own;
  }

  /// Under a policy, the role or the user of the latest stimulus.
  std::size_t environment() {
    if (!actor_.empty()) {
      const auto [known, is_new] = actors_.try_emplace(actor_, result_.lifelines.size());
      if (is_new)
        result_.lifelines.push_back({.name = actor_, .is_actor = true});
      return known->second;
    }
    if (!environment_) {
      environment_ = result_.lifelines.size();
      std::string name = "Environment";
      while (llvm::any_of(model_.instances,
                          [&](const Instance& other) { return spelled(other.name) == name; }))
        name += "_";
      result_.lifelines.push_back({.name = name, .is_actor = true});
    }
    return *environment_;
  }

  std::string machine_name(VertexId state) const {
    const Machine& machine = model_.machines[model_.machine_of(state)];
    return model_.drawn_machines(machine.owner).size() > 1 ? spelled(machine.name) : "";
  }

  /// Whether leaving and entering it makes any difference.
  bool is_renewed(VertexId id) const {
    const Vertex& state = model_.vertices[id];
    return state.entry || state.exit || !state.regions.empty() || state.activity ||
           !state.defers.empty() || llvm::any_of(state.outgoing, [&](TransitionId own) {
             return !own_trigger(own).empty();
           });
  }

  void enter(ta::ProcessId process, VertexId state) {
    if (model_.is_hidden(state))
      return;
    OfProcess& own = processes_[process];
    const VertexId before = std::exchange(own.state, state);
    const std::optional<std::size_t> remark = std::exchange(own.cause, {});
    if (before == state && !remark && !is_renewed(state))
      return;
    const VertexKind kind = model_.vertices[state].kind;
    const bool waits = kind == VertexKind::Join || kind == VertexKind::ExitPoint;
    Event made{.kind = Event::Kind::State,
               .lifeline = lifeline(instance_of(process)),
               .text = one_line(vertex_path(model_, state)) + (waits ? ", waiting" : ""),
               .state = state,
               .machine = machine_name(state),
               .cause = remark ? std::exchange(macro_steps_.back().events[*remark].text, {}) : "",
               .is_initial = !own.has_started};
    for (const VertexId level : model_.nesting(state))
      made.nesting.insert(made.nesting.end(),
                          {model_.vertices[level].region.index(), level.index()});
    // The name of an inner state tells that those around it are entered.
    std::vector<Event>& events = macro_steps_.back().events;
    if (!events.empty() && events.back().state && events.back().lifeline == made.lifeline &&
        model_.encloses(events.back().state, state) && !remark) {
      made.cause = events.back().cause;
      events.pop_back();
    }
    add(std::move(made));
  }

  bool is_hidden(ta::ProcessId id) const {
    const auto machine =
        network_.templates[network_.processes[id].of].origin.element.as<MachineId>();
    return machine && model_.machines[machine].is_hidden;
  }

  void begin() override {
    for (const ta::ProcessId id : network_.processes.ids()) {
      if (instance_of(id) && instance_of(id) != model_.tester && !(model_.policy && is_hidden(id)))
        lifeline(instance_of(id));
      if (const VertexId state = ta::active_state(network_.locations[location(id)]))
        enter(id, state);
    }
  }

  /// Nothing if its link is empty, which the fault that follows will say.
  std::optional<Event> message(std::size_t sender, const ta::Observation& seen, bool is_stimulus) {
    const ta::Mark& mark = network_.source_map->marks[seen.mark];
    const auto signal = mark.element.as<SignalId>();
    const InstanceId receiver = is_stimulus ? instance_of(seen.process)
                                            : decoder_.instance(mark.receiver, seen.values.front());
    if (!receiver)
      return std::nullopt;
    Event made =
        ObservedMessage{.subject = signal, .values = {seen.values.begin() + 1, seen.values.end()}}
            .event(model_, decoder_);
    made.lifeline = sender;
    made.receiver = lifeline(receiver);
    return made;
  }

  void add_call(const ta::Observation& seen) {
    Offered none;
    if (const auto call = hear(subject_, decoder_, seen, none)) {
      Event made = call->event(model_, decoder_);
      made.lifeline = lifeline(call->from);
      made.receiver = lifeline(call->to);
      if (!made.is_reply || !call->values.empty())
        add(made);
    }
  }

  /// Draws the arrow.
  Letter deliver(const Event& sent) {
    add(sent);
    return {sent, ++instances_[result_.lifelines[sent.receiver].instance].received};
  }

  void hand_over(const Event& sent) {
    OfInstance& receiver = instances_[result_.lifelines[sent.receiver].instance];
    receiver.taken = deliver(sent);
    receiver.has_fired = false;
  }

  void send(const Event& sent) {
    const InstanceId receiver = result_.lifelines[sent.receiver].instance;
    scene_.receiver = receiver;
    instances_[receiver].pool.push_back(deliver(sent));
    if (!model_.classes[model_.instances[receiver].type].behaviour &&
        !(model_.scenario && llvm::is_contained(model_.scenario->stand_ins, receiver)))
      add_note(Event::Kind::Discard, sent.receiver, "discards " + text_of(sent));
  }

  /// The text of its timer or its condition, if it has one.
  std::string own_trigger(TransitionId id) const {
    for (const TriggerId trigger : model_.transitions[id].triggers)
      if (model_.triggers[trigger].kind != TriggerKind::Signal)
        return one_line(trigger_text(model_, trigger));
    const Transition& transition = model_.transitions[id];
    if (transition.triggers.empty() && transition.is_timed &&
        model_.vertices[transition.source].is_state())
      return "[" + one_line(model_.fragments[transition.guard].text.chars) + "]";
    return "";
  }

  void fire(ta::ProcessId process, TransitionId id) {
    OfInstance& instance = instances_[instance_of(process)];
    instance.has_fired = true;
    processes_[process].element = id;
    processes_[process].part = Part::Whole;
    if (model_.transitions[id].triggers.empty() && own_trigger(id).empty())
      return;
    if (instance.taken && instance.taken->number == instance.received &&
        !instance.taken->was_deferred)
      return;
    processes_[process].cause = macro_steps_.back().events.size();
    add_note(Event::Kind::Remark, lifeline(instance_of(process)),
             instance.taken ? text_of(instance.taken->message) : own_trigger(id));
  }

  void lose(std::size_t own, Element element) {
    const auto timed = element.as<TransitionId>();
    const VertexId state = timed ? model_.transitions[timed].source : element.as<VertexId>();
    const std::string machine = machine_name(state);
    const std::string place = (machine.empty() ? "" : machine + ".") + vertex_path(model_, state);
    add_note(Event::Kind::Discard, own,
             "loses " + (timed ? own_trigger(timed) + " in " : "the completion of ") + place +
                 ": no guard holds");
  }

  /// An activity that accepts a signal has taken it, as a transition would have.
  void proceed(ta::ProcessId process, VertexId state) {
    OfInstance& instance = instances_[instance_of(process)];
    processes_[process].element = state;
    processes_[process].part = Part::Activity;
    if (instance.taken && !std::exchange(instance.has_fired, true))
      add_note(Event::Kind::Remark, *instance.lifeline,
               "the activity of " + one_line(vertex_path(model_, state)) + " accepts " +
                   text_of(instance.taken->message));
  }

  void note_order(ta::ProcessId process, const ta::Mark& mark) {
    const InstanceId instance = instance_of(process);
    std::string text = "starts before an object whose name comes first";
    if (mark.kind == Kind::EarlyInput) {
      if (!instances_[instance].taken)
        return;
      text = "takes " + text_of(instances_[instance].taken->message) +
             " ahead of what it has yet to do";
    } else if (follows_activity_) {
      text = "the activity of " + one_line(vertex_path(model_, mark.element.as<VertexId>())) +
             " acts in mid-step";
    } else if (!mark.element.as<MachineId>()) {
      const RegionId region = region_beside_others(model_, mark.element);
      if (!overtaking_.insert(region).second)
        return;
      text = one_line(region_title(model_, region)) + " acts before an earlier one";
    }
    add_note(Event::Kind::Remark, lifeline(instance), text);
  }

  void hold(OfInstance& instance) {
    Letter letter = std::exchange(instance.taken, std::nullopt).value();
    add_note(Event::Kind::Remark, *instance.lifeline, "defers " + text_of(letter.message));
    letter.was_deferred = true;
    instance.pool.push_back(std::move(letter));
  }

  void note_call(OfProcess& process, const Event& sent) const {
    if (!model_.signals[sent.signal].is_call)
      return;
    process.call = sent;
    process.is_offer_shown = false;
  }

  void answer(std::size_t own, const ta::Observation& seen) {
    const ta::SourceMap& map = *network_.source_map;
    if (!map.marks[seen.mark].element) // A trace has no answer to the environment.
      return;
    ArrayRef<std::int32_t> result = ArrayRef(seen.values).drop_front();
    const TypeId type = model_.signals[map.marks[seen.mark].element.as<SignalId>()].result;
    add({.kind = Event::Kind::Message,
         .lifeline = own,
         .text = result.empty() ? "return" : "return " + one_line(decoder_.take(type, result)),
         .receiver = lifeline(map.callers.at(static_cast<std::size_t>(seen.values.front()))),
         .is_reply = true});
    for (OfProcess& process : processes_)
      if (process.call && process.call->receiver == own &&
          process.call->lifeline == macro_steps_.back().events.back().receiver)
        process.call.reset();
  }

  void reset(AttributeId attribute, const ta::Observation& seen) {
    const Clocks::Clock clock = clocks_.clock(attribute, seen.values.front());
    clocks_.reset(clock, macro_steps_.back().time);
    resets_[clock.instance ? clock.instance : acting_].push_back(
        spelled(model_.attributes[attribute].name) + " = 0");
  }

  void observe_pool(const ta::Observation& seen, Kind kind) {
    OfInstance& instance = instances_[instance_of(seen.process)];
    if (kind == Kind::Discard) {
      if (!instance.has_fired && instance.taken)
        add_note(Event::Kind::Discard, *instance.lifeline,
                 "discards " + text_of(instance.taken->message));
      return;
    }
    Letter& letter = instance.pool.at(static_cast<std::size_t>(seen.values.front()));
    if (kind == Kind::Defer) {
      add_note(Event::Kind::Remark, *instance.lifeline, "defers " + text_of(letter.message));
      letter.was_deferred = true;
      return;
    }
    instance.taken = letter;
    instance.has_fired = false;
    instance.pool.erase(instance.pool.begin() + seen.values.front());
  }

  void observe(const ta::Observation& seen) {
    const ta::Mark& mark = network_.source_map->marks[seen.mark];
    if (mark.covers() && instance_of(seen.process) == model_.tester)
      return;
    const bool is_unseen =
        is_hidden(seen.process) &&
        (mark.covers() || mark.kind == Kind::Perform || mark.kind == Kind::Inspect);
    const std::size_t own = is_unseen ? 0 : lifeline(instance_of(seen.process));
    OfProcess& process = processes_[seen.process];
    switch (mark.kind) {
    case Kind::Fire: fire(seen.process, mark.element.as<TransitionId>()); break;
    case Kind::Enter: enter(seen.process, mark.element.as<VertexId>()); break;
    case Kind::Finish:
      add_note(Event::Kind::Remark, own,
               "completes its region of " +
                   vertex_path(model_, model_.regions[mark.element.as<RegionId>()].state));
      break;
    case Kind::Lose: lose(own, mark.element); break;
    case Kind::Activity: proceed(seen.process, mark.element.as<VertexId>()); break;
    case Kind::Overtake:
    case Kind::EarlyInput:
      if (seen.values.front() != 0)
        note_order(seen.process, mark);
      break;
    case Kind::Hold: hold(instances_[instance_of(seen.process)]); break;
    case Kind::Answer: answer(own, seen); break;
    case Kind::Resume: process.call.reset(); break;
    case Kind::Perform:
      process.element = mark.element;
      process.part = model_.fragments[mark.condition].text.part;
      break;
    case Kind::Reset: reset(mark.element.as<AttributeId>(), seen); break;
    case Kind::Inspect:
      scene_.inspected = decoder_.instance(mark.receiver, seen.values.front());
      scene_.returning = mark.element.as<OperationId>();
      break;
    case Kind::Send:
      if (const auto sent = message(own, seen, false)) {
        send(*sent);
        note_call(process, *sent);
      }
      break;
    case Kind::Offer:
      process.offer = message(own, seen, false);
      process.is_offer_shown = false;
      break;
    case Kind::Handshake:
      note_call(process, process.offer.value());
      hand_over(std::exchange(process.offer, std::nullopt).value());
      break;
    case Kind::Call:
    case Kind::Return: add_call(seen); break;
    case Kind::Stimulus:
      if (model_.lifecycle_of(mark.element.as<SignalId>()) == Access::Create)
        processes_[seen.process] = {}; // A new object has nothing of the last one in its place.
      actor_ = actor_of(model_, mark.element.as<SignalId>(), seen.values);
      if (instance_of(seen.process) != model_.tester)
        hand_over(*message(environment(), seen, true));
      macro_steps_.back().is_fixed = true;
      break;
    default: observe_pool(seen, mark.kind);
    }
    follows_activity_ = mark.kind == Kind::Activity;
  }

  void step(const ta::Step& taken) override {
    acting_ = instance_of(taken.parts.front().process);
    for (const ta::Observation& seen : taken.observations)
      observe(seen);
    for (const ta::Assignment& change : taken.changes)
      changed_.insert(change.cell);
  }

  bool settle(bool must) override {
    for (const ta::ProcessId id : network_.processes.ids())
      if (const ta::Location& at = network_.locations[location(id)];
          !must && at.kind == ta::LocationKind::Committed &&
          at.origin.purpose != ta::Purpose::Start)
        return false;
    for (OfProcess& process : processes_) {
      process.cause.reset();
      process.has_started = static_cast<bool>(process.state);
    }
    std::erase_if(macro_steps_.back().events, [](const Event& event) {
      return event.kind == Event::Kind::Remark && event.text.empty();
    });
    std::map<InstanceId, std::vector<std::string>> lines = std::exchange(resets_, {});
    for (const std::uint32_t cell : std::exchange(changed_, {}))
      if (const auto leaf = decoder_.leaf(cell);
          leaf && std::exchange(shown_values_[cell], values_[cell]) != values_[cell])
        if (auto& own = lines[leaf->instance ? leaf->instance : acting_];
            !llvm::is_contained(own, assignment(*leaf, cell)))
          own.push_back(assignment(*leaf, cell));
    // Values read best right after the event that brought them about.
    if (const std::vector<Event>& events = macro_steps_.back().events;
        !events.empty() && events.back().kind == Event::Kind::State)
      if (auto own = lines.extract(result_.lifelines[events.back().lifeline].instance))
        add_values(lifeline(own.key()), std::move(own.mapped()));
    for (auto& [instance, own] : lines)
      add_values(lifeline(instance), std::move(own));
    for (OfInstance& instance : instances_)
      instance.taken.reset();
    overtaking_.clear();
    return true;
  }

  void pause() override {
    for (OfProcess& process : processes_)
      if (process.held() && !std::exchange(process.is_offer_shown, true))
        add_note(Event::Kind::Remark, process.held()->lifeline, describe_wait(process));
  }

  std::string describe_wait(const OfProcess& process) const {
    const Event& held = process.held().value();
    return (process.offer ? "waits to send " : "waits for the end of its call ") + text_of(held) +
           " to " + result_.lifelines[held.receiver].name;
  }

  /// The term says that one process does not wait.
  std::string describe_lost(ExprId term) const override {
    ta::ProcessId process;
    network_.code.contains(term, [&](ExprId, const Expr& expr) {
      process = expr.op == Op::AtLocation ? expr.id<ta::ProcessId>() : process;
      return static_cast<bool>(process);
    });
    return describe(model_, instance_of(process)) + " " + describe_wait(processes_[process]);
  }

  std::string assignment(const Values::Leaf& leaf, std::uint32_t cell) const {
    return leaf.name + " = " + decoder_.text(leaf, cell, values_);
  }

  std::string describe_cell(std::uint32_t cell) const override {
    if (const auto leaf = decoder_.leaf(cell))
      return (leaf->instance ? describe(model_, leaf->instance) + "." : "") +
             assignment(*leaf, cell);
    if (cells_[cell].type)
      return describe_region_variable(cell);
    const ta::ProcessId process = cells_[cell].process;
    const VertexId state = ta::active_state(network_.locations[location(process)]);
    const std::string machine =
        processes_[process].state ? machine_name(processes_[process].state) : "";
    return describe(model_, instance_of(process)) + (machine.empty() ? "" : "." + machine) +
           (state ? " is in " + vertex_path(model_, state) : " is between states");
  }

  /// For a region that has no active state, what the one around it has.
  std::string describe_region(InstanceId instance, RegionId region) const {
    const auto region_variable =
        llvm::find_if(network_.source_map->region_variables, [&](const ta::RegionVariable& other) {
          return other.instance == instance && other.region == region;
        });
    const std::string name = describe(model_, instance);
    if (const VertexId state = vertex_at(*region_variable, cells_, values_)) {
      const std::string machine = machine_name(state);
      return name + (machine.empty() ? "" : "." + machine) + " is in " + vertex_path(model_, state);
    }
    if (const VertexId outer = model_.regions[region].state)
      return describe_region(instance, model_.vertices[outer].region);
    if (is_absent(*region_variable, model_, *network_.source_map, cells_, values_))
      return name + " does not exist";
    return name + (is_done(*region_variable) ? " has terminated" : " is between states");
  }

  std::string describe_region_variable(std::uint32_t cell) const {
    for (const ta::RegionVariable& region_variable : network_.source_map->region_variables)
      if (cells_.locate(region_variable.place) == cell)
        return describe_region(region_variable.instance, region_variable.region);
    return "";
  }

  bool is_done(const ta::RegionVariable& region_variable) const {
    const VertexId state = vertex_at(region_variable, cells_, values_);
    return state ? model_.vertices[state].kind == VertexKind::Final
                 : has_ended(region_variable, cells_, values_) ||
                       is_absent(region_variable, model_, *network_.source_map, cells_, values_);
  }

  bool is_finished() const override {
    for (const ta::RegionVariable& region_variable : network_.source_map->region_variables)
      if (const Region& region = model_.regions[region_variable.region];
          !region.state && !model_.machines[region.machine].is_hidden && !is_done(region_variable))
        return false;
    return llvm::all_of(processes_, [&](const OfProcess& process) {
      const auto is_of_machine = [&](const ta::RegionVariable& region_variable) {
        return model_.regions[region_variable.region].machine == model_.machine_of(process.state);
      };
      return !process.state || model_.vertices[process.state].kind == VertexKind::Final ||
             llvm::any_of(network_.source_map->region_variables, is_of_machine);
    });
  }

  std::vector<std::string> describe_fault(const ta::Fault& fault) const override {
    Scene scene = scene_;
    if (fault.process) {
      scene.element = processes_[fault.process].element;
      scene.part = processes_[fault.process].part;
    }
    const UmlFault found = explain(subject_, decoder_, fault, scene);
    const std::string what = found.what.empty() ? plain_fault(fault, found.place) : found.what;
    std::vector<std::string> lines{"Fault at " + result_.time(run_.end) + ": " + what,
                                   "in " + found.where};
    if (const ta::Mark mark = fault.mark ? network_.source_map->marks[fault.mark] : ta::Mark();
        mark.kind == Kind::Invariant && mark.element.as<VertexId>())
      for (const Clocks::Clock clock :
           clocks_.read_by(model_.fragments[mark.condition].value, instance_of(fault.process)))
        lines.push_back(clocks_.reading(clock, run_.end, result_));
    return lines;
  }

  std::vector<std::string> describe_clocks(ExprId condition) const override {
    std::vector<std::string> facts;
    for (const Clocks::Clock clock : clocks_.read_by(condition))
      facts.push_back(clocks_.reading(clock, run_.end, result_));
    return facts;
  }

  const Subject& subject_;
  const Model& model_;
  Values decoder_;
  Clocks clocks_;
  std::map<InstanceId, std::vector<std::string>> resets_; ///< In this macro step.
  Store<InstanceId, OfInstance> instances_;
  Store<ta::ProcessId, OfProcess> processes_;
  std::optional<std::size_t> environment_;
  std::string actor_;
  std::map<std::string, std::size_t> actors_;
  bool follows_activity_ = false; ///< The last mark was that of an activity's statement.
  std::set<RegionId> overtaking_; ///< These have been remarked on in this macro step.
  std::set<std::uint32_t> changed_;
  std::vector<std::int32_t> shown_values_ = values_;
  InstanceId acting_;
  Scene scene_;
};

} // namespace

std::unique_ptr<TraceLifter> uml_lifter(const Subject& subject, const ta::Run& run) {
  return std::make_unique<UmlLifter>(subject, run);
}

} // namespace turnout::lifting
