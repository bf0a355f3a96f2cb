// B machines. Atelier B's type checker and ProB's parser judge their form. TLC4B and the tests'
// explorer judge their meaning: on the flat machine, they must give the verdict that follows from
// the model.
#include "tests/support/b_explorer.h"
#include "tests/support/b_induction.h"
#include "tests/support/clinic.h"
#include "tests/support/harness.h"
#include "tests/support/random_code.h"
#include "tests/support/tlc4b.h"

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::test {
namespace {

using Catch::Contains;
using Words = std::vector<std::string>;

/// By the machine's name.
std::map<std::string, std::string> machines_of(Words arguments) {
  const Scratch scratch;
  arguments.insert(arguments.begin(), {"compile", "--to", "b", "-o", scratch.path("b")});
  const Result result = run(arguments);
  INFO(Catch::Detail::stringify(arguments) << result.err);
  REQUIRE(result.status == 0);
  std::map<std::string, std::string> texts;
  Words paths;
  for (const auto& entry : std::filesystem::directory_iterator(scratch.path("b")))
    texts[entry.path().stem()] = read_file(paths.emplace_back(entry.path()));
  ask_judge("bxml-check", paths);
  ask_judge("prob-parse", paths);
  return texts;
}
std::string functional(const std::string& model) {
  return machines_of({Scratch().model(model)}).at("Functional");
}

/// The tests' own explorer and TLC4B must both give the verdict.
void model_check(Words arguments, bool holds) {
  arguments.emplace_back("--flat");
  INFO(Catch::Detail::stringify(arguments));
  const std::string text = machines_of(arguments).at("Flat");
  BExplorer explorer(text);
  explorer.run(20000);
  CHECK(explorer.broken.empty() == holds);
  CHECK((!holds || explorer.horizon == INT_MAX));
  CHECK(check_some_states(text, 0, 100).failure.empty());
  expect_tlc4b_verdict(text, holds);
}

/// The engine and TLC4B agree that the first always holds, and the second does not.
void agree(const std::string& model, const std::string& always, const std::string& not_always) {
  const Scratch scratch;
  for (const auto& [condition, holds] : {std::pair(always, true), {not_always, false}}) {
    const Words arguments{scratch.model(model), "-q", "A[] " + condition};
    CHECK(run({"verify", arguments[0], "-q", arguments[2]}).status == (holds ? 0 : 1));
    model_check(arguments, holds);
  }
}

/// Gives `System_Model` as one machine, with its carriers enumerated. The model has no constants
/// but its objects.
std::string joined(const std::map<std::string, std::string>& machines) {
  const auto clause = [](StringRef text, const std::string& name) {
    return text.split("\n" + name + "\n").second.split("\n\n").first;
  };
  const StringRef top = machines.at("System_Model");
  const StringRef inner = machines.at("Functional");
  std::string sets = clause(inner, "SETS").str() + ";";
  for (const StringRef property : llvm::split(clause(top, "PROPERTIES"), '&'))
    sets = replaced(sets, " " + property.trim().split(' ').first.str() + ";", property.str() + ";");
  sets.pop_back();
  std::set<std::string> promoted;
  for (const StringRef name : llvm::split(clause(top, "PROMOTES"), ','))
    promoted.insert(name.trim().str());
  const auto [head, tail] = inner.split("\nVARIABLES\n").second.split("\nINITIALISATION\n");
  const auto [start, operations] = tail.rsplit("\nEND").first.split("\nOPERATIONS\n");
  std::vector<StringRef> kept;
  for (const StringRef own : llvm::split(operations, ";\n\n"))
    if (promoted.contains(
            own.split(" =\n").first.rsplit('\n').second.split('(').first.trim().str()))
      kept.push_back(own);
  return fmt::format(
      "MACHINE Flat\nSETS\n{}\nVARIABLES\n{} &\n{}\nINITIALISATION\n{}\nOPERATIONS\n{}\nEND\n",
      sets, head.str(), clause(top, "INVARIANT").str(), start.str(), llvm::join(kept, ";\n"));
}

std::string classes(const std::string& lines) {
  return "@startuml\nclass A\nclass B\n" + lines + "\n@enduml\n";
}

/// The environment runs the body once.
std::string running(const std::string& body, const std::string& more = "") {
  return "@startuml\nclass S {\n n : int[-50,50]\n xs : int[0,9][3]\n done : bool\n <<external>> "
         "run()\n}\nobject \"s : S\" as s\n"
         "note right of S::run\npre: !done\nbody: done = true; " +
         body + "\nend note\n" + more + "\n@enduml\n";
}
void computes(const std::string& body, int n, const std::string& more = "") {
  agree(running(body, more), "s.done imply s.n == " + std::to_string(n), "!s.done");
}

} // namespace

TEST_CASE("a policy gives four machines in the paper's naming, and a model without one gives one") {
  const auto all = machines_of({source_path("examples/movement-authority/model.puml")});
  CHECK(all.size() == 4);
  CHECK_THAT(all.at("Functional"), Contains("MA__authoriseMA(Instance) =") && Contains("MA_AS"));
  CHECK_THAT(all.at("RBAC_Model"),
             Contains("secure_MA__authoriseMA(Instance) =") &&
                 Contains("MA__authoriseMA_Label : isPermitted[currentRole]") &&
                 Contains("OnboardSafetyManagement |-> MA__authoriseMA_Label"));
  CHECK(machines_of({Scratch().model(classes(""))}).size() == 1);
}

TEST_CASE("a static attribute that is read-only is a constant") {
  const std::string more = "S : {static} {readOnly} MAX : int = 3\n"
                           "S : {static} {readOnly} STEPS : int[0,9][2] = {4, 5}";
  CHECK_THAT(functional(running("n = MAX", more)),
             Contains("PROPERTIES") && Contains("S___MAX = 3") && !Contains("S___MAX :"));
  computes("n = MAX + STEPS[1]", 8, more);
}

TEST_CASE("without a policy, a machine of its own has the queries, and only what a search calls") {
  const Scratch scratch;
  const auto all = machines_of({scratch.model(running("n = 1")), "-q", "A[] s.n < 2"});
  CHECK_THAT(all.at("Functional"), Contains("S___SetN") && Contains("System_Model"));
  CHECK_THAT(all.at("System_Model"), Contains("PROMOTES\n  S___run\n") && Contains("S_ = {s_}") &&
                                         Contains("S___n(s_) < 2"));
}

TEST_CASE("the machine with the queries gives the verdicts of a search") {
  const Scratch scratch;
  const std::string model = scratch.model(R"(@startuml
class Gate {
  is_open : bool
  passes : int[0,2]
  force()
  <<signal>> ask()
}
class Ticket {
  <<create>> <<external>> buy()
}
note right of Gate::force : body: is_open = true
note top of Ticket : {stock = 1}
@enduml
@startuml Gate
[*] --> Shut
Shut --> Open : ask [passes < 2 && exists (t : Ticket) true] / passes++
Open : entry / is_open = true
Open : exit / is_open = false
Open --> Shut : after(1)
@enduml
)");
  // A setter, `force` or a second ticket would break the first.
  for (const auto& [query, holds] :
       {std::pair("A[] gate.is_open == gate.Open && (gate.Open imply ticket.exists)", true),
        {"A[] gate.passes < 2", false}}) {
    CHECK(run({"verify", model, "-q", query}).status == (holds ? 0 : 1));
    const std::string machine = joined(machines_of({model, "-q", query}));
    BExplorer explorer(machine);
    explorer.run(1000);
    CHECK(explorer.broken.empty() == holds);
    expect_tlc4b_verdict(machine, holds);
  }
}

TEST_CASE("where there are queries, the objects are those of a search") {
  const auto all = machines_of({source_path("examples/movement-authority/model.puml")});
  CHECK_THAT(all.at("RBAC_Model"), Contains("MA_AS = {ma}") && Contains("DMI_AS = {dmi}") &&
                                       Contains("only what is authorised is shown: A[]"));
  CHECK_THAT(all.at("Functional"), Contains("  MA_AS;"));
}

TEST_CASE("a query that no invariant can state is named in a comment and in a note") {
  const Scratch scratch;
  const std::string model = scratch.model("@startuml S\n[*] --> A\nA --> B : after(1)\n@enduml\n");
  for (const std::string query : {"A[] not deadlock", "A[] s.B imply time >= 1", "E<> s.B"}) {
    CHECK_THAT(machines_of({model, "-q", query}).at("Functional"),
               Contains("No invariant can say: " + query));
    CHECK_THAT(run({"check", model, "--to", "b", "-q", query}).err,
               Contains("note: ") && Contains("[query-not-in-b]") && Contains(query));
  }
}

TEST_CASE("a query about an attribute that may be empty is left out, and named") {
  const std::string model = classes("A : level : int[0,2] [0..1]\nobject \"a : A\" as a");
  CHECK_THAT(run({"check", Scratch().model(model), "--to", "b", "-q", "A[] a.level != 0"}).err,
             Contains("an attribute that may be empty"));
}

TEST_CASE("an invariant holds in the midst of each operation that leaves it alone") {
  const std::string more =
      "S : m : int[0,9]\nnote top of S : inv: m < 5\nnote top of S : inv: n < 7";
  CHECK_THAT(functional(running("for (x : xs) { n += 9; n -= 9; }", more)),
             Contains("m < 5 */\n  !obj.") && Contains("n < 7 */\n  (pc = pc_idle => "));
  agree(running("n = 9; for (x : xs) n -= 1", more), "s.n < 7", "s.n < 6");
}

TEST_CASE("an empty link, a bad index and a division by zero are faults, and not ill defined") {
  const Scratch scratch;
  for (const std::string body : {"n = next.n", "next.n = 1", "n = xs[n + 3]", "xs[n - 1] = 1",
                                 "n = 1 / n", "n %= xs[0]", "if (next.done) n = 1"}) {
    const std::string model = scratch.model(running(body, "S --> \"next 0..1\" S"));
    CHECK(run({"verify", model}).status == 1);
    model_check({model}, false);
  }
  computes("n = next != null && next.done ? 1 / n : 2", 2, "S --> \"next 0..1\" S");
}

TEST_CASE("objects with machines come and go as they do in a search") {
  const auto file = [](const std::string& name) {
    return source_path("tests/file/lifecycle/" + name + ".puml");
  };
  const auto both_say = [&](const std::string& name, const std::string& stock,
                            const std::string& condition, bool holds) {
    const Words arguments{file(name), "--stock", stock, "--pool", "2", "-q", "A[] " + condition};
    Words search = arguments;
    search.insert(search.begin(), "verify");
    CHECK(run(search).status == (holds ? 0 : 1));
    model_check(arguments, holds);
    if (holds)
      machines_of(arguments);
  };
  both_say("starts-when-created", "1", "permit2.exists == (permit2.entries == 1)", true);
  both_say("starts-when-created", "1", "!(permit2.Open && permit.Expired)", false);
  both_say("constructor-comes-first", "1",
           "permit2.exists == permit2.Lamp.On && permit2.Urgent == (permit2.level == 2)", true);
  both_say("constructor-comes-first", "1", "!Permit.was_urgent", false);
  both_say("starts-afresh", "0",
           "(permit.Second imply permit.moved) && (permit.exists || !permit.Work && permit.n == 0)",
           true);
  both_say("starts-afresh", "0", "!(Permit.lives == 2 && permit.Second)", false);
  both_say("terminate-deletes", "0", "!permit.used && permit.exists == permit.Open", true);
  both_say("terminate-deletes", "0", "permit.exists", false);
  both_say("needed-by-another", "1", "permit.exists", true);
  both_say("needed-by-another", "1", "Permit.lives < 3", false);
  both_say("caller-goes-on", "0", "!permit.Asked && (desk.Done imply desk.permit == null)", true);
  both_say("caller-goes-on", "0", "!desk.Done", false);
  both_say("caller-gets-no-result", "0", "true", false);
}

TEST_CASE("random code gives well-typed machines") {
  for (std::uint32_t seed = 0; seed < seeds_or(20); ++seed) {
    const std::string model = random_code(seed, seed % 2 == 0 ? Hazards::None : Hazards::Any);
    INFO(model);
    CHECK_THAT(functional(model), Contains("Node__run"));
  }
}

TEST_CASE("multiplicities choose the kind of relation") {
  CHECK_THAT(functional(classes(R"(A "*" -- "*" B : joins)")), Contains("joins : B_ <-> A_"));
  CHECK_THAT(functional(classes(R"(A "1" -- "1" B : joins)")), Contains("joins : B_ >->> A_"));
  for (const auto& [ends, kind] : {std::pair<std::string, std::string>(R"("*" -- "0..1")", "+->"),
                                   {R"("*" -- "1")", "-->"},
                                   {R"("1..*" -- "1")", "-->>"},
                                   {R"("0..1" -- "1")", ">->"}})
    CHECK_THAT(functional(classes("A " + ends + " B : joins")),
               Contains("joins : A_ " + kind + " B_"));
  CHECK_THAT(functional(classes(R"(A "2..3" -- "0..1" B : joins)")),
             Contains("joins : A_ +->> B_") && Contains("card(joins~[{obj}]) : 2..3"));
}

TEST_CASE("names that B keeps for itself, and texts that would end a comment, give valid B") {
  const std::string text = functional(R"(@startuml
class System {
  card : Side = left
  "größe" : String = "a */ b"
  size(x : int, END : bool)
}
class Model
class x
class "2 words" as W
enum Side {
  left, first, x
}
enum Other {
  left, skip
}
System -- Model
x --> Other
note top of System : inv: card != first /* so */
@enduml
)");
  CHECK_THAT(text, Contains("SYSTEM_AS") && Contains("MODEL_AS") && Contains("Side_left") &&
                       Contains("Side_first"));
}

TEST_CASE("strings and collections without a bound may be used in code") {
  const std::string model = classes(
      "A : name : String\nA : marks : int[0,3] [*]\nA : enter(who : String, mark : int[0,3])\n"
      "note right of A::enter\npre: who != name && marks->excludes(mark)\nbody: name = who; "
      "marks.add(mark)\nend note\n"
      "note top of A : inv: marks->forAll(m | m < 4) && marks.size() < 5");
  CHECK_THAT(functional(model),
             Contains("A___marks : A_ <-> (0..3)") && Contains("A___name(Instance) := who"));
  CHECK(check(model).status == 2);
  CHECK(check(model, {"--to", "b"}).status == 0);
}

TEST_CASE("text in B is passed through, and generated operations keep it true") {
  const std::string model =
      "@startuml\nclass Tank {\n level : int[0,3] = 0\n drain()\n}\nnote right of Tank::drain\n"
      "pre: B: Tank__level(Instance) > 0\nbody: B: Tank_level(aTank) := 0\nend note\n"
      "note as N\ninv: B: !t.(t : Tank => Tank__level(t) < 3)\nend note\n@enduml\n";
  CHECK_THAT(functional(model),
             Contains("Tank__level(Instance) > 0") && Contains("Tank__level(Instance) := 0"));
  model_check({Scratch().model(model)}, true);
  model_check({Scratch().model(replaced(model, ":= 0", ":= 3"))}, false);
  CHECK(codes(replaced(model, "Tank_level", "Tank_lvl")) == "b-text");
  CHECK_THAT(run({"verify", Scratch().model(model)}).err, Contains("[b-text]"));
}

TEST_CASE("statements in sequence become one substitution with the same meaning") {
  computes("n = 3; n = n * n - 20; xs[1] = 4; xs[2] = xs[1] + 1; if (n < 0) n = n % 4 + xs[2]; "
           "else n = 0",
           2);
  computes("n = next() * 10 + next(); if (n > 20 && next() > 0) n = 0", 12,
           "S : next() : int\nnote right of S::next : body: xs[0]++; return xs[0];");
  computes(
      "for (int i = 0; i < 3; i++) xs[i] = i + 1; for (x : xs) n += x * x; while (n > 10) n -= 3",
      8);
  computes(
      "n = sign(-4) + (n == 0 ? 5 : 1 / n)", 4,
      "S : sign(k : int) : int\nnote right of S::sign : body: if (k < 0) return -1; return 1;");
}

TEST_CASE("a broken contract breaks the invariant") {
  const std::string doubles =
      "S : twice()\nnote right of S::twice\nbody: n = 2 * n\npost: n == n@pre + ";
  agree(running("n = 3; twice()", doubles + "3\nend note"), "s.n < 7", "s.n < 6");
  model_check({Scratch().model(running("n = 3; twice()", doubles + "2\nend note"))}, false);
  model_check({Scratch().model(running("assert(n > 0)"))}, false);
}

TEST_CASE("an operation with only a postcondition makes any change that meets it") {
  const auto picking = [](const std::string& post) {
    return "S : pick(out k : int[0,3]) : int[0,3]\nnote right of S::pick : post: " + post;
  };
  computes("n = 3; int[0,3] k; pick(k)", 7, picking("n == n@pre + 4 && result == 0"));
  const std::string run = "int[0,3] k; xs[0] = pick(k); xs[1] = k";
  const std::string sum = running(run, picking("n > 47 && k + result == n - 45"));
  agree(sum, "s.done imply s.n > 47 && s.xs[0] + s.xs[1] == s.n - 45", "s.n != 50");
  agree(sum, "s.xs[0] + s.xs[1] != 6", "!(s.xs[0] == 0 && s.xs[1] == 3)");
  model_check({Scratch().model(running(run, picking("k + result > 6")))}, false);
  model_check({Scratch().model(running(run, picking("n == n@pre + 51 && result == 0")))}, false);

  const std::string linked =
      "class G {\n v : int[0,3]\n}\nS --> \"g 0..1\" G\nobject \"a : G\" as a\n"
      "s --> a : g\nS : fill()\nnote right of S::fill : post: ";
  agree(running("fill()", linked + "g.v > 1"), "s.done == (a.v > 1)", "a.v != 3");
  agree(running("g = null; fill()", linked + "g == null || g.v > 1"), "a.v == 0", "!s.done");
}

TEST_CASE("state machines become state variables and guarded operations") {
  const std::string model = R"(@startuml
class Button {
  <<signal>> press(n : int[0,2])
  <<signal>> ack()
}
class Lamp {
  level : int[0,3]
  log : int[0,99]
  <<signal>> light(n : int[0,2])
}
Button "button 1" -- "lamp 1" Lamp
@enduml
@startuml Button
[*] --> Idle
Idle --> Waiting : press(n) [n > 0] / lamp.light(n)
Waiting --> Idle : ack
@enduml
@startuml Lamp
state c <<choice>>
[*] --> Off
state On {
  [*] --> Warming
  Warming : exit / log = log * 3 + 1
  Warming --> [*] : after(2)
}
On : exit / log = log * 3 + 2
Off --> c : light(n) / log = 0; level = n
c --> On : [level == 2]
c --> Off : [else] / button.ack()
On --> Off : / button.ack()
@enduml
)";
  CHECK_THAT(functional(model), Contains("Time is abstracted") &&
                                    Contains("Lamp__state : Lamp +-> {Lamp_Off, Lamp_On}"));
  agree(model, "lamp.Off imply lamp.log == (lamp.level == 2 ? 5 : 0)", "lamp.log != 5");
}

