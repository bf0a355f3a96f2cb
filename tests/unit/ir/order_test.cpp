// Only the parts of a step that can affect each other are reordered.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <fmt/core.h>

namespace turnout::test {
namespace {

/// A state with so many regions, each of which runs `code` with its number in every behaviour.
std::string side_by_side(int regions, const char* code) {
  std::string members;
  std::string chart;
  for (int i = 0; i < regions; ++i) {
    members += fmt::format("x{} : int[0,1]\n", i);
    chart += fmt::format("{2}[*] --> A{0}\nA{0} : entry / {1}\nA{0} : exit / {1}\n"
                         "A{0} --> B{0} : go / {1}\nB{0} --> A{0} : go [shared == 0]\n",
                         i, fmt::format(fmt::runtime(code), i), i > 0 ? "--\n" : "");
  }
  return "@startuml\nclass S {\nshared : int[0,1]\n" + members +
         "<<signal>> go()\n<<signal>> out()\n}\n@enduml\n@startuml S\n[*] --> P\nstate P {\n" +
         chart + "}\nP --> P : out / shared = 1 - shared\n@enduml";
}

std::size_t edges_in(const std::string& model, Order order) {
  return compile(model, {.order = order})->network.edges.size();
}

} // namespace

TEST_CASE("regions that only read what they share add no edge") {
  const std::string model = side_by_side(6, "x{} = shared");
  CHECK(edges_in(model, Order::Any) == edges_in(model, Order::Document));
}

TEST_CASE("the edges of regions that all affect each other grow with their number") {
  const char* const code = "shared = 1 - x{}";
  const std::size_t of_three = edges_in(side_by_side(3, code), Order::Any);
  CHECK(of_three > edges_in(side_by_side(3, code), Order::Document));
  CHECK(edges_in(side_by_side(12, code), Order::Any) <= 4 * of_three);
}

TEST_CASE("sends commute unless they are to one object") {
  const auto model = [](const char* second) {
    return fmt::format(R"(class R
                            first : int
                            signal put(v : int)
                          class S
                            left -> R
                            right -> R
                            signal go()
                          machine R
                            * -> Empty
                            Empty -> Full : put / first = v
                          machine S One
                            * -> A
                            A -> B : go / left.put(1)
                          machine S Two
                            * -> C
                            C -> D : go / right.put(2)
                          object a : R
                          object b : R
                          object s : S | left -> a | right -> {})",
                       second);
  };
  CHECK(edges_in(model("b"), Order::Any) == edges_in(model("b"), Order::Document));
  verify(model("a"), {"satisfied E<> a.first == 1", "satisfied E<> a.first == 2"});
}

} // namespace turnout::test
