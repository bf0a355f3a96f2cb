// This pass changes the model as a scenario needs.
#include "frontend/elaborate/hidden_machines.h"

namespace turnout::environment {
namespace {

ClassId add_class(Model& model, Name name, InstanceId only) {
  const ClassId id =
      model.classes.add({.name = name, .instances = {only}, .pool_size = Class::default_pool_size});
  model.classes[id].lineage = {id};
  model.instances[only].type = id;
  return id;
}

/// The arguments that the line fixes are sent as constants, so they may be of any type.
Reaction forward(Model& model, ClassId tester, const Scenario::Line& line) {
  CodeMaker make(model);
  const auto signal = line.subject.as<SignalId>();
  const Signal sent = model.signals[signal];
  Reaction reaction = receive(model, tester, sent.name, sent.parameters, sent.declaration);
  SmallVector<ExprId, 4> values;
  SmallVector<LocalId, 4> varying;
  for (const auto& [argument, local] : llvm::zip(line.arguments, reaction.arguments)) {
    if (argument.value || model.is_usable(argument.type))
      values.push_back(argument.value ? argument.value : make.local(local));
    if (!argument.value)
      varying.push_back(local);
  }
  const StmtId send = make.deliver(signal, make.instance(line.to), values);
  reaction.effect = add_effect(model, send, Use{.kind = Use::Kind::Send, .subject = signal.index()},
                               varying, {.sends = true, .calls = sent.is_call});
  return reaction;
}

/// Tells whether a reply answers the stimulus on some way through the scenario. A reply answers the
/// latest call that is open.
bool expects_reply(const Scenario& scenario, const Scenario::Line& call) {
  using Kind = Scenario::Line::Kind;
  const auto is_reply = [&](const Scenario::Line& other) {
    return other.kind == Kind::Reply && other.subject == call.subject && other.from == call.to &&
           !other.to;
  };
  // Each line that is reached has the least number of calls that are open before it.
  std::map<std::size_t, int> reached{{static_cast<std::size_t>(&call - scenario.lines.data()), 0}};
  while (!reached.empty() && reached.begin()->first < scenario.lines.size()) {
    auto [at, open] = *reached.begin();
    reached.erase(reached.begin());
    const Scenario::Line& line = scenario.lines[at];
    if (line.kind == Kind::Stimulus && line.subject == call.subject && line.to == call.to)
      ++open;
    else if (is_reply(line) && --open == 0)
      return true;
    const std::size_t below = at + 1;
    for (const std::size_t next :
         line.next.empty() ? ArrayRef(below) : ArrayRef<std::size_t>(line.next)) {
      int& least = reached.try_emplace(next, open).first->second;
      least = std::min(least, open);
    }
  }
  return false;
}

/// Tells whether the stimulus goes into the pool, as the model's own signals do, and is no input.
/// A call whose reply is expected does, since only a caller gets one.
bool is_forwarded(const Model& model, const Scenario& scenario, const Scenario::Line& line) {
  const Signal& own = model.signals[line.subject.as<SignalId>()];
  return !own.is_input() || (line.kind == Scenario::Line::Kind::Stimulus &&
                             ((own.is_sent && !scenario.stand_ins.empty()) ||
                              (own.is_call && expects_reply(scenario, line))));
}

/// The line's actor becomes the last arguments of its call.
void aim_call(Model& model, const Calls& calls, Scenario::Line& line) {
  const auto id = line.subject.as<OperationId>();
  const ClassId host = model.classes[model.instances[line.to].type].behaviour;
  for (const auto& [key, signal] : calls)
    if (key.first == host &&
        (key.second == id || llvm::is_contained(model.operations[key.second].overriders, id)))
      line.input = signal;
  if (!line.input)
    return;
  const Signal& call = model.signals[line.input];
  for (const LocalId caller : ArrayRef<LocalId>(call.parameters).take_back(call.callers)) {
    const TypeId type = model.locals[caller].type;
    const std::vector<Name>& literals = model.classes[model.types[type].of].literals;
    const bool is_for_role = caller == call.parameters[call.parameters.size() - call.callers];
    const auto number = static_cast<std::size_t>(
        llvm::find(literals, model.classes[line.actor].name) - literals.begin());
    line.arguments.push_back(
        {type, is_for_role == (model.classes[line.actor].kind == ClassKind::Role)
                   ? CodeMaker(model).literal(type, number)
                   : ExprId()});
  }
}

} // namespace

std::set<ClassId> prepare_scenario(Model& model, Scenario& scenario) {
  for (const AttributeId id : scenario.written)
    model.attributes[id].is_written = true;
  for (const Scenario::Line& line : scenario.lines)
    if (const auto operation = line.subject.as<OperationId>();
        operation && !line.actor && line.is_move_of_environment())
      model.operations[operation].is_external = true;
  std::set<ClassId> stand_ins;
  for (const InstanceId id : scenario.stand_ins) {
    const ClassId general = model.instances[id].type;
    const Class old = model.classes[general];
    const ClassId still = add_class(model, model.names.join(model.names[old.name] + "_still"), id);
    Class& made = model.classes[still];
    made.parents = {general};
    made.lineage.insert(made.lineage.begin(), old.lineage.begin(), old.lineage.end());
    made.fields = old.fields;
    made.signals = old.signals;
    stand_ins.insert(still);
  }
  return stand_ins;
}

void add_tester(Model& model, Scenario& scenario, const Calls& calls, const Reporter& reporter) {
  using Kind = Scenario::Line::Kind;
  const Name name = model.names.intern("The_scenario");
  model.tester = model.instances.add({name});
  const ClassId tester = add_class(model, name, model.tester);
  std::vector<Reaction> reactions;
  std::map<std::tuple<InstanceId, Element, StringRef>, SignalId> known;
  for (Scenario::Line& line : scenario.lines) {
    if (line.lacks_role ||
        (line.kind != Kind::Stimulus && line.kind != Kind::Set && line.kind != Kind::Refusal))
      continue;
    const auto signal = line.subject.as<SignalId>();
    if (line.kind != Kind::Set && (!signal || !is_forwarded(model, scenario, line))) {
      line.receiver = line.to;
      line.input = signal;
      if (!signal)
        aim_call(model, calls, line);
      continue;
    }
    if (line.kind == Kind::Refusal)
      reporter.report<Diag::Unsupported>(line.text, "the refusal of a signal that the model sends",
                                         "send it, and check that nothing has changed");
    if (signal && !model.signals[signal].is_sent)
      model.signals[signal].is_sent = model.signals[signal].is_external = true;
    SignalId& input = known[{line.to, line.subject, line.text.chars}];
    if (!input) {
      reactions.push_back(signal ? forward(model, tester, line)
                                 : receive(model, tester, model.names.intern("set"), {}, {}));
      reactions.back().effect = signal ? reactions.back().effect : line.code;
      input = reactions.back().signal;
    }
    line.receiver = model.tester;
    line.input = input;
  }
  add_machine(model, tester, "Actions", reactions);
}

} // namespace turnout::environment
