// This file prints the conditions of a step. Its predicates become definitions.
#include "backends/b/step_printer.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::b {
namespace {

std::string title_of(const Model& model, const step::Predicate& own, Sense sense) {
  std::string title = own.within ? model.names[model.vertices[own.within].name].str() + "__" : "";
  title += sense == Sense::Surely ? "surely_" : "";
  switch (own.kind) {
  case step::Predicate::Kind::Takes: title += "takes_"; break;
  case step::Predicate::Kind::Refuses: title += "refuses_"; break;
  case step::Predicate::Kind::LetsIn: title += "lets_in_"; break;
  }
  return title + model.names[model.signals[own.signal].name].str() +
         (sense == Sense::Succeeds ? "_succeeds" : "");
}

} // namespace

Term StepPrinter::is_active(VertexId id, State& state) const {
  if (!id)
    return truth();
  const Translation& whole = runner_.whole;
  return state.maps(whole.regions.at(model_.vertices[id].region), object(state),
                    whole.states.at(id));
}

Term StepPrinter::is_enabled(const step::Entry& entry, State& state) const {
  const Term active = is_active(entry.source, state);
  return both(active, holds(entry.guard, state));
}

Term StepPrinter::holds(step::ConditionId id, State& state, bool is_wanted) const {
  using Kind = step::Condition::Kind;
  const step::Condition& own = step_.conditions[id];
  const Sense sense = is_wanted ? Sense::Possibly : Sense::Surely;
  Terms parts;
  for (const step::ConditionId part : own.parts)
    parts.push_back(holds(part, state, is_wanted != (own.kind == Kind::Not)));
  switch (own.kind) {
  case Kind::True:
  case Kind::False: return truth(own.kind == Kind::True);
  case Kind::Not: return negated(parts.front());
  case Kind::And: return all_of(parts);
  case Kind::Or: return any_of(parts);
  case Kind::Guard:
  case Kind::Holds: return expression(own, state, sense);
  case Kind::Predicate: return predicate(own.id<step::PredicateId>(), state, sense);
  case Kind::In:
  case Kind::Done:
  case Kind::Remembers:
  case Kind::NoCompletion:
  case Kind::Completion:
  case Kind::ActivityAt: return place(own, state);
  case Kind::Latch:
  case Kind::Noticed:
  case Kind::Enabled:
  case Kind::NoneBefore:
  case Kind::Next:
  case Kind::Posted:
  case Kind::Idle: break;
  }
  return progress(own, state);
}

Term StepPrinter::expression(const step::Condition& own, State& state, Sense sense) const {
  Frame inner = frame_;
  if (own.trigger)
    for (const auto& [local, slot] : llvm::zip(model_.triggers[own.trigger].arguments, event_))
      inner.locals[local] = slot;
  const ExprId id = own.kind == step::Condition::Kind::Guard
                        ? model_.guard_of(own.element.as<TransitionId>())
                        : own.id<ExprId>();
  Expressions code(program_, inner, state);
  Term has_value = code.succeeds(id);
  if (sense == Sense::Succeeds)
    return has_value;
  // A guard that has a fault is false here, and another operation reports the fault.
  return both(has_value, given(has_value, code.condition(id, sense == Sense::Possibly)));
}

bool StepPrinter::may_fail(const Runner& runner, step::ConditionId id) {
  return runner.step->reads(id, [&](ExprId root) { return b::may_fail(runner.whole, root); });
}

bool StepPrinter::may_fail(const Runner& runner, const step::Handler& handler) {
  return may_fail(runner, handler.ready) ||
         llvm::any_of(handler.entries,
                      [&](const step::Entry& own) { return may_fail(runner, own.guard); });
}

Term StepPrinter::succeeds(step::ConditionId id, State& state) const {
  using Kind = step::Condition::Kind;
  const step::Condition& own = step_.conditions[id];
  if (!may_fail(runner_, id))
    return truth();
  if (own.kind == Kind::Predicate)
    return predicate(own.id<step::PredicateId>(), state, Sense::Succeeds);
  if (own.parts.empty())
    return expression(own, state, Sense::Succeeds);
  Term rest = truth();
  for (const step::ConditionId part : llvm::reverse(own.parts)) {
    const Term goes_on =
        own.kind == Kind::Or ? negated(holds(part, state, false)) : holds(part, state);
    rest = both(succeeds(part, state), implies(goes_on, rest));
  }
  return rest;
}

Term StepPrinter::succeeds(const step::Handler& handler, State& state) const {
  Terms entries;
  for (const step::Entry& entry : handler.entries) {
    const Term active = is_active(entry.source, state);
    entries.push_back(implies(active, succeeds(entry.guard, state)));
  }
  const Term ready = holds(handler.ready, state);
  return both(succeeds(handler.ready, state), implies(ready, all_of(entries)));
}

Term StepPrinter::in_sense(step::ConditionId id, State& state, Sense sense) const {
  return sense == Sense::Succeeds ? succeeds(id, state)
                                  : holds(id, state, sense == Sense::Possibly);
}

/// Tells whether the condition reads something that may go either way.
bool StepPrinter::is_uncertain(step::ConditionId id) const {
  if (!step_.tree.reads_clocks && !model_.is_abstraction)
    return false;
  return step_.reads(id, [&](ExprId root) {
    return model_.reads_clock(root) || model_.code.contains(root, [](ExprId, const Expr& own) {
      return own.op == Op::Unknown;
    });
  });
}

