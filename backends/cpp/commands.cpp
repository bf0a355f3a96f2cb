// This file prints the step's commands and routines.
#include "backends/cpp/body.h"
#include "backends/cpp/chart.h"
#include "ir/explain/interaction.h"
#include "ir/expr/decimal.h"
#include "ir/support/limits.h"
#include "ir/uml/describe.h"
#include "ir/uml/log.h"

namespace turnout::cpp {

Lines Chart::commands(step::Body body) {
  Lines out;
  for (const step::CommandId id : body)
    add(step_->commands[id], out);
  return out;
}

void Chart::add(const step::Command& own, Lines& out) {
  using Kind = step::Command::Kind;
  const auto set_region = [&](const std::string& value) {
    out.add("{} = {};", unit_.names.variables[own.region()], value);
  };
  switch (own.kind) {
  case Kind::NoteFire:
    if (model_.vertices[model_.transitions[own.element.as<TransitionId>()].source].is_state())
      out.put(note("Fire", own.element));
    break;
  case Kind::NoteEnter: out.put(note("Enter", own.element)); break;
  case Kind::NoteFinish: out.put(note("Finish", own.element)); break;
  case Kind::NoteLose: out.put(note("Lose", own.element)); break;
  case Kind::NoteActivity: out.put(note("Do", own.element)); break;
  case Kind::NoteOrder:
  case Kind::Forget: break;
  case Kind::Perform: out.put(invoke(own.id<FragmentId>(), bound_) + ";"); break;
  case Kind::Call: out.put(routines_[own.id<step::RoutineId>()] + "();"); break;
  case Kind::If: out.only_if(condition(own.condition), commands(own.body)); break;
  case Kind::Cases: out.append(cases(own.body)); break;
  case Kind::Fail:
    out.add("turnout::Site(system(), {}).fail(turnout::Fault::Kind::NoWayOut);",
            literal(one_line(describe(model_, own.element))));
    break;
  case Kind::Activate: set_region(state(own.id<VertexId>())); break;
  case Kind::Deactivate: set_region(state({})); break;
  case Kind::Finish: set_region(names_.type + "::" + names_.done); break;
  case Kind::Remember:
    out.add("{} = {};", histories_.at(own.region()), state(own.id<VertexId>()));
    break;
  case Kind::SetLatch:
    out.add("{} = {};", latches_[own.id<step::LatchId>()], condition(own.condition));
    break;
  case Kind::MoveActivity: out.add("{} = {};", activities_.at(own.vertex()), own.first); break;
  case Kind::Raise: out.add("{}.raise({});", completions_, state(own.vertex())); break;
  case Kind::Drop: out.add("{}.drop({});", completions_, state(own.vertex())); break;
  case Kind::DropAll: out.put(completions_ + " = {};"); break;
  case Kind::Release: out.append(release(own.vertex(), own.id<SignalId>())); break;
  case Kind::StartTimers:
    out.append(start_timers(step_->timer_groups[own.id<step::TimerGroupId>()]));
    break;
  case Kind::StopTimers:
    for (const step::TimerId id : step_->timer_groups[own.id<step::TimerGroupId>()].timers)
      out.put(timer(id) + ".cancel();");
    break;
  case Kind::Expire: out.put(timer(own.id<step::TimerId>()) + ".cancel();"); break;
  // No candidate is enabled when a step starts.
  case Kind::Enable:
    out.only_if(condition(own.condition),
                Lines(fmt::format("{}.enable({});", contest_, own.first)));
    break;
  case Kind::RuleOut:
    if (has_contest_)
      out.add("{}.rule_out({});", contest_, own.first);
    break;
  case Kind::Post:
    out.add("{}.put({}, {}::{});", agenda_, step_->labels[own.id<step::LabelId>()].slot + 1, part_,
            parts_.at(labels_[own.id<step::LabelId>()]));
    break;
  case Kind::Wipe:
    if (own.first < own.last)
      out.add("{}.wipe({}, {});", agenda_, own.first + 1, own.last + 1);
  }
}

/// Branches that ask for the active state of a region become a switch.
Lines Chart::cases(step::Body branches) {
  std::map<VertexId, step::Body> bodies;
  for (const step::CommandId id : branches)
    if (const step::Condition& test = step_->conditions[step_->commands[id].condition];
        test.kind == step::Condition::Kind::In)
      bodies[test.id<VertexId>()] = step_->commands[id].body;
  if (bodies.size() < branches.size())
    return commands(branches);
  return by_state(llvm::to_vector<8>(llvm::make_first_range(bodies)),
                  [&](VertexId id) { return commands(bodies[id]); });
}

std::string Chart::timer(step::TimerId id) const {
  return fmt::format("{}[{}]", timers_, step_->timers[id].slot);
}

/// Gives the arguments of `start_timer` after its task.
std::string Chart::delay_of(const step::Timer& timer, VertexId owner, Body& code) {
  const Trigger& trigger = model_.triggers[timer.trigger];
  const Element element = timer.transition ? Element(timer.transition) : owner;
  const auto duration = [&](ExprId id, const char* name) {
    const auto number = Decimal::of(model_.code[id]);
    if (const auto ticks = number ? number->shifted(unit_.places) : std::nullopt;
        ticks && *ticks >= 0)
      return Unit::duration(*ticks * unit_.tick);
    std::string own = code.fresh(name);
    code.out.add(
        "const turnout::Time {} = {}fit<turnout::Time>({}, 0, {}, \"a delay, in ticks\") * ({});",
        own, code.here(), code.scaled(id, unit_.places).text, limits::ticks,
        Unit::duration(unit_.tick));
    return own;
  };
  if (trigger.earliest && trigger.earliest == trigger.latest)
    return duration(trigger.earliest, "delay");
  std::vector<std::string> arguments{
      literal(logs::label(model_, element)),
      trigger.earliest ? duration(trigger.earliest, "earliest") : "0",
      trigger.latest ? duration(trigger.latest, "latest") : "turnout::never"};
  if (code.may_fault() && trigger.latest)
    code.out.add("here.require({} <= {}, turnout::Fault::Kind::BadRange, \"after\");", arguments[1],
                 arguments[2]);
  if (!trigger.rate)
    return listed(arguments);
  // A search does not evaluate a rate either.
  Body rate(unit_, type_, "");
  const int places = places_of(model_, trigger.rate);
  const std::string text = rate.scaled(trigger.rate, places).text;
  if (rate.may_fault() || model_.code.contains(trigger.rate, [](ExprId, const Expr& expr) {
        return expr.op == Op::Call;
      }))
    unit_.leave_out(element, "its rate, which could have a fault; the delay is at most 10 s");
  else
    arguments.push_back(fmt::format("turnout::mean_delay({}, 1e{})", text, places));
  return listed(arguments);
}

/// Delays that need locals are evaluated in a function of their own.
Lines Chart::start_timers(const step::TimerGroup& group) {
  std::string& name = timer_starts_[group.timers.front()];
  if (name.empty()) {
    Body code(unit_, type_, describe(model_, group.state));
    for (const step::TimerId id : group.timers)
      code.out.add("system().start_timer({}, {}, {});", timer(id), task_,
                   delay_of(step_->timers[id], group.state, code));
    if (!code.may_fault())
      return code.finish();
    define(name = fresh("start_timers_of_" + title(group.state)), code.finish());
  }
  return Lines(name + "();");
}

void Chart::write_routines() {
  using Kind = step::Routine::Kind;
  static const std::map<Kind, const char*> verbs{
      {Kind::Enter, "enter_"},       {Kind::Exit, "leave_"},        {Kind::Leave, "leave_"},
      {Kind::Clear, "clear_"},       {Kind::Start, "start_"},       {Kind::Resume, "resume_"},
      {Kind::Complete, "complete_"}, {Kind::Terminate, "terminate"}};
  for (const step::Routine& routine : step_->routines) {
    const bool is_shell = routine.kind == Kind::Exit &&
                          !model_.vertices[routine.element.as<VertexId>()].regions.empty();
    const std::string name =
        fresh(verbs.at(routine.kind) + title(routine.element) + (is_shell ? "_itself" : ""));
    define(name, commands(routine.body));
    routines_.add(name);
  }
}

} // namespace turnout::cpp
