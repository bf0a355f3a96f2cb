#include "cli/diagrams.h"
#include "cli/verdicts.h"
#include "cli/verifyta.h"
#include "cli/watch.h"
#include "ir/describe.h"

#include <fmt/core.h>

namespace turnout::cli {
namespace {

using engine::Answer;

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

Status status_of(ArrayRef<Answer> answers) {
  const auto has = [&](engine::Verdict verdict) {
    return llvm::any_of(answers, [&](const Answer& answer) { return answer.verdict == verdict; });
  };
  if (has(engine::Verdict::Violated) || has(engine::Verdict::Fault))
    return Status::Failed;
  return has(engine::Verdict::Unknown) ? Status::NoAnswer : Status::Fine;
}

/// The files get the first counterexample or fault, or else the first witness.
void report(const Request& request, const Loaded& loaded, std::vector<Answer>& answers,
            Outcome& outcome) {
  std::optional<Interaction> drawn;
  ta::Run* drawn_run = nullptr;
  std::string bound;
  for (const auto& [query, answer] : llvm::zip(loaded.network.queries, answers)) {
    Verdict verdict = put_in_words(request, loaded, query, answer, outcome.diagnostics);
    outcome.text += verdict.text;
    bound = verdict.bound;
    outcome.json["results"].push_back(std::move(verdict.json));
    if (!verdict.interaction)
      continue;
    if (!request.is_brief)
      outcome.text += "\n" + as_text(*verdict.interaction, 4) + "\n";
    if (!drawn || (verdict.interaction->is_failure && !drawn->is_failure)) {
      drawn = std::move(verdict.interaction);
      drawn_run = &*answer.run;
    }
  }
  if (!bound.empty())
    outcome.text +=
        "\nThese verdicts are for at most " + bound + " at a time. --stock changes that.\n";
  if (drawn)
    write_diagrams(request, loaded, *drawn_run, *drawn, outcome);
  for (const std::string& path : drawn ? std::vector<std::string>() : request.diagrams)
    outcome.diagnostics.about_file<Diag::NoTrace>(path);
  outcome.status = status_of(answers);
}

void verify(const Request& request, const Loaded& loaded, Outcome& outcome) {
  const engine::Program& program = *loaded.program;
  std::vector<Answer> answers;
  std::optional<std::vector<bool>> taken;
  bool is_faultless = false;
  {
    Watch watch(request);
    engine::Verifier verifier(program, watch.budget,
                              {request.is_non_zeno, request.insists_on_shortest, request.seed});
    for (std::size_t i = 0; i < program.questions.size() && !outcome.diagnostics.has_errors();
         ++i) {
      watch.task = fmt::format("query {} of {}", i + 1, program.questions.size());
      answers.push_back(!program.questions[i] ? Answer()
                        : request.engine == "turnout"
                            ? verifier.answer(*program.questions[i])
                            : ask_verifyta(request, loaded, i, watch.budget, outcome.diagnostics));
    }
    taken = verifier.taken();
    is_faultless = verifier.is_faultless();
  }
  report(request, loaded, answers, outcome);
  if (!taken || loaded.uml() == nullptr)
    return;
  const Unreached unreached = find_unreached(loaded.model, loaded.network, *taken);
  list_unreached(loaded, unreached, is_faultless, outcome);
  if (request.options.abstract)
    list_dead_ends(loaded.model, unreached, outcome);
}

} // namespace

void run_verify(const Request& request, Outcome& outcome) {
  outcome.json["results"] = nlohmann::ordered_json::array();
  const auto loaded = check_diagram_names(request, outcome.diagnostics)
                          ? Loaded::load(request, outcome.diagnostics)
                          : nullptr;
  if (!loaded)
    return;
  if (loaded->network.queries.empty())
    outcome.diagnostics.about_file<Diag::NoQueries>(request.paths.front());
  else if (request.engine != "turnout" &&
           (request.is_non_zeno || (loaded->uml() == nullptr && !request.options.settings.empty())))
    outcome.diagnostics.about_file<Diag::Usage>(
        "", "verifyta cannot be given --non-zeno, or --set for an UPPAAL file");
  else
    loaded->attempt(outcome.diagnostics, [&] { verify(request, *loaded, outcome); });
}

} // namespace turnout::cli
