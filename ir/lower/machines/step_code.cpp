#include "ir/lower/machines/step_code.h"

#include "ir/lower/clocks.h"
#include "ir/uml/ranges.h"

#include <llvm/Support/SaveAndRestore.h>

namespace turnout::lower {
namespace {

using step::Command;
using step::Condition;
using step::Routine;

StringRef verb_of(const Model& model, const Routine& routine) {
  switch (routine.kind) {
  case Routine::Kind::Enter: return "enter_";
  case Routine::Kind::Exit:
    return model.vertices[routine.element.as<VertexId>()].regions.empty() ? "leave_" : "exit_";
  case Routine::Kind::Leave: return "leave_";
  case Routine::Kind::Clear: return "clear_";
  case Routine::Kind::Start: return "start_";
  case Routine::Kind::Resume: return "resume_";
  case Routine::Kind::Complete: return "complete_";
  case Routine::Kind::Terminate: break;
  }
  return "terminate";
}

} // namespace

StepCode::StepCode(Lowering& lowering, const step::Step& step, Storage& storage, Pool* pool,
                   const Translator::Site& at)
    : translator(lowering, at), flow(lowering, translator), timers(lowering, step, translator),
      behaviours(lowering, translator), primitives(lowering, step, storage, site()),
      lowering_(lowering), model_(lowering.model), b_(lowering.b), regions_(lowering.regions),
      step_(step), storage_(storage), pool_(pool) {}

ExprId StepCode::number_or_zero(VertexId vertex) {
  return vertex ? regions_.number(vertex) : b_.integer(0);
}

/// `top` is known to be active.
ExprId StepCode::is_active(VertexId state, VertexId top) {
  return !state || state == top ? b_.boolean(true) : regions_.is_in(state, self());
}

ExprId StepCode::runs(const step::TimerGroup& group, VertexId top) {
  return group.node == 0 ? is_active(group.state, top)
                         : b_.equal(storage_.activity(group.state, site()),
                                    static_cast<std::int32_t>(group.node));
}

ExprId StepCode::guard(const Condition& condition) {
  const auto transition = condition.element.as<TransitionId>();
  if (!condition.trigger)
    behaviours.bind_to_copies(model_.transitions[transition].guard);
  else
    for (const auto& [local, value] :
         llvm::zip(model_.triggers[condition.trigger].arguments, arguments))
      translator.bind(local, value);
  return translator.guard(transition);
}

// A function of UPPAAL cannot compare clocks.
ExprId StepCode::predicate(step::PredicateId id) {
  const step::Predicate& own = step_.predicates[id];
  if (step_.reads_clock(own.condition))
    return condition(own.condition);
  const Signal& signal = model_.signals[own.signal];
  const auto is_read = [&](LocalId parameter) {
    return lowering_.is_read(parameter, step_.machines);
  };
  FunctionId& function = predicates_[id];
  if (!function) {
    const std::string place = own.within ? "inside_" + regions_.label(own.within) + "_"
                              : own.top  ? regions_.label(own.top) + "_"
                                         : "";
    const StringRef verb = own.kind == step::Predicate::Kind::Takes     ? "takes_"
                           : own.kind == step::Predicate::Kind::Refuses ? "refuses_"
                                                                        : "lets_in_";
    ta::Function header{.name = b_.name(place + verb + lowering_.spelled(signal.name)),
                        .result = b_.boolean_type(),
                        .origin = {{}, Purpose::Machinery}};
    const llvm::SaveAndRestore outer(arguments, Exprs());
    for (const LocalId parameter : signal.parameters) {
      const Local& local = model_.locals[parameter];
      if (is_read(parameter))
        header.parameters.push_back(b_.variable(
            {b_.name(lowering_.spelled(local.name)), lowering_.objects.type(local.type)}));
      arguments.push_back(is_read(parameter) ? b_(header.parameters.back()) : ExprId());
    }
    function = b_.define(header, b_.give_back(condition(own.condition)), site().owning_template);
  }
  Exprs given;
  for (const auto& [parameter, argument] : llvm::zip(signal.parameters, arguments))
    if (is_read(parameter))
      given.push_back(argument);
  return b_.call(function, given);
}

ExprId StepCode::condition(step::ConditionId id) {
  const Condition& own = step_.conditions[id];
  switch (own.kind) {
  case Condition::Kind::True: return b_.boolean(true);
  case Condition::Kind::False: return b_.boolean(false);
  case Condition::Kind::Not: return b_.negate(condition(own.parts.front()));
  case Condition::Kind::Guard: return guard(own);
  case Condition::Kind::Holds:
    translator.set_element(own.element);
    return translator.timed(own.id<ExprId>());
  case Condition::Kind::Predicate: return predicate(own.id<step::PredicateId>());
  case Condition::Kind::In:
    return b_.equal(regions_.active(own.region(), self()), regions_.number(own.id<VertexId>()));
  case Condition::Kind::Done:
    return b_.equal(regions_.active(own.region(), self()), regions_.done());
  case Condition::Kind::Remembers:
    return b_.equal(regions_.history(own.region(), self()), number_or_zero(own.id<VertexId>()));
  case Condition::Kind::Latch: return storage_.latch(own.id<step::LatchId>(), site());
  case Condition::Kind::Noticed: return storage_.is_noticed(own.id<step::ChangeId>(), site());
  case Condition::Kind::NoCompletion: return primitives.has_no_completion();
  case Condition::Kind::Completion: return primitives.has_completed(own.vertex());
  case Condition::Kind::ActivityAt:
    return b_.equal(storage_.activity(own.vertex(), site()), static_cast<std::int32_t>(own.first));
  case Condition::Kind::Enabled: return primitives.is_enabled(own.id<step::CandidateId>());
  case Condition::Kind::NoneBefore: return primitives.none_before(own.first, own.last);
  case Condition::Kind::Next: return primitives.is_next(own.id<step::LabelId>());
  case Condition::Kind::Posted: return primitives.is_posted(own.id<step::LabelId>());
  case Condition::Kind::Idle: return primitives.is_idle(own.first, own.last);
  case Condition::Kind::And:
  case Condition::Kind::Or: break;
  }
  Exprs parts;
  for (const step::ConditionId part : own.parts)
    parts.push_back(condition(part));
  return b_.join(own.kind == Condition::Kind::And ? Op::And : Op::Or, parts);
}

bool StepCode::may_fault(step::ConditionId id) const {
  const auto is_risky = [&](ExprId, const Expr& expr) {
    if (expr.op == Op::Attribute || expr.op == Op::InState)
      return expr.lhs && model_.code[expr.lhs].op != Op::Self;
    if (expr.op == Op::Negate || expr.op == Op::Absolute)
      return range_of(model_, expr.lhs).low == INT32_MIN;
    if (!is_arithmetic(expr.op) && !is_bit_shift(expr.op))
      return is_among(expr.op, Op::Maths, Op::Index, Op::Call, Op::Aggregate);
    const Range right = range_of(model_, expr.rhs);
    const bool divides = expr.op == Op::Divide || expr.op == Op::Remainder;
    return (divides && right.low <= 0 && right.high >= 0) ||
           !Arithmetic::is_safe(expr.op, range_of(model_, expr.lhs), right);
  };
  return step_.reads(id, [&](ExprId root) { return model_.code.contains(root, is_risky); });
}

Stmts StepCode::named(const llvm::Twine& name, Element element, const Stmts& body) {
  constexpr std::size_t most_inline = 3;
  std::size_t weight = 0;
  for (const StmtId id : body) {
    if (flow.needs_edges(id))
      return body;
    const StmtKind kind = lowering_.network.code[id].kind;
    if (kind != StmtKind::Mark)
      weight += is_simple(kind) ? 1 : most_inline + 1;
  }
  if (weight <= most_inline)
    return body;
  const ta::Function header{.name = b_.name(name), .origin = {element, Purpose::MidStep}};
  return {translator.call_from_edge(b_.define(header, body, site().owning_template), {})};
}

Stmts StepCode::call(step::RoutineId id) {
  if (const auto known = routines_.find(id); known != routines_.end())
    return known->second;
  const Routine& routine = step_.routines[id];
  const std::string name =
      verb_of(model_, routine).str() + (routine.element ? regions_.label(routine.element) : "");
  const Stmts made = named(name, routine.element, statements(routine.body));
  return routines_[id] = made;
}

Stmts StepCode::perform(FragmentId fragment) {
  const Behaviours::Code& code = behaviours.of(fragment);
  Stmts all = code.statements;
  for (const VariableId variable : code.scratch)
    all.push_back(flow.unseen(b_.clear(variable)));
  return all;
}

/// `flag = condition`, where that may compare clocks.
StmtId StepCode::set(ExprId flag, ExprId holds) {
  if (!names_clock(lowering_.network, holds))
    return b_.assign(flag, holds);
  return b_.branch(holds, b_.assign(flag, b_.boolean(true)), b_.assign(flag, b_.boolean(false)));
}

Stmts StepCode::change_region(const Command& command) {
  const RegionId region = command.region();
  if (!regions_.has_variable(region))
    return {};
  const ExprId active = regions_.active(region, self());
  switch (command.kind) {
  case Command::Kind::Activate: return {b_.assign(active, regions_.number(command.id<VertexId>()))};
  case Command::Kind::Deactivate: return {b_.assign(active, 0)};
  case Command::Kind::Finish: return {b_.assign(active, regions_.done())};
  default:
    return {b_.assign(regions_.history(region, self()), number_or_zero(command.id<VertexId>()))};
  }
}

Stmts StepCode::statements(step::CommandId id) {
  const Command& own = step_.commands[id];
  const auto mark = [&](Mark::Kind kind) {
    return Stmts{flow.unseen(b_.mark({kind, own.element}))};
  };
  switch (own.kind) {
  case Command::Kind::NoteFire: return mark(Mark::Kind::Fire);
  case Command::Kind::NoteEnter: return mark(Mark::Kind::Enter);
  case Command::Kind::NoteFinish: return mark(Mark::Kind::Finish);
  case Command::Kind::NoteLose: return mark(Mark::Kind::Lose);
  case Command::Kind::NoteActivity: return mark(Mark::Kind::Activity);
  case Command::Kind::NoteOrder: {
    const ExprId overtakes = condition(own.condition);
    return b_.is_false(overtakes) ? Stmts()
                                  : Stmts{b_.mark({Mark::Kind::Overtake, own.element}, overtakes)};
  }
  case Command::Kind::Perform: return perform(own.id<FragmentId>());
  case Command::Kind::Call: return call(own.id<step::RoutineId>());
  case Command::Kind::If: {
    const ExprId test = condition(own.condition);
    const Stmts body = statements(own.body);
    return body.empty() ? body : Stmts{b_.branch(test, body)};
  }
  case Command::Kind::Cases: return statements(own.body);
  case Command::Kind::Fail:
    return {b_.check(b_.no_fault(), b_.boolean(false), {Mark::Kind::NoWayOut, own.element})};
  case Command::Kind::Activate:
  case Command::Kind::Deactivate:
  case Command::Kind::Finish:
  case Command::Kind::Remember: return change_region(own);
  case Command::Kind::SetLatch:
    return {set(storage_.latch(own.id<step::LatchId>(), site()), condition(own.condition))};
  case Command::Kind::Forget:
    return {flow.unseen(
        b_.assign(storage_.is_noticed(own.id<step::ChangeId>(), site()), b_.boolean(false)))};
  case Command::Kind::MoveActivity:
    return {
        b_.assign(storage_.activity(own.vertex(), site()), static_cast<std::int32_t>(own.first))};
  case Command::Kind::Raise: return {flow.unseen(primitives.raise(own.vertex()))};
  case Command::Kind::Drop: return {flow.unseen(primitives.drop(own.vertex()))};
  case Command::Kind::DropAll: return primitives.drop_all();
  case Command::Kind::Release:
    return pool_ == nullptr ? Stmts() : pool_->release(self(), own.vertex(), own.id<SignalId>());
  case Command::Kind::StartTimers: return timers.starting(own.id<step::TimerGroupId>(), flow);
  case Command::Kind::StopTimers: return timers.stopping(own.id<step::TimerGroupId>(), flow);
  case Command::Kind::Expire:
    return {b_.assign(timers[own.id<step::TimerId>()].expired, b_.boolean(true))};
  case Command::Kind::Enable:
    return {set(primitives.is_enabled(own.id<step::CandidateId>()), condition(own.condition))};
  case Command::Kind::RuleOut: return {primitives.rule_out(own.first)};
  case Command::Kind::Post: return {primitives.post(own.id<step::LabelId>())};
  case Command::Kind::Wipe: break;
  }
  return primitives.wipe(own.first, own.last);
}

Stmts StepCode::statements(step::Body body) {
  Stmts all;
  for (const step::CommandId id : body)
    all.append(statements(id));
  return all;
}

} // namespace turnout::lower
