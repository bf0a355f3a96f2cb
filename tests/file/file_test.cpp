// Runs each PlantUML file below this folder against the expectations in its comments.
// docs/testing.md has their form.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <llvm/ADT/StringExtras.h>
#include <nlohmann/json.hpp>

#include <set>
#include <stdexcept>

namespace turnout::test {
namespace {

class FileCase {
public:
  /// Throws unless each comment is a directive or a remark, and one is an expectation.
  explicit FileCase(const std::string& text) {
    for (const StringRef line : llvm::split(text, '\n')) {
      StringRef comment = line.trim();
      if (comment.consume_front("'") && !comment.startswith("'"))
        read_directive(comment.trim());
    }
    if (is_clean_ && !diagnostics_.empty())
      throw std::invalid_argument("a file with diagnostics is not clean");
    if (!is_clean_ && diagnostics_.empty() && verdicts_.empty())
      throw std::invalid_argument("the file has no expectation");
    if (is_refused_ && !verdicts_.empty())
      throw std::invalid_argument("a model with an error gets no verdict");
  }

  void judge(const std::string& path) const {
    expect_diagnostics(path);
    if (verdicts_.empty())
      return;
    for (const std::string& mode : modes_) {
      ModelOptions options = options_;
      if (!mode.empty())
        options.signals = mode == "queued" ? SignalMode::Queued : SignalMode::Rendezvous;
      verify_file(path, verdicts_, options);
    }
  }

private:
  void read_directive(StringRef directive) {
    const auto [name, rest] = directive.split(':');
    const StringRef value = rest.trim();
    if (name == "expect" && !value.empty())
      read_expectation(value);
    else if (name == "options" && !value.empty())
      read_options(value);
    else if (name == "signals" && value == "both")
      modes_ = {"queued", "rendezvous"};
    else if (name == "signals" && (value == "queued" || value == "rendezvous"))
      modes_ = {value.str()};
    else
      throw std::invalid_argument("no directive (a remark starts with ''): " + directive.str());
  }

  void read_expectation(StringRef expectation) {
    const auto [first, rest] = expectation.split(' ');
    if (expectation == "clean") {
      is_clean_ = true;
    } else if (rest.empty()) {
      throw std::invalid_argument("no expectation: " + expectation.str());
    } else if (first == "error" || first == "warning") {
      diagnostics_.insert(expectation.str());
      is_refused_ = is_refused_ || first == "error";
    } else {
      verdicts_.push_back(expectation.str());
      arguments_.insert(arguments_.end(), {"-q", rest.str()});
    }
  }

  void read_options(StringRef words) {
    const auto next = [&] {
      const auto [word, rest] = llvm::getToken(words);
      words = rest;
      return arguments_.emplace_back(word.str());
    };
    while (!words.empty()) {
      const std::string option = next();
      if (option == "--abstract")
        options_.abstract = true;
      else if (option == "--set")
        options_.settings.push_back(next());
      else if (option == "--only")
        options_.only.push_back(next());
      else if (option == "--objects")
        options_.objects = next();
      else if (option == "--pool")
        options_.pool = std::stoi(next());
      else if (option == "--order")
        options_.order = next() == "document" ? Order::Document : Order::Any;
      else if (option == "--inputs")
        options_.inputs = next() == "idle" ? Inputs::Idle : Inputs::Any;
      else if (option == "--stock")
        options_.stock = std::stoi(next());
      else
        throw std::invalid_argument("no option of a file test: " + option);
    }
  }

  /// One that is given for both ways of signals counts once.
  void expect_diagnostics(const std::string& path) const {
    std::multiset<std::string> found;
    std::string reports;
    for (const std::string& mode : modes_) {
      std::vector<std::string> arguments{"check", path, "--json"};
      llvm::append_range(arguments, arguments_);
      if (!mode.empty())
        arguments.insert(arguments.end(), {"--signals", mode});
      const Result result = run(arguments);
      reports += result.out + result.err;
      INFO(reports);
      CHECK(result.status == (is_refused_ ? 2 : 0));
      const auto report = nlohmann::json::parse(result.out);
      std::multiset<std::string> own;
      for (const nlohmann::json& said : report.at("diagnostics"))
        own.insert(said.at("severity").get<std::string>() + " " +
                   said.at("code").get<std::string>());
      if (!diagnostics_.contains("warning dead-end")) // Most cases end in a plain state.
        own.erase("warning dead-end");
      for (const std::string& diagnostic : own)
        if (found.count(diagnostic) < own.count(diagnostic))
          found.insert(diagnostic);
    }
    INFO(reports);
    REQUIRE(llvm::join(found, ", ") == llvm::join(diagnostics_, ", "));
  }

  std::vector<std::string> verdicts_;
  std::multiset<std::string> diagnostics_; ///< Each is a severity, a blank and a code.
  bool is_clean_ = false;
  bool is_refused_ = false;
  std::vector<std::string> modes_{""}; ///< Of signals. The empty one is the model's own.
  ModelOptions options_;
  std::vector<std::string> arguments_; ///< The options and the queries, for the command line.
};

} // namespace

TEST_CASE("each file meets its expectations") {
  const std::filesystem::path folder = source_path("tests/file");
  std::set<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder))
    if (entry.is_regular_file() && entry.path().extension() != ".cpp")
      paths.insert(entry.path());
  REQUIRE_FALSE(paths.empty());
  for (const std::filesystem::path& path : paths) {
    DYNAMIC_SECTION(path.lexically_relative(folder).string()) {
      REQUIRE(path.extension().string() == ".puml");
      FileCase(read_file(path)).judge(path);
    }
  }
}

TEST_CASE("a file without an expectation, or with a slip in a directive, is refused") {
  CHECK_THROWS(FileCase("'' expect: clean\n' options: --abstract\n"));
  const std::string sound = "'' A remark.\n' expect: satisfied E<> true\n";
  CHECK_NOTHROW(FileCase(sound + "' options: --pool 2 --abstract\n' signals: both\n"));
  for (const char* slip : {"' expcet: clean", "' expect clean", "' expect: claen", "' expect:",
                           "' signals: all", "' options: --abstrct", "' expect: error usage"}) {
    INFO(slip);
    CHECK_THROWS(FileCase(sound + slip));
  }
}

} // namespace turnout::test
