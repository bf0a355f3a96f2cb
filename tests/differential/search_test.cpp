// The search for reachability: its outlines, its reductions and its threads change no answer.
#include "driver/compiled_model.h"
#include "engine/verifier.h"
#include "tests/support/automata.h"
#include "tests/support/chances.h"
#include "tests/support/families.h"
#include "tests/support/random_chart.h"
#include "tests/support/random_network.h"
#include "tests/support/replayer.h"

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <llvm/Support/Program.h>

namespace turnout::test {
namespace {

nlohmann::json first_result(const std::string& text, Arguments options = {}) {
  options.emplace_back("--json");
  const Result result = ask(text, options);
  INFO(result.out);
  REQUIRE(result.status != 2);
  return nlohmann::json::parse(result.out).at("results").front();
}

/// For how many queries the reductions have saved states. A query for which the plain search stores
/// more than `most_states` is left out.
int compare_both_ways(const std::string& text, const ModelOptions& options = {},
                      std::uint64_t most_states = UINT64_MAX) {
  const Scratch scratch;
  Diagnostics diagnostics;
  const auto compiled = driver::CompiledModel::load(
      {.paths = {scratch.model(text)}, .options = options}, diagnostics);
  REQUIRE(compiled != nullptr);
  int saved = 0;
  for (const auto& [query, question] :
       llvm::zip(compiled->network.queries, compiled->program->queries)) {
    if (!is_reachability(question.value().kind) && !question->goal.is_time_lock)
      continue;
    INFO(query.text.str());
    engine::Budget bounded;
    bounded.most_states = most_states;
    engine::Budget budget;
    engine::Verifier plain(*compiled->program, bounded,
                           {.insists_on_shortest = true, .reduces = false});
    engine::Verifier reducing(*compiled->program, budget, {.insists_on_shortest = true});
    const engine::Answer expected = plain.answer(*question);
    if (expected.stop == engine::Stop::Timeout)
      continue;
    const engine::Answer found = reducing.answer(*question);
    REQUIRE(found.verdict == expected.verdict);
    REQUIRE(reducing.taken() == plain.taken());
    if (found.run) {
      // The run to a time-lock goes on past the state that the search has found.
      REQUIRE(
          (found.run->is_locked || found.run->steps.size() == expected.run.value().steps.size()));
      REQUIRE_THAT(flaw_of(compiled->network, *found.run, &query.formula), Catch::Equals(""));
    }
    saved += !found.run && found.states < expected.states ? 1 : 0;
  }
  return saved;
}

} // namespace

TEST_CASE("reductions change nothing on random networks of loosely joined processes") {
  int saved = 0;
  for (std::uint32_t seed = 0; seed < seeds_or(150); ++seed) {
    const std::string text = loose_network(seed) + "\nquery time can always go on\n";
    INFO("seed " << seed << "\n" << text);
    saved += compare_both_ways(automata_to_xml(text));
  }
  CHECK(saved > 50);
}

TEST_CASE("reductions change nothing on random statecharts") {
  const Order order = GENERATE(Order::Document, Order::Any);
  const ModelOptions options{.order = order,
                             .queries = {"A[] true", "A[] not deadlock", "E<> i0.h == 7",
                                         "E<> i0.fuel == 0 and time > 2"}};
  // Each interleaving leaves another hash, so a few charts have millions of states.
  const std::uint64_t most_states = order == Order::Any ? 5000 : 30000;
  int saved = 0;
  for (std::uint32_t seed = 0; seed < seeds_or(200) / 10; ++seed) {
    const std::string text = RandomChart(seed).plantuml();
    INFO("seed " << seed << (order == Order::Any ? "" : ", in document order") << "\n" << text);
    if (check(text).status == 0)
      saved += compare_both_ways(text, options, most_states);
  }
  CHECK(saved > 5);
}

TEST_CASE("a step that comes first hides no order that matters") {
  // At 1, P and Q are both due. Only if Q goes first does R see n == 0 after m == 1.
  const auto with = [](const std::string& p, const std::string& rest) {
    return R"(int n, m; clock x, y, z; broadcast chan c; int[0,1] small;
      template S
        A : z <= 1
        A -> B | guard z == 1
      template P
        A : x <= 1
        A -> B | guard x == 1 | do )" +
           p + "\n" + rest + "\nsystem\nsystem S, P, Q, R;";
  };
  const std::string due = "template Q\n A : y <= 1\n A -> B | guard y == 1 | do m = 1";
  const std::string chained = "\ntemplate R\n A -> B | guard m == 1 && n == 0";
  verify_automata(with("n = 1", due + chained), {"satisfied E<> R.B && S.B"});
  // P's step has a fault, and all that is sought lies in the other order.
  verify_automata(with("small = 2", due + "\ntemplate R\n A -> B | guard m == 1"),
                  {"satisfied E<> R.B && S.B"});
  // P can go on for ever in no time.
  verify_automata(with("n = 1\n B : x <= 1\n B -> B", due + "\ntemplate R\n A -> B | guard m == 1"),
                  {"satisfied E<> R.B && S.B"});
}

