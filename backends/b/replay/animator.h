// The animator runs operations of the written machines. As in ProB, a precondition is a guard.
#pragma once

#include "backends/b/replay/data.h"

#include <optional>

namespace turnout::b::animation {

using Bindings = std::vector<std::pair<std::string, Datum>>;
/// It has the value of each variable.
using Valuation = std::vector<Datum>;

/// One way in which an operation runs.
struct Firing {
  const OperationText* operation = nullptr; ///< The initialisation has none.
  Bindings arguments;
  std::optional<Datum> result;
  Valuation after;
  /// These variables may get other values too, from the same arguments.
  std::vector<std::size_t> contested;
};

class Animator {
public:
  /// Each machine comes after those that it sees or includes.
  explicit Animator(std::vector<MachineTree> machines);

  ArrayRef<std::string> variables() const { return variables_; }
  ArrayRef<MachineTree> machines() const { return machines_; }
  const OperationText* operation(StringRef name) const { return operations_.lookup(name); }

  Firing initialise();
  /// It is a quick test for all arguments at once: the first condition holds, or is about them.
  bool may_fire(const OperationText& operation, const Valuation& before);
  /// A parameter that is not given gets the first value that fits. An operation that is not well
  /// defined does not run.
  std::vector<Firing> fire(const OperationText& operation, const Bindings& given,
                           const Valuation& before);
  /// The expression must read no variable.
  Datum constant(const Tree& expression);
  /// What is not well defined does not hold.
  bool holds_in(const Tree& predicate, const Valuation& state);

  /// Of a range that is too wide to list, a choice tries only these.
  std::vector<std::int64_t> likely_numbers;

private:
  using Visit = llvm::function_ref<bool()>;
  /// Each item has the assignments of one way through a substitution.
  using Ways = std::vector<Bindings>;

  struct Problem {
    std::vector<std::string> names; ///< These are open: they have no value yet.
    std::vector<const Tree*> conjuncts;
    bool is_choice = false;
    Visit visit;
  };

  // animator.cpp
  void add_constants(const MachineTree& machine);
  Ways perform(const Tree& tree);
  Ways perform_guarded(const Tree& tree);
  Ways perform_call(const Tree& tree);
  Firing outcome(const Bindings& writes) const;

  // evaluation.cpp
  const Datum* find(const std::string& name) const;
  Datum value(const Tree& tree);
  Datum listed(const Tree& tree);
  Datum collected(const Tree& tree);
  Datum applied(const Tree& function, Datum argument);
  Datum reached(const Tree& rounds, const Datum& starts);
  bool holds(const Tree& tree);
  bool compares(const Tree& tree);
  bool contains(const Tree& set, const Datum& item);
  bool is_mapping(const Tree& set, const Datum& item);

  // solving.cpp
  bool is_wide(const Tree& set);
  std::vector<Datum> choices(const Tree& set);
  std::vector<Datum> all_of(const Tree& set);
  /// Visits each way to bind the names so that the conjuncts hold, until a visit returns false. It
  /// then returns false too. Only a choice may leave ways out.
  bool solve(ArrayRef<std::string> names, ArrayRef<Tree> conjuncts, bool is_choice, Visit visit);
  bool solve(Problem problem);
  bool solve_by_binding(Problem problem, std::size_t at);
  bool solve_by_parts(const Problem& problem, std::size_t at);

  std::vector<MachineTree> machines_;
  std::vector<std::string> variables_;
  llvm::StringMap<std::size_t> places_;  ///< Of the variables.
  llvm::StringMap<Datum> constants_;     ///< The sets and their elements are among them.
  llvm::StringMap<const Tree*> lambdas_; ///< These constants are applied, and never listed.
  llvm::StringMap<const OperationText*> operations_;
  ArrayRef<Datum> now_; ///< The state in which it evaluates is the caller's.
  Bindings bound_;
  bool has_left_ways_out_ = false; ///< A choice has tried only some values.
};

} // namespace turnout::b::animation
