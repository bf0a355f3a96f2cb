// Nested and parallel states. Each action appends a digit to `log`, and the expected number is
// written out from the rules in docs/semantics.md.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <fmt/core.h>

namespace turnout::test {
namespace {

/// The machine of a class whose peer sends `script` at the start. `L(3)` logs 3.
std::string chart(const std::string& script, const std::string& states,
                  const std::string& members = "") {
  return "@startuml\nclass S {\n log : long\n n : int\n L(k : int)\n" + members +
         "\n <<signal>> a()\n <<signal>> b()\n <<signal>> c()\n <<signal>> v(k : int[0,9])\n}\n"
         "note right of S::L : body: log = log * 10 + k;\nclass Peer\nPeer --> S : s\n@enduml\n"
         "@startuml Peer\n[*] --> Start\nStart --> Sent : after(0) / " +
         script + "\nNever : entry / s.a(); s.b(); s.c(); s.v(0)\n@enduml\n@startuml S\n" + states +
         "\n@enduml\n";
}

/// Once everything has happened that happens at once, the log is one of these, and can be each.
void expect_logs(const std::string& model, const std::vector<int>& logs,
                 bool also_by_rendezvous = true) {
  std::vector<std::string> expectations;
  std::string any = "false";
  for (const int log : logs) {
    expectations.push_back(fmt::format("satisfied E<> time > 0 && s.log == {}", log));
    any += fmt::format(" || s.log == {}", log);
  }
  expectations.push_back("satisfied A[] time > 0 imply (" + any + ")");
  also_by_rendezvous ? verify_both(model, expectations) : verify(model, expectations);
}

const std::string two_regions = R"(
  state P {
    state left <<region>> {
      state A
      state A2
      [*] --> A
    }
    state right <<region>> {
      state B
      state B2
      [*] --> B
    }
  }
  [*] --> P
)";

} // namespace

TEST_CASE("an inner transition beats an outer one only if it is enabled") {
  const std::string states = two_regions + "P --> Out : v / L(1)\nB --> B2 : v(k) [k > 3] / L(2)";
  expect_logs(chart("s.v(5)", states), {2});
  expect_logs(chart("s.v(2)", states), {1});
}

TEST_CASE("a local transition does not leave its source, and an external one does") {
  const std::string states =
      "state P {\n[*] --> A\nstate B\n}\n[*] --> P\nP : exit / L(1)\nA : exit / L(2)\n";
  expect_logs(chart("s.a()", states + "P --> B : <<local>> a / L(3)"), {23});
  expect_logs(chart("s.a()", states + "P --> B : a / L(3)"), {213});
}

TEST_CASE("a composite state completes when all its regions are done") {
  const std::string states = R"(
    state P {
      [*] --> A
      A --> [*] : a
      --
      [*] --> B
      B --> [*] : b
      --
      state Inactive
    }
    [*] --> P
    P --> [*] : / L(1))";
  verify_both(chart("s.a()", states), {"satisfied A[] s.log == 0"});
  verify_both(chart("s.b(); s.a()", states), {"satisfied A<> s.log == 1 && s.S.Final"});
}

TEST_CASE("a state inside a deferring one takes the event, and one around it does not") {
  const std::string states = "state P {\n[*] --> A\nA --> B : b / L(1)\n}\n[*] --> P\n";
  expect_logs(chart("s.b()", states + "P : b / defer"), {1}, false);
  expect_logs(chart("s.a(); s.b()", states + "A : a / defer\nP --> Q : a / L(2)"), {12}, false);
}

TEST_CASE("shallow history restores one level, deep history all, and a default applies once") {
  const auto states = [](const std::string& kind) {
    return "state P {\nstate H <<" + kind + R"(>>
      state Q {
        [*] --> A : / L(2)
        A --> B : a
        B : entry / L(3)
      }
      [*] --> Other
      H --> Q : / L(1)
    }
    [*] --> H
    P --> Out : b
    Out --> H : c)";
  };
  expect_logs(chart("s.a(); s.b(); s.c()", states("history")), {1232});
  expect_logs(chart("s.a(); s.b(); s.c()", states("history*")), {1233});
}