TEST_CASE("objects whose start runs no code start together") {
  const auto lamps = [](const std::string& entry) {
    return R"(@startuml
class Lamp {
  lit : int[0,3]
}
object "east : Lamp" as east
object "west : Lamp" as west
@enduml
@startuml Lamp
[*] --> On
state On {
  [*] --> Warming
  Warming --> Bright : / lit++
)" + entry +
           "\n}\n@enduml\n";
  };
  CHECK_THAT(functional(lamps("")), Contains("({east, west} * {Lamp_Warming})"));
  agree(lamps(""), "east.On && west.On && (west.Bright imply west.lit == 1)", "west.lit == 0");
  agree(lamps("Warming : entry / lit++"), "east.lit > 0 && west.lit > 0", "west.lit < 2");
}

TEST_CASE("a junction with weights goes on as a choice does") {
  const auto machine_with = [](const std::string& kind) {
    const Scratch scratch;
    const std::string model = scratch.write(
        "coin.puml", "@startuml\nclass Coin {\n n : int[0,9]\n <<signal>> toss()\n}\n@enduml\n"
                     "@startuml\ntitle Coin::Main\nstate j <<" +
                         kind +
                         ">>\n"
                         "[*] --> Idle\nIdle --> j : toss\nj --> Heads : [weight(1)] / n = 1\n"
                         "j --> Tails : [weight(3)] / n = 2\n@enduml\n");
    REQUIRE(run({"compile", model, "--to", "b", "-o", scratch.path("b")}).status == 0);
    return read_file(scratch.path("b/Functional.mch"));
  };
  const std::string machine = machine_with("junction");
  CHECK_THAT(machine, Contains(":= Coin_Heads") && Contains(":= Coin_Tails"));
  CHECK(machine == machine_with("choice"));
}

