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

/// Into the model's sources. Nothing if one of them cannot be read.
std::vector<FileId> load_files(ArrayRef<std::string> paths, Model& model, Diagnostics& diagnostics);

/// False if a file is neither XMI nor PlantUML. Otherwise there may still be errors about its
/// elements.
bool read_model(ArrayRef<FileId> files, Model& model, Draft& draft, Diagnostics& diagnostics);

/// Resolves names and types, and applies every consistency rule. It goes on after errors.
void check_model(Model& model, Draft& draft, const ModelOptions& options, Diagnostics& diagnostics);

} // namespace turnout
