// Runs as trace files of ProB and as scenario machines. Each trace is replayed by the tests' own
// evaluator of B, which shares no code with the animator that has found it.
#include "tests/support/b_explorer.h"
#include "tests/support/harness.h"
#include "tests/support/random_chart.h"
#include "tests/support/tlc4b.h"

#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Regex.h>

namespace turnout::test {
namespace {

using TraceJson = nlohmann::json;

const std::string shuttle = R"(@startuml
enum Side {
  east, west
}
class Rbc {
  pick : int[0,3]
  <<signal>> order(side : Side, speed : int[0,9])
}
class Train {
  speed : int[0,9]
  <<signal>> go(speed : int[0,9])
}
Rbc --> Train : train
@enduml
@startuml Rbc
[*] --> Idle
Idle --> Asked : order(side, v) [side == west] / train.go(v)
Asked --> Done : after(2) / pick = any(0, 3)
@enduml
@startuml Train
[*] --> Standing
Standing --> Running : go(v) / speed = v
@enduml
)";

const std::string permit_model = R"(@startuml
class Permit {
  issued : bool = false
  signed : bool = false
  issue()
  sign()
}
note right of Permit::issue : body: issued = true
note right of Permit::sign
  pre: issued
  body: signed = true
end note
class Planner <<Role>>
class Chief <<Role>>
class ann <<User>>
ann -- Planner
ann -- Chief
class Plan <<Permission>> {
  create()
  issue()
}
(Planner, Permit) .. Plan
class Sign <<Permission>> {
  sign()
}
(Chief, Permit) .. Sign
@enduml
)";

/// Gives a line for each operation of the trace, as a scenario machine would call it.
std::vector<std::string> calls_in(const std::string& text) {
  std::vector<std::string> calls;
  const auto trace = nlohmann::ordered_json::parse(text);
  for (const auto& step : trace["transitionList"]) {
    std::vector<std::string> arguments;
    for (const auto& argument : step["params"])
      arguments.push_back(argument.get<std::string>());
    calls.push_back(step["name"].get<std::string>() +
                    (arguments.empty() ? "" : "(" + llvm::join(arguments, ", ") + ")"));
  }
  return calls;
}

std::string equations_of(const TraceJson& values) {
  std::string all;
  for (const auto& [name, value] : values.items())
    all += fmt::format(" & {} = {}", name, value.get<std::string>());
  return all;
}

/// Lets the machine take only the steps of the trace, each from the state that the trace gives, and
/// counts them in `turn`. Its invariant is broken when it has taken them all, and only then.
std::string held_to(const std::string& machine, const TraceJson& trace) {
  std::map<std::string, std::string> guards;
  TraceJson state = TraceJson::object();
  int turn = 0;
  for (const TraceJson& step : trace["transitionList"]) {
    if (!step["name"].get<std::string>().starts_with("$"))
      guards[step["name"]] += fmt::format(" or (turn = {}{}{})", turn++,
                                          equations_of(step["params"]), equations_of(state));
    state.update(step["destState"]);
  }
  const auto [head, rest] = StringRef(machine).split("\nINVARIANT\n");
  const auto [invariant, start] = rest.split("\nINITIALISATION\n");
  const auto [initialisation, operations] = start.split("\nOPERATIONS\n");
  // The invariants that give types come first.
  std::string text = fmt::format("{},\n  turn\nINVARIANT\n{} &\n  turn : 0..{} & not(turn = "
                                 "{}{})\nINITIALISATION\n{} || turn := 0\nOPERATIONS\n",
                                 head.rtrim().str(), invariant.str(), turn, turn,
                                 equations_of(state), initialisation.str());
  const llvm::Regex heading("^  (result <-- )?([A-Za-z0-9_]+)(\\(.*| =)$");
  std::string name;
  for (const StringRef line : llvm::split(operations, '\n')) {
    if (SmallVector<StringRef, 4> parts; heading.match(line, &parts))
      name = parts[2].str();
    // The arguments of an operation that is never taken need not be listed.
    if (line == "  PRE" && guards[name].empty()) {
      text += "  PRE turn = 0 - 1 &\n";
      continue;
    }
    text += line == "  THEN"
                ? fmt::format("    & (turn = 0 - 1{})\n  THEN turn := turn + 1 ||\n", guards[name])
                : line.str() + "\n";
  }
  return text;
}

