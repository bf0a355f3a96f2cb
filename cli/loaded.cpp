#include "cli/loaded.h"

#include "engine/budget.h"

namespace turnout::cli {

bool Loaded::attempt(Diagnostics& diagnostics, llvm::function_ref<void()> work) const {
  const std::string& path = model.sources.path(FileId(0));
  try {
    work();
    return true;
  } catch (const engine::Refusal& refusal) {
    Diagnostic& error =
        diagnostics.about_file<Diag::Unsupported>(path, refusal.what, refusal.way_out);
    error.element = refusal.element;
    error.line = refusal.pos.file ? model.sources.line(refusal.pos) : 0;
  } catch (const engine::Stop& stop) {
    diagnostics.about_file<Diag::EngineFailed>(path, engine::describe(stop));
  } catch (const std::logic_error& error) {
    diagnostics.about_file<Diag::EngineFailed>(
        path, std::string("no answer, for an error in Turnout itself: ") + error.what());
  }
  return false;
}

std::unique_ptr<Loaded> Loaded::load(const Request& request, Diagnostics& diagnostics) {
  auto loaded = std::make_unique<Loaded>();
  std::optional<ta::Network> network = translate(request, loaded->model, diagnostics);
  if (!network)
    return nullptr;
  if (network->processes.empty()) {
    diagnostics.about_file<Diag::NothingRuns>(request.paths.front());
    return nullptr;
  }
  loaded->network = std::move(*network);
  const bool is_compiled = loaded->attempt(
      diagnostics, [&] { loaded->program.emplace(engine::compile(loaded->network)); });
  return is_compiled ? std::move(loaded) : nullptr;
}

} // namespace turnout::cli
