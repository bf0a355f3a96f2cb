// Writes a run as the text that `turnout trace` checks against the model.
#pragma once

#include "hooks.h"

#include <cstring>

namespace turnout {

/// Make it before `start()`. It keeps a copy of the system's attributes, and compares them after
/// each step.
template <typename System> class Log : public Trace {
  static_assert(TURNOUT_TRACE != 0 || !std::is_class_v<System>, "a log needs TURNOUT_TRACE");

public:
  Log(System& system, Writer& out) : system_(system), out_(out) {
    system.for_each_value([&](const Object*, const char*, const auto& value) { keep(value); });
    system.set_trace(this);
    out << "turnout-run 2\n";
  }

  /// The last line: nothing else has happened up to now.
  void end() {
    print_time(out_, system_.now());
    out_ << " end\n";
  }

  void on_note(const Note& note) override {
    using Kind = Note::Kind;
    static constexpr std::array<const char*, 23> words{
        "start",    "input",  "take", "timeout", "completion", "condition", "activity", "resume",
        "scenario", "send",   "call", "return",  "fire",       "enter",     "finish",   "lose",
        "do",       "choose", "wait", "answer",  "defer",      "discard",   "refuse"};
    is_in_step_ = note.kind != Kind::Done;
    if (!is_in_step_) {
      print_changes();
      return;
    }
    if (note.begins_step())
      print_time(out_, note.time);
    out_ << (note.begins_step() ? " " : "  ") << words[static_cast<std::size_t>(note.kind)];
    if (note.object != nullptr && note.kind != Kind::Scenario && note.kind < Kind::Choose)
      out_ << " " << name_of(*note.object);
    if (*note.text != '\0' || note.count > 0)
      out_ << " " << note.text;
    const bool is_message = *note.text != '\0' && note.kind < Kind::Fire;
    out_ << (is_message ? "(" : "");
    for (std::size_t i = 0; i < note.count; ++i)
      note.arguments[i].print(out_ << (i > 0 ? ", " : ""), note.arguments[i].value);
    out_ << (is_message ? ")" : "");
    if (note.actor.role != nullptr)
      out_ << " as " << note.actor.role;
    if (note.actor.user != nullptr)
      out_ << " " << note.actor.user;
    out_ << "\n";
  }

  void on_fault(const Fault& fault) override {
    // Between steps, the model only reads the conditions of `when`.
    if (!is_in_step_ && fault.kind == Fault::Kind::Misuse)
      end();
    else if (!is_in_step_)
      on_note({Note::Kind::Condition, fault.time, fault.object, "", nullptr, 0, {}});
    print_fault(out_ << "  fault ", fault);
    out_ << "\n";
  }

private:
  unsigned char* copy_of(const void* value) {
    return copy_.data() + (static_cast<const unsigned char*>(value) -
                           reinterpret_cast<const unsigned char*>(&system_));
  }

  template <typename T> struct Box {
    T value;
  };
  template <typename T> void keep(const T& value) {
    const Box<T> box{value};
    std::memcpy(copy_of(&value), &box, sizeof(box));
  }
  template <typename T> bool has_changed(const T& value) {
    Box<T> box{value};
    std::memcpy(&box, copy_of(&value), sizeof(box));
    return !(box.value == value);
  }

  void print_changes() {
    system_.for_each_value([&](const Object* object, const char* name, const auto& value) {
      if (!has_changed(value))
        return;
      keep(value);
      out_ << "  set ";
      if (object != nullptr)
        out_ << name_of(*object) << ".";
      print(out_ << name << " ", value);
      out_ << "\n";
    });
  }

  const System& system_;
  Writer& out_;
  std::array<unsigned char, sizeof(System)> copy_{};
  bool is_in_step_ = false;
};

} // namespace turnout
