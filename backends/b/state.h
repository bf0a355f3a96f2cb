// What the variables and the locals hold at some point of an operation, in terms of what the
// variables held at its start. An abstract machine has no `;`, so each operation ends in one
// parallel assignment.
#pragma once

#include "backends/b/names.h"
#include "backends/b/term.h"
#include "ir/uml/element.h"

#include <map>
#include <set>

namespace turnout::b {

/// What has no translation.
struct Refusal {
  std::string what;
  std::string way_out;
  Element element; ///< If it is more exact than what was being translated.
};

/// B has no null. The term of a link means something only where `is_there` holds.
struct Value {
  Term term;
  Term is_there = truth();
  bool is_sequence = false;
  Term key; ///< If it is what the relation `pairs` holds for this key.
  Term pairs;

  bool may_be_null() const { return is_there != truth(); }
  bool is_null() const { return is_there == truth(false); }
};

using Slot = std::size_t;

/// It says whether the operation's object is in the midst of a step when the operation starts.
enum class Acting : std::uint8_t { No, Maybe, Yes };

class State {
public:
  explicit State(Scope& own) : scope(&own) {}

  Term read(const std::string& variable);
  Term at(const std::string& variable, const Term& key);
  /// The variable, which holds only literals, maps the key to this one; without one, to nothing.
  Term maps(const std::string& variable, const Term& key, const Term& literal);
  void write(const std::string& variable, const Term& value);
  void put(const std::string& variable, const Term& key, const Term& value);
  void remove(const std::string& variable, const Term& key);
  bool has_changed(const std::string& variable) const { return changes_.contains(variable); }
  auto changed() const { return llvm::make_first_range(changes_); }
  /// A name for the term, if it is long and LET may stand here.
  Term named(const llvm::Twine& hint, const Term& term) const;
  /// `{key |-> value}`, or `{}` for null.
  Term maplet(const Term& key, const Value& value) const;
  /// `skip` if nothing has changed.
  std::string assignments() const;
  /// With the same variables, for a predicate of its own.
  State aside() const;

  Scope* scope;
  Term pc = "pc_idle"; ///< It is what `pc` is when the operation starts, if that is known.
  Acting acting = Acting::No;
  bool is_later_part = false; ///< The operation goes on where its own graph was cut.
  bool is_settled = false;    ///< All multiplicities hold when the operation starts.
  Facts facts;                ///< They hold on this path.
  std::map<Slot, Value> slots;
  std::vector<std::pair<std::string, Term>>* lets = nullptr;
  std::set<std::string>* reads = nullptr; ///< Gets each variable that is read.

private:
  /// With a key, the last change was of that one place, which `before` lacks.
  struct Change {
    Term whole;
    Term before;
    Term key;
    Term value;
  };

  std::map<std::string, Change> changes_;
};

} // namespace turnout::b
