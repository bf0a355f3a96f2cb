// Runs the objects of a model, each step to its completion, in virtual time. Only those that have
// something to do are ever looked at. All but `post` is for one thread.
#pragma once

#include "choices.h"
#include "hooks.h"
#include "inbox.h"
#include "timers.h"

#include <cstdlib>
#include <initializer_list>

namespace turnout {

/// The state machines of one object.
struct Task {
  /// Takes at most so many steps, and says how many it took.
  using Run = int (*)(void* self, int most);

  Run run = nullptr;
  void* self = nullptr;
  const Object* object = nullptr;
  Task* next = nullptr;
  std::uint32_t turn = 0; ///< This one of its activities goes next.
  bool is_ready = false;
  bool is_called = false; ///< A caller waits for it.
};

/// An object whose invariants or `when` conditions read what a step may change.
struct Watcher {
  void (*review)(void* self) = nullptr;
  void* self = nullptr;
  const Object* object = nullptr;
  Watcher* next = nullptr;
  bool is_marked = false;
};

class Scheduler {
public:
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;

  Time now() const { return timers_.now(); }

  /// Takes steps until there is nothing to do at this instant, and runs the posted jobs.
  void run() { run_until(now()); }
  /// Takes all steps up to that time and at it, and then runs the posted jobs.
  void run_until(Time time) {
    do {
      settle();
    } while (wait_until(time));
    // A steady stream of jobs must not keep time from passing.
    for (std::uint32_t jobs = 0; jobs < Inbox::capacity && inbox_.has_next(); ++jobs) {
      inbox_.run_next();
      settle();
    }
  }

  /// Takes one step. False if there is none at this instant.
  bool step() {
    while (first_ != nullptr)
      if (run_task(next_task(), 1) > 0)
        return true;
    return false;
  }
  /// Takes one step of this object, if it has one.
  bool step(const Object& object) {
    for (Task** link = &first_; *link != nullptr; link = &(*link)->next)
      if ((*link)->object == &object)
        return run_task(unlink(link), 1) > 0;
    return false;
  }
  /// Once `step` is false: lets time pass, but not past a timer. False if it has not moved.
  bool wait_until(Time time) {
    require(first_ == nullptr && phase_ == SchedulerPhase::Idle,
            "time passes only when the model is idle");
    if (time < later(now(), grain_))
      return false;
    time -= time % grain_;
    timers_.advance(time, [this](Task& task) { wake(task); });
    return true;
  }
  /// The program may sleep until this time, unless it has an input. It may be `never`.
  Time next_wakeup() { return first_ != nullptr || inbox_.has_next() ? now() : timers_.bound(); }

  /// From any thread, an interrupt or a hook: a copy of `job` is called by a later `run` or
  /// `run_until`, between steps. False if too many wait.
  template <typename Job> [[nodiscard]] bool post(const Job& job) { return inbox_.post(job); }

  void set_trace(Trace* trace) { trace_ = trace; }
  void set_seed(std::uint64_t seed) { seeded_ = Choices(seed); }
  /// In place of the seeded source.
  void set_choices(Choices& choices) { choices_ = &choices; }
  /// What may happen in any order is a free choice too. Otherwise objects take turns as they become
  /// ready, and each takes its timeouts, then its conditions, then its signals, and then the
  /// statements of its activities.
  void vary_order() { varies_order_ = true; }

  // The rest is for generated code.

  Choices& choices() { return *choices_; }

  bool owns(const Object* object) const { return object != nullptr && object->scheduler_ == this; }

  void wake(Task& task) {
    if (TURNOUT_LIKELY(task.is_ready))
      return;
    task.is_ready = true;
    task.next = nullptr;
    *last_ = &task;
    last_ = &task.next;
  }

  void start_timer(Timer& timer, Task& task, Time delay) { timers_.start(timer, task, delay); }
  void start_timer(Timer& timer, Task& task, const char* transition, Time earliest, Time latest,
                   double mean = 0) {
    Time delay = choices_->delay({task.object, transition, earliest, latest, mean, grain_});
    delay -= delay == never ? 0 : delay % grain_;
    timers_.start(timer, task, delay < earliest ? earliest : delay > latest ? latest : delay);
  }

