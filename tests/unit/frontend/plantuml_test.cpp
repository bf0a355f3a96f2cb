// PlantUML as input, and the two ways out.
#include "ir/lower/dump.h"
#include "ir/statechart/dump.h"
#include "ir/uml/dump.h"
#include "tests/support/harness.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

std::string diagram(const std::string& lines, const std::string& name = "") {
  return "@startuml " + name + "\n" + lines + "\n@enduml\n";
}
std::string typed(const std::string& text, const ModelOptions& options = {}) {
  return dump(compile(text, options)->model);
}

} // namespace

TEST_CASE("a model in PlantUML is the same as in XMI") {
  CHECK(
      typed(diagram(R"(
    enum Mode {
      off, on
    }
    abstract class Part {
      {static} MAX : int = 3 {readOnly}
    }
    class Door extends Part {
      - mode : Mode = on
      int counts[2] = {1, 2}
      ..
      <<signal>> push(force : int[0,MAX])
      + bool add(int k, inout total : int)
    }
    Door "1..*" --> "0..1" Lamp : lamp
    note right of Door::add
      Adds up.
      pre: k > 0
      body: total += k;
            return true;
    end note
    note top of Door
      {pool = 2}
      inv: counts[0] < 9
    end note
    note "query: E<> d.Open" as N)") +
            diagram("object \"d : Door\" as d {\nmode = off\n}\nobject \"l : Lamp\" as l\nd -- l") +
            diagram("title Door::Main\n[*] --> Shut\nShut --> Open : push(f) [f > 1] / mode = off\n"
                    "Open : entry / counts[0] = 0\nOpen : push / defer")) == [] {
        std::string text = typed(R"(enum Mode : off, on
            abstract Part
              static MAX : int = 3
            class Lamp
            class Door : Part
              mode : Mode = on
              counts : int * 2 = {1, 2}
              lamp -> Lamp * 0..1
              signal push(force : int[0,MAX])
              op add(k : int, out total : int) : bool | pre: k > 0 body: total += k; return true;
              rule inv: counts[0] < 9 query: E<> d.Open
              tag pool = 2
            machine Door Main
              * -> Shut
              Shut -> Open : push(f) [f > 1] / mode = off
              Open entry counts[0] = 0
              Open internal : push / defer
            object d : Door | mode = off | lamp -> l
            object l : Lamp)");
        // A sketch cannot say these two things.
        text.replace(text.find("3 static"), 8, "3 static read-only");
        return text.replace(text.find("Door from 0"), 11, "Door from 1");
      }());
}

TEST_CASE("styling changes nothing") {
  const std::string plain =
      typed(diagram("[*] --> A\nA --> B : after(1)\nB --> A : after(2)", "M"));
  CHECK(typed(diagram(R"(
    ' a comment
    /' and one of
       two lines '/
    !theme plain
    scale 2
    hide empty description
    left to right direction
    skinparam state {
      BackgroundColor<<x>> red
    }
    <style>
      stateDiagram { FontColor blue }
    </style>
    header Draft
    legend right
      A --> C
    endlegend
    state A #pink ##[dashed]blue
    [*] -> A
    A -down[#red,bold]-> B : <b>after(1)</b>
    A <-l- B : \
      after(2)
    A -[hidden]-> B
    note left of A #yellow : Waits here. /' not for long '/
    note on link
      Back again
    end note)",
                      "M")) == plain);
}

TEST_CASE("states may have the names of PlantUML's commands") {
  verify(diagram("[*] --> Show\nShow --> Hide : after(1)\nHide --> Title : after(1)\nTitle : entry "
                 "/ assert(false)",
                 "M"),
         {"satisfied E<> m.Hide", "fault A[] true"});
  verify(diagram("title: prose\nheader : entry / assert(false)\n[*] --> header", "M"),
         {"fault A[] true"});
}

