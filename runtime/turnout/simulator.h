// The program `simulate`: it runs a model against a random environment, or against stimuli from
// standard input, and prints the log.
#pragma once

#include "log.h"
#include "real_time.h"
#include "stimulus.h"

#include <cstdio>
#include <memory>
#include <optional>
#include <thread>
#include <utility>

namespace turnout {

struct SimulatorOptions {
  static constexpr const char* usage =
      "usage: simulate [OPTION]...\n\n"
      "  --until SECONDS   the time at which the run ends; by default 100\n"
      "  --steps N         end after so many steps\n"
      "  --seed N          the start of the random numbers; by default 1\n"
      "  --real-time       follow the real clock\n"
      "  --stdin           read the stimuli, one a line: [SECONDS] OBJECT NAME(ARGUMENTS) [as ROLE "
      "[USER]]\n"
      "  --every SECONDS   the mean time between random stimuli; by default 1, and 0 for none\n";

  Time until = 100 * second;
  Time every = second;
  std::uint64_t steps = UINT64_MAX;
  std::uint64_t seed = 1;
  bool is_real_time = false;
  bool reads_stimuli = false;

  /// Null if all is well; otherwise the word that is wrong.
  const char* parse(char** words) {
    for (; *words != nullptr; ++words) {
      const char* const word = *words;
      const std::string_view name = std::string_view(word).substr(0, std::strcspn(word, "="));
      const bool has_value = word[name.size()] == '=';
      if (!has_value && (name == "--real-time" || name == "--stdin")) {
        (name == "--stdin" ? reads_stimuli : is_real_time) = true;
        continue;
      }
      const char* const value = has_value ? word + name.size() + 1 : *++words;
      if (value == nullptr || !set(name, value))
        return word;
    }
    return nullptr;
  }

private:
  bool set(std::string_view name, std::string_view value) {
    if (name == "--until" || name == "--every")
      return parse_time(value, name == "--until" ? until : every);
    return (name == "--steps" || name == "--seed") &&
           parse_number(value, name == "--steps" ? steps : seed);
  }
};

template <typename Inputs> class Simulator final : Writer, Trace {
public:
  using System = typename Inputs::System;

  explicit Simulator(const SimulatorOptions& options)
      : options_(options), random_(~options.seed), log_(system_, *this) {
    system_.set_trace(this);
    system_.set_seed(options.seed);
    system_.vary_order();
  }

  [[noreturn]] void run() {
    system_.start();
    if (options_.is_real_time)
      clock_.emplace(system_);
    if (!options_.reads_stimuli)
      give_random_stimuli();
    else if (clock_)
      std::thread([this] { read_in_real_time(); }).detach();
    else
      read_in_virtual_time();
    go_to(options_.until);
    system_.run();
    finish(0);
  }

private:
  using Answer = typename Stimulus<Inputs>::Answer;

  /// More steps than this at one instant are taken for a run that stops time.
  static constexpr std::uint64_t most_at_once = 100000;
  static constexpr int tries = 200;

  struct Line {
    std::string text;
    std::size_t number = 0;
    std::optional<Time> time;
    std::size_t start = 0; ///< Of the stimulus.
  };

  void write(const char* text, std::size_t size) override { step_.append(text, size); }

  void flush() {
    std::fwrite(step_.data(), 1, step_.size(), stdout);
    step_.clear();
    if (clock_)
      std::fflush(stdout);
  }

  [[noreturn]] void leave(int status) {
    flush();
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      std::fputs("simulate: the log cannot be written\n", stderr);
      status = 2;
    }
    std::_Exit(status); // A thread may still wait for input.
  }
  [[noreturn]] void finish(int status) {
    log_.end();
    leave(status);
  }

  void on_note(const Note& note) override {
    log_.on_note(note);
    is_refused_ = is_refused_ || note.kind == Note::Kind::Refuse;
    if (note.kind != Note::Kind::Done)
      return;
    if (std::exchange(is_refused_, false) && !options_.reads_stimuli) {
      step_.clear();
      return;
    }
    flush();
    at_once_ = std::exchange(time_, note.time) == note.time ? at_once_ + 1 : 0;
    if (at_once_ > most_at_once) {
      std::fputs("simulate: time stops: the model takes steps without end\n", stderr);
      finish(1);
    }
    if (++steps_ >= options_.steps)
      finish(0);
  }

  void on_fault(const Fault& fault) override { log_.on_fault(fault); }

