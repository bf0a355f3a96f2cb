// A network that was read from an emitted file has the names of the one that was lowered. This
// gives, for a part of the lowered one, the part of the same name in the one that was read.
#pragma once

#include "ir/lower/source_map.h"

#include <llvm/ADT/StringMap.h>

#include <set>

namespace turnout::matching {

/// This is thrown if an edit would make a diagram untrue.
struct Mismatch {
  std::string what;
};

class Namesakes {
public:
  Namesakes(const ta::Network& original, ta::Network& read) : original_(original), read_(read) {}

  /// Opens a scope that has these of the read network, and gives them the origins of their
  /// namesakes.
  void open(ArrayRef<ta::VariableId> variables, ArrayRef<ta::VariableId> originals,
            ArrayRef<ta::FunctionId> functions = {});
  void close() { scopes_.pop_back(); }

  ta::VariableId variable(ta::VariableId original) const;
  ta::FunctionId function(ta::FunctionId original) const;
  /// Gives nothing if a name is gone.
  ExprId expression(ExprId original);

  std::set<ta::VariableId> added; ///< These variables of the read network have no namesake.

private:
  struct Scope {
    llvm::StringMap<ta::VariableId> variables;
    llvm::StringMap<ta::FunctionId> functions;
  };

  void match_fields(ta::TypeId read, ta::TypeId original);
  ta::FieldId field(ta::TypeId record, ta::FieldId original) const;
  bool translate_name(Expr& expr);

  const ta::Network& original_;
  ta::Network& read_;
  std::vector<Scope> scopes_;
};

} // namespace turnout::matching
