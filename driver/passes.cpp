#include "driver/passes.h"

#include "frontend/uppaal/reader.h"
#include "ir/lower/lower.h"

#include "driver/assumptions.h"
#include "driver/embedded_model.h"
#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::driver {
namespace {

bool check_files(ArrayRef<FileId> files, const ModelOptions& options, Model& model,
                 Diagnostics& diagnostics) {
  const std::size_t mark = diagnostics.size();
  Draft draft;
  if (!read_model(files, model, draft, diagnostics, options.tab))
    return false;
  check_model(model, draft, options, diagnostics);
  const bool needs_reals =
      diagnostics.has_errors() && model.misses_reals && !model.has_reals && !options.is_for_b;
  if (needs_reals || model.has_new_untracked) {
    diagnostics.truncate(mark);
    Model tried = std::exchange(model, Model());
    model.sources = std::move(tried.sources);
    model.has_reals = tried.has_reals || needs_reals;
    model.untracked = std::move(tried.untracked);
    return check_files(files, options, model, diagnostics);
  }
  if (!diagnostics.has_errors() && !draft.summary.unread.empty()) {
    Diagnostic& note = diagnostics.about_file<Diag::Unread>(model.sources.path(files.front()),
                                                            list_unread(draft.summary));
    if (!draft.scenarios.empty())
      note.help.emplace_back(
          "sequence diagrams are no part of the model; 'turnout test' runs them");
  }
  return !diagnostics.has_errors();
}

std::optional<ta::Network> from_uml(ArrayRef<FileId> files, const ModelOptions& options,
                                    Model& model, Diagnostics& diagnostics, bool is_to_be_written) {
  const Reporter reporter(model, diagnostics);
  if (!check_files(files, options, model, diagnostics))
    return std::nullopt;
  // The model is typed and consistent.
  const std::string text = is_to_be_written ? text_to_embed(model, options) : "";
  add_environment(model, diagnostics);
  if (diagnostics.has_errors())
    return std::nullopt;
  const Charts charts = resolve_charts(model, reporter);
  if (diagnostics.has_errors())
    return std::nullopt;
  // Each transition is a list of tests and actions.
  ta::Network network = lower_model(model, charts, reporter);
  if (diagnostics.has_errors())
    return std::nullopt;
  network.assumptions = assumptions_of(model);
  network.model_text = text;
  if (is_to_be_written)
    comment_edges(model, network);
  return network;
}

} // namespace

std::vector<FileId> load_input(const Input& input, Model& model, Diagnostics& diagnostics) {
  model.sources.memory_files = input.memory_files;
  return load_files(input.paths, model, diagnostics);
}

bool read_and_check(const Input& input, Model& model, Diagnostics& diagnostics) {
  return check_files(load_input(input, model, diagnostics), input.options, model, diagnostics);
}

std::optional<ta::Network> translate(const Input& input, Model& model, Diagnostics& diagnostics,
                                     bool is_to_be_written) {
  const ModelOptions& options = input.options;
  const std::vector<FileId> files = load_input(input, model, diagnostics);
  if (files.size() != 1 || !uppaal::is_model(model.sources.contents(files.front())))
    return from_uml(files, options, model, diagnostics, is_to_be_written);
  if (options.signals || options.order || options.inputs || options.pool || options.abstract ||
      !options.objects.empty() || !options.only.empty()) {
    diagnostics.about_file<Diag::Usage>("", "--signals, --order, --inputs, --pool, --objects, "
                                            "--only and --abstract are for UML models");
    return std::nullopt;
  }
  return uppaal::read(files.front(), model.sources,
                      {options.settings, options.queries, options.query_file,
                       options.stochastic == Stochastic::Always},
                      diagnostics);
}

std::string list_unread(const ImportSummary& summary) {
  SmallVector<std::string, 8> items;
  for (const auto& [kind, count] : summary.unread)
    items.push_back(fmt::format("{} {}", count, kind));
  return llvm::join(items, ", ");
}

} // namespace turnout::driver
