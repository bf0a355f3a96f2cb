// A run as operations of the model's B machines.
#pragma once

#include "backends/b/replay/replay.h"
#include "driver/compiled_model.h"

namespace turnout::driver {

/// The session's input is the model alone, as for `compile_to_b`. The run is one of `compiled`.
/// Where the model has no machines, or they cannot follow the run, the result has a refusal.
b::Replay replay_in_b(Session& session, const CompiledModel& compiled, const ta::Run& run,
                      const std::string& title);

} // namespace turnout::driver
