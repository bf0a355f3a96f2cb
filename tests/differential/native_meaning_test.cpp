// Activities, `every`, calls and deferred inputs in generated C++, in its logs, and in scenarios.
#include "tests/support/native.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

using Catch::Contains;

/// Gives the log, which must replay.
std::string log_of(const Native& native, const std::string& stimuli) {
  const Result ran = native.simulate({"--stdin", "--until", "20"}, stimuli);
  const Result replayed = native.replay(ran.out);
  INFO(ran.out << ran.err << replayed.err);
  CHECK(replayed.status == 0);
  return ran.out;
}

std::string scenario_file(const Scratch& scratch, const std::string& name,
                          const std::string& lines) {
  return scratch.write(name + ".puml", "@startuml\nactor User\n" + lines + "\n@enduml\n");
}

constexpr const char* infusion = R"(@startuml
class Pump {
  given : int[0,9]
  ticks : int[0,9]
  <<signal>> start()
  <<signal>> confirm(k : int[0,3])
  <<signal>> bolus(k : int[0,3], tag : int[0,3])
  <<signal>> <<external>> stop()
}
@enduml
@startuml Pump
[*] --> Locked
Locked : bolus / defer
Locked --> Priming : start
Priming : do / wait(2); accept(confirm); while (given < 2) given++
Priming : bolus / defer
Priming --> Ready
Priming --> Off : stop
Ready : bolus(k, tag) [given + k < 9] / given += k
Ready : every(1) / ticks++; if (ticks == 3) self.stop()
Ready --> Off : stop
@enduml
)";

constexpr const char* station = R"(@startuml
class Pump {
  got : bool
  flow : int[0,3]
  <<signal>> go(n : int[0,3])
  <<signal>> circle()
  <<call>> back()
}
note right of Pump : inv: flow < 3
class Battery {
  charge : int[0,3] = 3
  <<call>> <<external>> reserve(n : int[0,3]) : bool
  <<call>> again()
}
class Meter {
  count : int[0,9]
  <<signal>> reset()
  <<call>> add()
}
Pump --> Battery : battery
Battery --> Meter : meter
Battery --> Pump : pump
@enduml
@startuml Pump
[*] --> A
A : go(n) / flow = 3; got = battery.reserve(n); flow = 1
A : circle / battery.again()
A : back / flow = 0
@enduml
@startuml Battery
[*] --> Ok
Ok : reserve(n) [n > 0] / if (charge < n) return false; charge -= n; meter.reset(); meter.add(); return true
Ok : again / pump.back()
@enduml
@startuml Meter
[*] --> On
On : reset / count = 0
On : add / count++
@enduml
)";

} // namespace

TEST_CASE("an activity waits, accepts and is aborted, and deferred inputs wait for it") {
  const Scratch scratch;
  const Native native({scratch.model(infusion)}, {.pool = 2});
  const std::string log = log_of(native, "pump bolus(1, 3)\npump bolus(2, 2)\npump bolus(3, 1)\n"
                                         "1 pump start\n2 pump confirm(0)\n4 pump confirm(0)\n");
  // The pool has two places, and the wait is over at 3 s.
  CHECK_THAT(log, Contains("bolus(2, 2)\n  defer\n0 input pump bolus(3, 1)\n  refuse\n"));
  CHECK_THAT(log,
             Contains("2 input pump confirm(0)\n  refuse\n3 activity pump\n  do pump Priming\n"));
  CHECK_THAT(log, Contains("4 take pump bolus(2, 2)\n  fire pump Ready") &&
                      Contains("set pump.given 5\n"));
  CHECK_THAT(log, Contains("set pump.ticks 3\n7 take pump stop()\n"));
  CHECK_THAT(log_of(native, "pump start\n1 pump stop\n"),
             Catch::EndsWith("enter pump Off\n20 end\n"));
  CHECK(native.replay(replaced(log, "bolus(2, 2)\n  defer", "bolus(2, 2)\n  refuse")).status == 2);
  CHECK(native.replay(replaced(log, "3 activity", "2.5 activity")).status == 2);
  native.expect_replays(5);
}

