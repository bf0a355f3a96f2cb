#include "tests/support/harness.h"

#include "backends/uppaal/writer.h"
#include "cli/report.h"
#include "cli/run.h"
#include "ir/dump.h"
#include "tests/support/explorer.h"
#include "tests/support/sketch.h"

#include <catch2/catch.hpp>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Program.h>

#include <fstream>
#include <set>
#include <sstream>

namespace turnout::test {
namespace {

void judge_with_utap(const ta::Network& network) {
  static const auto judge = llvm::sys::findProgramByName("utap-check");
  if (!judge) {
    say_skipped("utap-check on the PATH");
    return;
  }
  const Scratch scratch;
  std::string xml;
  llvm::raw_string_ostream out(xml);
  uppaal::write(network, false, out);
  const std::string file = scratch.write("out.xml", xml);
  const std::string log = scratch.path("log");
  const int status = llvm::sys::ExecuteAndWait(*judge, {*judge, file}, llvm::None,
                                               {llvm::None, StringRef(log), StringRef(log)});
  INFO(read_file(log));
  CHECK(read_file(log).empty());
  CHECK(status == 0);
}

} // namespace

Scratch::Scratch() {
  llvm::SmallString<64> made;
  REQUIRE(!llvm::sys::fs::createUniqueDirectory("turnout-test", made));
  folder_ = made.str().str();
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view content) const {
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

std::string Scratch::model(std::string_view text) const {
  return write("model.xmi", text.starts_with("<") ? std::string(text) : sketch_to_xmi(text));
}

std::string read_file(const std::string& path) {
  const std::ifstream in(path, std::ios::binary);
  std::ostringstream text;
  text << in.rdbuf();
  return text.str();
}

std::string source_path(const std::string& relative) { return TURNOUT_SOURCE_DIR "/" + relative; }

void say_skipped(const std::string& what) {
  static std::set<std::string> said;
  if (said.insert(what).second)
    WARN("SKIPPED: the checks that need " << what);
}

Result run(std::vector<std::string> arguments) {
  Result result;
  llvm::raw_string_ostream out(result.out);
  llvm::raw_string_ostream err(result.err);
  result.status = cli::run(std::move(arguments), out, err);
  return result;
}

Result check(std::string_view text, const std::vector<std::string>& options) {
  const Scratch scratch;
  std::vector<std::string> arguments{"check", scratch.model(text)};
  arguments.insert(arguments.end(), options.begin(), options.end());
  return run(arguments);
}

std::string codes(std::string_view text, const std::vector<std::string>& options) {
  std::vector<std::string> all = options;
  all.emplace_back("--json");
  const auto report = nlohmann::json::parse(check(text, all).out);
  std::multiset<std::string> found;
  for (const nlohmann::json& diagnostic : report.at("diagnostics"))
    found.insert(diagnostic.at("code"));
  return llvm::join(found, " ");
}

std::unique_ptr<Compiled> compile_file(const std::string& path, const ModelOptions& options) {
  auto compiled = std::make_unique<Compiled>();
  Diagnostics diagnostics;
  auto network = cli::translate({{path}, options}, compiled->model, diagnostics);
  if (network) {
    compiled->network = std::move(*network);
    if (!compiled->network.processes.empty())
      judge_with_utap(compiled->network);
  } else {
    std::string text;
    llvm::raw_string_ostream out(text);
    cli::print_diagnostics(diagnostics, out);
    FAIL(text);
  }
  return compiled;
}

std::unique_ptr<Compiled> compile(std::string_view text, const ModelOptions& options) {
  return compile_file(Scratch().model(text), options);
}

void verify_file(const std::string& path, const std::vector<std::string>& expectations,
                 ModelOptions options) {
  for (const StringRef expectation : expectations)
    options.queries.push_back(expectation.split(' ').second.str());
  const auto compiled = compile_file(path, options);
  const std::vector<std::string> verdicts = explore(compiled->network);
  INFO((std::getenv("TURNOUT_DUMP") != nullptr ? dump(compiled->model, compiled->network)
                                               : "set TURNOUT_DUMP to see the network"));
  INFO((compiled->model.signal_mode == SignalMode::Queued ? "queued" : "rendezvous"));
  for (std::size_t i = 0; i < expectations.size(); ++i)
    CHECK(verdicts[i] + " " + options.queries[i] == expectations[i]);
}

void verify(std::string_view text, const std::vector<std::string>& expectations,
            const ModelOptions& options) {
  verify_file(Scratch().model(text), expectations, options);
}

void verify_both(std::string_view text, const std::vector<std::string>& expectations) {
  verify(text, expectations, {.signals = SignalMode::Queued});
  verify(text, expectations, {.signals = SignalMode::Rendezvous});
}

} // namespace turnout::test
