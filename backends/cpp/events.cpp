// This file writes how an object finds its next step, and how it starts.
#include "backends/cpp/chart.h"
#include "ir/uml/log.h"

namespace turnout::cpp {
namespace {

/// Calls the function that makes a step, and says that there was one.
Lines taking(const std::string& function) {
  Lines out(function + "();");
  out.put("return true;");
  return out;
}

} // namespace

std::vector<const step::Handler*> Chart::handlers_of(Event event) const {
  std::vector<const step::Handler*> found;
  for (const step::Handler& handler : step_->handlers)
    if (handler.event == event)
      found.push_back(&handler);
  return found;
}

Chart::Start Chart::completions() {
  Lines body(note("Completion"));
  body.open("switch (" + completions_ + ".next())");
  for (const step::Handler* handler : handlers_of(Event::Completion))
    body.add_case(state(handler->state), handle(*handler));
  body.add_case("", {});
  body.close();
  const std::string name = fresh("take_completion");
  define(name, body);
  return {completions_ + ".has_next()", taking(name)};
}

/// Takes the step of a timeout or of a condition.
Lines Chart::own_step(const step::Handler& handler) {
  const auto transition = handler.element.as<TransitionId>();
  const char* const cause = !transition                                       ? "Activity"
                            : logs::cause_of(model_, transition) == "timeout" ? "Timeout"
                                                                              : "Condition";
  Lines body(note(cause));
  body.append(handle(handler));
  const std::string name =
      fresh((handler.timer ? "time_out_in_" : "on_condition_in_") + title(handler.state));
  define(name, body, logs::label(model_, handler.element));
  return taking(name);
}

/// The handlers' timers share a slot. Several of one state are the waits of its activity.
Chart::Start Chart::timeouts(ArrayRef<const step::Handler*> handlers) {
  std::map<VertexId, std::vector<const step::Handler*>> users;
  std::set<std::string> conditions;
  std::vector<std::string> each;
  for (const step::Handler* handler : handlers) {
    users[handler->state].push_back(handler);
    conditions.insert(condition(handler->ready));
    each.push_back(all_of({is_in(handler->state), condition(handler->ready)}));
  }
  return {all_of({timer(handlers.front()->timer) + ".is_due()",
                  conditions.size() == 1 ? *conditions.begin() : any_of(each)}),
          by_state(llvm::to_vector<8>(llvm::make_first_range(users)), [&](VertexId id) {
            Lines out;
            for (const step::Handler* handler : users[id])
              out.only_if(users[id].size() == 1 ? "true" : condition(handler->ready),
                          own_step(*handler));
            return out;
          })};
}

Chart::Start Chart::statements(VertexId owner, ArrayRef<const step::Handler*> handlers) {
  std::vector<std::string> conditions;
  Lines body(note("Activity"));
  body.open("switch (" + activities_.at(owner) + ")");
  for (const step::Handler* handler : handlers) {
    conditions.push_back(condition(handler->ready));
    body.add_case(std::to_string(step_->conditions[handler->ready].first), handle(*handler));
  }
  body.add_case("", {});
  body.close();
  const std::string name = fresh("go_on_in_" + title(owner));
  define(name, body, "The state's activity runs one statement, or reads one condition.");
  return {any_of(conditions), taking(name)};
}

/// Gives the timeouts, the conditions and the pool.
std::vector<Chart::Start> Chart::events() {
  std::vector<Start> starts;
  std::map<std::uint32_t, std::vector<const step::Handler*>> slots;
  for (const step::Handler* handler : handlers_of(Event::Timeout))
    slots[step_->timers[handler->timer].slot].push_back(handler);
  starts.reserve(slots.size());
  for (const auto& [slot, handlers] : slots)
    starts.push_back(timeouts(handlers));
  for (const step::Handler* handler : handlers_of(Event::Condition)) {
    std::vector<std::string> guards;
    guards.reserve(handler->entries.size());
    for (const step::Entry& entry : handler->entries)
      guards.push_back(condition(entry.guard));
    starts.push_back({all_of({is_in(handler->state), condition(handler->ready), any_of(guards)}),
                      own_step(*handler)});
  }
  if (!pool_.empty())
    starts.push_back({all_of({condition(step_->places.front().ready), pool_ + ".has_next()"}),
                      taking(write_take())});
  return starts;
}

// Only an activity can go before a completion.
void Chart::write_step() {
  Lines body;
  std::vector<Start> starts;
  if (!completions_.empty())
    starts.push_back(completions());
  knows_no_completion_ = activities_.empty() && !starts.empty();
  if (knows_no_completion_) {
    body.only_if(starts.front().is_ready, starts.front().lines);
    starts.clear();
  }
  llvm::append_range(starts, events());
  knows_no_completion_ = false;
  std::map<VertexId, std::vector<const step::Handler*>> running;
  for (const step::Handler* handler : handlers_of(Event::Activity))
    running[handler->state].push_back(handler);
  for (const auto& [owner, handlers] : running)
    starts.push_back(statements(owner, handlers));
  if (starts.size() == 1) {
    body.only_if(starts.front().is_ready, starts.front().lines);
  } else if (!starts.empty()) {
    std::vector<std::string> waiting;
    llvm::transform(starts, std::back_inserter(waiting), std::mem_fn(&Start::is_ready));
    body.open(
        fmt::format("switch (system().choose_event({{{}}}{}))", listed(waiting),
                    running.size() > 1 ? fmt::format(", {}, {}", running.size(), task_) : ""));
    for (std::size_t i = 0; i < starts.size(); ++i)
      body.add_case(std::to_string(i), starts[i].lines);
    body.add_case("", {});
    body.close();
  }
  body.put("return false;");
  define(take_step_ = fresh("take_step"), body, "Takes a step, if there is one to take.", "bool",
         "TURNOUT_INLINE");
}

void Chart::write_is_busy() {
  const step::Place& place = step_->places.front();
  std::vector<std::string> busy{condition(place.ready, true), condition(place.is_calm, true),
                                pool_.empty() ? "false" : pool_ + ".has_next()"};
  std::erase(busy, "false");
  if (!busy.empty())
    unit_.define(type_, {.name = is_busy_ = fresh("is_busy"),
                         .result = "bool",
                         .body = Lines("return " + any_of(busy) + ";"),
                         .comment = "An input must wait for these. It races with a timeout."});
}

Lines Chart::wrap_up() const {
  Lines out;
  if (unit_.watches.direct.contains(type_))
    out.put("system().changed(*this);");
  if (unit_.watches.shared.contains(type_))
    out.put("system().changed_shared();");
  return out;
}

Lines Chart::before_input() const {
  return is_busy_.empty() ? Lines()
                          : Lines("system().await(*this, [this] { return " + is_busy_ + "(); });");
}

Lines Chart::after_input() const {
  Lines out = wrap_up();
  if (!completions_.empty() || !timers_.empty() || !handlers_of(Event::Condition).empty() ||
      !activities_.empty() || defers_)
    out.put("system().wake(" + task_ + ");");
  return out;
}

/// Gives the condition that the object exists, as far as its machines depend on that.
std::string Chart::exists() const {
  const Class& type = model_.classes[type_];
  return type.has_lifecycle ? unit_.names.data[type.existence] : "true";
}

Lines Chart::after_call(SignalId call) const {
  switch (model_.lifecycle_of(call)) {
  case Access::Create: return Lines(start_machines_ + "();");
  case Access::Delete:
    return Lines(routines_[step_->commands[step_->stop.front()].id<step::RoutineId>()] + "();");
  default: return {};
  }
}

void Chart::write_start() {
  Scope locals(&unit_.names.all_of(type_));
  const std::string most = locals.fresh("most");
  const std::string count = locals.fresh("steps");
  const std::string self = locals.fresh("self");
  Lines loop = wrap_up();
  loop.put(unit_.watches.watchers.empty() ? "system().end_unwatched_step();"
                                          : "system().end_step();");
  Lines running("int " + count + " = 0;");
  running.block(fmt::format("for (; {0} < {1} && {2}(); ++{0})", count, most, take_step_), loop);
  running.put("return " + count + ";");
  const std::string run = fresh("take_steps");
  unit_.define(type_, {run, "int", {"int " + most}, running, "", "inline"});

  Runner& runner = unit_.runners[type_];
  Lines body(fmt::format(
      "{0}.run = [](void* {1}, int {2}) {{ return static_cast<{3}*>({1})->{4}({2}); }};", task_,
      self, most, unit_.name(type_), run));
  body.add("{}.self = this;", task_);
  body.add("{}.object = this;", task_);
  Lines starting;
  for (const step::Handler* handler : handlers_of(Event::Start))
    starting.append(handle(*handler));
  if (model_.classes[type_].has_lifecycle) {
    define(start_machines_ = fresh("start_machines"), starting,
           "The machines of an object start when it comes to exist.");
    starting = Lines(start_machines_ + "();");
  }
  body.only_if(exists(), starting);
  body.append(wrap_up());
  body.put("system().wake(" + task_ + ");");
  unit_.define(type_,
               {.name = runner.start = fresh("start"), .body = body, .before = "TURNOUT_COLD"});
  if (!handlers_of(Event::Condition).empty())
    unit_.define(type_, {.name = runner.wake = fresh("wake"),
                         .body = Lines("system().wake(" + task_ + ");")});
}

} // namespace turnout::cpp
