// The environment can send signals and nothing else. So a call of an «external» operation is a
// signal to a hidden machine of the object, whose guard is the precondition and whose effect is the
// call. A scenario's `set`, and its signals that the model sends too, go through a hidden object.
#include "frontend/frontend.h"
#include "ir/reporter.h"

#include <set>

namespace turnout {
namespace {

class Environment {
public:
  Environment(Model& model, Diagnostics& diagnostics)
      : model_(model), code_(model.code), reporter_(model, diagnostics) {}

  void run() {
    if (model_.scenario)
      prepare(*model_.scenario);
    std::map<ClassId, std::set<ClassId>> hosts; // With the classes of their instances.
    for (const Instance& instance : model_.instances)
      if (const ClassId runner = model_.classes[instance.type].behaviour;
          !stand_ins_.contains(instance.type) && !externals(instance.type).empty())
        hosts[runner ? runner : instance.type].insert(instance.type);
    for (const auto& [host, types] : hosts)
      add_calls(host, types);
    if (model_.scenario)
      add_tester(*model_.scenario);
  }

private:
  struct Reaction {
    SignalId signal;
    SmallVector<LocalId, 4> arguments;
    FragmentId guard;
    FragmentId effect;
  };

  void prepare(Scenario& scenario) {
    for (const AttributeId id : scenario.written)
      model_.attributes[id].is_written = true;
    for (const Scenario::Line& line : scenario.lines)
      if (const auto operation = line.subject.as<OperationId>();
          operation && line.kind >= Scenario::Line::Kind::Stimulus)
        model_.operations[operation].is_external = true;
    for (const InstanceId id : scenario.stand_ins) {
      const ClassId general = model_.instances[id].type;
      const Class old = model_.classes[general];
      const ClassId still = add_class(model_.names.join(model_.names[old.name] + "_still"), id);
      Class& made = model_.classes[still];
      made.parents = {general};
      made.lineage.insert(made.lineage.begin(), old.lineage.begin(), old.lineage.end());
      made.fields = old.fields;
      made.signals = old.signals;
      stand_ins_.insert(still);
    }
  }

  ClassId add_class(Name name, InstanceId only) {
    const ClassId id = model_.classes.add(
        {.name = name, .instances = {only}, .pool_size = Class::default_pool_size});
    model_.classes[id].lineage = {id};
    model_.instances[only].type = id;
    return id;
  }

  /// An operation stands for those that override it.
  std::vector<OperationId> externals(ClassId type) const {
    std::vector<OperationId> found;
    for (const ClassId owner : model_.classes[type].lineage) {
      for (const OperationId id : model_.classes[owner].operations) {
        const auto stands_for_it = [&](OperationId earlier) {
          return llvm::is_contained(model_.operations[earlier].overriders, id);
        };
        if (model_.operations[id].is_external && llvm::none_of(found, stands_for_it))
          found.push_back(id);
      }
    }
    return found;
  }

  /// What keeps the environment from calling it on these classes, if anything.
  StringRef obstacle(OperationId id, ClassId host, const std::set<ClassId>& types) const {
    const Operation& operation = model_.operations[id];
    const auto is_plain = [&](LocalId parameter) {
      const Local& local = model_.locals[parameter];
      return local.kind == LocalKind::Parameter && model_.is_usable(local.type);
    };
    if (operation.signal)
      return "a signal that is both «external» and sent by the model";
    if (operation.is_static || !llvm::all_of(operation.parameters, is_plain) ||
        (operation.result != Types::nothing && !model_.is_usable(operation.result)))
      return "a call from outside of an operation that is static, or has an out parameter or an "
             "unusable type";
    for (const ClassId type : types) {
      const Operation& own = model_.operations[model_.implementation(id, type)];
      if (!own.body && own.result != Types::nothing)
        return "a call from outside of an operation with a result and no body";
      if (!model_.is_a(host, operation.owner) ||
          own.preconditions != model_.operations[model_.implementation(id, host)].preconditions)
        return "a call from outside that a subclass adds or restricts, while it inherits its "
               "machine";
    }
    return {};
  }

  void add_calls(ClassId host, const std::set<ClassId>& types) {
    std::vector<Reaction> reactions;
    for (const ClassId type : types) {
      for (const OperationId id : externals(type)) {
        const SignalId signal = model_.operations[id].signal;
        if ((signal && !model_.signals[signal].is_sent) || calls_.contains({host, id}))
          continue;
        if (const StringRef what = obstacle(id, host, types); !what.empty()) {
          reporter_.report<Diag::Unsupported>(id, what, "wrap it in another operation");
          continue;
        }
        reactions.push_back(call(host, id));
        calls_[{host, id}] = reactions.back().signal;
      }
    }
    if (!reactions.empty())
      add_machine(host, "Calls", reactions);
  }