/// Gives the number of the trace's operations, if the machine can follow it to its last state.
std::optional<BValue> turns_of(const std::string& machine, const TraceJson& trace) {
  BExplorer explorer(held_to(machine, trace));
  explorer.run(100000);
  for (const auto& [level, state] : explorer.broken)
    if (explorer.find(state, "turn") ==
        std::ssize(trace["transitionList"]) - 1 - (trace["constantNames"].empty() ? 0 : 1))
      return explorer.find(state, "turn");
  return std::nullopt;
}

class ReplayFolder {
public:
  explicit ReplayFolder(const std::string& text, std::vector<std::string> options = {})
      : model_(scratch_.model(text)), options_(std::move(options)) {}

  Result run_on(const std::string& command, const std::vector<std::string>& arguments) const {
    std::vector<std::string> all{command, model_};
    llvm::append_range(all, llvm::concat<const std::string>(options_, arguments));
    return run(all);
  }
  /// It asks for both forms.
  Result replay(const std::string& command, std::vector<std::string> arguments) const {
    arguments.insert(arguments.end(),
                     {"--trace", path("run.prob2trace"), "--trace", path("ConcreteScenario.ref")});
    return run_on(command, arguments);
  }
  /// Writes the machines beside the scenario, and gives `Functional`.
  std::string machine() const {
    REQUIRE(run_on("compile", {"--to", "b", "-o", path("")}).status == 0);
    return read_file(path("Functional.mch"));
  }
  void ask_judges() const {
    machine();
    for (const char* judge : {"bxml-check", "prob-parse"})
      ask_judge(judge, {path("AbstractScenario.mch"), path("ConcreteScenario.ref")});
  }
  std::string path(const std::string& name) const { return scratch_.path(name); }
  std::string write(const std::string& name, const std::string& text) const {
    return scratch_.write(name, text);
  }
  std::string trace() const { return read_file(path("run.prob2trace")); }

private:
  Scratch scratch_;
  std::string model_;
  std::vector<std::string> options_;
};

} // namespace

TEST_CASE("a witness is the operations of the machine, with the values that they choose") {
  const ReplayFolder folder(shuttle);
  REQUIRE(folder.replay("verify", {"-q", "E<> train.speed == 7 && rbc.pick == 2"}).status == 0);
  CHECK(calls_in(folder.trace()) ==
        std::vector<std::string>{"$initialise_machine", "start", "Rbc__order(rbc, west, 7)",
                                 "Rbc__Idle__order(rbc)", "Train__Standing__go(train)",
                                 "Rbc__Asked__after(rbc)"});
  const TraceJson trace = TraceJson::parse(folder.trace());
  CHECK(trace["metadata"]["fileType"] == "Trace");
  CHECK(trace["transitionList"].back()["destState"]["Rbc__pick"] == "{(rbc|->2)}");
  CHECK(turns_of(folder.machine(), trace) == 5);
  expect_tlc4b_verdict(
      replaced(held_to(folder.machine(), trace), "MACHINE Functional", "MACHINE Flat"), false);
  CHECK_THAT(read_file(folder.path("ConcreteScenario.ref")),
             Catch::Contains("Rbc__pick = {(rbc|->2)}"));
  folder.ask_judges();

  // The judge itself tells a wrong trace.
  CHECK_FALSE(turns_of(folder.machine(),
                       TraceJson::parse(replaced(folder.trace(), "\"west\"", "\"east\""))));
}

