// Several machines of one instance, with pools: they are orthogonal regions.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>

namespace turnout::test {

TEST_CASE("all machines see an event, read their guards first, and act in any order") {
  for (const char* objects : {"", "object s : S\nobject t : S"}) {
    const std::string model = std::string(R"(class S
              n : int
              signal go(v : int)
            machine S One
              * -> A : / self.go(1)
              choice C
              A -> C : go [n == 0] / n = n * 10 + v
              C -> B : / n = n * 10 + any(2, 2)
            machine S Two
              * -> D
              D -> E : go [n == 0]
            machine S Three
              * -> F
              F -> G : go(w) [n == 0] / n = n * 10 + w + 2
            )") + objects;
    verify(
        model,
        {"satisfied A<> s.B && s.E && s.G && s.n == 123", "satisfied A[] s.n == 0 || s.n == 123"},
        {.order = Order::Document});
    verify(model, {"satisfied A[] s.B == s.E && s.E == s.G", "satisfied E<> s.n == 123",
                   "satisfied E<> s.n == 132", "satisfied E<> s.n == 312",
                   "satisfied A[] s.n == 0 || s.n == 123 || s.n == 132 || s.n == 312"});
  }
}

TEST_CASE("completions are taken one a step, in the order raised, before other events") {
  verify(R"(class S
              n : long
              signal go()
              signal late()
            machine S One
              * -> A : / self.go(); self.late()
              A -> B : go
              B -> C : / n = n * 10 + 1
              C -> D : / n = n * 10 + 3
            machine S Two
              * -> E
              E -> F : go
              F -> G : / n = n * 10 + 2
              G -> H : [n == 0]
              G -> I : late / n = n * 10 + 4)",
         {"satisfied A<> s.n == 1234 || s.n == 2134", "satisfied E<> s.n == 1234",
          "satisfied E<> s.n == 2134", "violated E<> s.H", "violated E<> s.n == 13"});
}

TEST_CASE("an event that one machine defers reaches none until that state is left") {
  verify(R"(class S
              n : int
              signal e(v : int)
            machine S One
              * -> X : / self.e(1); self.e(9); self.e(2)
              X internal : e / n = n * 10 + v
              X -> X : after(1) [n == 9 && !in(B)] / n = 8
            machine S Two
              * -> A
              A internal : e / defer
              A internal : e [v == 9]
              A -> B : after(2))",
         {"satisfied A<> s.n == 812", "satisfied A[] s.A imply s.n < 10"});
}

TEST_CASE("an input that one machine defers reaches none, and may overtake a condition") {
  verify(R"(class S
              n : int
              signal e(v : int[0,2])
            machine S One
              * -> A
              A internal : e / defer
              A -> B : after(2) / n = 5
              B -> C : when(n == 5) / n = 6
            machine S Two
              * -> X
              X -> Y : e [v > 0] / n = n * 10 + v)",
         {"violated E<> s.Y && s.A", "satisfied E<> s.n == 52", "satisfied E<> s.n == 62",
          "violated E<> s.n == 60", "violated A<> s.Y"});
}

TEST_CASE("in(State) follows exits and entries within a step") {
  verify(R"(class S
              seen : bool * 4
              signal go()
            machine S One
              * -> A : / seen[0] = in(Two.C); self.go()
              A -> B : go / seen[1] = in(A); seen[2] = in(C)
            machine S Two
              * -> C
              C -> D : go [in(A)] / seen[3] = in(One.B))",
         {"satisfied A<> s.D && !s.seen[0] && !s.seen[1] && s.seen[2] && s.seen[3]"},
         {.order = Order::Document});
}

} // namespace turnout::test
