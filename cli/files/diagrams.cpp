#include "cli/files/diagrams.h"

#include "backends/sequence/writers.h"
#include "backends/uppaal/xtr.h"
#include "cli/files/b_runs.h"
#include "cli/files/companions.h"
#include "cli/files/output.h"
#include "cli/print/results.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Path.h>

namespace turnout::cli {
namespace {

/// False, and an error, if the run has no such form.
bool write_xtr(const std::string& path, const CompiledModel& compiled, ta::Run run,
               llvm::raw_ostream& out, Diagnostics& diagnostics) {
  if (compiled.program->is_concrete) {
    diagnostics.about_file<Diag::CannotWrite>(path,
                                              "a trace for UPPAAL cannot hold a statistical run");
    return false;
  }
  if (run.zones.empty() && !compiled.add_zones(run, diagnostics))
    return false;
  uppaal::write_xtr(compiled.network, compiled.program->cells, run, out);
  return true;
}

void write_sequence(const std::string& path, const CompiledModel& compiled,
                    const Interaction& interaction, llvm::raw_ostream& out) {
  const std::string extension = extension_of(path);
  if (extension == ".puml")
    sequence::write_plantuml(interaction, out);
  else if (extension == ".mmd")
    sequence::write_mermaid(interaction, out);
  else if (extension == ".xmi")
    sequence::write_xmi(interaction, compiled.drawn(), llvm::sys::path::parent_path(path).str(),
                        out);
  else
    sequence::write_text(interaction, out);
}

} // namespace

void write_diagrams(const Request& request, const driver::Input& model,
                    const CompiledModel& compiled, const driver::ExplainedRun& explained,
                    Outcome& outcome) {
  for (const std::string& path : request.outputs.diagrams) {
    if (is_for_b(path))
      continue;
    if (extension_of(path) == ".svg") {
      write_pages(request, compiled.model.sources, path, sequence::svg_pages(explained.interaction),
                  outcome);
      continue;
    }
    std::string text;
    llvm::raw_string_ostream out(text);
    if (extension_of(path) != ".xtr")
      write_sequence(path, compiled, explained.interaction, out);
    else if (!write_xtr(path, compiled, explained.run, out, outcome.diagnostics))
      continue;
    if (extension_of(path) == ".mmd" && sequence::is_shortened_mermaid(text))
      outcome.diagnostics.about_file<Diag::Shortened>(path);
    write_result(request, compiled.model.sources, path, text, outcome);
  }
  write_b_runs(request, model, compiled, explained.run, explained.interaction.title, outcome);
}

void show_run(const Request& request, const driver::Input& model, const CompiledModel& compiled,
              const driver::ExplainedRun& explained, Outcome& outcome) {
  outcome.json.set("steps", explained.run.steps.size());
  outcome.json.set_trace(explained.interaction);
  if (request.outputs.diagrams.empty() && request.outputs.plots.empty())
    outcome.text = as_text(explained.interaction, 0);
  else
    outcome.text = llvm::join(explained.interaction.events.back().lines, "\n") + "\n";
  write_diagrams(request, model, compiled, explained, outcome);
}

} // namespace turnout::cli