TEST_CASE("a pool that is too small for the start-up breaks the invariant") {
  const Scratch scratch;
  const std::string model =
      scratch.model("@startuml\nclass S {\n <<signal>> go()\n}\n@enduml\n"
                    "@startuml S\n[*] --> A : / self.go(); self.go()\nA : go /\n@enduml\n");
  CHECK_THAT(machines_of({model, "--pool", "1"}).at("Functional"), Contains("fault := TRUE"));
  model_check({model, "--pool", "1"}, false);
  model_check({model, "--pool", "2"}, true);
}

TEST_CASE("a pool has the size of its object's own class") {
  CHECK_THAT(
      functional(
          "@startuml\nclass S {\n <<signal>> go()\n}\nS <|-- Sub\nnote top of Sub : {pool = 20}\n"
          "object \"sub : Sub\" as sub\n@enduml\n@startuml S\n[*] --> A\nA : go / self.go()\nA : "
          "entry / self.go()\n@enduml\n"),
      Contains(") < 20") && !Contains(") < 8"));
}

TEST_CASE("reals are refused by name") {
  const Result reals = run({"check", source_path("examples/moving-block/model.puml"), "--to", "b"});
  CHECK_THAT(reals.err, Contains("in B, code that computes with reals"));
  CHECK(StringRef(reals.err).count("error:") == 1);
}

