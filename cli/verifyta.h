// Puts a query to the user's own UPPAAL.
#pragma once

#include "cli/loaded.h"
#include "engine/verifier.h"

namespace turnout::cli {

/// The verdict is UPPAAL's, and the run is its trace, replayed. If it gives none, that is an error.
engine::Answer ask_verifyta(const Request& request, const Loaded& loaded, std::size_t query,
                            engine::Budget& budget, Diagnostics& diagnostics);

} // namespace turnout::cli
