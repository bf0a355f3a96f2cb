// Checks a trace of UPPAAL's, or a log of generated C++, against the model.
#pragma once

#include "driver/run.h"

namespace turnout::driver {

struct Replay {
  std::unique_ptr<CompiledModel> compiled;
  ExplainedRun explained;
};

/// Nothing, and an error, unless the model allows the trace or the log at `path`. With `folds`, the
/// diagram leaves out long stretches that repeat.
std::optional<Replay> replay(Session& session, const std::string& path, bool folds = true,
                             const Excerpt& excerpt = {});

/// Nothing, and one error, unless the model allows the trace. `question` is the one that it
/// answers, if that is known.
std::optional<ta::Run> replay_file(const CompiledModel& compiled, const Sources& sources,
                                   FileId file, const engine::CompiledQuery* question,
                                   Diagnostics& diagnostics);

} // namespace turnout::driver
