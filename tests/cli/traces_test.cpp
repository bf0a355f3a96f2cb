// UPPAAL's traces in each of their forms, and verifyta through a stand-in that prints such forms.
#include "tests/support/automata.h"
#include "tests/support/harness.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

// Every trace here is of one run: the handshake at 2, and then the second of R's two last edges.
const std::string handshake = automata_to_xml(R"(clock x; int n; chan c;
  template S
    A : x <= 2
    A -> B | guard x >= 2 | sync c! | do n = 1
  template R
    A -> B | sync c?
    B -> C | guard x < 3 | do n = 5
    B -> C | guard x >= 4 | do n = 7
  system
    system S, R;
  query E<> n == 7)");

const std::string on_one_line = "0 0 .\n1 0 4 .\n.\n0 .\n"
                                "1 1 .\n0 1 -4 .\n.\n1 .\n0 0 ; 1 0 ; .\n"
                                "1 2 .\n0 1 -8 .\n.\n7 .\n1 2 ; .\n.\n";

const std::string as_text = R"(State:
( S.A R.A )
x=0 n=0 #depth=0

Delay: 2

State:
( S.A R.A )
x=2 n=0

Transitions:
  S.A->S.B { x >= 2, c!, n := 1 }
  R.A->R.B { 1, c?, 1 }

State:
( S.B R.B )
x=2 n=1

Delay: 2.5

State:
( S.B R.B )
x=4.5 n=1 Transitions:
  R.B->R.C { x >= 4, tau, n := 7 }

State:
( S.B R.C )
x=4.5 n=7
)";

std::string changed(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

Result show(const std::string& trace, const std::string& model = handshake) {
  const Scratch scratch;
  return run({"trace", scratch.model(model), scratch.write("trace", trace)});
}

void expect_run(const std::string& trace, const std::string& end) {
  const Result result = show(trace);
  INFO(trace << result.err);
  CHECK(result.status == 0);
  CHECK_THAT(result.out, Catch::Contains("2  S -> R : c") && Catch::Contains("n = 7") &&
                             Catch::Contains(end + "  R enters C"));
}

/// `script` is the body of a shell script. It has the trace's prefix as $5 and the model as $6.
Result ask_stand_in(const std::string& script, std::vector<std::string> options = {},
                    const std::string& model = handshake) {
  const Scratch scratch;
  const std::string program = scratch.write("verifyta", "#!/bin/sh\n" + script);
  std::filesystem::permissions(program, std::filesystem::perms::owner_all);
  options.insert(options.begin(),
                 {"verify", scratch.model(model), "--engine", "verifyta", "--verifyta", program});
  return run(options);
}

std::string printing(const std::string& text, const std::string& target = "") {
  return "cat " + target + " <<'END'\n" + text + "\nEND\n";
}

const std::string flicked =
    "class Lamp\n signal flick(n : int[1,3])\nmachine Lamp\n * -> Off\n Off "
    "-> On : flick(n) [n == 2]\n"
    "On -> Dead : after(1.5)";

} // namespace

TEST_CASE("the three layouts of .xtr") {
  expect_run(on_one_line, "4");
  const std::string states = "0\n0\n.\n1\n0\n4\n.\n.\n0\n.\n1\n1\n.\n0\n1\n-4\n.\n.\n1\n.\nFIRST.\n"
                             "1\n2\n.\n0\n1\n-8\n.\n.\n7\n.\nSECOND.\n.\n";
  expect_run(changed(changed(states, "FIRST", "0 0 ;\n1 0 ;\n"), "SECOND", "1 2 ;\n"), "4");
  const std::string oldest = changed(changed(states, "FIRST", "0 1\n1 1\n"), "SECOND", "1 3\n");
  expect_run(oldest, "4");
  expect_run(changed(oldest, "\n", "\r\n"), "4");
  // UPPAAL 5 has a clock of its own at number 1.
  expect_run(
      changed(changed(on_one_line, "1 0 4 .", "2 0 4 .\n1 2 0 .\n2 1 0 ."), "0 1 -", "0 2 -"), "4");
}

