// What all parts of the translation to B share.
#pragma once

#include "backends/b/schema.h"
#include "ir/step/invariants.h"

namespace turnout::b {

/// What a definition says of a call: its result, or that it ends without a fault.
enum class Aspect : std::uint8_t { Result, Success };

/// A pure operation, as a macro. Atelier B expands each use, so a long one is a constant instead: a
/// function of its arguments and of the variables that it reads.
struct Definition {
  std::string name;
  std::string text; ///< Of the macro.
  Term function;
  std::set<std::string> reads;
  bool is_wrapped = false; ///< It gives a link as Schema::unwrapped takes it.
  bool always_succeeds = false;
  std::size_t size = 0; ///< Once expanded.
};

/// A stretch is the values that `pc` has in the midst of one operation, or of the steps of one
/// class, or of `start`.
struct Stretch {
  std::vector<std::string> labels;
  /// A shared routine or a call comes back to these labels.
  std::vector<std::string> ways_back;
  std::set<std::string> changed; ///< These variables may differ from what they were before it.
  Term set;                      ///< If a macro gives the labels, this is its name.
};

/// A conjunct of the invariant that the translation adds, and keeps true whatever the model does.
struct Fact {
  std::string remark;
  Term holds;
};

struct Translation {
  Translation(const Model& source, const Charts& resolved, const Options& given,
              const Reporter& errors);

  /// The variable that is set by a broken assertion or contract, or a choice with no way out.
  const std::string& fault();
  void report(const Where& where, const Refusal& refusal) const;
  /// Gives a new value of `pc`.
  std::string add_label(const llvm::Twine& title, const std::string& stretch = {});
  /// This is the value of `pc` from when an input comes until it is taken.
  const std::string& input_label();
  /// Gives the predicate that `pc` has that value, which is false if nothing gives it.
  Term is_at_input() const {
    return input_label_.empty() ? truth(false) : relation("pc", "=", input_label_);
  }
  /// Gives the set of the stretch's labels.
  Term labels_of(const std::string& stretch) const;
  /// Objects that call active objects are numbered from 1. The environment has the number 0.
  Term caller_numbers() const {
    return range(0, static_cast<std::int64_t>(model.instances.size()));
  }
  /// This variable has the numbers of those that wait for an answer.
  const std::string& awaited();
  /// The body may use earlier macros, and the definitions of operations.
  void add_macro(const std::string& name, ArrayRef<Term> parameters, const Term& body);

  const Model& model;
  const Charts& charts;
  const Options& options;
  const Reporter& reporter;
  Namespace names;
  Schema schema;
  std::map<std::pair<OperationId, Aspect>, Definition> definitions;
  std::map<OperationId, bool> fallible; ///< It tells whether a pure operation may have a fault.
  step::ReturnChecks return_checks{model};
  std::vector<Definition> functions;       ///< Each after those that it uses.
  std::map<RegionId, std::string> regions; ///< Their variables: the active state for each object.
  std::map<VertexId, std::string> states;
  std::map<ClassId, std::string> pools; ///< Their variables: the signals for each object.
  std::vector<Definition> macros;
  /// These are the values of `pc` besides `pc_idle`. With machines, the first is that of `start`.
  std::vector<std::string> labels;
  std::map<std::string, Stretch> stretches; ///< The keys are names of operations and classes.
  std::vector<Fact> facts;
  std::set<std::string> coded; ///< Operations that are not generated change these variables.
  /// These variables may change before all objects have started, which `has_started` tells.
  std::set<std::string> changed_at_start;
  Term has_started = truth();
  Terms constructor_labels; ///< They are those of the constructors whose objects start later.
  Terms start_labels;       ///< They are those of `start` and of its later parts.
  /// While objects start one by one, `pc` has this value, and this macro says whose turn it is.
  std::string starting;
  std::string turn_to_start;
  /// A new object of these classes gets a turn to start, once its constructor is over.
  std::set<ClassId> start_later;
  /// It creates or deletes an object of a class with machines. In a step, it only marks the object.
  std::function<void(const Stmt&, const Term& object, bool is_in_step, State&)> change_existence;
  /// These relations lose an object of the class when it is deleted.
  std::map<ClassId, std::vector<std::string>> keyed;
  std::map<TypeId, std::string> answers;
  /// For each class whose steps make calls, the variable whose keys are the objects that wait.
  std::map<ClassId, std::string> waiting;
  std::string fault_variable;
  std::vector<std::string> left_out; ///< Queries that are no invariants.

private:
  std::string input_label_;
  std::string awaited_;
};

} // namespace turnout::b