TEST_CASE("the junctions of a default entry are read before the step, and can disable it") {
  const std::string states = R"(
    state P {
      state J <<junction>>
      [*] --> J
      J --> A : [n == 0] / L(2)
    }
    [*] --> Idle
    Idle --> P : a / n = 1; L(1)
    Idle : b / n = 1
    Idle : c / L(3))";
  expect_logs(chart("s.a()", states), {12});
  expect_logs(chart("s.b(); s.a(); s.c()", states), {3}, false);
}

TEST_CASE("terminate stops the instance without leaving its states") {
  verify(chart("s.a(); s.b()", R"(
    state P {
      state T <<terminate>>
      [*] --> A
      A --> T : a / L(2)
      A : exit / L(1)
      --
      [*] --> B
      B : a, b / L(9)
      B --> B : after(1)
    }
    P : exit / L(9)
    [*] --> P)"),
         {"satisfied A[] time > 0 imply s.log == 12 && !s.P && !s.B", "satisfied E<> deadlock"},
         {.order = Order::Document});
  verify_both("@startuml S\nstate T <<terminate>>\n[*] --> A\nA --> T : after(1)\n@enduml",
              {"satisfied A[] deadlock imply finished", "satisfied A[] s.A != finished"});
}

TEST_CASE("each use of a submachine is a copy, with its own history, points and timers") {
  const std::string part = R"(@startuml
    state Part <<machine>> {
      state skip <<entryPoint>>
      state out <<exitPoint>>
      [*] --> One : / L(1)
      One --> Two : a [in(One)]
      skip --> One : [n > 0]
      skip --> Two : [else] / L(3)
      Two --> out : b / L(2)
    }
    @enduml)";
  const std::string model = chart("s.a(); s.b(); s.b()", R"(
    state "First : Part" as First {
      state "out" as out1 <<exitPoint>>
    }
    state "Second : Part" as Second {
      state skip <<entryPoint>>
      state "out" as out2 <<exitPoint>>
    }
    [*] --> First
    out1 --> skip
    out2 --> Done : / L(4))");
  expect_logs(model + part, {12324});
  const Scratch scratch;
  const Result result =
      run({"verify", scratch.write("main.puml", model), scratch.write("part.puml", part), "-q",
           "E<> s.Second.Two && !s.First.Two"});
  CHECK(result.status == 0);
  CHECK_THAT(result.out,
             Catch::Contains("s enters First.Two") && Catch::Contains("s enters Second.Two"));
  CHECK_THAT(codes("@startuml M\nstate \"A : M\" as A\n[*] --> A\n@enduml"),
             Catch::Contains("bad-vertex"));
}