TEST_CASE("under a policy, a user acts in a session of the one role") {
  const ReplayFolder folder(permit_model);
  REQUIRE(folder.replay("verify", {"-q", "A[] !permit.signed"}).status == 1);
  CHECK(calls_in(folder.trace()) ==
        std::vector<std::string>{"$setup_constants", "$initialise_machine",
                                 "connect(ann, {Planner})", "setCurrentUser(ann)",
                                 "secure_Permit_NEW(permit)", "secure_Permit__issue(permit)",
                                 "disconnect(ann)", "connect(ann, {Chief})", "setCurrentUser(ann)",
                                 "secure_Permit__sign(permit)"});
  CHECK_THAT(read_file(folder.path("ConcreteScenario.ref")),
             Catch::Contains("INCLUDES\n  RBAC_Model"));
  folder.ask_judges();
}

TEST_CASE("a role without users acts on the functional machine") {
  const ReplayFolder folder(replaced(permit_model, "ann -- Chief\n", ""));
  REQUIRE(folder.replay("verify", {"-q", "A[] !permit.signed"}).status == 1);
  CHECK(calls_in(folder.trace()).back() == "Permit__sign(permit)");
  CHECK_THAT(read_file(folder.path("ConcreteScenario.ref")),
             Catch::Contains("INCLUDES\n  Functional") && Catch::Contains("has no user"));
  folder.ask_judges();
}

TEST_CASE("a signal that an activity accepts is not discarded in its place") {
  const ReplayFolder folder("@startuml\nclass Dev {\n <<signal>> go()\n}\n@enduml\n@startuml "
                            "Dev\n[*] --> A : / self.go()\n"
                            "A : do / accept(go)\nA --> B\n@enduml\n");
  REQUIRE(folder.replay("verify", {"-q", "E<> dev.B"}).status == 0);
  CHECK(llvm::is_contained(calls_in(folder.trace()), "Dev__A__accept_go(dev)"));
}

TEST_CASE("a scenario that passes is written for B, if it is run alone") {
  const ReplayFolder folder(shuttle);
  const std::string text =
      "@startuml\nactor U\nU -> rbc : order(west, 4)\nrbc -> train : go(4)\n@enduml\n";
  const std::string one = folder.write("one.puml", text);
  const Result both = folder.replay("test", {one, folder.write("two.puml", text)});
  CHECK(both.status == 0);
  CHECK_THAT(both.err, Catch::Contains("run it alone"));
  CHECK_FALSE(std::filesystem::exists(folder.path("run.prob2trace")));
  REQUIRE(folder.replay("test", {one}).status == 0);
  CHECK(calls_in(folder.trace()).at(2) == "Rbc__order(rbc, west, 4)");
  CHECK(turns_of(folder.machine(), TraceJson::parse(folder.trace())) == 4);
}

TEST_CASE("what an object sends at its start does not keep its stand-in's scenario from B") {
  const ReplayFolder folder(
      replaced(replaced(shuttle, "[*] --> Idle", "[*] --> Idle : / train.go(1)"),
               "  speed : int[0,9]\n", "  speed : int[0,9]\n  halt()\n"));
  const std::string scenario =
      folder.write("halt.puml", "@startuml\nactor rbc\nactor U\nU -> train : halt()\nnote over "
                                "train : check train.Standing\n@enduml\n");
  REQUIRE(folder.replay("test", {scenario}).status == 0);
  CHECK(calls_in(folder.trace()).back() == "Train__halt(train)");
  CHECK(turns_of(folder.machine(), TraceJson::parse(folder.trace())) == 2);
}

TEST_CASE("a fault is replayed up to the operation that breaks the invariant") {
  const ReplayFolder folder("class S\n n : int[0,1]\nmachine S\n * -> A\n A -> A : after(2) / n++");
  REQUIRE(folder.replay("verify", {"-q", "A[] true"}).status == 1);
  const TraceJson trace = TraceJson::parse(folder.trace());
  REQUIRE(trace["transitionList"].size() == 4);
  CHECK(trace["transitionList"].back()["destState"].begin().value() == "{(s_|->2)}");
}

