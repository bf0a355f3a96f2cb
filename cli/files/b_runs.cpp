#include "cli/files/b_runs.h"

#include "cli/files/companions.h"
#include "cli/files/output.h"
#include "cli/print/prob_trace.h"
#include "driver/b_replay.h"

#include <llvm/Support/Path.h>

namespace turnout::cli {
namespace {

void write_scenario_machines(const Request& request, const Sources& read, const std::string& path,
                             const b::Replay& replay, Outcome& outcome) {
  const auto machines = b::scenario_machines(replay, llvm::sys::path::stem(path).str());
  if (!machines) {
    outcome.diagnostics.about_file<Diag::CannotWrite>(
        path, "a refinement has the name of its file, so that must be a name of B which the "
              "machines do not use, such as ConcreteScenario.ref");
    return;
  }
  const FileSet abstract{.files = {{machines->abstract.name, machines->abstract.text}},
                         .may_have = [](StringRef) { return false; }};
  write_with_companions(request, read, path, machines->refinement, abstract, outcome);
}

} // namespace

bool is_for_b(const std::string& path) {
  return extension_of(path) == ".prob2trace" || extension_of(path) == ".ref";
}

void write_b_runs(const Request& request, const driver::Input& model, const CompiledModel& compiled,
                  const ta::Run& run, const std::string& title, Outcome& outcome) {
  if (request.process.is_silent() || llvm::none_of(request.outputs.diagrams, is_for_b))
    return;
  Diagnostics said;
  driver::Session session(model, said);
  const b::Replay replay = driver::replay_in_b(session, compiled, run, title);
  for (const Diagnostic& diagnostic : said.all())
    if (diagnostic.severity() == Severity::Error)
      outcome.diagnostics.add(diagnostic);
  for (const std::string& path : llvm::make_filter_range(request.outputs.diagrams, is_for_b)) {
    if (!replay.refusal.empty())
      outcome.diagnostics.about_file<Diag::CannotWrite>(path, "B cannot replay this run: " +
                                                                  replay.refusal);
    else if (extension_of(path) == ".ref")
      write_scenario_machines(request, compiled.model.sources, path, replay, outcome);
    else
      write_result(request, compiled.model.sources, path, as_prob_trace(replay), outcome);
  }
}

} // namespace turnout::cli