TEST_CASE("a caller waits for the step of its callee, and gets its result") {
  const Scratch scratch;
  const Native native({scratch.model(station)});
  // The pump's invariant is false while it waits. The meter takes its older signal first.
  const std::string log = log_of(native, "pump go(2)\n1 pump go(2)\n2 battery reserve(1)\n");
  CHECK_THAT(log, Contains("  send battery reserve(2)\n  wait\n  set pump.flow 3\n0 take battery"));
  CHECK(log.find("0 take meter reset()") < log.find("0 take meter add()"));
  CHECK_THAT(log,
             Contains("0 resume battery\n  answer true\n0 resume pump\n  set pump.got true\n"));
  CHECK_THAT(log, Contains("  answer false\n1 resume pump\n  set pump.got false\n"));
  CHECK_THAT(log, Contains("set battery.charge 0\n"));
  CHECK(native.replay(replaced(log, "answer false", "answer true")).status == 2);
  CHECK_THAT(log_of(native, "pump go(0)\n"), Contains("  discard\n  fault call without a result"));

  const Result circle = native.simulate({"--stdin"}, "pump circle\n");
  CHECK(circle.status == 1);
  CHECK_THAT(circle.out, Contains("  send pump back()\n  fault cycle of calls: pump"));
}

TEST_CASE("a call for which code cannot wait is refused") {
  const std::string deferred = replaced(station, "On : add / count++", "On : add / defer");
  const std::string early = replaced(station, "[*] --> Ok", "[*] --> Ok : / meter.add()");
  CHECK_THAT(check(deferred, {"--to", "cpp"}).err, Contains("deferring the call 'add'"));
  CHECK_THAT(check(early, {"--to", "cpp"}).err, Contains("while the objects are starting"));
  CHECK(check(deferred).status == 0);
  CHECK_THAT(check(replaced(station, "<<call>> <<external>> reserve", "reserve"),
                   {"--to", "cpp", "--only", "Pump"})
                 .err,
             Contains("name it with --only too"));
}

TEST_CASE("scenarios have the replies of calls, and the code follows them") {
  const Scratch scratch;
  const std::string model = scratch.model(station);
  const std::string lines = "User -> pump : go(2)\npump -> battery : reserve(2)\n"
                            "battery -> meter : add()\nmeter --> battery\nbattery --> pump : true\n"
                            "User -> battery : reserve(2)\nbattery --> User : false\n"
                            "note over pump : check pump.got && battery.charge == 1";
  const Result passed =
      run({"test", "--native", "--all-runs", model, scenario_file(scratch, "right", lines)});
  INFO(passed.out << passed.err);
  CHECK(passed.status == 0);
  for (const char* reply : {"pump : true", "User : false"})
    CHECK(run({"test", model,
               scenario_file(
                   scratch, "wrong",
                   replaced(lines, reply, reply[0] == 'p' ? "pump : false" : "User : true"))})
              .status == 1);
}

TEST_CASE("the code follows a scenario with an activity, or says that it has no such run") {
  const Scratch scratch;
  const std::string model = scratch.model(infusion);
  const std::string start = "User -> pump : bolus(3, 0)\nUser -> pump : start()\n"
                            "User -x pump : confirm(0)\n... 2 s ...\nUser -> pump : confirm(0)\n";
  const std::string whole =
      scenario_file(scratch, "whole",
                    start + "note over pump : check pump.Ready && pump.given == 5\n... 3 s ...\n"
                            "note over pump : check pump.Off");
  const std::string cut = scenario_file(
      scratch, "cut", start + "User -> pump : stop()\nnote over pump : check pump.given == 1");
  CHECK(run({"test", model, whole, cut}).status == 0);
  const Result native = run({"test", "--native", model, whole, cut});
  CHECK_THAT(native.out, Contains("1 of 2 scenarios passed") &&
                             Contains("by no run that generated code takes"));
}

TEST_CASE("generated tests with calls pass on the code, and no actor is asked for a result") {
  const Scratch scratch;
  const std::string model = scratch.model(replaced(station, "A : circle / battery.again()\n", ""));
  const std::string suite = scratch.path("suite");
  CHECK_THAT(run({"testgen", model, "--under-test", "pump", "-o", suite}).err,
             Contains("a call with a result, made by the instance under test"));
  REQUIRE(run({"testgen", model, "--under-test", "battery", "-o", suite}).status == 0);
  CHECK(run({"test", "--native", model, suite}).status == 0);
}

