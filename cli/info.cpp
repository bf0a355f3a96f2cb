#include "cli/commands.h"
#include "cli/report.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::cli {

std::string list_unread(const Census& census) {
  SmallVector<std::string, 8> items;
  for (const auto& [kind, count] : census.unread)
    items.push_back(fmt::format("{} {}", count, kind));
  return llvm::join(items, ", ");
}

// It describes any file that can be read. Whether the model is consistent is for `check`.
void run_info(const Request& request, Outcome& outcome) {
  Model model;
  Draft draft;
  Diagnostics found;
  const bool is_read = read_model(load_files(request.paths, model, found), model, draft, found);
  for (const Diagnostic& diagnostic : found.all())
    if (!is_read || diagnostic.severity() != Severity::Error)
      outcome.diagnostics.add(diagnostic);
  if (!is_read)
    return;

  const Census& census = draft.census;
  outcome.text = fmt::format("{:16}{}\n", "exporter", census.exporter);
  outcome.json["exporter"] = census.exporter;
  const auto add = [&](StringRef key, std::size_t count) {
    outcome.json[key.str()] = count;
    outcome.text += fmt::format("{:16}{}\n", llvm::join(llvm::split(key, '_'), " "), count);
  };
  add("classes", census.classes);
  add("state_machines", census.machines);
  add("states", census.states);
  add("transitions", census.transitions);
  add("instances", census.instances);
  outcome.json["unread"] = census.unread;
  outcome.text += fmt::format("{:16}{}\n", "left unread",
                              census.unread.empty() ? "nothing" : list_unread(census));
  if (found.has_errors())
    outcome.text += "Some elements could not be read; 'turnout check' names them.\n";
}

} // namespace turnout::cli