TEST_CASE("a region that is never entered does not hold up completion") {
  agree("@startuml S\n[*] --> Outer\nstate Outer {\n state Inner\n}\nOuter --> B\n@enduml\n",
        "!s.Inner", "!s.B");
}

TEST_CASE("the guards of the start are read before any region acts") {
  agree("@startuml\nclass S {\nx : int[0,1]\n}\n@enduml\n@startuml S\n[*] --> A : / x = 1\n--\n"
        "state j <<junction>>\n[*] --> j\nj --> Zero : [x == 0]\nj --> One : [else]\n@enduml\n",
        "s.Zero", "s.x == 0");
}

TEST_CASE("regions that act in any order have the arguments of their signal") {
  agree(
      "@startuml\nclass S {\nlog : int[0,9]\n<<signal>> w(p : int[1,2])\n}\n@enduml\n@startuml S\n"
      "[*] --> A\nA --> A2 : w(p) / log = log * 2 + p\n--\n[*] --> B\nB --> B2 : w(p) / log += "
      "p\n@enduml\n",
      "s.A2 imply s.log >= 2", "s.log != 6");
}

TEST_CASE("objects start in any order, unless that of the document is asked for") {
  const std::string model =
      "@startuml\nclass Log {\nlast : int[0,2]\n}\nclass S {\nown : int[1,2]\n}\nS --> \"log 1\" "
      "Log\n"
      "object \"a : S\" as a\nobject \"b : S\" as b\nobject \"log : Log\" as log\n"
      "a : own = 1\nb : own = 2\na --> log\nb --> log\n@enduml\n"
      "@startuml S\n[*] --> On : / log.last = own\n@enduml\n";
  agree(model, "log.last > 0", "log.last == 2");
  model_check({Scratch().model(model), "--order", "document", "-q", "A[] log.last == 2"}, true);
}