  /// The position of any one that is true, or -1.
  int choose(std::initializer_list<bool> open) {
    std::size_t count = 0;
    for (const bool own : open)
      count += own ? 1 : 0;
    return position(open, count > 1 ? choices_->pick(count) % count : 0);
  }
  int choose_event(std::initializer_list<bool> waiting) {
    return varies_order_ ? choose(waiting) : position(waiting, 0);
  }
  /// The last ones are `activities`. They take turns, since one may wait in a loop for another.
  int choose_event(std::initializer_list<bool> waiting, std::uint32_t activities, Task& task) {
    const int found = choose_event(waiting);
    const int first = static_cast<int>(waiting.size() - activities);
    if (varies_order_ || found < first)
      return found;
    for (;;) {
      const int own = first + static_cast<int>(task.turn);
      task.turn = (task.turn + 1) % activities;
      if (waiting.begin()[own])
        return own;
    }
  }
  int choose_by_weight(std::initializer_list<std::int32_t> weights) {
    return static_cast<int>(choices_->branch(weights.begin(), weights.size()) % weights.size());
  }

  template <typename... Values>
  void note(Note::Kind kind, const Object& object, const char* text = "", const Values&... values) {
    if (is_traced())
      tell(kind, &object, text, {}, values...);
  }

  void note_choice(std::int32_t value) {
    if (is_traced())
      tell(Note::Kind::Choose, acting_, "", {}, value);
  }

  /// `is_busy` says whether the object has something to do first.
  template <typename IsBusy> void await(const Object& object, const IsBusy& is_busy) {
    require(phase_ == SchedulerPhase::Idle,
            "an input comes after start(), and from a hook only by post()");
    for (acting_ = &object; is_busy() && step();)
      acting_ = &object;
  }
  template <typename... Values>
  void begin_input(const Object& object, const char* name, Actor actor, const Values&... values) {
    await(object, [] { return false; });
    phase_ = SchedulerPhase::Stepping;
    if (is_traced())
      tell(Note::Kind::Input, &object, name, actor, values...);
  }
  /// Gives `is_taken`.
  bool end_input(bool is_taken) {
    if (!is_taken)
      note(Note::Kind::Refuse, *acting_);
    end_step();
    phase_ = SchedulerPhase::Idle;
    return is_taken;
  }

  /// The callee takes steps until it has answered. Nothing else runs meanwhile, so all who wait are
  /// on the stack. Gives false if the callee is one of them. An object without a machine has no
  /// task.
  bool await_answer(Task* callee) {
    const Object& caller = *acting_;
    caller.is_waiting_ = true;
    if (callee != nullptr && callee->object->is_waiting_)
      return false;
    changed(caller);
    changed_shared();
    review_marked();
    note(Note::Kind::Wait, caller);
    end_unwatched_step();
    if (callee != nullptr) {
      acting_ = callee->object;
      for (callee->is_called = true; callee->is_called;)
        require(callee->run(callee->self, 1) > 0, "a call is answered");
    }
    acting_ = &caller;
    caller.is_waiting_ = false;
    note(Note::Kind::Resume, caller);
    return true;
  }
  template <typename... Values> void answer(Task& callee, const Values&... result) {
    callee.is_called = false;
    note(Note::Kind::Answer, *callee.object, "", result...);
  }

  void end_step() {
    review_marked();
    end_unwatched_step();
  }
  /// In a model that has no watchers.
  void end_unwatched_step() {
    if (is_traced())
      tell(Note::Kind::Done, acting_, "", {});
  }

  /// Something of the object has changed, that invariants or conditions read.
  void changed(const Object& object) { mark(object.watchers_); }
  /// Likewise, where it is not known beforehand who reads it.
  void changed_shared() { mark(shared_watchers_); }

  [[noreturn]] TURNOUT_COLD void fail(Fault fault) {
    fault.time = now();
    fault.object = acting_;
    if (phase_ != SchedulerPhase::Failed) {
      phase_ = SchedulerPhase::Failed;
      if (is_traced())
        trace_->on_fault(fault);
      handler_.on_fault(fault);
    }
    std::abort();
  }

protected:
  /// Times are multiples of `grain`.
  Scheduler(FaultHandler& handler, Time grain) : handler_(handler), grain_(grain) {}
  ~Scheduler() = default;

