#include "cli/commands.h"
#include "ir/lower.h"

namespace turnout::cli {

std::optional<ta::Network> translate(const Request& request, Model& model,
                                     Diagnostics& diagnostics) {
  const Reporter reporter(model, diagnostics);
  {
    Draft draft;
    if (!read_model(request.paths, model, draft, diagnostics))
      return std::nullopt;
    check_model(model, draft, request.options, diagnostics);
    refuse_unsupported(model, reporter);
    if (diagnostics.has_errors())
      return std::nullopt;
    if (!draft.census.unread.empty())
      diagnostics.about_file<Diag::Unread>(request.paths.front(), list_unread(draft.census));
  }
  // The model is typed and consistent.
  const Charts charts = resolve_charts(model, reporter);
  if (diagnostics.has_errors())
    return std::nullopt;
  // Each transition is a list of tests and actions.
  ta::Network network = lower_model(model, charts, reporter);
  if (diagnostics.has_errors())
    return std::nullopt;
  return network;
}

} // namespace turnout::cli