TEST_CASE("verifyta's text and XML, and .uctr") {
  expect_run(as_text, "4.5");
  expect_run(R"({"init": {"locs": [0, 0], "vars": [0]}, "transitions": [
    {"delay": 2.0, "state": {"locs": [1, 1], "vars": [1]}, "edges": [
      {"parts": [{"procnum": 0, "eid": 0, "sel_vals": []}]}, {"parts": [{"procnum": 1, "eid": 0}]}]},
    {"delay": 2.25, "state": {"locs": [1, 2], "vars": [7]}, "edges": [
      {"parts": [{"procnum": 1, "eid": 2}]}]}]})",
             "4.25");
  expect_run(R"(<trace initial_node="N0"><system>
      <process id="S" name="S"><location id="S.A" name="A"/><location id="S.B" name="B"/>
        <edge id="S.Edge1"><guard>x >= 2</guard><sync>c!</sync><update>n := 1</update></edge></process>
      <process id="R" name="R"><location id="R.A" name="A"/><location id="R.B" name="B"/>
        <location id="R.C" name="C"/>
        <edge id="R.Edge1"><guard>1</guard><sync>c?</sync><update>1</update></edge>
        <edge id="R.Edge2"><guard>x >= 4</guard><sync>tau</sync><update>n := 7</update></edge></process>
    </system>
    <location_vector id="L0" locations="S.A R.A "/><location_vector id="L1" locations="S.B R.B "/>
    <location_vector id="L2" locations="S.B R.C "/><variable_vector id="V"/><dbm_instance id="D"/>
    <node id="N2" location_vector="L2" dbm_instance="D" variable_vector="V"/>
    <node id="N0" location_vector="L0" dbm_instance="D" variable_vector="V"/>
    <node id="N1" location_vector="L1" dbm_instance="D" variable_vector="V"/>
    <transition from="N1" to="N2" edges="R.Edge2 "/>
    <transition from="N0" to="N1" edges="S.Edge1 R.Edge1 "/></trace>)",
             "4");
}

TEST_CASE("a trace that does not fit is refused at its step") {
  for (const auto& [trace, step] : std::vector<std::pair<std::string, std::string>>{
           {changed(on_one_line, "1 2 ;", "1 0 ;"), "step 2"},
           {changed(on_one_line, "1 2 ;", "1 9 ;"), "step 2"},
           {changed(on_one_line, "7 .", "8 ."), "step 2"},
           {changed(on_one_line, "0 0 ; 1 0 ;", "0 0 ;"), "step 1"},
           {changed(on_one_line, "0 1 -4 .", "1 0 2 ."), "step 1"},
           {changed(changed(as_text, "Delay: 2.5", "Delay: 1.5"), "4.5", "3.5"), "step 2"},
           {changed(changed(as_text, "Delay: 2\n", "Delay: 3\n"), "x=2", "x=3"), "step 1"},
           {changed(as_text, "x=2 n=1", "x=3 n=1"), "step 1"},
           {changed(as_text, "S.A R.A", "S.A Q.A"), "initial state"}}) {
    const Result result = show(trace);
    CHECK(result.status == 2);
    CHECK_THAT(result.err, Catch::Contains("[trace-misfit]") && Catch::Contains(step));
  }
  for (std::size_t length = 0; length + 2 < on_one_line.size(); ++length)
    CHECK(show(on_one_line.substr(0, length)).status == 2);
}

TEST_CASE("a trace outlives a new variable, with a warning, but not a changed value") {
  const std::string later = changed(handshake, "int n;", "int k = 3; int n;");
  const Result result = show(on_one_line, later);
  CHECK(result.status == 0);
  CHECK_THAT(result.err, Catch::Contains("another version"));
  CHECK_THAT(show(on_one_line, changed(later, "n = 7", "n = 8")).err, Catch::Contains("at step 2"));
}

TEST_CASE("a trace that verify writes fits the UML model and its UPPAAL file") {
  const Scratch scratch;
  const std::string model = scratch.model(flicked);
  const std::string trace = scratch.path("run.xtr");
  const std::string compiled = scratch.path("lamp.xml");
  for (const char* mode : {"queued", "rendezvous"}) {
    const auto with_options = [&](std::vector<std::string> arguments) {
      arguments.insert(arguments.end(), {"--signals", mode, "-q", "E<> lamp.Dead"});
      return run(arguments);
    };
    REQUIRE(with_options({"verify", model, "--trace", trace}).status == 0);
    REQUIRE(with_options({"compile", model, "-o", compiled}).status == 0);
    CHECK_THAT(with_options({"trace", model, trace}).out,
               Catch::Contains("Environment -> lamp : flick(2)") &&
                   Catch::Contains("1.5 s  lamp enters Dead"));
    const Result direct = run({"trace", compiled, trace});
    CHECK(direct.status == 0);
    CHECK(direct.err.empty());
  }
}

