// A model that is ready to be executed.
#pragma once

#include "driver/session.h"
#include "engine/vm/program.h"
#include "ir/explain/lift.h"

namespace turnout::driver {

struct CompiledModel {
  /// Null after an error.
  static std::unique_ptr<CompiledModel> load(const Input& input, Diagnostics& diagnostics);
  /// As `load`, but the model has no program yet.
  static std::unique_ptr<CompiledModel> read(const Input& input, Diagnostics& diagnostics);

  /// Makes the program: for statistics, or for zones. Throws a Refusal.
  void compile(bool is_concrete);
  /// Runs `work`, and reports it if the engine refuses the model. False after such an error.
  bool attempt(Diagnostics& diagnostics, llvm::function_ref<void()> work) const;
  Diagnostic& report(const engine::Refusal& refusal, Diagnostics& diagnostics) const;
  /// Of an UPPAAL file: says what the engine will refuse when its queries are asked.
  void warn_of_refusals(Diagnostics& diagnostics) const;
  /// Gives the run its zones, which a trace for UPPAAL holds. False after an error.
  bool add_zones(ta::Run& run, Diagnostics& diagnostics) const;
  const Model* uml() const { return network.is_lowered() ? &model : nullptr; }
  /// Gives the model in whose names runs are told, which an UPPAAL file may hold too.
  const Model* drawn() const { return embedded ? embedded.get() : uml(); }
  Subject subject() const { return {network, program->cells, drawn()}; }

  Model model;
  std::unique_ptr<Model> embedded;
  ta::Network network;
  std::optional<engine::Program> program;
};

} // namespace turnout::driver
