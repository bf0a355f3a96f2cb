// What may be hidden, or held up, while an object waits for another.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

/// A calls B each 2 s, from 2 s on. The heartbeat keeps the deadlock check from seeing them hang.
std::string calling_back(const std::string& trigger) {
  return R"(@startuml
class A {
  <<call>> pong()
}
class B {
  <<call>> ping()
}
A "a" -- "b" B
@enduml
@startuml A
[*] --> S
S : every(2) / b.ping()
S : pong /
@enduml
@startuml B
[*] --> S
S : )" + trigger +
         R"( / a.pong()
S : ping /
@enduml
@startuml Heartbeat
[*] --> T
T : every(1) /
@enduml
)";
}

std::string sending(const std::string& way_out) {
  return R"(@startuml
class C
class L {
  <<signal>> on()
}
C --> L : l
@enduml
@startuml C
[*] --> A
A : do / l.on()
A --> B)" +
         way_out + R"(
B --> [*]
@enduml
@startuml L
[*] --> Off
Off --> [*] : on
@enduml
)";
}

} // namespace

TEST_CASE("a heartbeat does not hide callers that wait for each other") {
  const Scratch scratch;
  const auto verdicts = [&](const std::string& trigger) {
    return run({"verify", scratch.model(calling_back(trigger)), "--brief"}).out;
  };
  CHECK_THAT(verdicts("after(4)"), Catch::Contains("violated   whoever waits can go on"));
  CHECK_THAT(verdicts("after(3)"), Catch::Contains("satisfied  whoever waits can go on"));
}

TEST_CASE("a heartbeat does not hide senders that wait for each other") {
  const auto verdicts = [&](const std::string& trigger) {
    const std::string model =
        replaced(replaced(calling_back(trigger), "<<call>> ping", "<<signal>> ping"), "<<call>>",
                 "<<signal>>");
    return run({"verify", Scratch().model(model), "--signals", "rendezvous"}).out;
  };
  CHECK_THAT(verdicts("after(4)"), Catch::Contains("violated   whoever waits can go on") &&
                                       Catch::Contains("From 4 s on, a waits to send ping() to b"));
  CHECK_THAT(verdicts("after(3)"), Catch::Contains("satisfied  whoever waits can go on"));
}

TEST_CASE("a heartbeat does not hide a call that is deferred for ever") {
  const auto verdicts = [&](const std::string& more) {
    const std::string model =
        replaced(calling_back("after(1)"), "S : ping /", "S : ping / defer\n" + more);
    return run({"verify", Scratch().model(model), "--brief"}).out;
  };
  CHECK_THAT(verdicts(""), Catch::Contains("violated   whoever waits can go on"));
  CHECK_THAT(verdicts("S --> Free : after(5)\nFree : ping /"),
             Catch::Contains("satisfied  whoever waits can go on"));
}

TEST_CASE("an activity sends by rendezvous only if nothing could abort it") {
  CHECK(check(sending(""), {"--signals", "rendezvous"}).status == 0);
  CHECK_THAT(check(sending(" : after(2)"), {"--signals", "rendezvous"}).err,
             Catch::Contains("a do behaviour that waits for a rendezvous"));
}

TEST_CASE("B refuses an activity that would have to go on during a call") {
  const std::string model =
      replaced(calling_back("after(3)"), "S : pong /", "S : pong /\nS : do / wait(1)");
  CHECK(check(model).status == 0);
  CHECK_THAT(check(model, {"--to", "b"}).err,
             Catch::Contains("in B, a do behaviour in a class that calls an active object"));
}

} // namespace turnout::test