TEST_CASE("verifyta's verdicts are read in the forms of each release") {
  const std::string heading =
      "Options for the verification:\n  Seed is 1\n\nVerifying formula 1 at line 1\n";
  for (const auto& [output, status] : std::vector<std::pair<std::string, int>>{
           {"Verifying property 1 at line 16\n -- Property is satisfied.", 0},
           {"Verifying property 1 at line 16\n -- Property is NOT satisfied.", 1},
           {heading + " -- Throughput: 5 states/sec\x1B[2K -- Formula is satisfied.", 0},
           {heading + "\x1B[K -- Formula is NOT satisfied.\n -- States stored : 4 states", 1},
           {heading + " -- Formula MAY NOT be satisfied.", 3},
           {heading + "Out of memory", 3},
           {"model.xml:3: [error] syntax error", 2},
           {heading + " -- Formula is satisfied.\n -- Formula is NOT satisfied.", 2},
           {"[error] bad licence\n" + heading + " -- Formula is satisfied.", 2},
           {"", 2}}) {
    INFO(output);
    CHECK(ask_stand_in(printing(output)).status == status);
  }
  for (const char* end : {"exit 1", "kill -9 $$"})
    CHECK(ask_stand_in(printing(heading + " -- Formula is satisfied.") + end).status == 2);
  CHECK(ask_stand_in("exec sleep 100", {"--timeout", "0.2"}).status == 3);
}

TEST_CASE("verifyta's trace is replayed and drawn") {
  const std::string yes = printing("Verifying formula 1 at line 1\n -- Formula is satisfied.");
  CHECK_THAT(ask_stand_in(yes + printing(on_one_line, ">\"$5-1.xtr\"")).out,
             Catch::Contains("S -> R : c"));
  CHECK_THAT(ask_stand_in(yes + printing(as_text, ">&2")).out, Catch::Contains("4.5  R enters C"));
  const Result misfit = ask_stand_in(yes + printing(changed(as_text, "n=7", "n=6"), ">&2"));
  CHECK(misfit.status == 2);
  CHECK_THAT(misfit.out, !Catch::Contains("satisfied"));
  CHECK(ask_stand_in(yes + printing(as_text, ">&2"), {"-q", "E[] n < 8"}).status == 0);
  CHECK_THAT(ask_stand_in(yes + printing(as_text, ">&2"), {"-q", "E[] n != 1"}).err,
             Catch::Contains("step 1") && Catch::Contains("does not decide"));

  const Scratch scratch;
  const std::string trace = scratch.path("run.xtr");
  REQUIRE(run({"verify", scratch.model(flicked), "-q", "E<> lamp.Dead", "--trace", trace}).status ==
          0);
  const std::string checks_its_input =
      "grep -q '<nta>' \"$6\" && grep -q '^E<> .*Dead' \"$7\" || exit\n";
  CHECK_THAT(ask_stand_in(checks_its_input + yes + "cp '" + trace + "' \"$5-1.xtr\"",
                          {"-q", "E<> lamp.Dead"}, flicked)
                 .out,
             Catch::Contains("Environment -> lamp : flick(2)"));
}

// If this fails, the lowering has changed the network, and users' stored traces no longer open.
TEST_CASE("a trace that an earlier release wrote still replays on its network") {
  const Result result = run({"trace", source_path("tests/cli/released/door-network.xml"),
                             source_path("tests/cli/released/door-network.xtr")});
  CHECK(result.status == 0);
  CHECK(result.err.empty());
}

TEST_CASE("the fuzzer's seed is a trace of the fuzzer's model") {
  const Result result = run({"trace", source_path("tests/fuzz/seeds/model/door.puml"),
                             source_path("tests/fuzz/seeds/trace/door.xtr")});
  INFO("if the network has changed, write the seed again with `turnout simulate -o`");
  CHECK(result.status == 0);
  CHECK(result.err.empty());
}

} // namespace turnout::test
