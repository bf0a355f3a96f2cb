#include "cli/answers.h"
#include "cli/diagrams.h"
#include "cli/plots.h"
#include "cli/ranks.h"
#include "cli/sweep.h"
#include "cli/watch.h"
#include "ir/describe.h"

#include <fmt/core.h>

namespace turnout::cli {
namespace {

void list_unreached(const Loaded& loaded, const Unreached& unreached, bool is_faultless,
                    Outcome& outcome) {
  auto& json = outcome.json["unreached"] = {{"states", nlohmann::ordered_json::array()},
                                            {"transitions", nlohmann::ordered_json::array()}};
  const bool is_all_reached = unreached.states.empty() && unreached.transitions.empty();
  if (llvm::all_of(loaded.model.machines, std::mem_fn(&Machine::is_hidden)))
    return;
  outcome.text += is_all_reached
                      ? "\nEvery state and transition is reached.\n"
                      : fmt::format("\nNever reached{}{}:\n",
                                    loaded.model.is_abstraction ? " in the abstraction" : "",
                                    is_faultless ? "" : ", or only by a step with a fault");
  const auto add = [&](const char* key, StringRef kind, const std::string& name) {
    json[key].push_back(name);
    outcome.text += fmt::format("  {:10} {}\n", kind.str(), one_line(name));
  };
  for (const VertexId state : unreached.states)
    add("states", "state", describe(loaded.model, state));
  for (const TransitionId transition : unreached.transitions)
    add("transitions", "transition",
        describe(loaded.model, transition) + transition_label(loaded.model, transition));
}

/// The one deadlock that a search shows hides the others, and any live machine hides them all.
void list_dead_ends(const Model& model, const Unreached& unreached, Outcome& outcome) {
  auto& json = outcome.json["dead_ends"] = nlohmann::ordered_json::array();
  for (const VertexId state : model.dead_ends()) {
    if (llvm::is_contained(unreached.states, state))
      continue;
    outcome.text += fmt::format("{}  {:10} {}\n", json.empty() ? "\nDead ends:\n" : "", "state",
                                one_line(describe(model, state)));
    json.push_back(describe(model, state));
  }
}

/// The diagrams get the first counterexample or fault, or else the first witness.
void report(const Request& request, Answers& answers, Outcome& outcome) {
  const Model& model = answers.loaded->model;
  const Reply* drawn = nullptr;
  std::vector<engine::Verdict> verdicts;
  std::vector<plot::Panel> panels;
  for (Reply& reply : answers.replies) {
    outcome.text += reply.text;
    outcome.json["results"].push_back(std::move(reply.json));
    verdicts.push_back(reply.verdict);
    llvm::append_range(panels, reply.panels);
    if (reply.shows > (drawn != nullptr ? drawn->shows : Reply::Shows::Nothing))
      drawn = &reply;
  }
  if (!answers.replies.empty() && !answers.replies.back().bound.empty())
    outcome.text += "\nThese verdicts are for at most " + answers.replies.back().bound +
                    " at a time. --stock changes that.\n";
  if (model.real_code && model.wants_sanity_checks)
    outcome.text += "\nThe sanity checks are left out, as the model computes with reals.\n";
  for (std::size_t i = 0; i < request.diagrams.size(); ++i) {
    if (drawn != nullptr)
      write_result(request, model.sources, request.diagrams[i], drawn->diagrams.at(i), outcome);
    else
      outcome.diagnostics.about_file<Diag::NoTrace>(request.diagrams[i]);
  }
  write_plots(request, model.sources, panels, outcome);
  outcome.status = status_of(verdicts);
}

} // namespace

void run_verify(const Request& request, Outcome& outcome) {
  outcome.json["results"] = nlohmann::ordered_json::array();
  if (request.is_csv && request.sweeps.empty())
    outcome.diagnostics.about_file<Diag::Usage>("", "--csv goes with --sweep");
  if (!request.diagrams.empty() && !request.sweeps.empty())
    outcome.diagnostics.about_file<Diag::Usage>(
        "", "--trace does not go with --sweep; ask for one point, with --set");
  if (outcome.diagnostics.has_errors() || !check_diagram_names(request, outcome.diagnostics) ||
      !check_plot_names(request, outcome.diagnostics))
    return;
  engine::Crew crew(request.jobs.value_or(default_threads(request.ranks)), request.ranks);
  if (!request.sweeps.empty()) {
    sweep(request, crew, outcome);
    return;
  }
  Answers answers;
  {
    Watch watch(request);
    answers = answer_queries(
        request, crew, watch.budget, [&](std::string task) { watch.begin(std::move(task)); },
        outcome.diagnostics);
  }
  if (!answers.loaded)
    return;
  report(request, answers, outcome);
  const Loaded& loaded = *answers.loaded;
  if (!answers.taken || loaded.uml() == nullptr)
    return;
  const Unreached unreached = find_unreached(loaded.model, loaded.network, *answers.taken);
  list_unreached(loaded, unreached, answers.is_faultless, outcome);
  if (request.options.abstract)
    list_dead_ends(loaded.model, unreached, outcome);
}

} // namespace turnout::cli
