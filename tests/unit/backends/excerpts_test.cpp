// Pending messages, roles, excerpts and pages of sequence diagrams.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>
#include <pugixml.hpp>

namespace turnout::test {
namespace {

const std::string stopping = R"(
class Train
  signal stop(n : int[0,3])
machine Train
  * -> Running
  Running -> Stopped : stop(k) [k == 2]
class Rbc
  count : int[0,99]
  train -> Train
machine Rbc
  * -> Idle
  Idle -> First : after(1) / train.stop(1); count = 1
  First -> Sent : after(1) / train.stop(2); count = 2
  Sent -> Done : after(1) / count = 3)";

const std::string ticking =
    "class Clock\n n : int[0,999]\nmachine Clock\n * -> A\n A -> A : after(1) / n++";

/// Gives a line for each event of the first run: its kind, its lifeline and its text, and its
/// marks.
std::vector<std::string> events_of(const std::string& model, std::vector<std::string> arguments) {
  const Scratch scratch;
  arguments.insert(arguments.begin() + 1, {scratch.model(model), "--json"});
  const Result result = run(arguments);
  INFO(result.out);
  REQUIRE(result.status <= 1);
  const auto json = nlohmann::json::parse(result.out);
  std::vector<std::string> lines;
  for (const auto& event : json.contains("results") ? json["results"][0]["trace"] : json["trace"])
    if (event["kind"] != "delay")
      lines.push_back(fmt::format("{} {}: {}{}{}", event.value("kind", ""),
                                  event.value("lifeline", "all"), event.value("text", ""),
                                  event.contains("role") ? " as " + event.value("role", "") : "",
                                  event.value("pending", false) ? " pending" : ""));
  return lines;
}

std::size_t place_of(const std::vector<std::string>& events, const std::string& event) {
  const auto found = llvm::find(events, event);
  INFO(event << " among\n" << llvm::join(events, "\n"));
  REQUIRE(found != events.end());
  return static_cast<std::size_t>(found - events.begin());
}

std::set<std::string> pictures_in(const Scratch& scratch) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(scratch.path("")))
    if (entry.path().extension() == ".svg")
      names.insert(entry.path().filename());
  return names;
}

} // namespace

TEST_CASE("only the message that is not taken is pending, in every format") {
  const auto events = events_of(stopping, {"verify", "-q", "A[] rbc.Sent imply train.Stopped"});
  CHECK(place_of(events, "message rbc: stop(1)") <
        place_of(events, "message rbc: stop(2) pending"));
  CHECK_THAT(events.back(), Catch::EndsWith("\nPending: stop(2) from rbc to train, sent at 2 s."));

  const Scratch scratch;
  const std::string model = scratch.model(stopping);
  for (const std::string name : {"run.txt", "run.svg", "run.mmd", "run.puml", "run.xmi"}) {
    REQUIRE(run({"verify", model, "-q", "A[] rbc.Sent imply train.Stopped", "--trace",
                 scratch.path(name)})
                .status == 1);
    CHECK(StringRef(read_file(scratch.path(name))).count("(pending)") == 1);
  }
  CHECK(run({"test", model, scratch.path("run.puml"), scratch.path("run.xmi")}).status == 0);
  ask_judge("plantuml", {"-checkonly", scratch.path("run.puml")});
}

TEST_CASE("a deferred message and an offer are pending, and are never folded away") {
  const std::string start =
      "class T\n signal go()\nclass S\n t -> T\n n : int[0,99]\nmachine S\n * -> A\n A -> B : "
      "after(1) / t.go()\n"
      "machine T\n * -> Busy\n Free -> Gone : go\n Busy -> Free : after(50)\n";
  const auto deferred =
      events_of(start + " Busy internal : go / defer", {"simulate", "--until", "5"});
  place_of(deferred, "message s: go() pending");
  CHECK_THAT(deferred.back(), Catch::Contains("sent at 1 s and deferred"));
  const auto offered = events_of(start, {"simulate", "--until", "5", "--signals", "rendezvous"});
  place_of(offered, "remark s: waits to send go() to t pending");
  CHECK_THAT(offered.back(), Catch::Contains("Pending: go() from s to t, offered at 1 s."));

  const auto folded = events_of("class T\n signal go()\nclass S\n t -> T\n n : int[0,99]\nmachine "
                                "S\n * -> A\n A -> A : after(1) / n++; t.go()\n"
                                "machine T\n * -> B\n B internal : go",
                                {"verify", "-q", "A[] s.n < 40"});
  CHECK(llvm::count(folded, "message s: go() pending") == 1);
  CHECK(folded.size() < 30);
}

