#include "cli/commands/commands.h"
#include "cli/files/diagrams.h"
#include "cli/files/output_names.h"
#include "cli/files/plots.h"
#include "cli/print/results.h"
#include "cli/process/resource_monitor.h"
#include "cli/report/report.h"
#include "ir/uml/describe.h"

#include "cli/files/output.h"
#include <fmt/core.h>

namespace turnout::cli {
namespace {

void add_result(const Request& request, const driver::QueryResult& result, Outcome& outcome) {
  outcome.text += as_text(result, request.outputs.is_brief);
  outcome.json.add_result(result);
  outcome.status =
      status_of(outcome.status == Status::Failed || result.has_failed(),
                outcome.status == Status::NoAnswer || result.verdict == driver::Verdict::Unknown);
}

void add_results(const Request& request, const driver::Verification& verification,
                 Outcome& outcome) {
  const Model& model = verification.compiled->model;
  for (const driver::QueryResult& result : verification.results)
    add_result(request, result, outcome);
  if (model.real_code && model.wants_sanity_checks)
    outcome.text += "\nThe sanity checks are left out, as the model computes with reals.\n";
}

void write_pictures(const Request& request, const driver::Verification& verification,
                    Outcome& outcome) {
  if (const driver::QueryResult* const drawn = verification.most_telling())
    write_diagrams(request, request.input, verification.model_of(*drawn), *drawn->evidence,
                   outcome);
  else
    for (const std::string& path : request.outputs.diagrams)
      outcome.diagnostics.about_file<Diag::NoTrace>(path);
  if (request.outputs.plots.empty())
    return;
  std::vector<plot::Panel> panels;
  for (const driver::QueryResult& result : verification.results)
    llvm::append_range(panels, panels_of(verification.model_of(result), result));
  write_plots(request, verification.compiled->model.sources, panels, outcome);
}

void add_unreached(const Model& model, const driver::UnreachedParts& parts, Outcome& outcome) {
  const bool has_machines = !llvm::all_of(model.machines, std::mem_fn(&Machine::is_hidden));
  outcome.json.set_unreached(model, has_machines ? parts.elements : std::set<Element>());
  if (!has_machines)
    return;
  outcome.text +=
      parts.elements.empty()
          ? "\nEvery state and transition is reached.\n"
          : fmt::format("\nNever reached{}{}:\n", model.is_abstraction ? " in the abstraction" : "",
                        parts.is_faultless ? "" : ", or only by a step with a fault");
  for (const Element element : parts.elements)
    outcome.text += fmt::format("  {:10} {}\n", element.as<VertexId>() ? "state" : "transition",
                                one_line(driver::name_with_label(model, element)));
}

void add_dead_ends(const Model& model, ArrayRef<VertexId> states, Outcome& outcome) {
  outcome.json.start_list("dead_ends");
  outcome.text += states.empty() ? "" : "\nDead ends:\n";
  for (const VertexId state : states) {
    outcome.text += fmt::format("  {:10} {}\n", "state", one_line(describe(model, state)));
    outcome.json.append("dead_ends", describe(model, state));
  }
}

} // namespace

void run_verify(const Request& request, Outcome& outcome) {
  outcome.json.start_list("results");
  if (request.outputs.is_csv && request.sweeps.empty())
    outcome.diagnostics.about_file<Diag::Usage>("", "--csv goes with --sweep");
  if (!request.outputs.diagrams.empty() && !request.sweeps.empty())
    outcome.diagnostics.about_file<Diag::Usage>(
        "", "--trace does not go with --sweep; ask for one point, with --set");
  if (outcome.diagnostics.has_errors() ||
      !can_write_outputs(request, request.input, outcome.diagnostics))
    return;
  if (!request.sweeps.empty()) {
    run_sweep(request, outcome);
    return;
  }
  driver::Session session(request.input, outcome.diagnostics);
  ResourceMonitor monitor(request, session);
  driver::VerifyOptions options = request.verify;
  // A trace for UPPAAL must fit the network that `compile` prints.
  options.simplifies_runs = llvm::none_of(request.outputs.diagrams, [](const std::string& path) {
    return extension_of(path) == ".xtr";
  });
  const driver::Verification verification =
      driver::verify(session, options, [&](std::size_t query, const driver::QueryResult& result) {
        Outcome printed;
        add_result(request, result, printed);
        monitor.keep(query, std::move(printed));
      });
  if (!verification.compiled)
    return;
  add_results(request, verification, outcome);
  write_pictures(request, verification, outcome);
  if (const Model& model = verification.compiled->model; verification.unreached) {
    add_unreached(model, *verification.unreached, outcome);
    if (request.input.options.abstract)
      add_dead_ends(model, verification.unreached->dead_ends, outcome);
  }
  outcome.text += as_text(verification.assumptions);
  outcome.json.set_assumptions(verification.assumptions);
  if (!request.outputs.report.empty())
    write_report(request, *verification.compiled,
                 report_data_of(verification, request.outputs.is_brief), outcome);
}

} // namespace turnout::cli