TEST_CASE("a line that is not understood is an error, with its line") {
  for (const char* lines : {"class A { x : int }",

                            "class A {\nf() { return 1; }\n}",
                            "class A {\nint x, y\n}",
                            "class A {\ninv: x < 3\n}",
                            "class A {",
                            "class A\nA +-- B",

                            "class A\nnote top of B : text",
                            "class A\nnote left of A::f : body: ;",
                            "class A\nremove A",
                            "object a",
                            "class A\nobject \"a : A\" as a\na : n = 1",
                            "class A\nobject \"a : A\" as a\na --> a",

                            "[*] --> A\nA -- B",
                            "[*] --> A\nA --> B : e [g",
                            "[*] --> A\nA --> B : e [g] f",

                            "[*] --> A\nstate B <<sdlreceive>>",
                            "[*] --> A\nstate A {",
                            "[*] --> A\nnote left of A",
                            "[*] --> A\nstate \"B : Nothing\" as B",

                            "A : x : int\nnote top of A : {x = 0}",
                            "A : x : int {x < 3}",
                            "class A\nA -- B : bs 0..3",
                            "class A\nA --> \"n\" B : bs",
                            "class A\nA : b : int\nA --> B : b"}) {
    INFO(lines);
    const Result result = check(diagram(lines));
    CHECK(result.status == 2);
    CHECK_THAT(result.err,
               Catch::Matches("[^]*model.puml:[2-6]: error: [^]*\\[bad-plantuml\\][^]*"));
  }
  CHECK(codes("@startuml\nclass A") == "bad-plantuml");
  CHECK(codes(diagram("class A") + "class B") == "bad-plantuml");
}

TEST_CASE("an error in code names its own line") {
  CHECK_THAT(
      check(diagram(
                "class A {\nf()\n}\nnote right of A::f\n\nProse.\nbody: int i;\nj = 1;\nend note"))
          .err,
      Catch::Contains("model.puml:9: error: unknown name 'j'"));
  CHECK_THAT(check(diagram("[*] --> A : / int i;\\nj = 1\nA --> B", "M")).err,
             Catch::Contains("model.puml:2: error: unknown name 'j'"));
}

TEST_CASE("a cut file never passes for a smaller model") {
  const std::string text =
      diagram("state P {\n[*] --> A\n}\n[*] --> P\nP --> Q : after(1) [true] / assert(true)", "M");
  for (std::size_t length = 9; length < text.rfind("@end") + 4; ++length)
    CHECK(check(text.substr(0, length)).status == 2);
}

TEST_CASE("a role may be listed in its class too, and diagrams may repeat each other") {
  const std::string once = diagram("class A {\nn : int\n}\nA --> \"bs 0..*\" B");
  CHECK(typed(diagram("class A {\nn : int\nbs : List<B>\n}\nA --> \"bs 0..*\" B")) == typed(once));
  CHECK(typed(once + once) == typed(once));
}

TEST_CASE("a label that was taken for a listed attribute is explained where code uses it") {
  const std::string model =
      diagram("class Host {\nspare : Dev\n}\nclass Dev {\nn : int\n}\nHost --> Dev : dev") +
      "@startuml Host\n[*] --> A : / dev.n = 1\n@enduml\n";
  CHECK_THAT(check(model).err, Catch::Contains("write \"dev\" at its end"));
  CHECK(check(replaced(model, "--> Dev : dev", "--> \"dev\" Dev")).status == 0);
}

