// This file says how the log of generated C++ spells the model's elements, and holds a log that was
// read. docs/native.md has the format, and runtime/turnout/log.h writes it.
#pragma once

#include "ir/uml/model.h"

namespace turnout::logs {

/// Gives a name as one word: each sign that has a meaning in a log is `%` and its code.
std::string word(const Model& model, Name name);
/// Where one object may have several operations with one name and as many parameters, the later
/// ones get `~2` and so on.
std::string word(const Model& model, OperationId id);
std::string word(const Model& model, SignalId id);
/// An attribute is spelled `count`, or `Door.count` if it is static.
std::string attribute_word(const Model& model, AttributeId id);
/// Gives the label of a vertex, a transition or a region. It reaches to the end of its line.
std::string label(const Model& model, Element element);
/// Gives the word for a step in which the transition fires, or is lost, without a signal.
StringRef cause_of(const Model& model, TransitionId id);

/// Tells whether a log records each change of the attribute.
bool is_logged(const Model& model, AttributeId id);
/// Gives the roles that may send a signal of the environment, or none if anybody may.
std::vector<ClassId> roles_for(const Model& model, SignalId signal);

inline constexpr StringRef first_word = "turnout-run";
/// In a log of version 1, a do behaviour is the end of its state's entry, a call is a signal, and
/// an input that a state defers is refused.
inline constexpr int version = 2;

struct Line {
  std::string text; ///< The text lacks its indentation and its time.
  std::uint32_t number = 0;

  StringRef verb() const { return StringRef(text).split(' ').first; }
  /// Gives the word after the verb, and what follows that.
  std::pair<StringRef, StringRef> parts() const {
    return StringRef(text).split(' ').second.split(' ');
  }
};

/// The first line of an input, in a model's terms.
struct Input {
  InstanceId receiver;
  SignalId signal;
  bool is_sound = true; ///< Code can write it, if only to refuse it.
  /// Each parameter has a scalar or nothing. A link is the index of its instance.
  std::vector<std::optional<std::int32_t>> arguments;
  std::string message;  ///< This is the name with the arguments, as the line has them.
  bool is_exact = true; ///< Every argument has a value.
  std::string problem;  ///< Why the model can never take it, if so.
};
Input read_input(const Model& model, const Line& line);

struct Step {
  std::int64_t nanoseconds = 0;
  std::vector<Line> lines; ///< The first says what starts it.
  std::vector<std::int32_t> choices;
};

/// The first step is the start.
struct Log {
  int version = logs::version;
  std::vector<Step> steps;

  bool has_end() const {
    const Line& last = steps.back().lines.back();
    return last.text == "end" || last.verb() == "fault";
  }
};

} // namespace turnout::logs