  /// What is due at that very time may be left to do.
  void go_to(Time time) {
    if (clock_) {
      clock_->run_until(time);
      return;
    }
    while (system_.now() < time) {
      system_.run();
      if (!system_.wait_until(time))
        return;
    }
  }

  // Times are multiples of a tenth of the mean, so that stimuli race with each other and with
  // timers.
  void give_random_stimuli() {
    const Time unit = options_.every / 10;
    for (Time time = 0; unit > 0;) {
      for (std::int64_t count = random_.up_to(20); count > 0; --count)
        time = later(time, unit);
      if (time >= options_.until)
        return;
      go_to(time);
      while (random_.pick(4) > 0 && system_.step())
        continue;
      Answer answer = Answer::Refused;
      for (int i = 0; i < tries && answer != Answer::Taken; ++i)
        answer = Stimulus<Inputs>::give_any(system_, random_);
    }
  }

  /// Skips blank lines and comments. False at the end of the input.
  static bool read(Line& line) {
    for (int c = 0; c != EOF;) {
      ++line.number;
      for (line.text.clear(); (c = std::getchar()) != EOF && c != '\n';)
        line.text += static_cast<char>(c);
      std::string_view rest = line.text;
      const std::string_view first = take_word(rest);
      if (line.text.find_first_not_of(" \t\r") == std::string::npos || first.substr(0, 1) == "#")
        continue;
      Time time = 0;
      line.time = parse_time(first, time) ? std::optional(time) : std::nullopt;
      line.start = line.time ? line.text.size() - rest.size() : 0;
      return true;
    }
    return false;
  }

  [[noreturn]] void reject(const Line& line, const char* why) {
    std::fprintf(stderr, "simulate: line %zu: %s: %s\n", line.number, why, line.text.c_str());
    finish(2);
  }

  void give(const Line& line) {
    at_once_ = 0;
    switch (Stimulus<Inputs>::give(system_, std::string_view(line.text).substr(line.start))) {
    case Answer::NoSuchObject:
      reject(line, "it starts with neither a time nor an object of the model");
    case Answer::NoSuchInput: reject(line, "the object takes no such input from outside");
    case Answer::BadArguments: reject(line, "the arguments or the role do not fit");
    default: break;
    }
  }

  void read_in_virtual_time() {
    Time last = 0;
    for (Line line; read(line) && line.time.value_or(last) <= options_.until;) {
      if (line.time.value_or(last) < last)
        reject(line, "its time is before that of the line above");
      last = line.time.value_or(last);
      system_.run_until(last);
      give(line);
    }
  }

  void read_in_real_time() {
    for (Line line; read(line);) {
      std::this_thread::sleep_for(std::chrono::nanoseconds(line.time.value_or(0) - clock_->now()));
      // The job owns its line, as this thread goes on to the next.
      const Line* const own = new Line(line);
      while (!clock_->post([this, own] { give(*std::unique_ptr<const Line>(own)); }))
        std::this_thread::yield();
    }
  }

  struct Handler final : Inputs::Hooks {
    explicit Handler(Simulator& simulator) : owner(simulator) {}
    void on_fault(const Fault& /*fault*/) override { owner.leave(1); }
    Simulator& owner;
  };

  SimulatorOptions options_;
  Choices random_;
  std::string step_; ///< Its text, until it is known whether a random stimulus is refused.
  Handler handler_{*this};
  System system_{handler_};
  Log<System> log_;
  std::optional<RealTime> clock_;
  std::uint64_t steps_ = 0;
  std::uint64_t at_once_ = 0;
  Time time_ = 0;
  bool is_refused_ = false;
};

/// The exit status is 1 after a fault, or if time stops, and 2 for bad usage or input.
template <typename Inputs> int simulate(int count, char** words) {
  if (count == 2 && (std::strcmp(words[1], "--help") == 0 || std::strcmp(words[1], "-h") == 0))
    return std::fputs(SimulatorOptions::usage, stdout) < 0 ? 2 : 0;
  SimulatorOptions options;
  if (const char* const wrong = count > 0 ? options.parse(words + 1) : nullptr) {
    std::fprintf(stderr, "simulate: '%s' is unknown, or has no valid value\n%s", wrong,
                 SimulatorOptions::usage);
    return 2;
  }
  std::make_unique<Simulator<Inputs>>(options)->run();
  return 0;
}

} // namespace turnout
