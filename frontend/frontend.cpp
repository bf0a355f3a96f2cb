#include "frontend/frontend.h"

#include "frontend/check/passes.h"
#include "frontend/input.h"
#include "frontend/xmi/reader.h"

namespace turnout {

bool read_model(ArrayRef<std::string> paths, Model& model, Draft& draft, Diagnostics& diagnostics) {
  std::vector<std::unique_ptr<xmi::Document>> documents;
  for (const std::string& path : paths)
    if (const FileId file = load_text(path, model.sources, diagnostics))
      if (auto document = xmi::Document::parse(model.sources, file, diagnostics))
        documents.push_back(std::move(document));
  if (documents.size() != paths.size())
    return false;
  xmi::Reader(model, draft, diagnostics).read(documents);
  return true;
}

void check_model(Model& model, Draft& draft, const ModelOptions& options,
                 Diagnostics& diagnostics) {
  check::Context context(model, draft, options, diagnostics);
  check::read_annotations(context);
  check::attach_machines(context);
  // Every machine has a class.
  check::resolve_hierarchy(context);
  check::declare_instances(context);
  // Members and instances can be looked up.
  check::apply_settings(context);
  check::resolve_features(context);
  // Attributes and parameters have types.
  check::resolve_slots(context);
  check::check_structure(context);
  check::resolve_triggers(context);
  // It is known which operations are signals.
  check::check_constraints(context);
  check::check_behaviours(context);
  check::check_queries(context);
  // All code is typed, and its uses are listed.
  check::check_effects(context);
  if (!diagnostics.has_errors())
    check::warn_of_oddities(context);
}

} // namespace turnout
