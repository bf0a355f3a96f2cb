// What a running model tells the program around it: its faults, and each thing that it does.
#pragma once

#include "text.h"

namespace turnout {

struct Fault {
  enum class Kind : std::uint8_t {
    Range, ///< `value` does not fit `low` to `high`.
    Index, ///< Likewise.
    Overflow,
    Division,
    EmptyLink,
    TooManyLinks,
    FullPool,
    NoWayOut,
    BadRange, ///< The bounds of `any` or `after` are in the wrong order.
    Assertion,
    Precondition,
    Postcondition,
    Invariant,
    EndlessLoop,
    Misuse, ///< The program has called the runtime at a time when it must not.
    NoResult,
    Deadlock, ///< The callee waits for the caller, by way of any other calls.
  };

  Kind kind = Kind::Assertion;
  const char* where = "";   ///< The UML element.
  const char* subject = ""; ///< The name or the condition.
  std::int32_t value = 0;
  std::int32_t low = 0;
  std::int32_t high = 0;
  Time time = 0;
  const Object* object = nullptr; ///< Whose step it is, if any.
  const Object* called = nullptr; ///< A call on this object has left its invariant broken.
};

/// One line, without its end.
inline void print_fault(Writer& out, const Fault& fault) {
  static constexpr std::array<const char*, 17> words{"out of range",
                                                     "bad index",
                                                     "overflow",
                                                     "division by zero",
                                                     "empty link",
                                                     "too many links",
                                                     "full pool",
                                                     "no way out",
                                                     "bounds out of order",
                                                     "broken assertion",
                                                     "broken precondition",
                                                     "broken postcondition",
                                                     "broken invariant",
                                                     "endless loop",
                                                     "misuse",
                                                     "call without a result",
                                                     "cycle of calls"};
  out << words[static_cast<std::size_t>(fault.kind)];
  if (*fault.subject != '\0')
    out << ": " << fault.subject;
  if (fault.kind <= Fault::Kind::Index) {
    print_number(out << ": ", fault.value);
    print_number(out << " is not within ", fault.low);
    print_number(out << " to ", fault.high);
  }
  if (fault.called != nullptr)
    out << " (of " << name_of(*fault.called) << ", when " << fault.where << " returns)";
  else
    out << " (in " << fault.where << ")";
}

/// The generated `Hooks` add the model's outputs.
class FaultHandler {
public:
  /// A fault ends the run, so this should not return: if it does, the program aborts.
  virtual void on_fault(const Fault& /*fault*/) {}

protected:
  ~FaultHandler() = default;
};

/// Who makes a call under a policy. Null for nobody.
struct Actor {
  const char* role = nullptr;
  const char* user = nullptr;
};

/// One thing that the model does. It is valid only while the hook runs.
struct Note {
  enum class Kind : std::uint8_t {
    // These begin a step.
    Start,
    Input, ///< A signal or a call from outside.
    Take,  ///< A signal from the pool.
    Timeout,
    Completion,
    Condition,
    Activity,
    Resume, ///< The caller goes on with its step.
    Scenario,
    // These come within a step.
    Send,
    Call,
    Return,
    Fire,
    Enter,
    Finish,
    Lose,
    Do, ///< The activity of the state goes on.
    Choose,
    Wait, ///< What was last sent is a call. Its sender's step ends here, for now.
    Answer,
    Defer,
    Discard,
    Refuse,
    Done, ///< The step is over.
  };
  struct Argument {
    const void* value;
    void (*print)(Writer& out, const void* value);
  };

  Kind kind = Kind::Done;
  Time time = 0;
  const Object* object = nullptr; ///< The one that acts, or else that receives.
  const char* text = "";          ///< The signal, operation, transition or state.
  const Argument* arguments = nullptr;
  std::size_t count = 0;
  Actor actor;

  bool begins_step() const { return kind <= Kind::Scenario; }
};

class Trace {
public:
  virtual void on_note(const Note& note) = 0;
  /// Before the fault handler.
  virtual void on_fault(const Fault& /*fault*/) {}

protected:
  ~Trace() = default;
};

} // namespace turnout
