// A model that is ready to be executed.
#pragma once

#include "cli/commands.h"
#include "engine/program.h"
#include "ir/lift.h"

namespace turnout::cli {

struct Loaded {
  /// Null after an error.
  static std::unique_ptr<Loaded> load(const Request& request, Diagnostics& diagnostics);

  /// Runs `work`, and reports it if the engine refuses the model. False after such an error.
  bool attempt(Diagnostics& diagnostics, llvm::function_ref<void()> work) const;
  const Model* uml() const { return network.is_lowered ? &model : nullptr; }
  Subject subject() const { return {network, program->cells, uml()}; }

  Model model;
  ta::Network network;
  std::optional<engine::Program> program;
};

} // namespace turnout::cli
