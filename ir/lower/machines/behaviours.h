// This class holds the effects and the states' behaviours of one template, each translated once,
// and the template's copies of the arguments that they read.
#pragma once

#include "ir/lower/translator.h"

namespace turnout::lower {

class Behaviours {
public:
  struct Code {
    Stmts statements;
    SmallVector<VariableId, 0> scratch; ///< These variables are to be cleared afterwards.
  };

  Behaviours(Lowering& lowering, Translator& code) : lowering_(lowering), code_(code) {}

  /// It reads the copies of the arguments. The reference holds until the next call.
  const Code& of(FragmentId fragment);
  /// Gives the copy of a signal's argument. It is blank between steps.
  VariableId argument(LocalId id);
  /// Lets the fragment read the copies of the arguments.
  void bind_to_copies(FragmentId fragment);

private:
  Lowering& lowering_;
  Translator& code_;
  llvm::SmallDenseMap<std::uint32_t, VariableId, 4> arguments_;
  llvm::DenseMap<std::uint32_t, Code> translated_;
};

} // namespace turnout::lower
