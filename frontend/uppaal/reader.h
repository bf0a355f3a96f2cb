// Reads UPPAAL's XML into a network. Each process gets a template of its own, in which its
// parameters are constants, variables, or the places that they refer to.
#pragma once

#include "frontend/frontend.h"
#include "ir/network.h"

namespace turnout::uppaal {

/// Whether the text is XML with the root `nta`.
bool is_model(StringRef text);

/// `model` holds the file, and nothing else. Nothing if there is an error.
std::optional<ta::Network> read(FileId file, Model& model, const ModelOptions& options,
                                Diagnostics& diagnostics);

} // namespace turnout::uppaal
