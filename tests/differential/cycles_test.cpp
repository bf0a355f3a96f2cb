// The search for lassos beside TChecker's search for accepting cycles, on random networks. Both are
// asked whether a run can keep out of the processes' goals, from some moment on.
#include "driver/compiled_model.h"
#include "engine/search/liveness.h"
#include "tests/support/harness.h"
#include "tests/support/twins.h"

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <llvm/Support/Program.h>

namespace turnout::test {
namespace {

/// Adds a process that shuts the goals at any moment, and is at its own goal from then on. With
/// `needs_time`, it is there only for an instant, each time that a unit of time has passed.
Twins with_watch(Twins twins, bool needs_time) {
  twins.integers.push_back({"shut"});
  for (Twins::Process& process : twins.processes) {
    const std::string goal = std::exchange(process.goal, "");
    for (Twins::Location& location : process.locations)
      if (location.name == goal)
        location.invariant += location.invariant.empty() ? "shut==0" : "&&shut==0";
  }
  Twins::Process watch{"Watch", {{"Open"}, {"Shut"}}, {{"Open", "Shut", "", "shut=1"}}, "Shut"};
  if (needs_time) {
    twins.clocks.emplace_back("t");
    watch.locations.push_back({watch.goal = "Ticked", "", "committed"});
    watch.edges.push_back({"Shut", "Ticked", fmt::format("t>={}", twins.unit), "t=0"});
    watch.edges.push_back({"Ticked", "Shut"});
  }
  twins.processes.push_back(std::move(watch));
  return twins;
}

/// Most random networks soon stop time. These edges lead on from each bound that lets a unit pass.
/// So many more runs need fewer clocks: each process has its `x` in place of its `y`.
Twins with_timeouts(Twins twins) {
  for (Twins::Process& process : twins.processes) {
    for (Twins::Edge& edge : process.edges) {
      std::ranges::replace(edge.guard, 'y', 'x');
      std::ranges::replace(edge.updates, 'y', 'x');
    }
    for (std::size_t i = 0; i < process.locations.size(); ++i) {
      const Twins::Location& location = process.locations[i];
      if (const std::string clock = location.invariant.substr(0, location.invariant.find('<'));
          !clock.empty())
        process.edges.push_back({location.name, process.edges[i].target,
                                 fmt::format("{}>={}", clock, twins.unit), clock + "=0"});
    }
  }
  return twins;
}

/// The watch cannot move within an endless loop of committed locations, and would miss it.
Twins with_none_committed(Twins twins) {
  for (Twins::Process& process : twins.processes)
    for (Twins::Location& location : process.locations)
      location.kind = location.kind.empty() ? "" : "urgent";
  return twins;
}

bool has_accepting_cycle(const std::string& judge, const Twins& twins) {
  const Scratch scratch;
  std::vector<std::string> words{judge, "-a", "couvscc"};
  llvm::append_range(words, twins.tchecker_options());
  words.push_back(scratch.write("twin.tck", twins.as_tchecker()));
  const std::string log = scratch.write("log", "");
  const int status =
      llvm::sys::ExecuteAndWait(judge, std::vector<StringRef>(words.begin(), words.end()),
                                llvm::None, {llvm::None, StringRef(log), StringRef(log)});
  const std::string said = read_file(log);
  INFO(said);
  REQUIRE((status == 0 && StringRef(said).contains("CYCLE ")));
  return StringRef(said).contains("CYCLE true");
}

std::optional<engine::Lasso> lasso_of(const Twins& twins, bool needs_time) {
  std::string query = "true --> false";
  for (const Twins::Process& process : twins.processes)
    query += fmt::format(" || {}.{}", process.name, process.goal);
  const Scratch scratch;
  Diagnostics diagnostics;
  const auto compiled = driver::CompiledModel::load(
      {.paths = {scratch.model(twins.as_uppaal())}, .options = {.queries = {query}}}, diagnostics);
  REQUIRE(compiled != nullptr);
  engine::Budget budget;
  engine::Context context(*compiled->program, budget);
  return engine::find_lasso(context, compiled->program->queries.front().value(), needs_time).lasso;
}

} // namespace

TEST_CASE("on the cycles of random networks, the engine agrees with TChecker") {
  const auto judge = find_judge("tck-liveness");
  if (!judge)
    return;
  std::map<std::string, int> tally;
  for (std::uint32_t seed = 0; seed < seeds_or(600); ++seed) {
    const Twins twins = seed % 3 == 0 ? random_twins(seed) : with_timeouts(random_twins(seed));
    // With no subsumption, TChecker has too many zones for more.
    if (twins.processes.size() > 2)
      continue;
    for (const bool needs_time : {false, true}) {
      const Twins asked = needs_time ? twins : with_none_committed(twins);
      const Twins watched = with_watch(asked, needs_time);
      INFO("seed " << seed << "\n" << watched.as_tchecker());
      const auto lasso = lasso_of(asked, needs_time);
      // A run that ends is maximal too, and says nothing about cycles.
      if (!needs_time && lasso && lasso->ending != ta::Ending::Loop)
        continue;
      REQUIRE(lasso.has_value() == has_accepting_cycle(*judge, watched));
      ++tally[fmt::format("{} {}", needs_time ? "diverging" : "any",
                          !lasso                              ? "none"
                          : lasso->ending == ta::Ending::Loop ? "loop"
                                                              : "wait")];
    }
  }
  for (const auto& [outcome, count] : tally)
    SUCCEED(outcome << ": " << count);
  for (const char* outcome :
       {"any none", "any loop", "diverging none", "diverging loop", "diverging wait"}) {
    INFO(outcome);
    CHECK(tally[outcome] > 0);
  }
}

} // namespace turnout::test
