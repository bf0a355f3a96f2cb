// The models with known verdicts in the folder `shared` beside the project.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <llvm/ADT/StringExtras.h>

namespace turnout::test {
namespace {

/// The expectations of each model of a table, by the model's name without its extension.
std::map<std::string, std::vector<std::string>> read_table(const std::string& folder,
                                                           StringRef extension = ".xmi") {
  std::map<std::string, std::vector<std::string>> table;
  const std::string text = read_file(folder + "/EXPECTED.tsv");
  for (const StringRef line : llvm::split(text, '\n')) {
    auto [file, rest] = line.split('\t');
    if (file.consume_back(extension))
      table[folder + "/" + file.str()].push_back(
          (rest.split('\t').second + " " + rest.split('\t').first).str());
  }
  return table;
}

} // namespace

TEST_CASE("the models with known verdicts get them") {
  if (!has_shared())
    return;
  const std::string models = source_path("../shared/models");
  for (const auto& [model, expectations] : read_table(models + "/level-transition")) {
    INFO(model);
    verify_file(model + ".xmi", expectations);
    verify_file(model + ".prj", expectations);
    verify_file(model + ".xmi", expectations, {.signals = SignalMode::Queued});
  }
  // The other tables are for regions that act in the order of the file.
  const ModelOptions in_order{.order = Order::Document};
  for (const auto& [model, expectations] : read_table(models + "/rules")) {
    INFO(model);
    for (const std::string extension : {".xmi", ".uml", ".prj"}) {
      verify_file(model + extension, expectations, in_order);
      if (!StringRef(model).contains("deferral"))
        compile_file(model + extension, {.signals = SignalMode::Rendezvous});
    }
  }
  const std::string generated = source_path("../shared/xmi/bouml-generated/");
  verify_file(generated + "crossing.xmi",
              {"satisfied E<> t1.Crossing && deadlock", "violated E<> t1.Near && t1.x > 5"});
  // It has a transition to a box that BOUML does not export.
  CHECK_THAT(run({"check", generated + "features.xmi", "--abstract"}).err,
             Catch::Contains("one of BOUML's action boxes") && Catch::Contains("\n0 errors"));
  for (const std::string folder : {"/charts", "/pssm"}) {
    const auto table = read_table(models + folder, ".uml");
    CHECK(table.size() >= 20);
    for (const auto& [model, expectations] : table) {
      INFO(model);
      verify_file(model + ".uml", expectations, in_order);
    }
  }
}

} // namespace turnout::test
