// TLC4B, a model checker for B, is a judge of flat machines.
#pragma once

#include <string>

namespace turnout::test {

/// Fails the test unless TLC4B finds that the invariant holds, or that it does not. It may be
/// missing.
void expect_tlc4b_verdict(const std::string& machine, bool holds);
/// Fails the test unless TLC4B finds the invariant broken, or an expression ill defined.
void expect_tlc4b_objection(const std::string& machine);

} // namespace turnout::test
