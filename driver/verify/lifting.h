// From the engine's answers to results, with their runs in the user's names.
#pragma once

#include "driver/verify.h"

namespace turnout::driver {

/// The result of an exhaustive query, or of any that was not put to an engine. It adds the warnings
/// that the answer calls for.
QueryResult result_of_search(const CompiledModel& compiled, std::size_t query,
                             engine::Answer answer, const VerifyOptions& options,
                             const std::string& path, Diagnostics& said);
QueryResult result_of_sampling(const CompiledModel& compiled, std::size_t query,
                               engine::SmcResult samples, const VerifyOptions& options);
/// `run` is the one that the statistics of `result` show.
ExplainedRun explain_sample(const CompiledModel& compiled, std::size_t query,
                            const QueryResult& result, ta::Run run, const VerifyOptions& asked);

} // namespace turnout::driver
