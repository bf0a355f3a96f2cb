// Generated C++ runs the random statecharts that the network and the direct interpreter get, and
// each of its logs must be a run of the network. Many charts share a program, each in its own
// namespace.
#include "tests/support/native.h"
#include "tests/support/random_chart.h"

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::test {
namespace {

constexpr std::uint32_t charts_in_program = 20;
constexpr int runs_of_chart = 4;

ChartFeatures features_for_code(std::uint32_t seed) {
  return {.activities = seed % 2 == 1,
          .accepts = seed % 4 == 3,
          .every = seed % 2 == 1,
          .crowds_pools = seed % 3 == 0};
}

class NativeCharts {
public:
  /// Gives false if the model is one of the few that `check` refuses.
  bool add(std::uint32_t seed) {
    const std::string space = fmt::format("chart{}", seed);
    const RandomChart chart(seed, features_for_code(seed));
    const std::string path = scratch_.write(
        space + ".puml", seed % 5 == 4 ? chart.plantuml_with_lifecycle() : chart.plantuml());
    const Result compiled =
        run({"compile", path, "--to", "cpp", "--namespace", space, "-o", scratch_.path(space)});
    if (compiled.status != 0) {
      INFO("seed " << seed << "\n" << compiled.err);
      CHECK(run({"check", path}).status != 0);
      return false;
    }
    for (const auto& entry :
         std::filesystem::directory_iterator(std::filesystem::path(scratch_.path(space)) / space))
      if (entry.path().extension() == ".cpp" || entry.path().filename() == "Inputs.h")
        includes_ += "#include \"" + entry.path().string() + "\"\n";
    spaces_.push_back(space);
    return true;
  }

  void build() const {
    std::string text = includes_ + "#include \"turnout/simulator.h\"\n"
                                   "int main(int count, char** words) {\n";
    std::vector<std::string> words{"g++", "-std=c++17", "-pthread", "-o", scratch_.path("program")};
    for (const std::string& space : spaces_) {
      text += fmt::format("  if (std::strcmp(words[1], \"{0}\") == 0)\n"
                          "    return turnout::simulate<{0}::Inputs>(count - 1, words + 1);\n",
                          space);
      words.push_back("-I" + scratch_.path(space));
    }
    llvm::append_range(words, native_flags());
    words.push_back(scratch_.write("all.cpp", text + "  return 3;\n}\n"));
    const Result built = execute(words);
    INFO(built.err.substr(0, 3000));
    REQUIRE(built.status == 0);
  }

  /// Counts the lines of the logs by their verbs.
  void replay(std::map<std::string, std::size_t>& verbs) const {
    for (const std::string& space : spaces_) {
      for (int seed = 1; seed <= runs_of_chart; ++seed) {
        const Result ran = execute({scratch_.path("program"), space, "--seed", std::to_string(seed),
                                    "--until", "15", "--steps", "200", "--every", "0.5"});
        const std::string model = scratch_.path(space + ".puml");
        const Result replayed = run({"trace", model, scratch_.write("run.log", ran.out)});
        INFO(space << ", run " << seed << "\n" << read_file(model) << ran.out << replayed.err);
        CHECK(ran.status == (StringRef(ran.out).contains("\n  fault ") ? 1 : 0));
        CHECK(replayed.status == 0);
        for (const StringRef line : llvm::split(ran.out, '\n'))
          ++verbs[line.split(' ').second.ltrim().split(' ').first.str()];
      }
    }
  }

private:
  Scratch scratch_;
  std::vector<std::string> spaces_;
  std::string includes_;
};

} // namespace

TEST_CASE("the runs of random statecharts in C++ replay") {
  const char* const wanted = std::getenv("TURNOUT_NATIVE_SEEDS");
  const auto seeds = wanted != nullptr ? static_cast<std::uint32_t>(std::stoul(wanted)) : 60U;
  std::uint32_t built = 0;
  std::map<std::string, std::size_t> verbs;
  for (std::uint32_t seed = 0; seed < seeds;) {
    NativeCharts program;
    std::uint32_t count = 0;
    while (seed < seeds && count < charts_in_program)
      count += program.add(seed++) ? 1U : 0U;
    if (count == 0)
      break;
    program.build();
    program.replay(verbs);
    built += count;
  }
  WARN(built << " charts built, which fired " << verbs["fire"] << " transitions");
  CHECK(built > seeds / 2);
  for (const char* verb : {"input", "take", "timeout", "completion", "activity", "defer"}) {
    INFO(verb);
    CHECK(verbs[verb] > 0);
  }
}

} // namespace turnout::test
