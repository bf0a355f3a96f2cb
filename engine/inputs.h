// The moves by which the environment sends one signal.
#pragma once

#include "engine/program.h"

namespace turnout::engine {

/// `arguments` has one for each parameter: its value, or nothing for any.
std::vector<Move> input_moves(const Program& program, const Model& model, InstanceId receiver,
                              SignalId signal, ArrayRef<std::optional<std::int32_t>> arguments);

} // namespace turnout::engine
