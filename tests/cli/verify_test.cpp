// What `verify` and `simulate` say besides a verdict, and how they stop.
#include "cli/commands/commands.h"
#include "tests/support/automata.h"
#include "tests/support/harness.h"

#include <catch2/catch.hpp>

#include <csignal>

namespace turnout::test {
namespace {

const std::string kettle = R"(
class Kettle
  boils : int[0,3]
  signal press()
machine Kettle
  * -> Cold
  Cold -> Heating : press [boils < 3]
  Heating -> Cold : after(90) / boils++
  Heating -> Burnt : after(100)
  Burnt -> Cold : press)";

/// It has 2^45 states.
const std::string endless = R"(int a, b, c;
  template P
    A -> A | do a = (a + 1) % 32768
    A -> A | do b = (b + 1) % 32768
    A -> A | do c = (c + 1) % 32768
  system
    system P;
  query E<> a == 1
  query A[] a + b + c >= 0)";

nlohmann::json report_of(const std::string& model, std::vector<std::string> arguments, int status) {
  const Scratch scratch;
  const bool is_uml = StringRef(model).contains("machine ");
  arguments.insert(arguments.begin() + 1,
                   {"--json", scratch.model(is_uml ? model : automata_to_xml(model))});
  const Result result = run(arguments);
  INFO(result.out);
  CHECK(result.status == status);
  return nlohmann::json::parse(result.out);
}

} // namespace

TEST_CASE("verify's exit status is that of its worst verdict") {
  const nlohmann::json results =
      report_of(kettle, {"verify", "-q", "E<> kettle.Heating", "-q", "A[] kettle.boils < 3"}, 1)
          .at("results");
  CHECK(results.at(0).at("query") == "E<> kettle.Heating");
  CHECK(results.at(0).at("verdict") == "satisfied");
  CHECK(results.at(1).at("verdict") == "violated");
  CHECK(results.at(1).at("states") >= 7);
  CHECK(results.at(1).at("trace").back().at("time") == 270);
  CHECK(report_of(kettle + "\nCold -> Cold : after(1) / boils++", {"verify", "-q", "A[] true"}, 1)
            .at("results")[0]["verdict"] == "fault");
}

TEST_CASE("a full search lists what is never reached") {
  const nlohmann::json report = report_of(kettle, {"verify", "-q", "A[] true"}, 0);
  CHECK(report.at("unreached").at("states") == nlohmann::json{"Kettle::Main: Burnt"});
  CHECK(report.at("unreached").at("transitions").size() == 2);
  CHECK_FALSE(report_of(kettle, {"verify", "-q", "E<> kettle.Heating"}, 0).contains("unreached"));
}

TEST_CASE("a premise that never holds is pointed out") {
  for (const char* query :
       {"kettle.Burnt --> kettle.Cold", "A[] kettle.Burnt imply kettle.boils == 0"}) {
    const nlohmann::json report = report_of(kettle, {"verify", "-q", query}, 0);
    CHECK(report.at("diagnostics").at(0).at("code") == "vacuous");
    CHECK(report.at("results").at(0).at("vacuous") == true);
  }
  CHECK(report_of(kettle, {"verify", "-q", "kettle.Heating --> kettle.Cold"}, 0)
            .at("diagnostics")
            .empty());
}

TEST_CASE("a counterexample in no time is called so, unless there is a timed one") {
  const std::string poked = "class S\n signal poke()\nmachine S\n * -> A\n A internal : poke\n";
  const std::vector<std::string> query{"verify", "-q", "A<> s.B", "--zeno"};
  CHECK(report_of(poked + "A -> B : after(1)", query, 1).at("results")[0].at("zeno") == true);
  report_of(poked + "A -> B : after(1)", {"verify", "-q", "A<> s.B"}, 0);
  CHECK_FALSE(
      report_of(poked + "A -> B : after(1, inf)", query, 1).at("results")[0].contains("zeno"));
}

TEST_CASE("a loop in no time that nothing can leave meets no deadline") {
  const std::string model = "class S\nmachine S\n * -> A\n A -> B : after(1)\n B -> C\n C -> B\n";
  const std::vector<std::string> query{"verify", "-q", "A<> time > 5", "--non-zeno"};
  CHECK(report_of(model, query, 1).at("results").at(0).at("verdict") == "fault");
  report_of(model + "C -> D", query, 0);
}

