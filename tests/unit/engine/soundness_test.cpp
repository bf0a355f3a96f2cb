// Small networks on which an abstraction that is used beyond its limits gives a wrong verdict.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

std::string lone(const std::string& globals, const std::string& body) {
  return globals + "\ntemplate P\n" + body + "\nsystem\n system P;";
}

} // namespace

TEST_CASE("a query's constants count, though the model has none as large") {
  const std::string ticker =
      lone("clock x, t; int[0,50] n;", "A : x <= 1\n"
                                       "A -> A | guard x == 1 && n < 50 | do x = 0, n++");
  verify_automata(ticker, {"satisfied A[] n == 40 imply t >= 40 && t <= 41", "violated E<> t > 51",
                           "satisfied E<> t == 51", "satisfied A[] t - x == n",
                           "satisfied A<> t >= 51", "violated A<> t > 51"});
}

TEST_CASE("a bound in a variable counts with the values that it comes to have") {
  const std::string growing =
      lone("clock x, y; int d = 1;", "A : x <= d\n"
                                     "A -> A | guard x == d && d < 64 | do x = 0, d *= 2\n"
                                     "A -> B | guard d == 64 && y < d - 1\n"
                                     "A -> C | guard d == 64 && y <= d - 1");
  // 1 + 2 + ... + 32 is 63.
  verify_automata(growing, {"violated E<> P.B", "satisfied E<> P.C", "127 sup{P.A}: y"});
}

// After Bouyer, "Forward analysis of updatable timed automata" (2004). The two differences stay
// equal for ever, which extrapolation alone forgets once the clocks have drifted apart.
TEST_CASE("differences of clocks survive extrapolation") {
  const std::string drifting = lone("clock a, b, c, d;", R"(
    L0 -> L1 | guard c <= 3 | do a = 0, c = 0
    L1 -> L2 | guard b == 3 | do b = 0
    L2 -> L3 | guard a == 2 | do a = 0
    L3 -> L2 | guard b == 2 | do b = 0
    L2 -> L4 | guard a == 2 | do a = 0
    L4 -> L5 | guard b == 2 | do b = 0
    L5 -> L6 | guard a == 3 | do a = 0
    L6 -> Error | guard b - a > 2 && d - c < 2
    L6 -> Fine | guard b - a > 2 && d - c > 2)");
  verify_automata(drifting, {"violated E<> P.Error", "satisfied E<> P.Fine"});
}

TEST_CASE("lower and upper bounds add no deadlock") {
  // In B, x equals y and is at least 2. Separate bounds would let x be smaller there.
  const std::string model = lone("clock x, y;", "A : y <= 2\n B : y <= 2\n A -> B | guard y >= 2\n"
                                                "B -> B | guard x >= 2");
  verify_automata(model, {"satisfied A[] not deadlock"});
  verify_automata(lone("clock x;", "A -> A | guard x <= 3 | do x = 0"),
                  {"satisfied A[] deadlock imply x > 3", "satisfied E<> deadlock"});
}

TEST_CASE("subsumption closes no cycle") {
  // Each round leads into a smaller zone, and there are at most ten.
  const std::string model = lone("clock x, y;", "S -> A | guard y <= 10 | do x = 0\n"
                                                "S : y <= 10\n A : y <= 10\n"
                                                "A -> A | guard x >= 1 | do x = 0\n"
                                                "A -> B | guard y == 10");
  verify_automata(model, {"satisfied A<> P.B", "violated E[] !P.B", "satisfied P.A --> P.B"});
}

TEST_CASE("a broadcast's receiver stays out just where its guard fails") {
  verify_automata(R"(clock x, y; broadcast chan b;
    template S
      A -> B | guard y >= 3 | sync b!
    template R
      A -> B | guard x >= 2 | sync b?
    system
      system S, R;)",
                  {"violated E<> S.B && R.A"});
}

TEST_CASE("three kinds of run are maximal, and --non-zeno keeps only the timed ones") {
  const std::string spinning = lone("clock x;", "A : x <= 2\n A -> A\n A -> B | guard x == 2");
  const std::string locked = lone("clock x;", "A : x <= 2\n A -> B | guard x < 1");
  const std::string waiting = lone("", "A -> B");
  for (const std::string& model : {spinning, locked, waiting})
    verify_automata(model, {"violated A<> P.B", "satisfied E[] P.A", "violated P.A --> P.B"});
  verify_automata(spinning, {"satisfied A<> P.B", "violated E[] P.A"}, {.is_non_zeno = true});
  verify_automata(locked, {"fault A<> P.B", "fault E[] P.A"}, {.is_non_zeno = true});
  verify_automata(waiting, {"violated A<> P.B"}, {.is_non_zeno = true});
}

TEST_CASE("sup and inf are exact beyond the model's constants") {
  const std::string counting =
      lone("clock x, t; int n;", "A : x < 3\n B : x <= 0\n"
                                 "A -> A | guard x > 1 && n < 100 | do x = 0, n++\n"
                                 "A -> B | guard n == 100 | do x = 0\n"
                                 "B -> C");
  verify_automata(counting, {"~303 sup{P.B}: t", "~100 inf{P.B}: t", "unbounded sup: t",
                             "100 sup: n", "none sup{n < 0}: t", "0 inf: t"});
  verify_automata(lone("clock x, t;", "A : x <= 1\n A -> A | guard x == 1 | do x = 0"),
                  {"unbounded sup: t", "1 sup: x"});
  // A loop in no time adds nothing.
  verify_automata(lone("clock x, t;", "A : t <= 7\n A -> A | do x = 0"), {"7 sup: t"});
}

TEST_CASE("the largest constants do not overflow") {
  verify_automata(lone("clock x, t;",
                       "A : x <= 1000000000\n B : x <= 1000000000\n C : x <= 1000000000\n"
                       "A -> B | guard x == 1000000000 | do x = 0\n"
                       "B -> C | guard x == 1000000000 | do x = 0"),
                  {"3000000000 sup: t", "violated E<> P.C && t < 2000000000"});
}

TEST_CASE("a run without a fault decides a query, whichever the search meets first") {
  const std::string model = lone("int[0,1] n;", "A -> A | do n = 2\n A -> B\n B -> C");
  verify_automata(model, {"satisfied E<> P.C", "violated A[] !P.C", "fault A[] n <= 1",
                          "fault E<> n == 1", "violated A<> n == 1", "fault sup: n"});
  verify_automata(lone("int n; int a[2];", "A -> A | guard n < 2 | do n++"),
                  {"fault A[] a[n] == 0", "satisfied A[] n < 2 imply a[n] == 0"});
}

} // namespace turnout::test
