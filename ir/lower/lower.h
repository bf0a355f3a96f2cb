// The lowering turns a checked model into a network of timed automata.
#pragma once

#include "ir/lower/source_map.h"
#include "ir/statechart/chart.h"

namespace turnout {

/// The model has no errors. The network is of no use if this reports any.
ta::Network lower_model(const Model& model, const Charts& charts, const Reporter& reporter);
/// Gives each edge a comment that says what it stands for in the model.
void comment_edges(const Model& model, ta::Network& network);

} // namespace turnout
