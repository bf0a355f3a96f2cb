// A verdict that depends on an order or on an early input says so, and no other run has either.
#include "tests/support/chances.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

/// In the order of the file, `go` leaves n at 2, and in the other at 1. The input `poke` finds
/// Ready only if it is ahead of the signal that Ready's entry sends.
const std::string open_to_order = R"(@startuml
class S {
  n : int[0,2]
  poked : bool
  <<signal>> go()
  <<signal>> poke()
  <<signal>> next()
}
@enduml
@startuml S
[*] --> Idle
Idle --> Both : go
state Both {
  [*] --> A
  A : entry / n = 1
  --
  [*] --> B
  B : entry / n = 2
}
Both --> Ready : after(1) / next()
Ready --> Done : next
Ready --> Done : poke / poked = true
@enduml
)";

nlohmann::json dependence_of(const std::string& query, const Arguments& options = {}) {
  return result_of(open_to_order, query, options).value("depends_on", nlohmann::json());
}

} // namespace

TEST_CASE("a verdict that needs an activity to act in mid-step depends on the order") {
  const std::string model = R"(@startuml
class S {
  y : int[0,1]
  z : int[0,2]
}
@enduml
@startuml S
[*] --> P
state P {
  [*] --> A
  A : entry / y = 1
}
P : do / z = y + 1
@enduml
)";
  const Scratch scratch;
  CHECK(result_of(model, "A[] s.z != 1").at("depends_on") == "order");
  CHECK_THAT(run({"verify", scratch.model(model), "-q", "A[] s.z != 1"}).out,
             Catch::Contains("the activity of P acts in mid-step"));
}

TEST_CASE("a verdict says what it depends on") {
  CHECK(dependence_of("A[] s.n != 1") == "order");
  CHECK(dependence_of("E<> s.poked") == "early-input");
  CHECK(dependence_of("A[] !(s.poked && s.n == 1)") == "both");
  CHECK(dependence_of("A[] !(s.poked || s.n == 1)") == "either");
  CHECK(dependence_of("A[] !(s.poked || s.n == 1)", {"--order", "document"}) == "early-input");
  CHECK_THAT(ask(open_to_order, {"-q", "A[] s.n != 1"}).out, Catch::Contains("--order document"));
  CHECK_THAT(ask(open_to_order, {"-q", "A[] !s.poked", "--brief"}).out,
             Catch::Contains("--inputs idle"));
}

TEST_CASE("a verdict that depends on neither has a plain run") {
  for (const std::string query : {"A[] !s.Done", "A[] !(s.n == 1 || s.Done)"}) {
    const nlohmann::json result = result_of(open_to_order, query);
    CHECK_FALSE(result.contains("depends_on"));
    CHECK(result.at("trace") ==
          result_of(open_to_order, query, {"--order", "document", "--inputs", "idle"}).at("trace"));
  }
}

TEST_CASE("a trace for UPPAAL fits the network that compile prints") {
  const Scratch scratch;
  const std::string model = scratch.model(open_to_order);
  const std::string trace = scratch.path("run.xtr");
  const std::string query = "A[] !(s.n == 1 || s.Done)";
  REQUIRE(run({"verify", model, "-q", query, "--trace", trace}).status == 1);
  CHECK(run({"trace", model, trace, "-q", query}).status == 0);
}

} // namespace turnout::test
