// The outline says which routines and choices of a step are written where they are used, and which
// become operations of their own. Copies are easier to read and to prove, but the text must grow
// only with the diagram.
//
// Transitions to ever deeper states enter ever longer paths. So calls in a row become a routine,
// which calls the routine of all but the last of them:
//
//     enter A; enter B; enter C        path(C) = path(B); enter C
#pragma once

#include "ir/step/step.h"

#include <map>
#include <set>

namespace turnout::b {

class Outline {
public:
  /// It is a command that changes something, or else the call of a routine.
  struct Item {
    const step::Command* command = nullptr;
    std::size_t callee = 0;
    std::vector<Item> body;
  };
  using Body = std::vector<Item>;

  struct Routine {
    step::Routine::Kind kind = step::Routine::Kind::Enter;
    Element element;
    Body body;
    bool is_path = false; ///< The kind and the element are those of its last call.
    std::size_t uses = 0;
    bool is_shared = false;
  };

  explicit Outline(const step::Step& step);

  const Body& body_of(const step::Entry& entry) const { return bodies_.at(&entry); }
  /// Each follows those that it calls.
  ArrayRef<Routine> routines() const { return routines_; }
  bool is_shared(step::HandlerId choice) const { return shared_choices_.contains(choice); }
  /// Tells whether the timer may be due while its state stays active, and then is not due again.
  bool expires(step::TimerId timer) const { return expiring_.contains(timer); }

private:
  /// Each path through a substitution has all its assignments. `length` counts them over all paths.
  struct Extent {
    double length = 0;
    double paths = 1;

    Extent then(Extent next) const {
      return {(length * next.paths) + (next.length * paths), paths * next.paths};
    }
    Extent or_else(Extent other) const { return {length + other.length, paths + other.paths}; }
  };

  bool matters(const step::Command& command) const;
  void flatten(step::Body body, Body& out);
  Body outlined(step::Body body);
  std::size_t routine(step::RoutineId id);
  std::size_t path(std::size_t first, std::size_t last);
  Extent measure(const Body& body) const;
  Extent measure(const Item& item) const;
  Extent measure(step::HandlerId choice);
  static bool is_worth_sharing(Extent extent, std::size_t uses);

  const step::Step& step_;
  std::set<step::TimerId> expiring_;
  std::map<step::RoutineId, std::size_t> callers_;
  std::map<step::RoutineId, std::size_t> numbers_;
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> paths_;
  std::vector<Routine> routines_;
  std::vector<Extent> extents_; ///< Each is what a call of that routine adds to the caller.
  std::map<const step::Entry*, Body> bodies_;
  std::map<step::HandlerId, std::size_t> choice_uses_;
  std::map<step::HandlerId, std::optional<Extent>> choice_extents_;
  std::set<step::HandlerId> shared_choices_;
};

/// A timeout that is lost is one that never comes, as time is abstracted.
inline bool is_printed(const step::Handler& handler, const step::Entry& entry) {
  return handler.event != step::Handler::Event::Timeout || entry.role != step::Entry::Role::Lose;
}

} // namespace turnout::b
