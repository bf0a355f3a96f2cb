// This file ties the machines of all classes together, by what code sends to them.
#include "backends/b/machines.h"

#include "backends/b/active_calls.h"
#include "backends/b/bookkeeping.h"
#include "backends/b/events.h"
#include "backends/b/lifecycle.h"
#include "backends/b/operations.h"
#include "backends/b/start.h"

namespace turnout::b {
namespace {

/// A full pool holds the sender up. Without time, it would fill in runs that the model does not
/// have. But nothing can empty it during the start-up, so there it is the fault that it is.
void await_room(FlowGraph& program, const Pool& pool, Slot receiver) {
  const FlowGraph::Test has_room = [&program, &pool, receiver](State& state) {
    return pool.has_room(state, program.get(state, receiver).term);
  };
  if (!program.is_starting) {
    program.select({has_room}, [](std::size_t) {});
    return;
  }
  program.branch(
      has_room, [] {},
      [&] {
        program.select({program.is_starting},
                       [&](std::size_t) { program.stop(FlowGraph::Kind::Fault); });
      });
}

/// No operation of an object is enabled while it waits, though its activities should go on.
void refuse_activities_of_callers(Translation& whole, const Class& type) {
  const Model& model = whole.model;
  const auto calls = [&](FragmentId id) { return id && model.fragments[id].effects.calls; };
  VertexId busy;
  bool is_caller = false;
  for (const MachineId machine : type.machines) {
    for (const TransitionId id : model.machines[machine].transitions)
      is_caller |= calls(model.transitions[id].effect);
    for (const VertexId id : model.machines[machine].vertices) {
      is_caller |= calls(model.vertices[id].entry) || calls(model.vertices[id].exit);
      if (model.activity_of(id) != nullptr)
        busy = id;
    }
  }
  if (is_caller && busy)
    whole.reporter.report<Diag::Unsupported>(
        busy, "in B, a do behaviour in a class that calls an active object",
        "send a signal in place of the call, or move the code to the entry behaviour");
}

} // namespace

Machines::Machines(Translation& whole)
    : sender([this](auto&&... arguments) { post(arguments...); }), whole_(whole),
      model_(whole.model) {
  for (const ClassId id : model_.classes.ids()) {
    if (!whole.schema.has(id) || model_.classes[id].machines.empty())
      continue;
    runners_.try_emplace(id, whole, id,
                         step::build_step(model_, whole.charts, model_.classes[id].machines,
                                          {.order = model_.order}, whole.reporter));
    for (const SignalId signal : model_.classes[id].signals)
      receivers_.emplace(signal, id);
    refuse_activities_of_callers(whole, model_.classes[id]);
  }
  if (empty())
    return;
  whole.add_label("start");
  std::map<std::string, std::set<ClassId>> behaviours; // Of the objects in each carrier.
  for (const Instance& own : model_.instances)
    if (whole.schema.has(own.type) && !model_.classes[own.type].association)
      behaviours[whole.schema.carrier(own.type).text].insert(model_.classes[own.type].behaviour);
  for (auto& [id, runner] : runners_) {
    const std::set<ClassId>& all = behaviours[runner.carrier.text];
    runner.shares_carrier = all.size() > all.count(id) || model_.classes[id].has_lifecycle ||
                            llvm::any_of(model_.classes[id].lineage, [&](ClassId own) {
                              return !whole.options.is_flat && !whole.schema.is_fixed(own);
                            });
    if (model_.classes[id].has_lifecycle && must_start_later(runner))
      whole.start_later.insert(id);
  }
  whole.change_existence = [this](auto&&... arguments) { change_existence(arguments...); };
  if (model_.signal_mode == SignalMode::Rendezvous)
    whole.reporter.report<Diag::DiffersInB>(
        runners_.begin()->first,
        "in B, signals wait in pools, as with --signals queued, and not by rendezvous");
}

void Machines::post(FlowGraph& program, SignalId signal, Slot receiver,
                    const std::vector<Slot>& arguments, std::optional<Slot> result) {
  Runner* caller = nullptr;
  if (model_.signals[signal].is_call) {
    if (!program.actor)
      throw Refusal{"a call of an active object in an operation that is called from outside",
                    "make the call in a state machine"};
    caller = &runners_.at(program.actor->type);
  }
  for (const ClassId id :
       llvm::make_second_range(llvm::make_range(receivers_.equal_range(signal)))) {
    const Runner& runner = runners_.at(id);
    if (runner.carrier != program.locals[receiver].type)
      continue;
    const auto append = [&] {
      await_room(program, runner.pool, receiver);
      program.act([=, this, &program, &runner](State& state) {
        std::vector<Value> values;
        values.reserve(arguments.size());
        for (const Slot slot : arguments)
          values.push_back(program.get(state, slot));
        const Term own = caller != nullptr ? caller->number_of("Instance") : "0";
        runner.pool.add(state, program.get(state, receiver).term, signal, values, false, own);
        if (caller != nullptr)
          state.write(whole_.awaited(), united(state.read(whole_.awaited()), set_of(own)));
      });
    };
    if (runner.shares_carrier)
      program.branch([=, &program, &runner](
                         State& state) { return runner.has(program.get(state, receiver).term); },
                     append);
    else
      append();
  }
  if (caller != nullptr)
    await_answer(*caller, program, signal, result);
}

void Machines::change_existence(const Stmt& stmt, const Term& object, bool is_in_step,
                                State& state) {
  Runner& runner = runners_.at(ClassId(stmt.subject));
  if (stmt.kind == StmtKind::Create)
    create_object(runner, object, state);
  else if (!is_in_step)
    delete_object(runner, object, state);
  else
    state.write(runner.terminated(), united(state.read(runner.terminated()), set_of(object)));
}

/// They are written last, as they must know all variables of the machines.
Steps Machines::lifecycle_steps() {
  Steps all;
  add_lifecycle_operations(whole_, sender, all);
  bool starts_later = false; // The later parts of an operation follow it.
  for (Step& step : all) {
    if (step.source) {
      const Operation& own = model_.operations[step.source];
      Runner& runner = runners_.at(own.owner);
      starts_later = own.access == Access::Create && whole_.start_later.contains(own.owner);
      if (own.access != Access::Create)
        require_ready(step);
      else if (!runner.waiting.empty())
        step.conditions.push_back(member("Instance", call("dom", runner.numbers_of_objects())));
      if (starts_later && !step.stretch.empty())
        llvm::append_range(whole_.constructor_labels, whole_.stretches.at(step.stretch).labels);
    }
    if (starts_later)
      whole_.changed_at_start.insert(step.changed.begin(), step.changed.end());
  }
  return all;
}

/// A call from outside is an input of its object.
void Machines::require_ready(Step& step) {
  if (!step.source || step.is_part || model_.operations[step.source].is_static)
    return;
  const ClassId owner = model_.operations[step.source].owner;
  std::set<ClassId> concerned;
  for (const InstanceId own : model_.classes[owner].instances)
    if (const ClassId id = model_.classes[model_.instances[own].type].behaviour;
        runners_.contains(id))
      concerned.insert(id);
  for (const ClassId id : concerned) {
    if (!takes_calls_.contains(id))
      takes_calls_[id] = takes_calls(runners_.at(id), sender);
    llvm::append_range(step.conditions, takes_calls_.at(id));
  }
}

void Machines::add_steps(Steps& steps) {
  if (empty())
    return;
  llvm::for_each(steps, [&](Step& step) { require_ready(step); });
  const auto operations = std::ssize(steps);
  add_start(whole_, runners_, sender, steps);
  for (Runner& runner : llvm::make_second_range(runners_))
    add_events(runner, sender, steps);
  const Steps more = lifecycle_steps();
  steps.insert(steps.begin() + operations, more.begin(), more.end());
  add_bookkeeping(whole_, runners_, steps);
}

} // namespace turnout::b