  Reaction receive(ClassId owner, Name name, const std::vector<LocalId>& parameters,
                   Element declaration) {
    Reaction reaction{model_.signals.add({name, {}, owner, parameters, false, declaration})};
    model_.classes[owner].signals.push_back(reaction.signal);
    for (const LocalId parameter : parameters) {
      Local argument = model_.locals[parameter];
      argument.kind = LocalKind::Argument;
      reaction.arguments.push_back(model_.locals.add(argument));
    }
    return reaction;
  }

  ListId values_of(ArrayRef<LocalId> arguments) {
    SmallVector<ExprId, 4> values;
    for (const LocalId id : arguments)
      if (const TypeId type = model_.locals[id].type; model_.is_usable(type))
        values.push_back(code_.add(Expr{.op = Op::Local, .value = payload(id), .type = type}));
    return code_.add_list(values);
  }

  FragmentId add_effect(const Stmt& stmt, Use use, Effects effects, const Reaction& reaction) {
    const std::size_t uses = model_.uses.size();
    model_.uses.add(use);
    for (const LocalId id : reaction.arguments)
      model_.uses.add({.kind = Use::Kind::Argument, .subject = id.index()});
    return model_.fragments.add({{model_.names[model_.signals[reaction.signal].name]},
                                 code_.add_block(code_.add(stmt)),
                                 {},
                                 model_.uses.since(uses),
                                 effects});
  }

  /// With the arguments in place of the parameters.
  ExprId renamed(ExprId id, ArrayRef<LocalId> parameters, ArrayRef<LocalId> arguments) {
    if (!id)
      return id;
    Expr expr = code_[id];
    if (const auto* own = llvm::find(parameters, expr.id<LocalId>());
        expr.op == Op::Local && own != parameters.end())
      expr.value = payload(arguments[static_cast<std::size_t>(own - parameters.begin())]);
    SmallVector<ExprId, 4> items;
    for (const ExprId item : code_[expr.arguments])
      items.push_back(renamed(item, parameters, arguments));
    expr.arguments = code_.add_list(items);
    expr.lhs = renamed(expr.lhs, parameters, arguments);
    expr.rhs = renamed(expr.rhs, parameters, arguments);
    return code_.add(expr);
  }

  FragmentId add_guard(ArrayRef<FragmentId> preconditions, ArrayRef<LocalId> arguments) {
    if (preconditions.empty())
      return {};
    Fragment guard{model_.fragments[preconditions.front()].text};
    const std::size_t uses = model_.uses.size();
    for (const FragmentId id : preconditions) {
      const Fragment& own = model_.fragments[id];
      const ExprId value = renamed(
          own.value, model_.operations[own.text.element.as<OperationId>()].parameters, arguments);
      guard.value =
          guard.value
              ? code_.add(
                    Expr{.op = Op::And, .lhs = guard.value, .rhs = value, .type = Types::boolean})
              : value;
      for (const UseId use : own.uses)
        model_.uses.add(Use(model_.uses[use]));
    }
    guard.uses = model_.uses.since(uses);
    return model_.fragments.add(guard);
  }

  Reaction call(ClassId host, OperationId id) {
    const Operation& operation = model_.operations[id];
    Reaction reaction = receive(host, operation.name, operation.parameters, id);
    reaction.guard = add_guard(model_.operations[model_.implementation(id, host)].preconditions,
                               reaction.arguments);
    const ExprId self =
        code_.add(Expr{.op = Op::Self, .type = model_.types.of_class(TypeKind::Reference, host)});
    const ExprId called = code_.add(
        Expr{Op::Call, 0, payload(id), self, {}, values_of(reaction.arguments), operation.result});
    Effects effects = operation.effects;
    for (const OperationId overrider : operation.overriders)
      effects.merge(model_.operations[overrider].effects);
    reaction.effect =
        add_effect({.kind = StmtKind::Evaluate, .value = called},
                   {.kind = Use::Kind::Call, .subject = id.index()}, effects, reaction);
    return reaction;
  }

  /// The arguments that the line fixes are sent as constants, so they may be of any type.
  Reaction forward(ClassId tester, const Scenario::Line& line) {
    const auto signal = line.subject.as<SignalId>();
    const InstanceId to = line.to;
    const Signal sent = model_.signals[signal];
    Reaction reaction = receive(tester, sent.name, sent.parameters, sent.declaration);
    SmallVector<ExprId, 4> values;
    Reaction varying{reaction.signal};
    for (const auto& [argument, local] : llvm::zip(line.arguments, reaction.arguments)) {
      llvm::append_range(values, argument.value ? ArrayRef<ExprId>(argument.value)
                                                : code_[values_of(local)]);
      if (!argument.value)
        varying.arguments.push_back(local);
    }
    const TypeId type = model_.types.of_class(TypeKind::Reference, model_.instances[to].type);
    const Stmt send{
        .kind = StmtKind::Send,
        .target = code_.add(Expr{.op = Op::Instance, .value = payload(to), .type = type}),
        .value = code_.add(
            Expr{.op = Op::Aggregate, .arguments = code_.add_list(values), .type = Types::nothing}),
        .subject = signal.index()};
    reaction.effect = add_effect(send, {.kind = Use::Kind::Send, .subject = signal.index()},
                                 {.sends = true}, varying);
    return reaction;
  }

