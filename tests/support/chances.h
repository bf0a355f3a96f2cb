// Puts statistical queries to models whose answers are known.
#pragma once

#include "tests/support/harness.h"

namespace turnout::test {

using Arguments = std::vector<std::string>;

/// `verify` on a model's text. One with a line `system` is that of tests/support/automata.h.
Result ask(std::string_view text, const Arguments& options);
/// The JSON of the one result. Fails the test on an error.
nlohmann::json result_of(std::string_view text, const std::string& query, Arguments options = {});
/// The interval, at a confidence of 1 - 10^-6, must hold `truth`, and be narrow enough to mean
/// something. A UML model's UPPAAL file must give that too, and pass UTAP.
void expect_chance(std::string_view text, const std::string& query, double truth,
                   const Arguments& options = {});
/// The greatest value of the term in a run that has nothing random.
double peak_of(std::string_view text, const std::string& bound, const std::string& term,
               const Arguments& options = {});

} // namespace turnout::test
