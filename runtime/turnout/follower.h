// The program behind `turnout test --native`. It reads a run of the model, in the form of a log,
// gives the compiled code that run's stimuli at its times, and looks for the free choices with
// which the code does just the same. Each try at a step is made in a child process, which ends at
// the first line that differs. It reaches into the classes, so it is built without access control.
//
// A step that makes a call does not return before the callee's steps, so those count as parts of
// it.
//
// It prints `followed`; or the number of the step, the line that the model has, and the code's.
#pragma once

#include "log.h"
#include "scheduler.h"
#include "stimulus.h"

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <utility>
#include <vector>

namespace turnout {

template <typename Inputs> class Follower final : Writer, Choices {
public:
  using System = typename Inputs::System;

  /// Of the shared memory, so that a child can say how far it came.
  struct Attempt {
    std::size_t matched = 0;
    bool is_whole = false;
    bool has_ended = false;
    std::size_t count = 0;
    std::array<std::pair<std::size_t, std::size_t>, 4096> picks{}; ///< Each, and out of how many.
    std::array<char, 4096> instead{};
  };

  explicit Follower(Attempt& shared) : attempt_(shared), log_(system_, *this) {
    system_.set_choices(*this);
    system_.vary_order();
    system_.adopt(tester_, "The_scenario");
    read_steps();
  }

  int run() {
    for (; at_ < steps_.size(); ++at_) {
      if (!search())
        return 1;
      if (steps_[at_].lines.back() == "  fault")
        break;
      take_step();
    }
    return std::puts("followed") < 0 ? 2 : 0;
  }

private:
  using Answer = typename Stimulus<Inputs>::Answer;
  static constexpr int most_attempts = 100000;

  struct Step {
    Time time = 0;
    std::string cause;
    std::string rest; ///< Of its first line.
    std::vector<std::string> lines;
    std::vector<std::int32_t> numbers; ///< The values of `any`.
  };

  void read_steps() {
    std::string line;
    int waiting = 0;
    for (int c = std::getchar(); c != EOF; c = std::getchar()) {
      if (c != '\n') {
        line += static_cast<char>(c);
        continue;
      }
      std::string_view rest = line;
      const std::string_view first = take_word(rest);
      if (Time time = 0; parse_time(first, time)) {
        const std::string_view cause = take_word(rest);
        if (waiting == 0)
          steps_.push_back({time, std::string(cause), std::string(rest), {}, {}});
        waiting -= cause == "resume" ? 1 : 0;
      }
      waiting += first == "wait" ? 1 : 0;
      if (std::int32_t value = 0; first == "choose" && parse_number(take_word(rest), value))
        steps_.back().numbers.push_back(value);
      else
        steps_.back().lines.push_back(line);
      line.clear();
    }
  }

  /// Gives the word after the time, if the line starts a step.
  static std::string_view cause_of(std::string_view line) {
    Time time = 0;
    return parse_time(take_word(line), time) ? take_word(line) : "";
  }

  /// Tries the picks like an odometer.
  bool search() {
    std::size_t furthest = 0;
    std::string instead;
    attempt_.count = 0;
    for (int round = 0; round < most_attempts; ++round) {
      attempt_.is_whole = attempt_.has_ended = false;
      if (fork() == 0) {
        take_step();
        end_attempt("nothing more");
      }
      wait(nullptr);
      if (attempt_.is_whole)
        return true;
      if (round == 0 || attempt_.matched > furthest || !attempt_.has_ended) {
        furthest = attempt_.matched;
        instead = attempt_.has_ended ? attempt_.instead.data() : "a crash";
      }
      auto& picks = attempt_.picks;
      while (attempt_.count > 0 &&
             ++picks[attempt_.count - 1].first == picks[attempt_.count - 1].second)
        --attempt_.count;
      if (attempt_.count == 0 || !attempt_.has_ended)
        break;
    }
    const std::vector<std::string>& lines = steps_[at_].lines;
    std::printf("%zu\n%s\n%s\n", at_ + 1,
                furthest < lines.size() ? lines[furthest].c_str() : "nothing more",
                instead.c_str());
    return false;
  }

  [[noreturn]] void end_attempt(const std::string& instead, bool is_over = true) {
    attempt_.is_whole = is_over && attempt_.matched == steps_[at_].lines.size();
    attempt_.has_ended = true;
    attempt_.count = picked_;
    std::snprintf(attempt_.instead.data(), attempt_.instead.size(), "%s", instead.c_str());
    _exit(0);
  }

  void write(const char* text, std::size_t size) override {
    if (!steps_.empty() && size > 0 && line_.append(text, size).back() == '\n') {
      line_.pop_back();
      compare(std::exchange(line_, {}));
    }
  }

  void compare(const std::string& line) {
    const Step& step = steps_[at_];
    const std::size_t next = attempt_.matched;
    if (line.rfind("  choose ", 0) == 0)
      return;
    // Where a guard has a fault, the model's run does not say for which event it was read.
    const bool is_same = next < step.lines.size() &&
                         (line == step.lines[next] ||
                          (cause_of(step.lines[next]) == "step" && !cause_of(line).empty()) ||
                          (step.lines[next] == "  fault" && line.rfind("  fault ", 0) == 0));
    if (!is_same)
      end_attempt(line, false);
    ++attempt_.matched;
  }

  void take_step() {
    const Step& step = steps_[at_];
    attempt_.matched = picked_ = numbered_ = 0;
    while (system_.now() < step.time && !system_.step() && system_.wait_until(step.time))
      continue;
    if (step.cause == "start") {
      system_.start();
    } else if (step.cause == "input") {
      give(step);
    } else if (step.cause == "scenario") {
      act(step);
    } else if (step.cause == "rest" || step.cause == "end") {
      if (step.cause == "end" || !system_.step())
        *this << step.lines.front().c_str() << "\n";
    } else {
      std::string_view rest = step.rest;
      const std::string_view name = take_word(rest);
      Inputs::for_each_object(system_, [&](const Object& object) {
        if (name == name_of(object))
          system_.step(object);
      });
    }
  }

  // What no role may call has no entry at all.
  void give(const Step& step) {
    if (Stimulus<Inputs>::give(system_, step.rest) == Answer::NoSuchInput)
      *this << step.lines.front().c_str() << "\n" << "  refuse\n";
  }

  /// What only a scenario can do: set attributes, and send the model's own signals.
  void act(const Step& step) {
    log_.on_note({Note::Kind::Scenario, step.time, nullptr, "", nullptr, 0, {}});
    system_.acting_ = &tester_;
    for (std::size_t i = 1; i < step.lines.size() && cause_of(step.lines[i]).empty(); ++i) {
      std::string_view rest = step.lines[i];
      const std::string_view verb = take_word(rest);
      if (verb == "send")
        Stimulus<Inputs>::give(system_, rest, true);
      const std::string_view target = verb == "set" ? take_word(rest) : "";
      system_.for_each_value([&](const Object* object, const char* name, const auto& value) {
        using Value = std::decay_t<decltype(value)>;
        if (target == (object != nullptr ? std::string(name_of(*object)) + "." : "") + name)
          Stimulus<Inputs>::parse(system_, rest, const_cast<Value&>(value));
      });
    }
    system_.review_all();
    system_.end_step();
  }

  std::size_t pick(std::size_t count) override {
    if (picked_ == attempt_.picks.size())
      return 0;
    if (picked_ == attempt_.count)
      attempt_.picks[attempt_.count++] = {0, count};
    return attempt_.picks[picked_++].first;
  }
  std::size_t branch(const std::int32_t* /*weights*/, std::size_t count) override {
    return pick(count);
  }
  std::int32_t number(std::int32_t low, std::int32_t /*high*/) override {
    const std::vector<std::int32_t>& numbers = steps_[at_].numbers;
    return numbered_ < numbers.size() ? numbers[numbered_++] : low;
  }

  /// Until the run next has this timeout. If the state is left before that, no harm is done.
  Time delay(const Delay& asked) override {
    const std::string subject = std::string(" ") + name_of(*asked.object) + " " + asked.transition;
    for (std::size_t i = at_; i < steps_.size(); ++i) {
      const std::vector<std::string>& lines = steps_[i].lines;
      const Time time = steps_[i].time - system_.now();
      for (std::size_t j = i == at_ ? attempt_.matched : 0; j + 1 < lines.size(); ++j) {
        const std::string_view cause = cause_of(lines[j]);
        const auto is_next = [&](const char* verb) { return lines[j + 1] == verb + subject; };
        if (time >= asked.earliest &&
            (cause == "step" || (cause == "activity" && is_next("  do")) ||
             (cause == "timeout" && (is_next("  fire") || is_next("  lose")))))
          return time;
      }
    }
    return asked.latest;
  }

  struct Handler final : Inputs::Hooks {
    explicit Handler(Follower& follower) : owner(follower) {}
    void on_fault(const Fault& /*fault*/) override { owner.end_attempt("nothing more"); }
    Follower& owner;
  };

  struct Tester final : Object {};

  Attempt& attempt_;
  Tester tester_; ///< It makes the calls of a scenario, and waits for them.
  std::vector<Step> steps_;
  std::size_t at_ = 0;
  std::size_t picked_ = 0;
  std::size_t numbered_ = 0;
  std::string line_;
  Handler handler_{*this};
  System system_{handler_};
  Log<System> log_;
};

template <typename Inputs> int follow() {
  using Attempt = typename Follower<Inputs>::Attempt;
  void* const shared =
      mmap(nullptr, sizeof(Attempt), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED)
    return 2;
  static Follower<Inputs> follower(*new (shared) Attempt());
  return follower.run();
}

} // namespace turnout