TEST_CASE("a guard that reads a clock may go either way, in each region") {
  const std::string model =
      "@startuml\nclass S {\nx : clock\n<<signal>> go()\n}\n@enduml\n@startuml S\n[*] --> P\n"
      "state P {\n[*] --> A\nA --> B : go [x > 2]\n--\n[*] --> C\nC --> D : go [x > 4]\n"
      "--\n[*] --> E\nE --> F : go\n}\nP --> Q : go\n@enduml\n";
  for (const std::string seen : {"s.A && s.C && s.F", "s.B && s.C", "s.B && s.D", "s.Q"})
    agree(model, "s.E imply s.A && s.C", "!(" + seen + ")");
}

TEST_CASE("an internal timeout comes once for each entry, and a repeating one again") {
  const auto counting = [](const std::string& trigger) {
    return "@startuml\nclass S {\nn : int[0,3]\n}\n@enduml\n@startuml S\n[*] --> A\nA : entry / n "
           "= 0\nA : " +
           trigger + " / if (n < 3) n++\nA --> A : after(9)\n@enduml\n";
  };
  agree(counting("after(1)"), "s.n < 2", "s.n < 1");
  agree(counting("every(1)"), "s.A", "s.n < 3");
}

TEST_CASE("a call of an active object waits for its step, and gets the result") {
  const std::string model = R"(@startuml
class Client {
  got : int[0,9]
  is_busy : bool
}
class Server {
  count : int[0,9]
  next(step : int[1,2]) : int[0,9]
  <<signal>> open()
}
Client --> "server 1" Server
note top of Client : inv: !is_busy
object "one : Client" as one
object "two : Client" as two
object "server : Server" as server
one --> server
two --> server
@enduml
@startuml Client
[*] --> Asking
Asking --> Served : / is_busy = true; int own = any(1, 2); got = server.next(own) + own; is_busy = false
@enduml
@startuml Server
[*] --> Shut
Shut : next / defer
Shut --> Open : open
Open : next(step) / count += step; return count
@enduml
)";
  // The second to be served gets both steps, and its own once more.
  const std::string served = "one.Served && two.Served imply ";
  agree(model, served + "max(one.got, two.got) > server.count && !server.Shut",
        served + "one.got < 6");
  agree(model, "server.Shut imply one.got == 0", "!(one.is_busy && two.is_busy)");
  agree(replaced(model, "[*] --> Asking\nAsking --> Served", "[*] --> Served"),
        "server.Shut imply !one.Served && !two.Served", "two.got < 6");

  const Scratch scratch;
  const std::string unanswered = scratch.model(replaced(model, "Shut : next / defer\n", ""));
  CHECK_THAT(run({"verify", unanswered}).out, Contains("result"));
  model_check({unanswered}, false);
  CHECK_THAT(check(replaced(model, "is_busy : bool\n}",
                            "is_busy : bool\n<<external>> ask()\n}\nnote right of Client::ask : "
                            "body: got = server.next(1)"),
                   {"--to", "b"})
                 .err,
             Contains("a call of an active object in an operation that is called from outside"));
}

