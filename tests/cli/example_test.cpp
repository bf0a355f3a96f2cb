// The level transition and its variants. The times follow from the track: at 50 m/s the train meets
// the announcement at 4 s and the border at 10 s, and is first past the border at 11 s.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <pugixml.hpp>

namespace turnout::test {
namespace {

const std::string level_transition = source_path("examples/level-transition/level-transition.xmi");

struct Variant {
  std::vector<std::string> settings;
  std::string keeps_levels;
  std::string switches;
  std::string never_sticks;
  std::string moment;
};

void expect(const std::string& path, const Variant& variant) {
  INFO(Catch::Detail::stringify(variant.settings));
  for (const SignalMode mode : {SignalMode::Rendezvous, SignalMode::Queued}) {
    std::vector<std::string> expectations{variant.keeps_levels +
                                              " A[] (Onboard.level == 2 || Onboard.level == 3)",
                                          variant.switches + " A<> LevelStatus.LevelTransition",
                                          variant.never_sticks + " A[] not deadlock"};
    if (variant.moment.empty()) {
      expectations.emplace_back("violated E<> LevelStatus.LevelTransition");
    } else {
      expectations.push_back("violated E<> LevelStatus.LevelTransition && time < " +
                             variant.moment);
      expectations.push_back("violated E<> LevelStatus.NoTransition && time > " + variant.moment);
    }
    verify_file(path, expectations, {.signals = mode, .settings = variant.settings});
  }
}

} // namespace

TEST_CASE("the example is checked without a word, and its own queries hold") {
  CHECK(run({"check", level_transition}).err.empty());
  const Result result = run({"verify", level_transition});
  CHECK(result.status == 0);
  CHECK(StringRef(result.out).count("satisfied") == 7); // With the four sanity checks.
}

TEST_CASE("the variants of the example's data") {
  const std::string no_order = "tel_2_0.packets={eot}";
  const std::string no_announcement = "tel_1_0.packets={eot}";
  const std::string holds = "satisfied";
  const std::string fails = "violated";
  expect(level_transition, {{}, holds, holds, holds, "10"});
  expect(level_transition, {{no_order}, holds, holds, holds, "11"});
  expect(
      level_transition,
      {{no_order, "announce_300.vars={41, 1, 63, 2, 30, 3, 1000, 0}"}, holds, holds, holds, "11"});
  expect(level_transition, {{no_announcement}, holds, holds, holds, "10"});
  expect(level_transition, {{no_order, no_announcement}, holds, fails, holds, ""});
  expect(level_transition, {{"onboard.level=3"}, holds, fails, holds, ""});
  expect(level_transition, {{"announce_300.vars={41, 1, 63, 1, 300, 4, 1000, 0}",
                             "order_now.vars={41, 1, 63, 1, 32767, 4, 0, 0}"},
                            fails,
                            holds,
                            holds,
                            "10"});
}

TEST_CASE("the example gets stuck if Stopped has no loop") {
  pugi::xml_document xmi;
  REQUIRE(xmi.load_file(level_transition.c_str()));
  const pugi::xml_node stopped = xmi.select_node("//subvertex[@name='Stopped']").node();
  const std::string id = stopped.attribute("xmi:id").value();
  const pugi::xml_node loop =
      xmi.select_node(("//transition[@source='" + id + "']").c_str()).node();
  for (const pugi::xpath_node& end : stopped.select_nodes("incoming | outgoing"))
    end.parent().remove_child(end.node());
  REQUIRE(loop.parent().remove_child(loop));
  const Scratch scratch;
  REQUIRE(xmi.save_file(scratch.path("stuck.xmi").c_str()));
  expect(scratch.path("stuck.xmi"), {{}, "satisfied", "satisfied", "violated", "10"});
}

} // namespace turnout::test
