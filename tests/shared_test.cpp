// The models with known verdicts in the folder `shared` beside the project.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <llvm/ADT/StringExtras.h>

namespace turnout::test {
namespace {

/// The expectations of each model of a table, by the model's name without its extension.
std::map<std::string, std::vector<std::string>> read_table(const std::string& folder) {
  std::map<std::string, std::vector<std::string>> table;
  const std::string text = read_file(folder + "/EXPECTED.tsv");
  for (const StringRef line : llvm::split(text, '\n')) {
    auto [file, rest] = line.split('\t');
    if (file.consume_back(".xmi"))
      table[folder + "/" + file.str()].push_back(
          (rest.split('\t').second + " " + rest.split('\t').first).str());
  }
  return table;
}

} // namespace

TEST_CASE("the flat models with known verdicts get them") {
  const std::string models = source_path("../shared/models");
  if (!std::filesystem::exists(models)) {
    say_skipped("the folder ../shared");
    SUCCEED();
    return;
  }
  for (const auto& [model, expectations] : read_table(models + "/level-transition")) {
    INFO(model);
    verify_file(model + ".xmi", expectations);
    verify_file(model + ".xmi", expectations, {.signals = SignalMode::Queued});
  }
  int flat = 0;
  for (const auto& [model, expectations] : read_table(models + "/rules")) {
    INFO(model);
    if (StringRef(run({"check", model + ".xmi"}).err).contains("a composite state"))
      continue;
    ++flat;
    for (const std::string extension : {".xmi", ".uml"}) {
      verify_file(model + extension, expectations);
      if (!StringRef(model).contains("deferral"))
        compile_file(model + extension, {.signals = SignalMode::Rendezvous});
    }
  }
  CHECK(flat >= 13);
}

} // namespace turnout::test