TEST_CASE("an arrow says in which role it was sent") {
  const std::string policy =
      "@startuml\nclass Permit {\n -by : User\n signed : bool = false\n sign()\n}\n"
      "note right of Permit::sign : body: signed = true; by = currentUser\n"
      "class Planner <<Role>>\nclass Chief <<Role>>\nclass ann <<User>>\nann -- Planner\nann -- "
      "Chief\n"
      "class Plan <<Permission>> {\n create()\n}\n(Planner, Permit) .. Plan\n"
      "class Sign <<Permission>> {\n sign()\n}\n(Chief, Permit) .. Sign\n@enduml\n";
  place_of(events_of(policy, {"verify", "-q", "A[] !permit.signed"}),
           "message ann: sign() as Chief");
  const Scratch scratch;
  const std::string model = scratch.model(policy);
  for (const std::string name : {"run.txt", "run.svg", "run.mmd", "run.puml", "run.xmi"}) {
    REQUIRE(
        run({"verify", model, "-q", "A[] !permit.signed", "--trace", scratch.path(name)}).status ==
        1);
    CHECK_THAT(read_file(scratch.path(name)),
               Catch::Contains("as Planner") && Catch::Contains("as Chief"));
  }
  CHECK(run({"test", model, scratch.path("run.puml"), scratch.path("run.xmi")}).status == 0);
}

TEST_CASE("an excerpt has only what is asked for, and says what is left out") {
  using Lines = std::vector<std::string>;
  const auto cut = [](Lines options) {
    options.insert(options.begin(), {"verify", "-q", "A[] !rbc.Done"});
    return events_of(stopping, options);
  };
  const std::string end =
      "outcome all: Violated: A[] !rbc.Done\nAt 3 s: rbc is in Done\nLeft out: ";
  CHECK(cut({"--messages-only"}) ==
        Lines{"message rbc: stop(1)", "message rbc: stop(2)", end + "states, values and remarks."});
  CHECK(cut({"--lifelines", "train"}) ==
        Lines{"state train: Running", "discard train: discards stop(1)", "state train: Stopped",
              end + "rbc, with all messages from and to it."});
  CHECK(cut({"--window", "1500ms..2"}) ==
        Lines{"fold all: what happens before 1.5 s is left out", "state rbc: First",
              "state train: Running", "values rbc: count = 1", "message rbc: stop(2)",
              "state rbc: Sent", "values rbc: count = 2", "state train: Stopped",
              "fold all: what happens after 2 s is left out",
              end + "what happens before 1.5 s.\nLeft out: what happens after 2 s."});
  CHECK(cut({"--window", "0..9", "--lifelines", "rbc,train"}) == cut({}));
  // A window opens a stretch that would be folded.
  place_of(events_of(ticking, {"simulate", "--until", "90", "--window", "40..42"}),
           "values clock: n = 41");
}

TEST_CASE("an excerpt is no scenario, and changes no verdict") {
  const Scratch scratch;
  const std::string model = scratch.model(stopping);
  const std::string scenario = scratch.write(
      "late.puml",
      "@startuml\nparticipant rbc\n... 2.5 s ...\nnote over rbc : check rbc.Done\n@enduml\n");
  for (const std::string option : {"--messages-only", "--lifelines=rbc", "--window=2..",
                                   "--window=7..8", "--lifelines=Environment"}) {
    INFO(option);
    CHECK(run({"test", model, scenario, option, "--report", scratch.path("test.html")}).status ==
          1);
    CHECK_THAT(read_file(scratch.path("test.html")), Catch::Contains("Left out: "));
    for (const std::string name : {"cut.puml", "cut.xmi"}) {
      CHECK(run({"verify", model, "-q", "A[] !rbc.Done", option, "--trace", scratch.path(name),
                 "--trace", scratch.path("cut.svg")})
                .status == 1);
      CHECK(run({"test", model, scratch.path(name)}).status == 2);
    }
  }
  for (const std::string option : {"--lifelines=trian", "--lifelines=rbc,", "--window=3..2",
                                   "--window=2", "--window=..", "--window=1...5", "--window=-1..x"})
    for (const std::string command : {"verify", "simulate"})
      CHECK(run({command, model, option}).status == 2);
}

