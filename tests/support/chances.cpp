#include "tests/support/chances.h"

#include "tests/support/automata.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

std::string file_of(const Scratch& scratch, std::string_view text) {
  return StringRef(text).contains(" system\n") ? scratch.write("net.xml", automata_to_xml(text))
                                               : scratch.model(text);
}

nlohmann::json only_result(const Result& result) {
  INFO(result.out);
  REQUIRE(result.status != 2);
  const nlohmann::json results = nlohmann::json::parse(result.out).at("results");
  REQUIRE(results.size() == 1);
  return results.front();
}

} // namespace

Result ask(std::string_view text, const Arguments& options) {
  const Scratch scratch;
  Arguments arguments{"verify", file_of(scratch, text)};
  llvm::append_range(arguments, options);
  return run(arguments);
}

nlohmann::json result_of(std::string_view text, const std::string& query, Arguments options) {
  options.insert(options.end(), {"--json", "-q", query});
  return only_result(ask(text, options));
}

void expect_chance(std::string_view text, const std::string& query, double truth,
                   const Arguments& options) {
  INFO(query << " should be " << truth);
  const Arguments strict{"--alpha", "1e-6", "--epsilon", "0.025", "--json"};
  const auto expect = [&](const std::string& path, const Arguments& more) {
    Arguments arguments{"verify", path};
    llvm::append_range(arguments, llvm::concat<const std::string>(strict, more));
    const nlohmann::json result = only_result(run(arguments));
    INFO(result.dump());
    const auto interval = result.at("interval").get<std::array<double, 2>>();
    CHECK((interval[0] <= truth && truth <= interval[1]));
    CHECK(interval[1] - interval[0] <= 0.05 * std::max(1.0, 2 * truth));
  };
  const Scratch scratch;
  const std::string path = file_of(scratch, text);
  Arguments asked = options;
  asked.insert(asked.end(), {"-q", query});
  expect(path, asked);
  if (path.ends_with(".xml") || llvm::is_contained(options, "rendezvous"))
    return;
  const std::string compiled = scratch.path("compiled.xml");
  asked.insert(asked.begin(), {"compile", path, "-o", compiled, "--no-layout"});
  REQUIRE(run(asked).status == 0);
  ask_judge("utap-check", {compiled});
  expect(compiled, {});
}

double peak_of(std::string_view text, const std::string& bound, const std::string& term,
               const Arguments& options) {
  const nlohmann::json result = result_of(text, "E[" + bound + "; 2](max: " + term + ")", options);
  INFO(result.dump());
  REQUIRE(result.contains("estimate"));
  return result.at("estimate");
}

} // namespace turnout::test
