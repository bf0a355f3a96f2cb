// The stages' dumps, and the shape of the UPPAAL file.
#include "backends/uppaal/layout.h"
#include "ir/lower/dump.h"
#include "ir/statechart/dump.h"
#include "ir/uml/dump.h"
#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <pugixml.hpp>

namespace turnout::test {
namespace {

using Catch::Contains;

std::string network_of(const std::string& model, const ModelOptions& options = {}) {
  const auto compiled = compile(model, options);
  return dump(compiled->model, compiled->network);
}

std::string written(const std::string& path, const std::vector<std::string>& options = {}) {
  const Scratch scratch;
  std::vector<std::string> arguments{"compile", path, "-o", scratch.path("out.xml")};
  arguments.insert(arguments.end(), options.begin(), options.end());
  REQUIRE(run(arguments).status == 0);
  return read_file(scratch.path("out.xml"));
}

const std::string example = source_path("examples/level-transition/level-transition.xmi");

} // namespace

TEST_CASE("a junction is resolved into routes, and a choice ends one") {
  const auto compiled = compile(R"(class S
      n : int
      signal e()
    machine S
      junction J
      choice C
      * -> A
      A -> J : e [n > 0] / n++
      J -> B : [n == 1]
      J -> C : [else] / n--
      C -> A
      A internal : after(1) / n = 0)");
  Diagnostics diagnostics;
  CHECK(dump(compiled->model,
             resolve_charts(compiled->model, Reporter(compiled->model, diagnostics))) ==
        R"(S::Main: C
  onward: enter A, at A
S::Main: (initial)
  onward: enter A, at A
S::Main: A
  e if [n > 0] if [n == 1]: leave A, effect A->J, enter B, at B
  e if [n > 0] unless [n == 1]: leave A, effect A->J, effect J->C, at C
  after(1): effect A->A, stay in A
)");
}

TEST_CASE(
    "a flat machine has one location a state and one edge a transition, each with its origin") {
  CHECK_THAT(network_of("class Lamp\n n : int\nmachine Lamp Blink\n * -> Off\n Off -> On : "
                        "after(1, 2) / n = 1\n On -> Off : when(n > 0)"),
             Contains(R"(clock time_in_Off;
  initial Off {time_in_Off <= 2}  # Lamp::Blink: Off
  location On  # Lamp::Blink: On
  Off -> On [time_in_Off >= 1] / lamp.n = 1  # Lamp::Blink: Off -> On
  On -> Off [lamp.n > 0] step! / time_in_Off = 0  # Lamp::Blink: On -> Off
system
)"));
}

TEST_CASE("weights become integers, and a rate is per tick") {
  const std::string network =
      network_of("class S\nmachine S\n choice C\n * -> A\n A -> C : after(exp(2))\n C -> B : "
                 "[weight(0.25)]\n C -> A : [weight(1)]\n B -> A : after(0.5)");
  CHECK_THAT(network, Contains("initial A rate 0.2 ") && Contains(" weight 25 ") &&
                          Contains(" weight 100 ") && Contains("One unit of time is 0.1 s"));
}

TEST_CASE("the level transition has the paper's names") {
  CHECK_THAT(written(example),
             Contains("typedef int[1,MAX_BALISES] BaliseIdx;") &&
                 Contains("chan energize[BaliseIdx];") && Contains("chan announceLTrans;") &&
                 Contains("int announceLTrans_dist_m;") &&
                 Contains("const Packet announce_300 = {8, {41, 1, 63, 1, 300, 3, 1000, 0}};") &&
                 Contains("const Balise b_1_0 = {200, tel_1_0,") &&
                 Contains("LevelStatus.LevelTransition"));
}

TEST_CASE("with pools, every channel is a broadcast") {
  const auto compiled = compile_file(example, {.signals = SignalMode::Queued});
  const auto is_channel = [](const ta::Type& type) { return type.kind == ta::TypeKind::Channel; };
  CHECK(llvm::count_if(compiled->network.types, is_channel) > 0);
  CHECK(llvm::none_of(compiled->network.types, [&](const ta::Type& type) {
    return is_channel(type) && !type.is_broadcast;
  }));
}

TEST_CASE("keywords, accents, blanks and collisions become distinct identifiers") {
  const std::string model = R"(class system
      log : int
      log_ : int
      Holds : int
      "x" : int
      a b : int
      a_b : int
      signal select(busy : int[0,1], step : int[0,1])
    machine system Été
      * -> init : / self.select(1, 0)
      init -> t : select / log = busy; log_ = 2 + step; "a b" = 3; a_b = 4; Holds = 5
      t -> 停止 : after(1)
      停止 -> 運転 : after(1))";
  verify(
      model,
      {R"(satisfied A<> system.運転 && system.log == 1 && system.log_ == 2 && system."a b" == 3 && system.a_b == 4 && !system.停止)"});
  CHECK_THAT(network_of(model), Contains("template Ete(") && Contains("location init_ "));
}

TEST_CASE("users' text stays text in the file") {
  const Scratch scratch;
  const std::string xml =
      written(scratch.model("class a]]><b>\\\n n : int\nmachine a]]><b>\\ M\n * -> A"),
              {"-q", "E<> true /* </comment> & \x01 */"});
  pugi::xml_document document;
  REQUIRE(document.load_string(xml.c_str()));
  CHECK_THAT(document.select_node("//query/comment").node().child_value(),
             Contains("</comment> &"));
  CHECK(xml.find_first_of("\\\x01") == std::string::npos);
}

TEST_CASE("every location and label is placed, and no two texts overlap") {
  for (const std::string mode : {"queued", "rendezvous"}) {
    pugi::xml_document document;
    REQUIRE(document.load_string(written(example, {"--signals", mode}).c_str()));
    for (const pugi::xml_node automaton : document.child("nta").children("template")) {
      std::vector<std::pair<uppaal::Point, uppaal::Point>> boxes;
      for (const pugi::xpath_node& found :
           automaton.select_nodes("location | location/name | .//label[@kind != 'comments']")) {
        const pugi::xml_node node = found.node();
        REQUIRE(!node.attribute("x").empty());
        const uppaal::Point at{node.attribute("x").as_int(), node.attribute("y").as_int()};
        const uppaal::Point size = uppaal::text_size(node.child_value());
        boxes.emplace_back(size.x > 0 ? at : uppaal::Point{at.x - 12, at.y - 12},
                           size.x > 0 ? size : uppaal::Point{24, 24});
      }
      std::size_t overlaps = 0;
      for (const auto& [a, a_size] : boxes)
        for (const auto& [b, b_size] : boxes)
          overlaps += a.x < b.x + b_size.x && b.x < a.x + a_size.x && a.y < b.y + b_size.y &&
                              b.y < a.y + a_size.y
                          ? 1
                          : 0;
      INFO(automaton.child_value("name"));
      CHECK(overlaps == boxes.size()); // Each with itself.
    }
  }
  CHECK_THAT(written(example, {"--no-layout"}), !Contains(" x=\""));
}

} // namespace turnout::test