TEST_CASE("a submachine may be in another XMI file, with references to its points") {
  const auto file = [](const std::string& machine) {
    return R"(<uml:Model xmi:version="2.1" xmlns:xmi="http://schema.omg.org/spec/XMI/2.1"
      xmlns:uml="http://www.eclipse.org/uml2/3.0.0/UML"><packagedElement xmi:type="uml:StateMachine" )" +
           machine + "</packagedElement></uml:Model>";
  };
  const Scratch scratch;
  const std::string part = scratch.write("part.uml", file(R"(xmi:id="part" name="Part">
    <connectionPoint xmi:id="out" name="out" kind="exitPoint"/>
    <region><subvertex xmi:type="uml:Pseudostate" xmi:id="i"/><subvertex xmi:type="uml:State" xmi:id="W" name="Work"/>
    <transition source="i" target="W"/><transition source="W" target="out"/></region>)"));
  const std::string whole = scratch.write("whole.uml", file(R"(name="Whole"><region>
    <subvertex xmi:type="uml:Pseudostate" xmi:id="i"/><subvertex xmi:type="uml:FinalState" xmi:id="F"/>
    <subvertex xmi:type="uml:State" xmi:id="U" name="Use"><submachine href="part.uml#part"/>
      <connection xmi:id="c"><exit href="part.uml#out"/></connection></subvertex>
    <transition source="i" target="U"/><transition source="c" target="F"/></region>)"));
  CHECK(run({"verify", whole, part, "-q", "E<> whole.Use.Work", "-q", "A<> finished"}).status == 0);
  std::filesystem::remove(part);
  CHECK_THAT(run({"check", whole}).err, Catch::Contains("part.uml#part"));
}

TEST_CASE("states of one name are told apart by their regions, in queries and in runs") {
  const std::string model = chart("s.a()", R"(
    state P {
      state left <<region>> {
        state "Idle" as I1
        [*] --> I1
        I1 --> Busy : a
      }
      state right <<region>> {
        state "Idle" as I2
        [*] --> I2
      }
    }
    [*] --> P)");
  verify(model, {"satisfied E<> s.P.right.Idle && !s.P.left.Idle"});
  const Scratch scratch;
  CHECK_THAT(run({"verify", scratch.model(model), "-q", "A[] s.P.left.Idle"}).out,
             Catch::Contains("s starts in P.left.Idle") &&
                 Catch::Contains("s starts in P.right.Idle") &&
                 Catch::Contains("s enters P.Busy") && Catch::Contains("s is in P.Busy"));
  CHECK_THAT(codes(model, {"-q", "E<> s.Idle"}), Catch::Contains("ambiguous-name"));
}

TEST_CASE("what is never reached inside a composite state is listed") {
  const Scratch scratch;
  const std::string model = chart("s.a()", two_regions + "A --> A2 : a\nB --> B2 : a [n > 0]");
  const std::string report = run({"verify", scratch.model(model), "-q", "A[] true"}).out;
  CHECK_THAT(report, Catch::Contains("S::S: P.B2\n") && Catch::Contains("P.B -> P.B2") &&
                         !Catch::Contains("P.A2"));
}

TEST_CASE("paths that enter a state and at once turn back are refused where that hides something") {
  CHECK_THAT(check(chart("s.a()", R"(
    state P {
      state left <<region>> {
        state Q {
          state J <<junction>>
          [*] --> J
        }
        [*] --> A
        A --> Q : a
      }
      state right <<region>> {
        [*] --> B
        B : a / L(1)
      }
    }
    [*] --> P
    J --> Out)"))
                 .err,
             Catch::Contains("may at once leave an orthogonal state"));
  CHECK_THAT(check(chart("s.a()", R"(
    state H <<history>>
    state P {
      state J <<junction>>
      [*] --> A
    }
    [*] --> Idle
    H --> Idle : [n == 0]
    Idle --> J : a
    J --> H)"))
                 .err,
             Catch::Contains("comes back to it by a history"));
}

TEST_CASE("ill-formed pseudostates are refused") {
  for (const char* lines :
       {"state F <<fork>>\nP --> F : a\nF --> A\nF --> A2",
        "state J <<join>>\nA --> J\nA2 --> J\nJ --> P", "state J <<join>>\nA --> J\nB --> J",
        "state T <<terminate>>\nT --> P", "A --> B : a",
        "state Q {\nstate X <<exitPoint>>\n}\nA --> X : a\nX --> P",
        "state Q {\nstate E <<entryPoint>>\n}\nE --> P", "state Q {\nstate H <<history>>\n}",
        "state X <<exitPoint>>\nP --> X : a"}) {
    INFO(lines);
    CHECK_THAT(codes(chart("", two_regions + lines)),
               Catch::Contains("bad-vertex") || Catch::Contains("bad-transition"));
  }
}

TEST_CASE("the UPPAAL file grows with the diagram, not with the product of its regions") {
  const auto size = [](int regions) {
    std::string states = "[*] --> P\nP --> P : c\nstate P {\n";
    for (int r = 0; r < regions; ++r) {
      states += fmt::format("{}[*] --> R{}S0\n", r > 0 ? "--\n" : "", r);
      for (int s = 0; s < 4; ++s)
        states += fmt::format(
            "R{0}S{1} --> R{0}S{2} : a [n != {0}] / L({1})\nR{0}S{1} --> R{0}S0 : after({2})\n"
            "R{0}S{1} : entry / n++\nR{0}S{1} : exit / n--\n",
            r, s, (s + 1) % 4);
    }
    const Scratch scratch;
    REQUIRE(
        run({"compile", scratch.model(chart("s.a()", states + "}")), "-o", scratch.path("out.xml")})
            .status == 0);
    ask_judge("utap-check", {scratch.path("out.xml")});
    return read_file(scratch.path("out.xml")).size();
  };
  CHECK(size(16) < 300000);
  CHECK(size(32) < size(16) * 9 / 4);
}

} // namespace turnout::test