  SignalId signal_for_call(InstanceId object, OperationId id) const {
    const ClassId host = model_.classes[model_.instances[object].type].behaviour;
    for (const auto& [key, signal] : calls_)
      if (key.first == host &&
          (key.second == id || llvm::is_contained(model_.operations[key.second].overriders, id)))
        return signal;
    return {};
  }

  void add_tester(Scenario& scenario) {
    using Kind = Scenario::Line::Kind;
    const Name name = model_.names.intern("The_scenario");
    model_.tester = model_.instances.add({name});
    const ClassId tester = add_class(name, model_.tester);
    std::vector<Reaction> reactions;
    std::map<std::tuple<InstanceId, Element, StringRef>, SignalId> forwards;
    std::map<FragmentId, SignalId> sets;
    for (Scenario::Line& line : scenario.lines) {
      if (line.kind != Kind::Stimulus && line.kind != Kind::Set && line.kind != Kind::Refusal)
        continue;
      const auto signal = line.subject.as<SignalId>();
      if (line.kind != Kind::Set && (!signal || !model_.signals[signal].is_sent)) {
        line.receiver = line.to;
        line.input = signal ? signal : signal_for_call(line.to, line.subject.as<OperationId>());
        continue;
      }
      if (line.kind == Kind::Refusal)
        reporter_.report<Diag::Unsupported>(line.text,
                                            "the refusal of a signal that the model sends",
                                            "send it, and check that nothing has changed");
      SignalId& known = signal ? forwards[{line.to, signal, line.text.chars}] : sets[line.code];
      if (!known) {
        reactions.push_back(signal ? forward(tester, line)
                                   : receive(tester, model_.names.intern("set"), {}, {}));
        reactions.back().effect = signal ? reactions.back().effect : line.code;
        known = reactions.back().signal;
      }
      line.receiver = model_.tester;
      line.input = known;
    }
    add_machine(tester, "Actions", reactions);
  }

  void add_machine(ClassId owner, StringRef name, ArrayRef<Reaction> reactions) {
    const SourcePos pos = model_.classes[owner].pos;
    const std::size_t vertices = model_.vertices.size();
    const std::size_t transitions = model_.transitions.size();
    const MachineId id = model_.machines.add(
        {.name = model_.names.intern(name), .pos = pos, .owner = owner, .is_hidden = true});
    const RegionId region = model_.regions.add({{}, pos, id});
    const VertexId initial = model_.vertices.add({{}, pos, VertexKind::Initial, region});
    const VertexId ready =
        model_.vertices.add({model_.names.intern("Ready"), pos, VertexKind::State, region});
    model_.regions[region].vertices = {initial, ready};
    model_.regions[region].initial = initial;
    model_.vertices[initial].outgoing = {model_.transitions.add({{}, pos, initial, ready})};
    for (const Reaction& reaction : reactions) {
      const std::size_t triggers = model_.triggers.size();
      model_.triggers.add({.kind = TriggerKind::Signal,
                           .fragment = reaction.effect,
                           .signal = reaction.signal,
                           .arguments = model_.arena.copy(reaction.arguments)});
      const TransitionId made = model_.transitions.add({{},
                                                        pos,
                                                        ready,
                                                        ready,
                                                        TransitionKind::Internal,
                                                        reaction.guard,
                                                        reaction.effect,
                                                        model_.triggers.since(triggers)});
      model_.vertices[ready].outgoing.push_back(made);
      Text& effect = model_.fragments[reaction.effect].text;
      effect.element = made;
      effect.part = Part::Effect;
    }
    Machine& machine = model_.machines[id];
    machine.regions = {region};
    machine.vertices = model_.vertices.since(vertices);
    machine.transitions = model_.transitions.since(transitions);
    model_.classes[owner].machines.push_back(id);
    model_.classes[owner].behaviour = owner;
  }

  Model& model_;
  Code& code_;
  Reporter reporter_;
  std::set<ClassId> stand_ins_;
  std::map<std::pair<ClassId, OperationId>, SignalId> calls_;
};

} // namespace

void add_environment(Model& model, Diagnostics& diagnostics) {
  if (model.scenario || llvm::any_of(model.operations, std::mem_fn(&Operation::is_external)))
    Environment(model, diagnostics).run();
}

} // namespace turnout
