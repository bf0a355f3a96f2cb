// A run in which regions act out of order, or an input comes early, is hard to read, and may be
// beside the point. The query is then asked again of the model with `--order document` and
// `--inputs idle`. That finds a plainer run, or shows what the verdict depends on.
#pragma once

#include "driver/verify.h"

namespace turnout::driver {

/// Gives the model with these restrictions, which it compiles once. Null if that fails.
const CompiledModel* restricted_model(const Input& input, Restrictions restrictions,
                                      Verification& verification);

/// Sets the result's `dependence`, and may give it a plainer run.
void weigh_run(Session& session, const VerifyOptions& options, unsigned threads, std::size_t query,
               Verification& verification, QueryResult& result);

} // namespace turnout::driver
