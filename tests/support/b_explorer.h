// A model checker for flat B machines. It reads their text, and lists all their states. A
// precondition is a guard, as it is for TLC4B and ProB.
#pragma once

#include "tests/support/b_values.h"

#include <llvm/ADT/StringMap.h>

#include <climits>
#include <optional>

namespace turnout::test {

class BExplorer {
public:
  /// It has the value of each constant and variable.
  using State = std::vector<BValue>;

  explicit BExplorer(std::string_view text);

  /// No run may lower the level. A state without one has that of the state before it.
  using Level = llvm::function_ref<std::optional<int>(const State&)>;

  /// Goes level by level, up to `horizon`, which it lowers if there are more than so many states.
  /// Throws BUndefined.
  void run(std::size_t most_states, Level level = {});

  int horizon = INT_MAX;     ///< All states below this level have been listed.
  std::vector<State> states; ///< These keep the invariant.
  /// These do not, and no run goes on from them. Each comes with its level.
  std::vector<std::pair<int, State>> broken;

  /// Gives the variable's value, or the element's, or nothing if there is no such name.
  std::optional<BValue> find(const State& state, const std::string& name) const;
  /// Gives what the function maps the element to.
  std::optional<BValue> find(const State& state, const std::string& function,
                             const std::string& element) const;
  const BMachine& machine() const { return machine_; }

private:
  friend class BWanderer;
  using Visit = llvm::function_ref<bool()>;

  void expand(Visit note);
  BValue value(const BNode& node);
  BValue collection(const BNode& node);
  BValue comprehension(const BNode& node);
  BValue functions(const BNode& node);
  bool holds(const BNode& node);
  bool contains(const BNode& set, BValue item);
  bool is_relation(const BNode& set, BValue item);
  /// Visits each way to bind the free names of the conjuncts so that they hold, until a visit
  /// returns false. It then returns false too.
  bool solve(llvm::ArrayRef<BNode> conjuncts, Visit visit);
  void perform(llvm::ArrayRef<BNode> parallel, Visit then);
  void perform(const BNode& node, Visit then);
  void assign(const BNode& node, BValue given, Visit then);

  BMachine machine_;
  BValues values_;
  llvm::StringMap<std::size_t> variables_;
  llvm::StringMap<BValue> elements_;
  State now_;
  std::vector<std::optional<BValue>> next_;
  std::vector<std::optional<BValue>> bound_;
  llvm::DenseMap<const BNode*, BValue> literals_;
};

} // namespace turnout::test
