// Words for the answer to a query.
#pragma once

#include "cli/loaded.h"
#include "engine/verifier.h"

namespace turnout::cli {

struct Verdict {
  std::string text; ///< Without its run.
  nlohmann::ordered_json json;
  std::optional<Interaction> interaction;
  std::string bound; ///< On the objects that are created. It is the same for all queries.
};

/// Adds the warnings that the answer calls for.
Verdict put_in_words(const Request& request, const Loaded& loaded, const ta::Query& query,
                     const engine::Answer& answer, Diagnostics& diagnostics);

} // namespace turnout::cli
