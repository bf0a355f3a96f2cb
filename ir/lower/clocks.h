// Conditions on clocks. A guard in UPPAAL is a conjunction, so any other becomes several edges.
#pragma once

#include "ir/lower/builder.h"

namespace turnout::lower {

bool names_clock(const ta::Network& network, ExprId expr);
/// Conjunctions, of which one holds exactly if the condition does. Nothing if they are too many.
std::optional<Exprs> clock_cases(Builder& b, ExprId condition);

} // namespace turnout::lower
