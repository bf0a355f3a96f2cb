// The queries that the command line gives, for a model of any format.
#pragma once

#include "frontend/frontend.h"

namespace turnout {

/// Those of `-q`, and then those of the file. They live as long as the model.
std::vector<Text> given_queries(const ModelOptions& options, Model& model,
                                Diagnostics& diagnostics);

} // namespace turnout
