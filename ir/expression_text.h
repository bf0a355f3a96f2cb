// An expression of the typed model as text, with each name as it was resolved.
#pragma once

#include "ir/model.h"

namespace turnout {

enum class Spelling : std::uint8_t {
  Plain,    ///< As a user would write it.
  Explicit, ///< With every bracket, and every `self`.
};

std::string expression_text(const Model& model, ExprId id, Spelling style = Spelling::Plain);

} // namespace turnout
