// What an emitted file declares, it uses: to change a value there is to compile the model with it.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include <random>

namespace turnout::test {
namespace {

/// Each is a transition that uses the constant `{0}` in another way.
const std::vector<std::string> usages{"after({0})",
                                      "after({0} * 500 ms)",
                                      "after({0}, {0} + 2)",
                                      "after(1) [{0} > 1]",
                                      "after(1) [{0} == 2 || n > 0]",
                                      "after(1) / n = {0}",
                                      "after(1) / n = ({0} * 2 + 1) % 4",
                                      "after(1) / n = any(0, {0})",
                                      "after(1) / n = any({0}, 3)",
                                      "after(1) / n = table[{0}]",
                                      "after(1) / n = min({0}, 2)",
                                      "after(1) / n = 3 / {0}",
                                      "after(1) / n = {0} > 1 ? 3 : 1",
                                      "after(1) / if ({0} > 1) n = any(0, 1); else n = 3",
                                      "after(1) / while (n < {0}) n++",
                                      "after(1) / peer.poke({0})",
                                      "when(n < {0})",
                                      "[x >= {0}]"};

const std::vector<std::string> constants{"A", "B", "own"};

std::string model_of(std::uint32_t seed) {
  std::mt19937 random(seed);
  const auto label = [&](std::size_t use) {
    return fmt::format(fmt::runtime(usages[use % usages.size()]),
                       constants[random() % constants.size()]);
  };
  const std::string first = label(seed);
  const std::string second = label(random());
  const bool is_nested = seed % 3 != 0;
  return fmt::format(R"(@startuml
class Unit {{
  {{static}} {{readOnly}} A : int = 2
  {{static}} B : int[0,3] = 1
  own : int[0,3] = 2
  table : int[0,3][4] = {{3, 1, 2, 0}}
  n : int[0,3]
  x : clock
}}
class Sink {{
  got : int[0,3]
  <<signal>> poke(k : int[0,3])
}}
Unit --> Sink : peer
object "u : Unit" as u
object "s1 : Sink" as s1
object "s2 : Sink" as s2
u --> s1 : peer
note as Q
query: sup{{u.Mid}}: u.n
query: inf{{u.Mid}}: u.n
query: E<> u.End && u.n == 1
query: E<> u.End && u.n == 2
query: E<> u.End && u.n == 3
query: E<> u.Mid && time < 1.5
query: E<> u.Mid && time < 2.5
query: E<> u.End && time < 3.5
query: E<> u.Start && time > 3.5
query: sup: s1.got, s2.got
end note
@enduml
@startuml Unit
{}[*] --> Start
Start --> Mid : {}
Mid --> End : {}
{}
@enduml
@startuml Sink
[*] --> Open
Open : poke(k) / got = k
@enduml
)",
                     is_nested ? "[*] --> Whole\nstate Whole {\n" : "", first, second,
                     !is_nested      ? ""
                     : seed % 3 == 1 ? "}"
                                     : "--\n[*] --> Other\n}");
}

/// Gives the verdicts and the bounds, or nothing if the file is refused.
nlohmann::json answers_of(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"verify", "--json"});
  nlohmann::json all = nlohmann::json::array();
  const nlohmann::json report = nlohmann::json::parse(run(arguments).out);
  for (const nlohmann::json& result : report.at("results"))
    all.push_back({result.at("verdict"), result.value("values", nlohmann::json())});
  return all;
}

struct Edit {
  std::string setting;
  std::string from;
  std::string to;
};

} // namespace

TEST_CASE("each value that is changed in an emitted file gives the verdicts of --set") {
  const std::uint32_t seeds =
      std::min(seeds_or(2 * static_cast<std::uint32_t>(usages.size())), 300U);
  int changed = 0;
  for (std::uint32_t seed = 0; seed < seeds; ++seed) {
    const Scratch scratch;
    const std::string model = scratch.model(model_of(seed));
    INFO(model_of(seed));
    REQUIRE(run({"compile", model, "-o", scratch.path("out.xml")}).status == 0);
    const std::string xml = read_file(scratch.path("out.xml"));
    const nlohmann::json before = answers_of({model});
    for (const Edit& edit : std::vector<Edit>{{"A=1", "Unit_A = 2;", "Unit_A = 1;"},
                                              {"A=3", "Unit_A = 2;", "Unit_A = 3;"},
                                              {"B=3", "Unit_B = 1;", "Unit_B = 3;"},
                                              {"u.own=1", "Unit u = {2,", "Unit u = {1,"},
                                              {"u.peer=s2", "s1_id};", "s2_id};"}}) {
      INFO(edit.setting);
      const nlohmann::json expected = answers_of({model, "--set", edit.setting});
      REQUIRE(!expected.empty());
      CHECK(answers_of({scratch.write("edited.xml", replaced(xml, edit.from, edit.to))}) ==
            expected);
      changed += expected != before ? 1 : 0;
    }
  }
  CHECK(std::cmp_greater_equal(changed, seeds));
}

} // namespace turnout::test
