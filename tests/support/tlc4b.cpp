#include "tests/support/tlc4b.h"

#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <llvm/Support/Program.h>

namespace turnout::test {

void expect_tlc4b_verdict(const std::string& machine, bool holds) {
  const auto judge = find_judge("tlc4b-check");
  if (!judge)
    return;
  const Scratch scratch;
  const std::string path = scratch.write("Flat.mch", machine);
  const std::string log = scratch.path("log");
  llvm::sys::ExecuteAndWait(*judge, {*judge, path}, llvm::None,
                            {llvm::None, StringRef(log), StringRef(log)});
  const std::string said = read_file(log);
  INFO("TLC4B: " << said);
  CHECK((holds ? said.empty() : StringRef(said).contains("Invariant Violation")));
}

} // namespace turnout::test