/// Its parameters are the object and the arguments of its signal. A link is wrapped.
const Definition& StepPrinter::definition(step::PredicateId id, Sense sense) const {
  const step::Predicate& own = step_.predicates[id];
  if (sense == Sense::Surely && !is_uncertain(own.condition))
    sense = Sense::Possibly;
  if (const auto known = runner_.predicates.find({id, sense}); known != runner_.predicates.end())
    return known->second;
  Translation& whole = runner_.whole;
  FlowGraph program(whole, "");
  StepPrinter inner(runner_, program, sender_, Part::Inlined);
  Scope scope(whole.names, true);
  State state(scope);
  Definition made;
  state.reads = &made.reads;
  Terms parameters{scope.add("object")};
  state.slots[inner.self()] = {parameters.front()};
  inner.take_in_hand(own.signal);
  for (const auto& [slot, parameter] : inner.arguments()) {
    if (parameter.queue.empty())
      continue;
    const Term name = parameters.emplace_back(scope.add(parameter.name));
    state.slots[slot] = program.locals[slot].is_link ? Schema::unwrapped(name) : Value{name};
  }
  const Term body = inner.in_sense(own.condition, state, sense);
  made.name = whole.names.add(runner_.name + "__" + title_of(model_, own, sense));
  whole.add_macro(made.name, parameters, body);
  return runner_.predicates[{id, sense}] = std::move(made);
}

/// A definition reads the variables as they are at the start of the operation.
Term StepPrinter::predicate(step::PredicateId id, State& state, Sense sense) const {
  const Definition& defined = definition(id, sense);
  if (llvm::any_of(state.changed(),
                   [&](const std::string& own) { return defined.reads.contains(own); }))
    return in_sense(step_.predicates[id].condition, state, sense);
  if (state.reads != nullptr)
    state.reads->insert(defined.reads.begin(), defined.reads.end());
  std::vector<std::string> texts{object(state).bracketed()};
  for (const auto& [slot, parameter] : arguments()) {
    if (parameter.queue.empty())
      continue;
    const Value own = program_.get(state, slot);
    texts.push_back(
        (program_.locals[slot].is_link ? state.maplet("0", own) : as_value(own.term)).bracketed());
  }
  return {call(defined.name, llvm::join(texts, ", ")).text, Term::Level::Relation};
}

/// These conditions are about where the machines are.
Term StepPrinter::place(const step::Condition& own, State& state) const {
  using Kind = step::Condition::Kind;
  const Translation& whole = runner_.whole;
  const Term self = object(state);
  switch (own.kind) {
  case Kind::In:
    return state.maps(whole.regions.at(own.region()), self, whole.states.at(own.id<VertexId>()));
  case Kind::Done:
    return runner_.done(own.region())
               ? state.maps(whole.regions.at(own.region()), self, runner_.done(own.region()))
               : truth(false);
  case Kind::Remembers:
    return state.maps(runner_.history(own.region()), self,
                      own.id<VertexId>() ? whole.states.at(own.id<VertexId>()) : Term());
  case Kind::ActivityAt:
    return state.maps(runner_.activity(own.vertex()), self,
                      own.first > 0 ? number(own.first) : Term());
  case Kind::NoCompletion: return state.maps(runner_.completed(), self, {});
  default: break;
  }
  const Term raised = pair(self, whole.states.at(own.vertex()));
  return both(member(raised, state.read(runner_.completed())),
              runner_.raised_after().empty()
                  ? truth()
                  : relation(raised, "/:", call("dom", state.read(runner_.raised_after()))));
}

Term StepPrinter::has_none(const std::string& variable, const Term& numbers, State& state) const {
  if (numbers == "{}")
    return truth();
  return relation(binary(image(state.read(variable), set_of(object(state))), "/\\", numbers), "=",
                  "{}");
}

/// These conditions are about what the step has yet to do.
Term StepPrinter::progress(const step::Condition& own, State& state) const {
  using Kind = step::Condition::Kind;
  const auto has = [&](const std::string& variable, const Term& item) {
    return member(pair(object(state), item), state.read(variable));
  };
  const auto label = own.id<step::LabelId>();
  switch (own.kind) {
  case Kind::Latch: return has(runner_.latches(), number(own.first));
  case Kind::Noticed: return has(runner_.noticed(), number(own.first));
  case Kind::Enabled: return has(runner_.enabled(), number(own.first));
  case Kind::Posted: return has(runner_.agenda(), runner_.label_number(label));
  case Kind::Idle: return has_none(runner_.agenda(), runner_.labels_in(own.first, own.last), state);
  case Kind::Next:
    return both(label ? has(runner_.agenda(), runner_.label_number(label)) : truth(),
                has_none(runner_.agenda(), runner_.ordered_labels_before(label), state));
  default: break;
  }
  Term rivals = numbers_between(0, own.last);
  if (rivals != "{}" && own.first < step_.tree.states.size())
    rivals =
        binary(rivals, "/\\", image(inverse(runner_.scope_ends()), numbers_between(0, own.first)));
  return has_none(runner_.enabled(), rivals, state);
}

} // namespace turnout::b
