// An UPPAAL file says in comments what only Turnout reads, as UPPAAL's editor keeps those. Each
// directive is a line of its own.
#pragma once

#include <llvm/ADT/StringRef.h>

namespace turnout::ta::directives {

// These stand among the global declarations.
inline constexpr llvm::StringLiteral non_zeno = "@turnout non-zeno";
/// A topic, a colon and a text follow.
inline constexpr llvm::StringLiteral assumes = "@turnout assumes ";

/// This ends the system's declarations. Options follow, and then the lines of a model in PlantUML.
inline constexpr llvm::StringLiteral model = "@turnout model";
inline constexpr llvm::StringLiteral model_line = "//|";

/// This is in the comment of an edge that the environment takes.
inline constexpr llvm::StringLiteral input = "@turnout input";

/// This stands in the comment of a query that has no formula. The query follows.
inline constexpr llvm::StringLiteral query = "@turnout query ";
/// This query asks for QueryKind::Divergence.
inline constexpr llvm::StringLiteral divergence = "time can always go on";

} // namespace turnout::ta::directives
