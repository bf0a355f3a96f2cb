// Contracts, «external» operations and the spellings of OCL.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

/// A passive account, and nothing else.
std::string account(const std::string& clauses, const std::string& invariant = "true") {
  return R"(@startuml
class Account {
  balance : int[0,9]
  <<external>> pay(n : int[1,2])
}
note right of Account::pay
)" + clauses +
         "\nend note\nnote right of Account : inv: " + invariant + R"(
object "a : Account" as a
@enduml
)";
}

const std::string yard = R"(@startuml
class Yard {
  xs : int[3] = {1, 2, 3}
}
class Track {
  length : int
}
Yard --> "tracks 0..*" Track
Yard --> "spare 0..1" Track
object "y : Yard" as y {
  tracks = {t1, t2}
}
object "t1 : Track" as t1 {
  length = 1
}
object "t2 : Track" as t2 {
  length = 2
}
object "t3 : Track" as t3
@enduml
@startuml Yard
[*] --> A
@enduml
)";

} // namespace

TEST_CASE("the environment calls an external operation whenever its precondition holds") {
  verify_both(account("pre: balance + n <= 4\nbody: balance += n"),
              {"satisfied A[] a.balance <= 4", "satisfied E<> a.balance == 3",
               "violated A<> a.balance > 0", "satisfied A[] deadlock imply a.balance == 4"});
  verify(account("body: balance += n"), {"fault A[] true"});
}

TEST_CASE("a call from outside falls between the steps of an active object") {
  verify_both(
      R"(@startuml
class S {
  n : int[0,2]
  <<external>> arm()
}
note right of S::arm
  pre: n == 0
  body: n = 1
end note
@enduml
@startuml S
[*] --> A
A --> B : when(n == 1) / n = 2
B --> [*]
@enduml
)",
      {"satisfied s.n == 1 --> finished", "violated E<> s.B && s.n != 2", "satisfied E[] s.A"});
}

TEST_CASE("a broken clause is a fault that names it") {
  const std::string pays = "pre: balance < 5\nbody: balance += n";
  for (const auto& [model, clause] :
       {std::pair(account(pays + "\npost: balance == balance@pre + 1"),
                  "balance == balance@pre + 1"),
        {account(pays, "balance != 6"), "balance != 6"},
        {account(pays + "; assert(balance < 6)"), "balance < 6"}}) {
    verify(model, {"fault A[] true"});
    const Scratch scratch;
    CHECK_THAT(run({"verify", scratch.model(model), "-q", "A[] true"}).out,
               Catch::Contains(clause) && Catch::Contains("pay(2)"));
    CHECK(
        run({"simulate", scratch.model(replaced(model, "int[1,2]", "int[2,2]")), "--until", "1000"})
            .status == 1);
  }
  verify(account(pays + "\npost: balance == balance@pre + n", "balance <= 6"),
         {"satisfied A[] true"});
}

TEST_CASE("an invariant that a call leaves broken is named, with its object and the call") {
  CHECK_THAT(run({"verify", source_path("tests/file/invariants/broken-between-calls.puml")}).out,
             Catch::Contains("'not (hi && lo)' of gpio is broken when Gpio::setLo returns"));
}

TEST_CASE("only objects whose calls can nest count them") {
  const auto counts = [](const std::string& name) {
    const Scratch scratch;
    const std::string path = source_path("tests/file/invariants/" + name + ".puml");
    REQUIRE(run({"compile", path, "-o", scratch.path("out.xml")}).status == 0);
    return StringRef(read_file(scratch.path("out.xml"))).contains("_calls");
  };
  CHECK(counts("call-comes-back"));
  CHECK_FALSE(counts("call-on-self"));
}

TEST_CASE("OCL's spellings mean what they do in OCL") {
  verify(yard,
         {"satisfied A[] y.tracks->forAll(t | t.length > 0)",
          "violated A[] Track.allInstances()->forAll(t | t.length > 0)",
          "satisfied A[] y.tracks->exists(t : Track | t.length = 2)",
          "satisfied A[] y.tracks->forAll(a, b | a <> b implies a.length <> b.length)",
          "violated A[] y.tracks->forAll(a, b | a.length <> b.length)",
          "satisfied A[] y.tracks->includes(t2) and y.tracks->excludes(t3)",
          "violated A[] y.tracks->includes(t3)",
          "satisfied A[] exists (a, b : Track) a.length == b.length + 2",
          "satisfied A[] y.xs->includes(3) and y.xs->excludes(0)",
          "satisfied A[] y.tracks->size() = 2 and y.tracks->notEmpty() and y.spare->isEmpty()",
          "satisfied A[] (if y.tracks->isEmpty() then 1 else 2 endif) = 2"});
}

} // namespace turnout::test
