// Objects that come and go, and operations with only a postcondition, in runs, scenarios and C++.
#include "tests/support/native.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

using Catch::Contains;

/// It has a timer, a history, an activity, a deferred input, a guarded start and a terminate.
constexpr const char* permits = R"(@startuml
class Permit {
  level : int[0,2] = 0
  ticks : int[0,1] = 0
  <<create>> <<external>> issue(n : int[0,2])
  <<destroy>> <<external>> revoke()
  <<signal>> move()
  <<signal>> close()
}
note right of Permit::issue : body: level = n
@enduml
@startuml Permit
state J <<junction>>
state Gone <<terminate>>
state Work {
  state H <<history>>
  H --> First
  First --> Second : move
}
[*] --> J
J --> Late : [level == 2]
J --> H : [else]
Work : do / wait(2); ticks = 1
Work : close / defer
Work --> Late : after(5)
Late --> Gone : close
@enduml
)";

constexpr const char* tank = R"(@startuml
enum Mode {
  Off
  Slow
  Fast
}
class Tank {
  level : int[0,9] = 2
  fills : int = 0
  mode : Mode = Off
  marks : bool[2]
  <<external>> fill(least : int[0,9]) : int[0,9]
}
object "tank : Tank" as tank
note right of Tank::fill
  pre: level < 9 && fills < 100
  post: level >= least && level > level@pre && fills == fills@pre + 1
  post: mode != Off && marks[0] != marks[1] && result <= level
end note
@enduml
)";

} // namespace

TEST_CASE("the code starts and stops the machines of an object with it") {
  const Scratch scratch;
  const Native native({scratch.model(permits)});
  native.expect_replays(4);
  const std::string log = native
                              .simulate({"--stdin", "--until", "20"}, R"(0 permit2 move()
1 permit2 issue(0)
permit2 move()
permit2 close()
2 permit2 revoke()
8 permit2 issue(1)
14 permit2 close()
15 permit2 issue(2)
)")
                              .out;
  CHECK(native.replay(log).status == 0);
  CHECK_THAT(log, Contains("0 input permit2 move()\n  refuse\n"));
  CHECK_THAT(log, Contains("2 input permit2 revoke()\n  set permit2.exists false\n"
                           "2 take permit2 close()\n  discard\n"));
  CHECK_THAT(log, !Contains("\n3 activity permit2") && !Contains("\n6 timeout permit2"));
  CHECK_THAT(log, Contains("8 input permit2 issue(1)\n  enter permit2 Work\n"
                           "  enter permit2 Work.First\n"));
  CHECK_THAT(log, Contains("\n10 activity permit2") && Contains("\n13 timeout permit2"));
  CHECK_THAT(log, Contains("15 input permit2 issue(2)\n  enter permit2 Late\n"));
}

TEST_CASE("a scenario creates and deletes an object, and generated tests do") {
  const Scratch scratch;
  const std::string model = scratch.model(permits);
  const auto scenario = [&](const std::string& name, const std::string& last) {
    return scratch.write(name, R"(@startuml
actor U
U -x permit2 : move()
... 1 s ...
U -> permit2 : issue(0)
U -> permit2 : move()
note over permit2 : check permit2.Second
U -> permit2 : revoke()
U -x permit2 : revoke()
U -> permit2 : issue(0)
... 4.5 s ...
note over permit2 : check )" + last +
                                   "\n@enduml\n");
  };
  const Result tested = run({"test", "--native", model, scenario("right.puml", "permit2.First"),
                             scenario("wrong.puml", "permit2.Second")});
  CHECK_THAT(tested.out, Contains("passed   right") && Contains("FAILED   wrong"));
  CHECK(StringRef(tested.out).count("permit2 starts in Work.First") == 2);

  const std::string drawn = scratch.path("run.puml");
  CHECK(run({"verify", model, "-q", "A[] !(permit2.Late && !permit.exists)", "--trace", drawn})
            .status == 1);
  CHECK_THAT(read_file(drawn), Contains("permit2 : issue(") && Contains("permit : revoke()"));
  CHECK(run({"test", model, drawn}).status == 0);
  CHECK_THAT(run({"verify", model, "-q", "A[] permit2.Late"}).out,
             Contains("permit2 does not exist"));
  REQUIRE(run({"testgen", model, "--stock", "1", "-o", scratch.path("suite")}).status == 0);
  CHECK(run({"test", model, "--stock", "1", scratch.path("suite")}).status == 0);
}

TEST_CASE("the code meets a postcondition by chance, or checks what a hook supplies") {
  const Scratch scratch;
  const std::string model = scratch.model(tank);
  Native({model}).expect_replays(3);
  const Native native({model}, {}, R"(
#include "turnout/log.h"
#include <cstdio>
#include <cstdlib>
struct Output final : turnout::Writer {
  void write(const char* text, std::size_t size) override { std::fwrite(text, 1, size, stdout); }
};
struct Board final : model::Hooks {
  bool Tank_fill(model::Tank&, std::int32_t, std::uint8_t& result, std::uint8_t& level,
                 std::int16_t& fills, model::Mode& mode, std::array<bool, 2>& marks) override {
    result = 1;
    level = static_cast<std::uint8_t>(level + step);
    ++fills;
    mode = model::Mode::Fast;
    marks[1] = true;
    return true;
  }
  void on_fault(const turnout::Fault&) override { std::fflush(stdout); }
  int step = 0;
};
int main(int, char** words) {
  Board board;
  board.step = std::atoi(words[1]);
  model::System system(board);
  Output output;
  turnout::Log<model::System> log(system, output);
  system.start();
  const auto result = system.tank.fill(4);
  log.end();
  return result == 1 && system.tank.level() == 5 ? 0 : 1;
}
)");
  const Result met = native.simulate({"3"});
  CHECK(met.status == 0);
  CHECK(native.replay(met.out).status == 0);
  CHECK_THAT(native.simulate({"1"}).out, Contains("fault broken postcondition"));
  CHECK_THAT(native.simulate({"8"}).out, Contains("fault out of range"));
}

// Of the six pairs with x < y in 0 to 3, one has y = 1.
TEST_CASE("in statistics, all changes that meet a postcondition are equally likely") {
  const Scratch scratch;
  const std::string model = scratch.model(R"(@startuml
class S {
  x : int[0,3] = 0
  y : int[0,3] = 0
  order()
}
note right of S::order : post: x < y
@enduml
@startuml S
[*] --> A
A --> B : after(1) / order()
@enduml
)");
  const auto is_at_least = [&](const std::string& condition, const std::string& share) {
    return run({"verify", model, "-q", "Pr[<=2](<> s.B && " + condition + ") >= " + share})
               .status == 0;
  };
  CHECK(is_at_least("s.y == 1", "0.13"));
  CHECK(!is_at_least("s.y == 1", "0.2"));
  CHECK(is_at_least("s.x == 2", "0.13"));
  CHECK(!is_at_least("s.x == 2", "0.2"));
}

} // namespace turnout::test