TEST_CASE("a call in a guard keeps its contract, wherever the guard is read") {
  const auto model = [](const std::string& machine, int most) {
    return fmt::format("@startuml\nclass S {{\nn : int[0,2]\nok() : bool\n<<signal>> "
                       "go()\n<<signal>> count()\n}}\n"
                       "note right of S::ok\npre: n < 2\nbody: return n == 1\nend note\n@enduml\n"
                       "@startuml S\n[*] --> A\nA : count [n < {}] / n++\n{}\n@enduml\n",
                       most, machine);
  };
  const Scratch scratch;
  for (const std::string machine :
       {"A --> B : go [ok()]", "A --> B : when(ok())",
        "state c <<choice>>\nA --> c : go\nc --> B : [ok()]\nc --> C : [else]",
        "A --> B : go\n--\n[*] --> C\nC --> D : go [ok()]\nD --> C : go [n > 0]"}) {
    agree(model(machine, 1), "s.n < 2", "!s.B");
    const std::string faulty = scratch.model(model(machine, 2));
    CHECK_THAT(run({"verify", faulty}).out, Contains("precondition"));
    model_check({faulty}, false);
  }
}

TEST_CASE("a do-activity runs a statement at a time, until its state is left") {
  const std::string model =
      "@startuml\nclass S {\nn : int[0,9]\n<<signal>> stop()\n<<signal>> more()\n}\n@enduml\n"
      "@startuml S\n[*] --> A\nA : do / n = 1; n = 2; wait(3); accept(more); n = 3\nA --> Stopped "
      ": stop\nA --> Done\n@enduml\n";
  agree(model, "s.Done imply s.n == 3", "!s.Done");
  agree(model, "s.n < 4", "!(s.Stopped && s.n == 1)");
}

