// What UML leaves open has a stated distribution in a statistical check.
#include "tests/support/chances.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

std::string with_first(const std::string& machine) {
  return "@startuml\nclass S {\n first : int[0,3]\n <<signal>> go()\n}\n@enduml\n"
         "@startuml S\n" +
         machine + "@enduml\n";
}

} // namespace

TEST_CASE("each part of a step that can affect another is as likely to run next") {
  expect_chance(with_first(R"([*] --> Idle
Idle --> All : after(1)
state All {
  [*] --> A
  A : entry / if (first == 0) first = 1;
  --
  [*] --> B
  B : entry / if (first == 0) first = 2;
  --
  [*] --> C
  C : entry / if (first == 0) first = 3;
}
)"),
                "Pr[<=2](<> s.first == 3)", 1.0 / 3);
}

TEST_CASE("each object that can affect another is as likely to start next") {
  expect_chance(R"(@startuml
class A {
  {static} first : int[0,2]
}
class B
@enduml
@startuml A
[*] --> On
On : entry / if (first == 0) first = 1;
@enduml
@startuml B
[*] --> On
On : entry / if (A.first == 0) A.first = 2;
@enduml
)",
                "Pr[<=1](<> A.first == 2)", 0.5);
}

TEST_CASE("an activity's statement is as likely as each transition that an event enables") {
  const std::string machine = R"([*] --> Idle
Idle --> Busy : after(1) / go()
Busy : do / first = 1
Busy --> Left : go
)";
  expect_chance(with_first(machine), "Pr[<=2](<> s.first == 1)", 0.5);
  expect_chance(with_first(machine + "Busy --> Right : go\n"), "Pr[<=2](<> s.first == 1)", 1.0 / 3);
}

} // namespace turnout::test