TEST_CASE("a value that the query cannot see is dropped, unless it may have a fault") {
  const auto counting = [](const std::string& update) {
    return "int[0,999] n, copy; clock x;\n template P\n A : x <= 1\n A -> A | guard x == 1 | do x "
           "= 0, copy = n, " +
           update + "\n system\n system P;";
  };
  CHECK(result_of(counting("n = (n + 1) % 1000"), "A[] true").at("states") == 1);
  CHECK(result_of(counting("n = (n + 1) % 1000"), "A[] true", {"--no-reduce"}).at("states") ==
        1001);
  CHECK(result_of(counting("n = (n + 1) % 1000"), "A[] copy < 999").at("verdict") == "violated");
  CHECK(result_of(counting("n++"), "A[] true").at("verdict") == "fault");
  CHECK(result_of(counting("n = (n + 1) % 1001"), "A[] true").at("verdict") == "fault");
}

TEST_CASE("very many steps to the same few states take little memory") {
  CHECK(result_of(R"(int wide[2000]; int[0,2] n;
    template P
      A -> A | select i : int[0,199], j : int[0,199] | do n = (i + j) % 3
    system
      system P;)",
                  "A[] n < 3", {"--memory", "40M"})
            .at("verdict") == "satisfied");
}

TEST_CASE("instances that act at one instant are not interleaved") {
  // Each of 6 seconds has its wait, and the first sensor's step, which the query sees.
  CHECK(first_result(sensors_model(10)).at("states") <= 14);
  CHECK(first_result(sensors_model(4), {"--no-reduce"}).at("states") > 15 * 6);
}

TEST_CASE("Fischer's protocol in UML has no more states than its automata, but for the start") {
  const nlohmann::json direct = first_result(fischer_automata(5).as_uppaal());
  const nlohmann::json drawn = first_result(fischer_model(5));
  CHECK(direct.at("verdict") == "violated");
  CHECK(drawn.at("verdict") == "satisfied");
  CHECK(drawn.at("states") <= direct.at("states").get<int>() + 1);
}

TEST_CASE("the train-gate with a passive gate has at most twice the states of its automata") {
  const nlohmann::json drawn = first_result(passive_gate_model(4));
  CHECK(drawn.at("verdict") == "satisfied");
  CHECK(drawn.at("states") <=
        2 * first_result(train_gate_automata(4).as_uppaal()).at("states").get<int>());
}

TEST_CASE("any number of threads store the same states, and show the same run") {
  for (const std::string& text :
       {philosopher_automata(6).as_uppaal(), bus_automata(7).as_uppaal(), train_gate_model(4),
        replaced(fischer_automata(7).as_uppaal(), "P1.Critical &amp;&amp; P2.Critical",
                 "P1.Critical &amp;&amp; P2.Wait &amp;&amp; P3.Wait &amp;&amp; P4.Wait &amp;&amp; "
                 "P5.Wait")}) {
    const nlohmann::json alone = first_result(text, {"--jobs", "1"});
    CHECK(alone.at("states") > 2000);
    for (const char* jobs : {"2", "5"})
      CHECK(first_result(text, {"--jobs", jobs}) == alone);
  }
}

TEST_CASE("on random networks, the engine agrees with TChecker") {
  const auto judge = find_judge("tck-reach");
  if (!judge)
    return;
  const Scratch scratch;
  std::map<bool, int> tally;
  for (std::uint32_t seed = 0; seed < seeds_or(200); ++seed) {
    const Twins twins = random_twins(seed);
    INFO("seed " << seed << "\n" << twins.as_tchecker());
    Arguments words{*judge, "-a", "covreach"};
    llvm::append_range(words, twins.tchecker_options());
    words.push_back(scratch.write("twin.tck", twins.as_tchecker()));
    const std::string log = scratch.write("log", "");
    REQUIRE(llvm::sys::ExecuteAndWait(*judge, std::vector<StringRef>(words.begin(), words.end()),
                                      llvm::None,
                                      {llvm::None, StringRef(log), StringRef(log)}) == 0);
    const bool is_reachable = StringRef(read_file(log)).contains("REACHABLE true");
    REQUIRE(first_result(twins.as_uppaal()).at("verdict") ==
            (is_reachable ? "satisfied" : "violated"));
    ++tally[is_reachable];
  }
  CHECK((tally[false] > 10 && tally[true] > 10));
}

} // namespace turnout::test
