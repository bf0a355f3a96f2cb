// From files to a checked model.
#pragma once

#include "frontend/draft.h"
#include "ir/diagnostics.h"

namespace turnout {

/// What the command line changes about a model.
struct ModelOptions {
  std::optional<SignalMode> signals;
  std::optional<std::int32_t> pool;
  bool abstract = false;
  std::string objects;
  std::vector<std::string> settings;
  std::vector<std::string> queries;
  std::string query_file;
};

/// False if a file cannot be read at all. Otherwise there may still be errors about its elements.
bool read_model(ArrayRef<std::string> paths, Model& model, Draft& draft, Diagnostics& diagnostics);

/// Resolves names and types, and applies every consistency rule. It goes on after errors.
void check_model(Model& model, Draft& draft, const ModelOptions& options, Diagnostics& diagnostics);

} // namespace turnout