TEST_CASE("generated tests let a caller go on first, and check what a call returns") {
  const Scratch scratch;
  const std::string model = scratch.model(R"(@startuml
class Pump {
  <<signal>> go()
  <<signal>> low()
}
class Battery {
  charge : int[0,1] = 1
  <<call>> drain()
  <<external>> level() : int[0,3]
}
Pump --> Battery : battery
Battery --> Pump : pump
@enduml
@startuml Pump
[*] --> A
A --> B : go / battery.drain(); battery.drain()
B --> C : low
@enduml
@startuml Battery
[*] --> Ok
Ok : drain / charge = 0
Ok : level / return charge + 2
Ok --> Empty : when(charge == 0) / pump.low()
Empty : level / charge = 0
@enduml
)");
  const std::string suite = scratch.path("suite");
  REQUIRE(run({"testgen", model, "-o", suite}).status == 0);
  CHECK(run({"test", "--native", model, suite}).status == 0);
  CHECK_THAT(read_file(suite + "/tests.csv"), Contains("reply,battery,Environment,,3"));
  // Only the first call has a reply to wait for, so the second may return nothing.
  CHECK(run({"test", model,
             scenario_file(scratch, "both",
                           "User -> battery : level()\nreturn 3\nUser -> pump : go()\n"
                           "User -> battery : level()")})
            .status == 0);
  CHECK_THAT(run({"test", model, scenario_file(scratch, "lone", "battery --> pump : false")}).err,
             Contains("a reply needs the arrow of its call"));
  const std::string trace = scratch.path("trace.xmi");
  REQUIRE(run({"verify", model, "-q", "E<> pump.C", "--trace", trace}).status == 0);
  CHECK(run({"test", model, trace}).status == 0);
}

TEST_CASE("no stimulus of a test overtakes an event that was deferred before it") {
  const Scratch scratch;
  const std::string model = scratch.model(R"(@startuml
class A {
  <<signal>> key()
  <<signal>> done()
}
@enduml
@startuml A
[*] --> Busy
Busy : do / wait(1); self.done()
Busy : done / defer
Busy : key / defer
Busy --> Ready : after(2)
Ready --> K : key
Ready --> D : done
@enduml
)");
  const std::string key = "User -> a : key()\n";
  const std::string delay = "... 2 s ...\n";
  const std::string is_first = "note over a : check a.K";
  CHECK(run({"test", model, scenario_file(scratch, "early", key + delay + is_first)}).status == 0);
  CHECK(run({"test", model, scenario_file(scratch, "late", delay + key + is_first)}).status == 1);
  const std::string suite = scratch.path("suite");
  REQUIRE(run({"testgen", model, "-o", suite}).status == 0);
  CHECK(run({"test", "--native", model, suite}).status == 0);
}

TEST_CASE("a misuse between steps is logged as no step") {
  const Scratch scratch;
  const Native native({scratch.model(infusion)}, {}, R"(
#include "turnout/log.h"
#include <cstdio>
struct Out final : turnout::Writer {
  void write(const char* text, std::size_t size) override {
    std::fwrite(text, 1, size, stdout);
    std::fflush(stdout);
  }
};
int main() {
  model::Hooks hooks;
  model::System system(hooks);
  Out out;
  turnout::Log<model::System> log(system, out);
  system.start();
  system.start();
}
)");
  const std::string log = native.simulate({}).out;
  CHECK_THAT(log, Contains("0 end\n  fault misuse") && !Contains("condition"));
  CHECK_THAT(native.replay(log).err, Contains("start() is called once"));
}

TEST_CASE("a log of version 1 is read with the meaning of the code that wrote it") {
  const Scratch scratch;
  const std::string model = scratch.model(R"(@startuml
class Ctl {
  n : int[0,9]
  <<signal>> go()
  <<signal>> late()
}
class Valve {
  <<call>> close()
}
Ctl --> Valve : valve
@enduml
@startuml Ctl
[*] --> A
A : late / defer
A --> B : go / valve.close(); n = 1
state B {
  [*] --> Inner
  Inner : entry / n = n * 2
}
B : do / int k = 2; n += k
B : late / n = 0
@enduml
@startuml Valve
[*] --> Open
Open --> Shut : close
@enduml
)");
  // The call does not wait, and the do behaviour runs before the inner entry: (1 + 2) * 2.
  const std::string steps = R"(
0 start
  enter ctl A
  enter valve Open
0 input ctl late()
  refuse
1 input ctl go()
  fire ctl A -> B : go
  send valve close()
  enter ctl B
  enter ctl B.Inner
  set ctl.n 6
1 take valve close()
  fire valve Open -> Shut : close
  enter valve Shut
2 end
)";
  const auto replay = [&](const std::string& text) {
    return run({"trace", model, scratch.write("run.log", text)});
  };
  const Result old = replay("turnout-run 1" + steps);
  INFO(old.err);
  CHECK(old.status == 0);
  CHECK_THAT(old.out, Contains("n = 6") && Contains("valve enters Shut"));
  CHECK_THAT(old.err, Contains("[old-log]"));
  CHECK(replay("turnout-run 1" + replaced(steps, "ctl.n 6", "ctl.n 4")).status == 2);
  CHECK_THAT(replay("turnout-run 2" + steps).err, Contains("the model does not refuse"));
  CHECK_THAT(replay("turnout-run 3" + steps).err, Contains("another version"));
}

} // namespace turnout::test
