// Signals as handshakes.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

void verify_rendezvous(const std::string& model, const std::vector<std::string>& expectations) {
  verify("tag signals = rendezvous\n" + model, expectations);
}

} // namespace

TEST_CASE("a sender waits until the receiver can take the signal, and no longer") {
  verify_rendezvous(R"(class R
                         got : int
                         signal put(v : int)
                       class S
                         n : int
                         r -> R
                       machine R
                         * -> Busy
                         Busy -> Free : after(3)
                         Free -> Done : put [v == 7] / got = v
                       machine S
                         * -> A
                         A -> B : after(1) / n = 1; r.put(7); n = 2)",
                    {"satisfied E<> s.n == 1 && time == 2 && !s.A && !s.B",
                     "violated E<> s.n == 2 && time < 3", "violated E<> r.Free && time > 3",
                     "satisfied E<> r.Done && s.n == 1",
                     "satisfied A<> s.B && r.got == 7 && time <= 3"});
}

TEST_CASE("a signal that is never taken leaves its sender in deadlock") {
  verify_rendezvous(R"(class R
                         signal put(v : int)
                       class S
                         r -> R
                       machine R
                         * -> Free
                         Free -> Done : put [v > 7]
                       machine S
                         * -> A
                         A -> B : / r.put(7))",
                    {"satisfied E<> deadlock && r.Free", "violated E<> s.B"});
}

TEST_CASE("waiting senders keep their own arguments") {
  verify_rendezvous(
      R"(class R
                         n : int
                         signal put(v : int)
                       class S
                         id : int
                         r -> R
                       machine R
                         * -> Busy
                         Busy -> Free : after(1)
                         Free internal : put [v == n % 10 + 1] / n = n * 10 + v
                       machine S
                         * -> A : / r.put(id)
                       object a : S | id = 3 | r -> r
                       object b : S | id = 1 | r -> r
                       object c : S | id = 2 | r -> r
                       object r : R)",
      {"satisfied A<> r.n == 123 && a.A && b.A && c.A",
       "satisfied A[] r.n == 0 || r.n == 1 || r.n == 12 || r.n == 123"});
}

TEST_CASE("exactly one machine takes a signal, and its step runs before the sender goes on") {
  verify_rendezvous(R"(class S
                         n : int
                         signal go()
                       machine S Sender
                         * -> A
                         A -> B : after(1) / n = 1; self.go(); n = n * 10 + 9
                       machine S One
                         * -> C
                         C -> D : go / n = n * 10 + any(2, 2); n = n * 10 + any(2, 2)
                       machine S Two
                         * -> E
                         E -> F : go / n = n * 10 + 3)",
                    {"satisfied E<> s.n == 1229", "satisfied E<> s.n == 139",
                     "violated E<> s.D && s.F", "satisfied E<> s.n == 122",
                     "violated E<> s.n == 12 || s.n == 19"});
}

TEST_CASE("sends inside loops, branches and operations wait in turn") {
  verify_both(R"(class R
                   n : long
                   signal put(v : int)
                 class S
                   total : int
                   r -> R
                   op emit(v : int) : int | body: if (v == 2) return 0; r.put(v); return v;
                 machine R
                   * -> Free
                   Free internal : put / n = n * 10 + v
                 machine S
                   * -> A
                   A -> B : / for (int i = 1; i < 5; i++) { total += emit(i); if (i == 3) r.put(9); })",
              {"satisfied A<> r.n == 1394 && s.total == 8 && s.B"});
}

TEST_CASE("a timer that passes while an internal transition waits fires afterwards") {
  verify_rendezvous(R"(class R
                         signal put()
                       class S
                         r -> R
                       machine R
                         * -> Busy
                         Busy -> Free : after(5)
                         Free -> Done : put
                       machine S
                         * -> A
                         A internal : after(1) / r.put()
                         A -> B : after(2))",
                    {"satisfied E<> s.A && time == 4", "satisfied A<> s.B",
                     "violated E<> s.B && time < 5", "violated E<> s.A && time > 5"});
}

TEST_CASE("a pending completion comes before a signal") {
  verify_rendezvous(R"(class R
                         n : int
                         signal put()
                       class S
                         r -> R
                       machine R
                         * -> A
                         A -> B : [n == 0]
                         A -> Early : put
                         B -> Late : put
                       machine S
                         * -> X : / r.put())",
                    {"violated E<> r.Early", "satisfied A<> r.Late"});
}

TEST_CASE("a receiver's guard is not read before the signal is offered") {
  verify_rendezvous(R"(class R
                         signal put(v : int)
                       class S
                         r -> R
                       machine R
                         * -> A
                         A -> B : put [6 / v == 2]
                       machine S
                         * -> X
                         X -> Y : after(1) / r.put(3))",
                    {"satisfied A<> r.B"});
}

TEST_CASE("invariants see the states that queries see") {
  const std::string model = R"(class R
                                 y : int
                                 s -> S
                                 signal go()
                                 rule inv: s.x == y
                               class S
                                 x : int
                                 r -> R
                               machine S
                                 * -> A
                                 A -> B : / r.go(); x = 1
                               machine R
                                 * -> C
                                 C -> D : go )";
  verify_rendezvous(model + "/ y = 1", {"fault E<> s.B"});
  verify_rendezvous(replaced(model, "; x = 1", "") + "/ y = 0", {"satisfied A<> s.B"});
}

TEST_CASE("an invariant may be broken while its own object waits") {
  const std::string model = R"(class R
                                 signal put()
                               machine R
                                 * -> Busy
                                 Busy -> Free : after(2)
                                 Free -> Done : put
                               class S
                                 n : int
                                 r -> R
                                 rule inv: n == 0
                               machine S
                                 * -> A
                                 A -> B : / n = 1; r.put(); )";
  verify_rendezvous(model + "n = 0", {"satisfied A<> s.B"});
  verify_rendezvous(model, {"fault E<> s.B"});
}

} // namespace turnout::test
