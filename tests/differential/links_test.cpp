// Links and contracts mean the same in the network, in B and in C++.
#include "tests/support/b_explorer.h"
#include "tests/support/native.h"
#include "tests/support/random_links.h"

#include <catch2/catch.hpp>
#include <fmt/core.h>

namespace turnout::test {
namespace {

std::string flat_machine_of(const std::string& path) {
  const Scratch scratch;
  const Result result = run({"compile", path, "--to", "b", "--flat", "-o", scratch.path("b")});
  INFO(result.err);
  REQUIRE(result.status == 0);
  ask_judge("bxml-check", {scratch.path("b/Flat.mch")});
  return read_file(scratch.path("b/Flat.mch"));
}

std::string verdict_of(const std::string& path, const std::string& query) {
  return StringRef(run({"verify", path, "-q", query}).out).split(' ').first.str();
}

void expect_in_both(const std::string& path, bool has_fault) {
  INFO(read_file(path));
  CHECK(verdict_of(path, "A[] true") == (has_fault ? "fault" : "satisfied"));
  BExplorer explorer(flat_machine_of(path));
  explorer.run(20000);
  CHECK(explorer.broken.empty() != has_fault);
}

/// The card is another's, and `half` needs an even number.
std::string wallets(const std::string& body, const std::string& machine = "") {
  return fmt::format(R"(@startuml
class S {{
  n : int[0,9] = 1
  done : bool
  <<external>> run()
  half(k : int[0,8]) : int[0,4]
  {}
}}
S "holder 0..1" -- "cards 0..2" Card
S --> "seen 0..1" Card
object "s : S" as s {{
  seen = c
}}
object "t : S" as t {{
  done = true
  cards = {{c}}
}}
object "c : Card" as c
note right of S::half
pre: k % 2 == 0
body: k / 2
end note
note right of S::run
pre: !done
body: done = true; {}
end note
@enduml
{})",
                     machine.empty() ? "" : "<<signal>> go()", body,
                     machine.empty() ? "" : "@startuml S\n" + machine + "\n@enduml\n");
}

} // namespace

TEST_CASE("B has the faults of links and of operations in expressions") {
  for (const auto& [body, has_fault] : {std::pair("cards.add(seen); cards.clear()", true),
                                        {"seen.holder = self; cards.add(seen)", false},
                                        {"seen = null; cards.add(seen)", true},
                                        {"n = half(n)", true},
                                        {"if (n == 1 || half(n) == 0) n = half(2)", false},
                                        {"n = half(n + 9)", true},
                                        {"int[0,1] k = n; k++; k--", true}})
    expect_in_both(Scratch().model(wallets(body)), has_fault);
}

TEST_CASE("B has the fault of a guard that calls an operation") {
  for (const auto& [transitions, has_fault] :
       {std::pair("A --> B : go [half(n) == 3]", true),
        {"A --> B : go [n != 1 && half(n) == 3]", false},
        {"A --> B : [half(n) == 3]", true},
        {"A --> B : after(1) [half(n) == 3]", true},
        {"A --> B : when(half(n) == 3)", true},
        {"B --> A : go [half(n) == 3]", false},
        {"state C <<choice>>\nA --> C : go\nC --> B : [half(n) == 3]\nC --> A : [else]", true},
        {"state A {\n[*] --> P\nP --> Q : go [half(n) == 3]\n--\n[*] --> R\nR --> T : go\n}",
         true}})
    expect_in_both(Scratch().model(wallets("", std::string("[*] --> A\n") + transitions)),
                   has_fault);
}

TEST_CASE("B checks a passive object's invariants when an outermost call returns") {
  int count = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(source_path("tests/file/invariants"))) {
    expect_in_both(file.path(), StringRef(read_file(file.path())).contains("expect: fault"));
    ++count;
  }
  CHECK(count > 10);
}

TEST_CASE("C++ names the invariant, the object and the call") {
  const Native native({source_path("tests/file/invariants/call-after-one-came-back.puml")});
  CHECK_THAT(native.expect_replays(1).front(),
             Catch::Contains("n != 1 (of a, when Cell::bump returns)"));
}

TEST_CASE("random links and contracts have the same fault, or the same result, in B") {
  int faults = 0;
  const std::uint32_t seeds = seeds_or(40);
  for (std::uint32_t seed = 0; seed < seeds; ++seed) {
    const Scratch scratch;
    const std::string path = scratch.model(random_links(seed));
    INFO("seed " << seed << "\n" << read_file(path));
    BExplorer explorer(flat_machine_of(path));
    explorer.run(20000);
    if (!explorer.broken.empty()) {
      CHECK(verdict_of(path, "A[] true") == "fault");
      ++faults;
      continue;
    }
    BValue hash = 0;
    for (const BExplorer::State& state : explorer.states)
      hash = std::max(hash, explorer.find(state, "Node__hash", "first_1").value());
    CHECK(verdict_of(path, fmt::format("A[] Node::done imply first.hash == {}", hash)) ==
          "satisfied");
  }
  CHECK((seeds < 10 || (faults > 0 && std::cmp_less(faults, seeds))));
}

TEST_CASE("the runs of random links and contracts replay") {
  for (std::uint32_t seed = 0; seed < seeds_or(3); ++seed) {
    const Scratch scratch;
    Native({scratch.model(random_links(seed))}).expect_replays(1);
  }
}

} // namespace turnout::test
