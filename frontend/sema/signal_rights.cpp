// Signals under a policy. One that the model does not send comes from a role that has a permission
// for it or, if it is «external», from anybody.
#include "frontend/drafter.h"
#include "frontend/sema/policy_steps.h"
#include "ir/uml/rights.h"

namespace turnout::check {
namespace {

void declare_as_operation(Context& context, ClassId receiver, ClassId signal) {
  Model& model = context.model;
  const Class& declared = model.classes[signal];
  const OperationId id =
      Drafter(model, context.draft).add_operation({declared.name, declared.pos, receiver});
  model.operations[id].is_external = context.external_signals.contains(signal);
  for (const AttributeId field : declared.fields)
    context.draft.operations[id].parameters.push_back(
        {model.attributes[field].name, context.draft.attributes[field].type});
  context.symbols.add_member(receiver, declared.name, id);
  context.marked_signals.push_back(id);
}

/// The receiver's operation of the UML Signal's name, if it has one.
OperationId operation_for(const Context& context, ClassId receiver, ClassId signal) {
  const auto found =
      context.symbols.members<OperationId>(receiver, context.model.classes[signal].name);
  return found.empty() ? OperationId() : found.front();
}

/// The copies of a submachine share their events, so the transition gets new ones.
void redirect_triggers(Context& context, ClassId receiver, TransitionId id) {
  Draft& draft = context.draft;
  const std::size_t first = draft.events.size();
  for (const EventId own : draft.triggers[id]) {
    EventDraft event = draft.events[own];
    if (const OperationId operation =
            event.kind == EventDraft::Kind::Signal
                ? operation_for(context, receiver, event.subject.as<ClassId>())
                : OperationId()) {
      event.kind = EventDraft::Kind::Call;
      event.subject = operation;
    }
    draft.events.add(event);
  }
  draft.triggers[id] = draft.events.since(first);
}

void check_signal_grant(Context& context, const Policy::Grant& grant) {
  const Model& model = context.model;
  const Signal& signal = model.signals[model.operations[grant.operation].signal];
  if (signal.is_sent)
    context.report<Diag::Unsupported>(grant.operation,
                                      "a signal that both the model and the environment send",
                                      "wrap it in another operation");
  else if (signal.declaration != grant.operation)
    context.report<Diag::InheritedSignal>(grant.action, signal.name, signal.owner);
}

/// Tells whether each step that comes to the transition is that of a signal in `granted`.
bool has_caller(const Model& model, TransitionId id, const std::set<SignalId>& granted,
                std::set<VertexId>& seen) {
  const Transition& own = model.transitions[id];
  const Vertex& source = model.vertices[own.source];
  if (source.is_state()) {
    bool are_granted = !own.triggers.empty();
    for (const TriggerId trigger : own.triggers)
      are_granted = are_granted && granted.contains(model.triggers[trigger].signal);
    return are_granted;
  }
  if (source.kind == VertexKind::Initial || source.is_history())
    return false;
  if (seen.insert(own.source).second)
    for (const TransitionId before : model.machines[model.machine_of(own.source)].transitions)
      if (model.transitions[before].target == own.source &&
          !has_caller(model, before, granted, seen))
        return false;
  return true;
}

void check_guards_on_caller(Context& context, const std::set<SignalId>& granted) {
  const Model& model = context.model;
  const Policy& policy = model.policy.value();
  for (const TransitionId id : model.transitions.ids()) {
    const FragmentId guard =
        model.transitions[id].guard ? model.transitions[id].guard : model.transitions[id].weight;
    std::set<VertexId> seen;
    if (guard &&
        (reads_attribute(model, guard, policy.current_role) ||
         reads_attribute(model, guard, policy.current_user)) &&
        !has_caller(model, id, granted, seen))
      context.report<Diag::BadPolicy>(
          model.fragments[guard].text,
          "this reads currentRole or currentUser, but a step that no role has started may come "
          "here; "
          "give each trigger a permission, or keep the caller in an attribute");
  }
}

} // namespace

void declare_granted_signals(Context& context) {
  const Model& model = context.model;
  std::vector<Policy::Permission> permissions = model.policy.value().permissions;
  // A parent comes first, so that its subclasses find its operation.
  std::ranges::sort(permissions, {}, [&](const Policy::Permission& own) {
    return std::pair(model.classes[own.entity].lineage.size(), own.id);
  });
  for (const Policy::Permission& permission : permissions)
    for (const OperationId action : model.classes[permission.id].operations)
      for (const ClassId id : context.symbols.globals<ClassId>(model.operations[action].name))
        if (model.classes[id].kind == ClassKind::Signal &&
            !operation_for(context, permission.entity, id))
          declare_as_operation(context, permission.entity, id);
  for (const Machine& machine : model.machines)
    for (const TransitionId id : machine.transitions)
      redirect_triggers(context, machine.owner, id);
  std::erase_if(context.draft.receptions, [&](const std::pair<ClassId, ClassId>& reception) {
    const OperationId operation = operation_for(context, reception.first, reception.second);
    if (operation)
      context.marked_signals.push_back(operation);
    return static_cast<bool>(operation);
  });
}

void check_signal_rights(Context& context) {
  const Model& model = context.model;
  std::set<SignalId> granted;
  for (const Policy::Grant& grant : model.policy.value().grants) {
    if (const SignalId signal = model.operations[grant.operation].signal) {
      check_signal_grant(context, grant);
      granted.insert(signal);
    }
  }
  if (context.options.is_for_b)
    check_guards_on_caller(context, granted);
  // A machine that `--only` left out may be the sender.
  if (model.is_partial)
    return;
  std::set<SignalId> awaited;
  for (const Trigger& trigger : model.triggers)
    awaited.insert(trigger.signal);
  for (const SignalId id : model.signals.ids()) {
    const Signal& signal = model.signals[id];
    const auto operation = signal.declaration.as<OperationId>();
    if (signal.is_sent || signal.is_external || granted.contains(id))
      continue;
    if (awaited.contains(id))
      context.report<Diag::UngrantedSignal>(id, signal.name).assumption = "anybody may send it";
    else if (operation)
      context.report<Diag::NobodyMayCall>(operation);
  }
}

} // namespace turnout::check
