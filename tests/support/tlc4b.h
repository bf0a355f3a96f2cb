// TLC4B, a model checker for B, is a judge of flat machines.
#pragma once

#include <string>

namespace turnout::test {

/// Fails the test unless TLC4B finds that the invariant holds, or that it does not. It may be
/// missing.
void expect_tlc4b_verdict(const std::string& machine, bool holds);

} // namespace turnout::test
