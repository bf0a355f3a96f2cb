// This reads the machines that Turnout has written, so that a run can be tried on their very text.
#pragma once

#include "ir/support/id.h"

#include <llvm/ADT/StringMap.h>

#include <stdexcept>
#include <string>
#include <vector>

namespace turnout::b::animation {

/// It is thrown for B that cannot be read or computed here. It says nothing about the run.
struct Beyond : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// An expression, a predicate or a substitution.
struct Tree {
  /// This is B's own sign or keyword, or else `name`, `number`, `apply`, `image`, `set`, `list`,
  /// `such` for a comprehension, or `call` for the call of an operation.
  std::string op;
  std::vector<Tree> parts;
  /// These are the names that it binds, its fields, or else the one name that it is about.
  std::vector<std::string> names;
  std::int64_t number = 0;

  const std::string& name() const { return names.front(); }
};

struct OperationText {
  std::string name;
  std::vector<std::string> parameters;
  Tree body;
};

/// Its definitions have been expanded.
struct MachineTree {
  /// Each set has its name first and then its elements. A deferred set has none.
  std::vector<std::vector<std::string>> sets;
  std::vector<std::string> constants;
  std::vector<std::string> variables;
  std::vector<Tree> properties; ///< These are conjuncts, and so are the invariants.
  std::vector<Tree> invariants;
  Tree initialisation{"skip"};
  std::vector<OperationText> operations;
};

inline bool is_listed(StringRef word, std::initializer_list<StringRef> words) {
  return llvm::is_contained(words, word);
}

MachineTree parse_machine(StringRef text);
Tree parse_formula(StringRef text);
bool mentions(const Tree& tree, ArrayRef<std::string> names);
ArrayRef<Tree> conjuncts_in(const Tree& predicate);

} // namespace turnout::b::animation
