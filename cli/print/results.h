// The results of queries, in words.
#pragma once

#include "driver/verify.h"

namespace turnout::cli {

/// Such as `12 states`.
std::string effort_of(const driver::QueryResult& result);
/// What is to be said below its verdict, a line each. `is_brief` says that its run is not shown.
std::vector<std::string> remarks_on(const driver::QueryResult& result, bool is_brief);
/// Its verdict, its remarks and its run.
std::string as_text(const driver::QueryResult& result, bool is_brief);
std::string as_text(const Interaction& interaction, unsigned indent);
std::string as_text(const driver::Assumptions& assumptions);

/// Such as `95%`.
std::string confidence_of(double alpha);

} // namespace turnout::cli