TEST_CASE("a guard may ask who sends the signal") {
  const std::string model = R"(@startuml
class Order {
  author : User
  <<signal>> approve()
  <<signal>> hold()
  <<signal>> resume()
  prescribe()
}
note right of Order::prescribe : body: author = currentUser
class Physician <<Role>>
class Pharmacist <<Role>>
class alice <<User>>
class bob <<User>>
alice -- Physician
alice -- Pharmacist
bob -- Pharmacist
class Prescribing <<Permission>> {
  prescribe()
  hold()
  resume()
}
(Physician, Order) .. Prescribing
class Checking <<Permission>> {
  approve()
}
(Pharmacist, Order) .. Checking
@enduml
@startuml Order
[*] --> Draft
state c <<choice>>
Draft --> Review : when(author != none)
Review --> OnHold : hold
OnHold --> Review : resume
OnHold : approve / defer
Review --> c : approve [currentUser != author]
c --> ByBob : [currentUser == bob && currentRole == Pharmacist]
c --> ByOther : [else]
@enduml
)";
  const Scratch scratch;
  CHECK_THAT(machines_of({scratch.model(model)}).at("RBAC_Model"),
             Contains("secure_Order__approve(Instance)"));
  for (const std::string inputs : {"any", "idle"}) {
    const auto holds = [&](const std::string& text, const std::string& condition, bool verdict) {
      model_check(
          {scratch.model(text), "--inputs", inputs, "--pool", "2", "-q", "A[] " + condition},
          verdict);
    };
    holds(model, "!order.ByOther", true);
    holds(model, "!order.ByBob", false);
    holds(replaced(model, " [currentUser != author]", ""), "!order.ByOther", false);
  }
  CHECK_THAT(
      check(replaced(model, "when(author != none)", "[currentUser != none]"), {"--to", "b"}).err,
      Contains("a step that no role has started"));
}

TEST_CASE("ten times the regions, the exits or the depth give at most 15 times the text") {
  const auto repeated = [](int count, const std::string& line) {
    std::string text;
    for (int i = 0; i < count; ++i)
      text += fmt::format(fmt::runtime(line), fmt::arg("i", i), fmt::arg("next", i + 1));
    return text;
  };
  const auto size = [&](int count, const std::string& machine) {
    return functional("@startuml\nclass M {\nx : long\n<<signal>> go()\n" +
                      repeated(count, "<<signal>> e{i}()\n<<signal>> r{i}()\n") +
                      "}\n@enduml\n@startuml M\n[*] --> P0\n" + machine + "@enduml\n")
        .size();
  };
  const auto regions = [&](int count, const std::string& effect) {
    return size(count,
                "state P0 {\n" +
                    repeated(count, "[*] --> A{i}\nA{i} --> B{i} : go" + effect +
                                        "\nB{i} --> A{i} : go\nB{i} : exit " + effect + "\n--\n") +
                    "[*] --> Last\n}\nP0 --> P0 : e0\n");
  };
  const auto exits = [&](int count) {
    return size(count, "state P0 {\n[*] --> S0\n" +
                           repeated(count, "S{i} --> S{next} : go\nS{i} : exit / x = {i}\n") +
                           "}\nQ --> P0 : go\n" + repeated(count, "P0 --> Q : e{i}\n"));
  };
  const auto depth = [&](int count) {
    return size(
        count,
        "state Q\n" + repeated(count + 1, "state P{i} {{\n[*] --> L{i}\n") +
            repeated(count + 1, "}}\n") +
            repeated(count, "L{i} --> P{next} : go\nP{i} --> Q : e{i}\nQ --> P{i}[H*] : r{i}\n"));
  };
  CHECK(regions(80, " / ") <= 15 * regions(8, " / "));
  CHECK(regions(80, " / x = {i}") <= 15 * regions(8, " / x = {i}"));
  CHECK(exits(80) <= 15 * exits(8));
  CHECK(depth(80) <= 15 * depth(8));
}

