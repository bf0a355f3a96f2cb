// Times `turnout compile --no-layout` beside a bare parse of the same file.
//
// usage: turnout-bench PROGRAMS WORK SMALL: the folder of both programs, a folder for the files,
// and a small model, for the time to start.
#include "tests/bench/measure.h"
#include "tests/support/sketch.h"

#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <vector>

namespace {

constexpr int classes = 1000;
constexpr int states = 20;
constexpr int rounds = 21;

/// A ring of classes. Each state has an entry action, a guarded signal with an argument, and
/// either a timeout that sends to the next class or a second signal.
std::string sketch() {
  std::string text;
  for (int c = 0; c < classes; ++c) {
    text += fmt::format("class Unit{}\n count : int[0,100] = 0\n limit : int = {}\n ready : bool\n "
                        "next -> Unit{} * 1\n"
                        " signal advance(amount : int[0,9])\n signal reset()\n machine Unit{} "
                        "Control{}\n * -> State0\n",
                        c, 10 + (c % 80), (c + 1) % classes, c, c);
    for (int s = 0; s < states; ++s) {
      text += fmt::format("State{0} entry ready = {1};\nState{0} -> State{2} : advance(n) [count + "
                          "n < limit] / count += n;\n",
                          s, s % 2 == 0, (s + 1) % states);
      if (s % 2 == 0)
        text += fmt::format("State{} -> State{} : after({}) [ready] / next.advance({});\n", s,
                            (s + 3) % states, s + 1, s % 10);
      else
        text += fmt::format("State{} -> State0 : reset / count = 0; next.reset();\n", s);
    }
  }
  return text;
}

} // namespace

int main(int argc, char** argv) {
  if (argc != 4)
    return 2;
  const std::string programs = argv[1];
  const std::string model = std::string(argv[2]) + "/bench.xmi";
  const std::string output = std::string(argv[2]) + "/bench.xml";
  measure([&] { std::ofstream(model) << turnout::test::sketch_to_xmi(sketch()); });
  std::vector<Cost> parses;
  std::vector<Cost> compiles;
  for (int round = 0; round < rounds; ++round) {
    std::filesystem::remove(output);
    parses.push_back(measure_program({programs + "/bare-parse", model}));
    compiles.push_back(
        measure_program({programs + "/turnout", "compile", "--no-layout", model, "-o", output}));
  }
  const auto size = [](const std::string& path) {
    return static_cast<double>(std::filesystem::file_size(path)) / 1e6;
  };
  fmt::print(
      "{} classes of {} states: {:.1f} MB in, {:.1f} MB out; medians of {} alternating runs\n",
      classes, states, size(model), size(output), rounds);
  const auto row = [&](const char* what, double Cost::* figure, const char* unit, int target) {
    const double bare = median(parses, figure);
    const double ours = median(compiles, figure);
    fmt::print("{:7}parse {:7.3f} {:3} compile {:7.3f} {:3} ratio {:.2f} (target {})\n", what, bare,
               unit, ours, unit, ours / bare, target);
  };
  row("time", &Cost::seconds, "s", 5);
  row("memory", &Cost::megabytes, "MiB", 3);
  std::vector<Cost> small(rounds);
  std::ranges::generate(small, [&] {
    return Cost{measure_program({programs + "/turnout", "compile", argv[3], "-o", output}).seconds +
                measure_program({programs + "/turnout", "verify", argv[3]}).seconds};
  });
  fmt::print("{}: compile, and then verify: {:.0f} ms (target 50)\n", argv[3],
             1000 * median(small, &Cost::seconds));
}