  void adopt(Object& object, const char* name, Watcher* const* watchers = nullptr) {
    object.label_ = name;
    object.scheduler_ = this;
    object.watchers_ = watchers;
  }
  void share_with(Watcher* const* watchers) { shared_watchers_ = watchers; }
  void mark(Watcher& watcher) {
    if (watcher.is_marked)
      return;
    watcher.is_marked = true;
    watcher.next = marked_;
    marked_ = &watcher;
  }

  void begin_start() {
    require(phase_ == SchedulerPhase::New, "start() is called once");
    phase_ = SchedulerPhase::Stepping;
    if (is_traced())
      tell(Note::Kind::Start, nullptr, "", {});
  }
  void end_start() { end_input(true); }

private:
  enum class SchedulerPhase : std::uint8_t { New, Idle, Stepping, Failed };

  /// An object gives way to the others after so many steps.
  static constexpr int longest_turn = 64;
  /// More steps than this at one instant are taken for a time-lock.
  static constexpr int most_steps_at_once = 100000000;

  bool is_traced() const { return TURNOUT_TRACE != 0 && trace_ != nullptr; }

  void require(bool holds, const char* rule) {
    if (!holds)
      fail({Fault::Kind::Misuse, "the program around the model", rule});
  }

  template <typename... Values>
  TURNOUT_COLD void tell(Note::Kind kind, const Object* object, const char* text, Actor actor,
                         Values... values) {
    const std::array<Note::Argument, sizeof...(Values)> arguments{
        Note::Argument{&values, &print_at<Values>}...};
    trace_->on_note({kind, now(), object, text, arguments.data(), arguments.size(), actor});
  }
  template <typename T> static void print_at(Writer& out, const void* value) {
    print(out, *static_cast<const T*>(value));
  }

  /// Of the true one that has `skipped` others before it.
  static int position(std::initializer_list<bool> flags, std::size_t skipped) {
    int at = 0;
    for (const bool flag : flags) {
      if (flag && skipped-- == 0)
        return at;
      ++at;
    }
    return -1;
  }

  void mark(Watcher* const* watchers) {
    for (; watchers != nullptr && *watchers != nullptr; ++watchers)
      mark(**watchers);
  }

  /// A caller that waits is reviewed once its own step is over.
  void review_marked() {
    Watcher* waiting = nullptr;
    while (marked_ != nullptr) {
      Watcher& watcher = *marked_;
      marked_ = watcher.next;
      watcher.is_marked = watcher.object->is_waiting_;
      if (watcher.is_marked) {
        watcher.next = waiting;
        waiting = &watcher;
      } else {
        watcher.review(watcher.self);
      }
    }
    marked_ = waiting;
  }

  Task& unlink(Task** link) {
    Task& task = **link;
    *link = task.next;
    if (task.next == nullptr)
      last_ = link;
    return task;
  }

  Task& next_task() {
    Task** link = &first_;
    if (varies_order_ && first_->next != nullptr) {
      std::size_t count = 0;
      for (const Task* task = first_; task != nullptr; task = task->next)
        ++count;
      for (std::size_t left = choices_->pick(count); left > 0 && (*link)->next != nullptr; --left)
        link = &(*link)->next;
    }
    return unlink(link);
  }

  /// The task counts as ready while it runs, so what it sends to itself costs no wake-up.
  int run_task(Task& task, int most) {
    require(phase_ == SchedulerPhase::Idle, "a hook cannot run the model");
    phase_ = SchedulerPhase::Stepping;
    acting_ = task.object;
    const int steps = task.run(task.self, most);
    phase_ = SchedulerPhase::Idle;
    task.is_ready = false;
    if (steps == most)
      wake(task);
    return steps;
  }

  void settle() {
    for (int steps = 0; first_ != nullptr;) {
      steps += run_task(next_task(), varies_order_ ? 1 : longest_turn);
      if (steps > most_steps_at_once)
        fail({Fault::Kind::EndlessLoop, "the steps of one instant"});
    }
  }

  Trace* trace_ = nullptr;
  Watcher* marked_ = nullptr;
  Task* first_ = nullptr;
  Task** last_ = &first_;
  const Object* acting_ = nullptr;
  SchedulerPhase phase_ = SchedulerPhase::New;
  bool varies_order_ = false;
  Watcher* const* shared_watchers_ = nullptr;
  FaultHandler& handler_;
  Time grain_;
  Choices seeded_;
  Choices* choices_ = &seeded_;
  Timers timers_;
  Inbox inbox_;
};

} // namespace turnout