TEST_CASE("a simulation tells a deadlock from the end") {
  const std::string model = "class S\nmachine S\n * -> A\n A -> B : after(1)\n";
  CHECK_THAT(report_of(model, {"simulate"}, 0).at("trace").back().at("text"),
             Catch::Contains("Deadlock at 1 s"));
  CHECK_THAT(report_of(model + "final B", {"simulate"}, 0).at("trace").back().at("text"),
             Catch::Contains("every machine has finished"));
}

TEST_CASE("times are in seconds, whatever the tick") {
  const std::string model = "class S\nmachine S\n * -> A\n A -> B : after(250 ms, 1.5)";
  const nlohmann::json results =
      report_of(model, {"verify", "-q", "sup{s.A}: time", "-q", "inf{s.B}: time"}, 0).at("results");
  CHECK(results[0].at("values")[0].at("value") == 1.5);
  CHECK(results[1].at("values")[0].at("value") == 0.25);
}

TEST_CASE("the shortest run is found, though a longer one has a larger zone") {
  const nlohmann::json result = report_of(R"(clock x, y;
    template P
      A -> B
      A -> C | guard x == 1 | do y = 0
      B -> C | do y = 0
      C -> D | guard x >= 1 && x <= 5 && y <= 5 && y >= 0
    system
      system P;
    query E<> P.D)",
                                          {"verify"}, 0)
                                    .at("results")[0];
  CHECK(result.at("shortest") == true);
  for (const nlohmann::json& event : result.at("trace"))
    CHECK(event.at("text") != "B");
}

TEST_CASE("a limit ends in unknown, and keeps the answers so far") {
  for (const auto& [option, value, reason] :
       {std::tuple{"--timeout", "1", "time"}, {"--memory", "8M", "memory"}}) {
    const nlohmann::json results = report_of(endless, {"verify", option, value}, 3).at("results");
    CHECK(results.at(1).at("verdict") == "unknown");
    CHECK(results.at(1).at("states") > 0);
    CHECK_THAT(results.at(1).at("reason"), Catch::Contains(reason));
    CHECK(results.at(0).at("verdict") == "satisfied");
  }
  const std::string looping =
      "void f() { while (true) {} }\ntemplate P\n A -> B | do f()\nsystem\n system P;";
  CHECK(report_of(looping, {"verify", "-q", "E<> P.B", "--timeout", "0.2"},
                  3)["results"][0]["verdict"] == "unknown");
}

TEST_CASE("a long search shows progress, and Ctrl-C ends it in unknown") {
  /// Presses Ctrl-C at the first sign of progress.
  struct Keyboard : llvm::raw_ostream {
    void write_impl(const char* text, std::size_t size) override {
      shown.append(text, size);
      CHECK(std::raise(SIGINT) == 0);
    }
    std::uint64_t current_pos() const override { return shown.size(); }
    std::string shown;
  } keyboard;
  const Scratch scratch;
  cli::Outcome outcome;
  cli::run_verify({.input = {{scratch.model(automata_to_xml(endless))}}, .process = {&keyboard}},
                  outcome);
  CHECK_THAT(keyboard.shown, Catch::Contains("query 2 of 2") && Catch::Contains("states"));
  CHECK(outcome.status == cli::Status::NoAnswer);
  CHECK_THAT(outcome.text, Catch::Contains("interrupt"));
}

TEST_CASE("a simulation depends on its seed alone, and ends on time") {
  const std::string model =
      "class S\nmachine S\n * -> A\n A -> B : after(1, 9)\n B -> A : after(2)";
  const auto trace = [&](const char* seed) {
    return report_of(model, {"simulate", "--until", "1 min", "--seed", seed, "--no-fold"}, 0)
        .at("trace");
  };
  CHECK(trace("7") == trace("7"));
  CHECK(trace("7") != trace("8"));
  CHECK(trace("7").back().at("time") == 60);
  report_of(model, {"simulate", "--until", "soon"}, 2);
  CHECK_THAT(report_of("class S\n n : int[0,2]\nmachine S\n * -> A\n A -> A : after(1) / n++",
                       {"simulate"}, 1)
                 .at("trace")
                 .back()
                 .at("text"),
             Catch::Contains("Fault at 3 s"));
}

} // namespace turnout::test