TEST_CASE("a guard with a loop, and a rendezvous, are followed") {
  const ReplayFolder folder(replaced(replaced(shuttle, "[side == west]", "[sum(v) == 6]"),
                                     "Rbc --> Train",
                                     "Rbc : sum(n : int) : int\nnote right of Rbc::sum\n"
                                     "body: int all = 0; for (int i = 1; i <= n; i++) all += i; "
                                     "return all;\nend note\nRbc --> Train"),
                            {"--signals", "rendezvous"});
  REQUIRE(folder.replay("verify", {"-q", "E<> train.Running"}).status == 0);
  const std::vector<std::string> calls = calls_in(folder.trace());
  CHECK_THAT(calls.at(2), Catch::EndsWith(", 3)"));
  CHECK(calls.back() == "Train__Standing__go(train)");
}

TEST_CASE("a run that B cannot replay is refused, and nothing is written") {
  const auto refuses = [](const ReplayFolder& folder, const Result& result,
                          const std::string& reason) {
    CHECK(result.status == 2);
    CHECK_THAT(result.err, Catch::Contains(reason));
    for (const char* name : {"run.prob2trace", "ConcreteScenario.ref", "AbstractScenario.mch"})
      CHECK_FALSE(std::filesystem::exists(folder.path(name)));
  };
  const ReplayFolder plain(shuttle);
  refuses(plain,
          plain.replay(
              "test",
              {plain.write("set.puml", "@startuml\nparticipant rbc\nnote over rbc : set rbc.pick = "
                                       "1\nnote over rbc : check rbc.pick == 1\n@enduml\n")}),
          "the scenario sets an attribute");
  refuses(plain,
          plain.replay("test",
                       {plain.write("own.puml", "@startuml\nactor U\nU -> train : go(1)\nnote over "
                                                "train : check train.Running\n@enduml\n")}),
          "no operation by which this comes from outside");
  const ReplayFolder full(
      "class S\n signal go()\nmachine S\n * -> A\n A -> B : after(1) / self.go(); self.go()",
      {"--pool", "1"});
  refuses(full, full.replay("verify", {"-q", "A[] true"}), "this fault breaks no invariant");
}

TEST_CASE("a scenario machine replaces no machine of the user's, and needs a name of B") {
  const ReplayFolder folder(shuttle);
  folder.write("AbstractScenario.mch", "mine");
  CHECK(folder.replay("simulate", {}).status == 2);
  CHECK(read_file(folder.path("AbstractScenario.mch")) == "mine");
  CHECK_FALSE(std::filesystem::exists(folder.path("ConcreteScenario.ref")));
  for (const char* name : {"my-run.ref", "Train.ref", "Functional.ref", "END.ref"})
    CHECK_THAT(folder.run_on("simulate", {"-o", folder.path(name)}).err,
               Catch::Contains("a name of B"));
}

TEST_CASE("random runs of random statecharts replay on their machines") {
  const std::uint32_t seeds = seeds_or(3);
  std::uint32_t replayed = 0;
  for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
    const std::string text = RandomChart(seed, {.activities = seed % 3 != 0,
                                                .accepts = seed % 3 == 2,
                                                .is_sparse = seed % 2 == 1})
                                 .plantuml();
    INFO("seed " << seed << '\n' << text);
    const ReplayFolder folder(text);
    const Result result =
        folder.replay("simulate", {"--steps", "24", "--seed", std::to_string(seed)});
    // Some charts are not well formed, and B does not have every fault.
    if (result.status == 2 && (!StringRef(result.err).contains("B cannot replay") ||
                               StringRef(result.err).contains("this fault")))
      continue;
    INFO(result.err);
    CHECK(result.status <= 1);
    if (result.status <= 1)
      CHECK(turns_of(folder.machine(), TraceJson::parse(folder.trace())));
    ++replayed;
  }
  CHECK(replayed > seeds / 2);
}

} // namespace turnout::test