TEST_CASE("a long run is split into pages, and leaves no stale page") {
  const Scratch scratch;
  const std::string model = scratch.model(ticking);
  const auto simulate = [&](const std::string& until, const std::string& name = "a--b.svg") {
    return run({"simulate", model, "--no-fold", "--until", until, "-o", scratch.path(name)}).status;
  };
  REQUIRE(simulate("300") == 0);
  REQUIRE(pictures_in(scratch) ==
          std::set<std::string>{"a--b.svg", "a--b.page2.svg", "a--b.page3.svg"});
  std::size_t ticks = 0;
  for (const std::string& name : pictures_in(scratch)) {
    pugi::xml_document page;
    REQUIRE(page.load_file(scratch.path(name).c_str()));
    CHECK(page.child("svg").attribute("height").as_int() <= 4000);
    CHECK_THAT(read_file(scratch.path(name)),
               Catch::Contains(": Clock") && Catch::Contains(" of 3"));
    ticks += StringRef(read_file(scratch.path(name))).count(">n = ");
  }
  CHECK(ticks == 300);

  // A page that has been edited is the user's.
  const std::string edited = read_file(scratch.path("a--b.page2.svg")) + "<!-- mine -->";
  const std::string first = read_file(scratch.path("a--b.svg"));
  scratch.write("a--b.page2.svg", edited);
  CHECK(simulate("301") == 2);
  CHECK(read_file(scratch.path("a--b.svg")) == first);
  CHECK(simulate("3") == 0);
  CHECK(pictures_in(scratch) == std::set<std::string>{"a--b.svg", "a--b.page2.svg"});
  CHECK(read_file(scratch.path("a--b.page2.svg")) == edited);

  REQUIRE(simulate("120", "long.puml") == 0);
  CHECK_THAT(read_file(scratch.path("long.puml")), Catch::Contains("\nnewpage "));
  CHECK(run({"test", model, scratch.path("long.puml")}).status == 0);
}

TEST_CASE("a location without a name is told by its neighbours") {
  const Scratch scratch;
  const std::string model =
      scratch.write("net.xml", R"(<nta><declaration>int n;</declaration><template><name>P</name>
<location id="id0"/><location id="id1"><name>Idle</name></location><location id="id2"><committed/></location><location id="id3"/>
<init ref="id0"/><transition><source ref="id0"/><target ref="id1"/></transition><transition><source ref="id1"/><target ref="id2"/></transition>
<transition><source ref="id2"/><target ref="id3"/><label kind="assignment">n = 1</label></transition></template><system>system P;</system></nta>)");
  const Result result =
      run({"verify", model, "-q", "A[] n == 0", "--report", scratch.path("net.html")});
  CHECK_THAT(result.out, Catch::Contains("P starts in (before Idle)"));
  CHECK(StringRef(result.out).count("P enters (after Idle)") == 1);
  CHECK_THAT(result.out + read_file(scratch.path("net.html")), !Catch::Contains("_id"));
}

TEST_CASE("what is written before a call that waits stands before its arrow") {
  const auto events = events_of(
      "@startuml\nclass S {\n n : int\n}\nclass T {\n <<call>> ask()\n}\nS --> T : t\n@enduml\n"
      "@startuml S\n[*] --> A\nA --> B : after(1) / n = 1; t.ask(); n = 2\n@enduml\n"
      "@startuml T\n[*] --> C\nC --> D : ask\n@enduml\n",
      {"verify", "-q", "E<> s.B"});
  CHECK(place_of(events, "values s: n = 1") < place_of(events, "message s: ask()"));
  CHECK(place_of(events, "message s: ask()") < place_of(events, "values s: n = 2"));
}

TEST_CASE("what an activity writes in mid-step stands apart from the step's writes") {
  const auto events = events_of("@startuml\nclass S {\n n : int[0,99]\n}\n@enduml\n@startuml "
                                "S\n[*] --> P\nstate P {\n[*] --> A\n"
                                "A : entry / n = n * 2\nA : do / n = n + 3\n--\n[*] --> B\nB : "
                                "entry / n = n * 5 + 1\n}\n@enduml\n",
                                {"verify", "-q", "E<> s.n == 16"});
  CHECK(place_of(events, "values s: n = 3") < place_of(events, "values s: n = 16"));
}

} // namespace turnout::test