TEST_CASE("other spellings mean the same") {
  for (const auto& [first, second] : std::vector<std::pair<std::string, std::string>>{
           {"namespace hal {\nclass A\n}\nhal.A <|-- B", "class A\nA <|-- B"},
           {"class A\n{\nvirtual void f(void) = 0\n}", "class A {\n{abstract} f()\n}"},
           {"class A {\n<i>f(int &a, const int &b, A &c)</i>\n}",
            "class A {\nf(inout a : int, b : int, c : A)\n}"},
           {"class A {\nn : int,\nvoid f() override\ng() int\n}",
            "class A {\nn : int\nvoid f()\ng() : int\n}"},
           {"class A\nA -r> B", "class A\nA --> B"},
           {"class A {\nf(x : int = 1)\n}", "class A {\nf(x : int)\n}"},
           {"class A\nA --> B : bs [0..3]", "class A\nA --> \"bs 0..3\" B"},
           {"class A\nA\u00A0: n : int <<static>>", "class A\nA : {static} n : int"},
           {"struct Speed\nSpeed --|> uint8_t\nA : v : Speed", "class A\nA : v : int[0,255]"}}) {
    INFO(first);
    CHECK(typed(diagram(first)) == typed(diagram(second)));
  }
  const Scratch scratch;
  CHECK(run({"verify", scratch.write("m", "\uFEFF@startuml(id=Door)\r\n[*] --> A\r\n@enduml"), "-q",
             "E<> door.A"})
            .status == 0);
}

TEST_CASE("links keep their order, and find their role") {
  verify(diagram("class A\nclass B {\nn : int\n}\nA \"owner 0..1\" -- \"parts *\" B") +
             diagram("object \"a : A\" as a\nobject \"p : B\" as p\nobject \"q : B\" as q\nq : n = "
                     "7\na -- q\np -- a") +
             diagram("[*] --> Idle", "A"),
         {"satisfied A[] a.parts[0].n == 7 && a.parts[1] == p && q.owner == a"});
}

TEST_CASE("PlantUML and XMI make one model, and a sequence diagram is left unread") {
  const Scratch scratch;
  const Result result =
      run({"verify", scratch.model("class Door\n n : int"),
           scratch.write("Door.puml", diagram("[*] --> A : / n = 2") + diagram("a -> b : c()")),
           "-q", "A[] door.n == 2"});
  CHECK(result.status == 0);
  CHECK_THAT(result.err, Catch::Contains("left unread: 1 sequence diagram"));
}

TEST_CASE("any names and texts come back from both ways out") {
  const std::string model = typed(diagram(R"text(class "A <U+0022>b<U+0022> & é" as A {
                   two<U+0020>words : int
                   <<signal>> entry(out : int)
                   end<U+0020>note() : int
                   f(a : int)
                   f()
                 }
                 note right of A::"end<U+0020>note()"
                   body: int end = <U+007E>1 %2; // it's **bold** [[link]] <U+003C>b>
                   end -= 1;
                   return end;
                 end note
                 note right of A::"f()" : body: f(1)
                 note right of A::"f(a : int)" : body: a--; a--)text") +
                                      diagram(R"(title A::x <U+003A> y
                 state "state" as S
                 state "a <U+003A> b" as T
                 [*] --> S
                 S : entry() / "two words" = out
                 S --> T : press, then wait [a <U+005D> b] / see http://x/y
                 T --> S : after(1 /* s */), when("two words" / 2 > 1) [!false])"),
                                  {.abstract = true});
  CHECK_THAT(model, Catch::Contains("class A \"b\" & é") && Catch::Contains("state a : b") &&
                        Catch::Contains("input press, then wait()") &&
                        Catch::Contains("body {self.f(1)}"));
}

TEST_CASE("the ways out are files that check as the model does") {
  const Scratch scratch;
  const std::string model = source_path("examples/level-transition/level-transition.xmi");
  for (const std::string target : {"plantuml", "xmi"}) {
    REQUIRE(run({"compile", model, "--to", target, "-o", scratch.path(target)}).status == 0);
    CHECK(run({"verify", scratch.path(target), "--brief"}).out ==
          run({"verify", model, "--brief"}).out);
    CHECK(run({"compile", model, "--to", target, "-o", scratch.path("x"), "--set", "level=1"})
              .status == 2);
  }
}

} // namespace turnout::test