TEST_CASE("the flat machine keeps the policy and the multiplicities") {
  agree(clinic(), "file.pages == 0", "!(file.secret && file2.secret)");
  for (const std::string ends : {R"("1" -- "1")", R"("2..3" -- "0..1")", R"("1..*" -- "1..*")"})
    model_check({Scratch().model(classes("A " + ends + " B\nB <|-- C"))}, true);
}

TEST_CASE("TLC4B agrees with the engine on the movement authority and on its first mutation") {
  const std::string folder = source_path("examples/movement-authority/");
  model_check({folder + "model.puml"}, true);
  model_check({folder + "model.puml", folder + "driver-authorises.puml"}, false);
}

TEST_CASE("differences of differences, and fields of an array's items, keep their meaning") {
  computes("n = 5; xs[0] = 3; n = -(n - (xs[0] - n)) + abs(n - 7)", -5);
  computes("ps[0].y = 2; ps[0].x = 1; n = ps[0].x + ps[0].y", 3,
           "class Card <<dataType>> {\nx : int[0,1]\ny : int[0,2]\n}\nS : ps : Card[2]");
}

TEST_CASE("a role that is too full for a moment breaks the invariant") {
  const std::string more = "class Card\nS --> \"cards 0..2\" Card\nobject \"a : Card\" as a\n"
                           "object \"b : Card\" as b\nobject \"c : Card\" as c";
  model_check({Scratch().model(running("for (k : Card) cards.add(k); cards.clear()", more))},
              false);
  model_check({Scratch().model(running("for (k : Card) cards.add(k); cards.clear()",
                                       replaced(more, "0..2", "0..3")))},
              true);
}

TEST_CASE("a call from outside waits for its object's completions") {
  agree("@startuml\nclass Door {\nearly : bool\n<<external>> poke()\n}\n"
        "note right of Door::poke : body: if (in(Moving)) early = true\n@enduml\n"
        "@startuml Door\n[*] --> Moving\nMoving --> Open\n@enduml\n",
        "!door.early", "!door.Open");
}

TEST_CASE("an open operation is no way into an overriding one that the policy guards") {
  agree(
      classes(
          "A <|-- B\nA : <<external>> tick()\nB : tick()\nB : hit : bool\nB : tried : bool\n"
          "note right of A::tick : body: return\nnote right of B::tick : body: hit = tried; tried "
          "= true\n"
          "class Clerk <<Role>>\nclass Ticking <<Permission>> {\ntick()\n}\n(Clerk, B) .. Ticking\n"
          "note right of Ticking::tick : pre: !tried\nobject \"b : B\" as b"),
      "!b.hit", "!b.tried");
}

TEST_CASE("a text in quotes is a value, even if an attribute has that name") {
  const std::string model = classes("A : state : String\nA : open : String\nA : f()\n"
                                    "note right of A::f : body: state = \"open\"");
  CHECK_THAT(machines_of({Scratch().model(model)}).at("Functional"),
             Contains("state(Instance) := STR_open"));
}

TEST_CASE("a subclass of an association class is refused") {
  CHECK_THAT(
      run({"check", Scratch().model(classes("A -- B\nclass Job\n(A, B) .. Job\nJob <|-- Post")),
           "--to", "b"})
          .err,
      Contains("a subclass of an association class"));
}

TEST_CASE("every example gives valid B") {
  for (const std::string path :
       {"level-transition", "interlocking/model.puml", "hybrid-l3/model.puml"})
    CHECK_THAT(machines_of({source_path("examples/" + path)}).at("Functional"),
               Contains("  start ="));
}

TEST_CASE("B4MSecure's models give valid B, or have a defect") {
  if (!has_shared())
    return;
  const std::string folder = source_path("../shared/b/");
  for (const std::string name :
       {"v2-hospital/HospitalSystem", "fork-purchase-order/PurchaseOrder", "v1-early/AC",
        "v1-early/sample", "v1-early/VideoClub", "v1-early/UML_ClassDiagram"})
    CHECK(machines_of({folder + name + ".uml"}).contains("Functional"));
  CHECK_THAT(run({"check", folder + "fork-hospital/Hospital.uml"}).err,
             Contains("nothing called 'returnedData'"));
  CHECK_THAT(run({"check", folder + "v1-resamu/resamu.uml"}).err,
             Contains("'MedicalAdvice' has no operation 'Modify'"));
}

} // namespace turnout::test
