#include "tests/support/tlc4b.h"

#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <llvm/Support/Program.h>

namespace turnout::test {
namespace {

std::optional<std::string> ask_tlc4b(const std::string& machine) {
  const auto judge = find_judge("tlc4b-check");
  if (!judge)
    return std::nullopt;
  const Scratch scratch;
  const std::string path = scratch.write("Flat.mch", machine);
  const std::string log = scratch.path("log");
  llvm::sys::ExecuteAndWait(*judge, {*judge, path}, llvm::None,
                            {llvm::None, StringRef(log), StringRef(log)});
  return read_file(log);
}

} // namespace

void expect_tlc4b_verdict(const std::string& machine, bool holds) {
  if (const auto said = ask_tlc4b(machine)) {
    INFO("TLC4B: " << *said);
    CHECK((holds ? said->empty() : StringRef(*said).contains("Invariant Violation")));
  }
}

void expect_tlc4b_objection(const std::string& machine) {
  if (const auto said = ask_tlc4b(machine))
    CHECK_THAT(*said, Catch::Contains("Invariant Violation") ||
                          Catch::Contains("WellDefinednessError") ||
                          Catch::Contains("Attempted to apply"));
}

} // namespace turnout::test
