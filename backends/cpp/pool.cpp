// This file writes how events get into an object's pool, and out of it.
//
// A caller waits on the stack, while the scheduler runs the callee alone. So the callee must be
// able to answer by its own steps, at the same instant.
#include "backends/cpp/body.h"
#include "backends/cpp/chart.h"
#include "ir/explain/interaction.h"
#include "ir/uml/describe.h"
#include "ir/uml/log.h"
#include <functional>

namespace turnout::cpp {

std::string Chart::capacity(const std::string& scope) const {
  const std::string& size = unit_.runners[type_].pool_size;
  return size.empty() ? std::to_string(pool_size_) : scope + size;
}

Lines Chart::make_event(SignalId id, const std::string& name, const std::string& scope,
                        ArrayRef<std::string> arguments) const {
  const OfSignal& signal = signals_.at(id);
  Lines out;
  out.add("{}{} {}{{}};", scope, event_, name);
  out.add("{}.signal = {}{}::{};", name, scope, signal_, signal.code);
  for (const auto& [field, argument] : llvm::zip(signal.fields, arguments))
    out.add("{}.{} = {};", name, field, argument);
  return out;
}

Lines Chart::enqueue(SignalId id, ArrayRef<std::string> arguments, ClassId host, Body& code) const {
  const Signal& signal = model_.signals[id];
  const std::string scope = host == type_ ? "" : unit_.name(type_) + "::";
  const std::string event = code.fresh("event");
  unit_.befriend(type_, host);
  Lines out;
  out.add("{}require({}{}.size() < {}, turnout::Fault::Kind::FullPool, name_of(*this));",
          code.here(), scope, pool_, capacity(scope));
  out.append(make_event(id, event, scope, arguments));
  out.add("{}{}.push({});", scope, pool_, event);
  out.add("system().wake({}{});", scope, task_);
  if (signal.is_call)
    out.add("{}await_answer({}{});", code.here(), scope, task_);
  if (signal.result != Types::nothing)
    out.add("return *{}{};", scope, result_of(id));
  return out;
}

std::string Chart::result_of(SignalId id) const { return results_.at(model_.signals[id].result); }

Lines Chart::release(VertexId holder, SignalId only) {
  if (!defers_ || (only && signals_[only].code.empty()))
    return {};
  return Lines(fmt::format("{}.release({}{});", pool_, state(holder),
                           only ? ", " + signal_ + "::" + signals_[only].code : ""));
}

std::string Chart::offer(SignalId id, ArrayRef<std::string> arguments) const {
  const auto found = signals_.find(id);
  return found == signals_.end() || found->second.offer.empty()
             ? "false"
             : found->second.offer + "(" + listed(arguments) + ")";
}

/// The arguments have been found to be within their types.
void Chart::write_offer(SignalId id) {
  OfSignal& signal = signals_[id];
  open_parameters(id);
  const std::string given = "(" + listed(pass_parameters()) + ")";
  const std::string holder = locals_->fresh("holder");
  const std::string event = locals_->fresh("event");
  std::vector<std::string> arguments;
  for (const auto& [parameter, name] : llvm::zip(model_.signals[id].parameters, parameters_))
    if (const TypeId type = model_.locals[parameter].type; !name.empty())
      arguments.push_back(unit_.type(type) == unit_.wide_type(type)
                              ? name
                              : fmt::format("static_cast<{}>({})", unit_.type(type), name));
  Lines body;
  body.add("const {} {} = {}{};", names_.type, holder, signal.holder, given);
  body.only_if(holder + " == " + state({}),
               Lines("return " + (signal.react.empty() ? "false" : signal.react + given) + ";"));
  body.only_if(pool_ + ".inputs() >= " + capacity(""), Lines("return false;"));
  body.append(make_event(id, event, "", arguments));
  body.add("{}.hold({}, {});", pool_, event, holder);
  body.put(note("Defer"));
  body.put("return true;");
  signal.offer = fresh("offer_" + unit_.names.signals[id]);
  unit_.define(type_, {signal.offer, "bool", close_parameters(id), body,
                       "Takes an input, or defers it if there is room.", "inline"});
}

/// Ends the step for a call from the pool.
Lines Chart::answer(SignalId id) const {
  const Signal& signal = model_.signals[id];
  const bool has_result = signal.result != Types::nothing;
  Lines out;
  if (has_result)
    out.add("turnout::Site(system(), {}).require({}.has_value(), turnout::Fault::Kind::NoResult);",
            literal(one_line(describe(model_, id))), result_of(id));
  out.add("system().answer({}{});", task_, has_result ? ", *" + result_of(id) : "");
  return out;
}

Lines Chart::take(SignalId id, const std::string& event, const std::string& holder) {
  const OfSignal& signal = signals_[id];
  std::vector<std::string> arguments;
  std::vector<std::string> shown{literal(logs::word(model_, model_.signals[id].name))};
  for (const LocalId parameter : model_.signals[id].parameters) {
    const bool is_kept = model_.is_usable(model_.locals[parameter].type);
    if (is_kept)
      arguments.push_back(event + "." + signal.fields[arguments.size()]);
    shown.push_back(is_kept ? arguments.back() : "turnout::LeftOut()");
  }
  const std::string given = "(" + listed(arguments) + ")";
  Lines out("system().note(turnout::Note::Kind::Take, *this, " + listed(shown) + ");");
  if (!signal.holder.empty()) {
    Lines deferring(fmt::format("{}.defer({});", pool_, holder));
    deferring.put(note("Defer"));
    deferring.put("return;");
    out.only_if(fmt::format("const {0} {1} = {2}{3}; {1} != {4}", names_.type, holder,
                            signal.holder, given, state({})),
                deferring);
  }
  if (defers_)
    out.put(pool_ + ".take();");
  if (model_.signals[id].result != Types::nothing)
    out.put(result_of(id) + ".reset();");
  out.only_if(signal.react.empty() ? "true" : "!" + signal.react + given, Lines(note("Discard")));
  if (model_.signals[id].is_call && model_.signals[id].is_sent)
    out.append(answer(id));
  return out;
}

std::string Chart::write_take() {
  Scope locals(&unit_.names.all_of(type_));
  const std::string event = locals.fresh("event");
  const std::string holder = locals.fresh("holder");
  Lines body(
      fmt::format("const {} {} = {}.{}();", event_, event, pool_, defers_ ? "next" : "take"));
  body.open("switch (" + event + ".signal)");
  for (const SignalId id : pooled_)
    body.add_case(signal_ + "::" + signals_[id].code, take(id, event, holder));
  body.close();
  std::string name = fresh("take_signal");
  define(name, body, "", "void", "TURNOUT_INLINE");
  return name;
}

void Chart::refuse_deferred_calls() const {
  for (const step::Handler* handler : handlers_of(Event::Signal)) {
    const Signal& signal = model_.signals[handler->signal];
    if (!signal.is_call || (!signal.is_sent && signal.result == Types::nothing))
      continue;
    for (const step::Entry& entry : handler->entries)
      if (entry.role == step::Entry::Role::Defer)
        unit_.reporter.report<Diag::NotForCpp>(
            entry.element,
            "deferring the call '" + model_.names[signal.name].str() +
                "', whose caller would have to wait while others run",
            "answer it in this state too, or use one signal to ask and another to reply");
  }
}

/// No object takes an event before all have started.
void Chart::refuse_calls_at_start() const {
  std::set<step::HandlerId> handlers;
  std::set<step::RoutineId> routines;
  std::vector<step::Body> open;
  const std::function<void(step::HandlerId)> reach = [&](step::HandlerId id) {
    if (!id || !handlers.insert(id).second)
      return;
    for (const step::Entry& entry : step_->handlers[id].entries) {
      open.push_back(entry.body);
      reach(entry.choice);
    }
  };
  const auto visit = [&](const step::Command& own) {
    using Kind = step::Command::Kind;
    if (own.kind == Kind::Post)
      reach(labels_[own.id<step::LabelId>()]);
    if (own.kind == Kind::Call && routines.insert(own.id<step::RoutineId>()).second)
      open.push_back(step_->routines[own.id<step::RoutineId>()].body);
    if (own.kind == Kind::Perform && model_.fragments[own.id<FragmentId>()].effects.calls)
      unit_.reporter.report<Diag::NotForCpp>(
          model_.fragments[own.id<FragmentId>()].text,
          "a call of an active object while the objects are starting",
          "start in a state of its own, and make the call after that state has completed");
  };
  for (const step::HandlerId id : step_->handlers.ids())
    if (step_->handlers[id].event == Event::Start)
      reach(id);
  while (!open.empty()) {
    const step::Body body = open.back();
    open.pop_back();
    step_->for_each(body, visit);
  }
}

} // namespace turnout::cpp
