// Run to completion: the order of actions, completions, choices, deferral, start-up.
#include "tests/support/harness.h"

#include <catch2/catch.hpp>

namespace turnout::test {

TEST_CASE("exit, effect and entry run in that order, unseen by queries, and then the do-activity") {
  verify_both(R"(class S
                   n : long
                 machine S
                   * -> A
                   A exit n = n * 10 + 1
                   A -> B : after(1) / n = n * 10 + any(2, 2)
                   B entry n = n * 10 + 3
                   B do n = n * 10 + any(4, 4))",
              {"satisfied A<> s.B && s.n == 1234",
               "satisfied A[] s.n == 0 || s.n == 123 || s.n == 1234", "satisfied A[] s.A || s.B",
               "violated E[] s.A"});
}

TEST_CASE("a completion whose guard is false is lost, and `when` waits") {
  verify_both(R"(class S
                   n : int
                 machine S Lost
                   * -> A
                   A -> B : [n == 1]
                 machine S Waits
                   * -> C
                   C -> D : when(n == 1)
                 machine S Clock
                   * -> E
                   E -> F : after(2) / n = 1)",
              {"violated E<> s.B", "satisfied A<> s.D", "violated E<> s.C && time > 2",
               "violated E<> s.D && time < 2"});
}

TEST_CASE("a completion is raised again by each entry, and not by an internal transition") {
  verify_both(R"(class S
                   n : int[0,3]
                   signal poke()
                   signal again()
                 machine S
                   * -> A
                   A -> B : [n == 1]
                   A internal : poke [n == 0] / n = 1
                   A -> A : again [n == 1] / n = 2 - n)",
              {"satisfied E<> s.A && s.n == 1 && time > 1", "satisfied E<> s.B"});
}

TEST_CASE("a junction reads before the effect, and a choice after it") {
  const std::string model = R"(class S
                                 n : int
                               machine S
                                 * -> A
                                 A -> J : after(1) / n = 1
                                 J -> Old : [n == 0]
                                 J -> New : [else]
                                 )";
  verify_both(model + "junction J", {"satisfied A<> s.Old && s.n == 1", "violated E<> s.New"});
  verify_both(model + "choice J", {"satisfied A<> s.New", "violated E<> s.Old"});
}

TEST_CASE("a junction with no way out disables its transition; such a choice is a fault") {
  const std::string model = R"(class S
                                 n : int
                               machine S
                                 * -> A
                                 A -> J : after(1) / n = 2
                                 J -> B : [n == 1]
                                 )";
  verify_both(model + "junction J", {"satisfied A[] s.A && s.n == 0", "satisfied E<> time > 1"});
  verify_both(model + "choice J", {"fault A[] s.A"});
}

TEST_CASE("arguments stay in scope across choices, and are blank afterwards") {
  verify_both(R"(class S
                   n : int
                   signal a(v : int[0,2])
                   signal b(w : int[0,2])
                 machine S
                   * -> A
                   choice C
                   choice D
                   A -> C : a(x), b(x) [x > 0]
                   C -> D : [x == 1]
                   C -> B : [else] / n = 10 * x
                   D -> B : / n = x)",
              {"satisfied A[] s.B imply (s.n == 1 || s.n == 20)", "satisfied E<> s.n == 1",
               "satisfied E<> s.n == 20"});
}

TEST_CASE("any weighted branch may be taken") {
  verify_both(R"(class S
                   n : int
                 machine S
                   * -> A
                   choice C
                   junction J
                   A -> C : after(exp(0.5))
                   C -> B : [weight(0.25)] / n = any(1, 2)
                   C -> J : [weight(0.75)]
                   J -> D : [weight(1)]
                   J -> F : [weight(3)])",
              {"satisfied E<> s.B && s.n == 2", "satisfied E<> s.D",
               "satisfied E<> s.F && time == 0", "violated A<> !s.A"});
}

TEST_CASE("instances start one after the other, before any event") {
  const std::string model = R"(class Log
              n : long
            class S
              id : int
              log -> Log
              signal go()
            machine S
              choice C
              * -> C : / log.n = log.n * 10 + id; self.go()
              C -> A : / log.n = log.n * 10 + id
              A -> B : go / log.n = log.n * 10 + 9
            object log : Log
            object z : S | id = 2 | log -> log
            object a : S | id = 1 | log -> log)";
  verify(model, {"satisfied A<> log.n == 112299", "violated E<> log.n < 1122"},
         {.order = Order::Document});
  verify(model, {"satisfied A<> log.n == 112299 || log.n == 221199", "satisfied E<> log.n == 1122",
                 "satisfied E<> log.n == 2211", "violated E<> log.n < 1122"});
}

TEST_CASE("a deferred event comes back in order, unless the deferring state takes it") {
  verify(R"(class S
              n : long
              signal e(v : int)
              signal go()
            machine S
              * -> A : / self.e(1); self.e(7); self.e(2); self.go(); self.e(3)
              A internal : e / defer
              A internal : e(v) [v == 7] / n = n * 10 + v
              A -> B : go
              B internal : e(v) / n = n * 10 + v)",
         {"satisfied A<> s.n == 7123", "satisfied A[] s.A imply s.n <= 7"});
}

TEST_CASE("deferred events let time pass, and count towards the pool") {
  const std::string model = R"(class S
                                 n : int
                                 signal e()
                               machine S
                                 * -> A : / self.e(); self.e()
                                 A internal : e / defer
                                 A -> B : after(3) / self.e()
                                 B internal : e / n++)";
  verify(model, {"satisfied A<> s.n == 3", "violated E<> s.n > 0 && time < 3"}, {.pool = 3});
  verify(model, {"fault E<> s.B"}, {.pool = 2});
}

TEST_CASE("an event that enables nothing is discarded, and the one in hand takes no place") {
  verify(R"(class S
              tag pool = 2
              n : int
              signal e(v : int)
              signal other()
            machine S
              * -> A : / self.other(); self.e(1)
              A internal : e(v) [v == 1] / self.e(5); self.e(2)
              A -> B : e(v) [v == 2]
              A -> C : e(v) [v == 3]
              C -> A : other)",
         {"satisfied A<> s.B", "violated E<> s.C"});
}

TEST_CASE("an input has any arguments that a transition takes, and races with a condition") {
  verify_both(R"(enum Mode : off, slow, fast
                 class S
                   n : int
                   m : Mode
                   signal set(v : int[1,4], b : bool, mode : Mode, note : string)
                 machine S
                   * -> A
                   A -> B : set [v != 3 && b && mode != off] / n = v; m = mode
                   B -> C : when(n == 4)
                   B -> D : set)",
              {"satisfied E<> s.n == 2 && s.m == fast && time > 3", "violated E<> s.n == 3",
               "violated E<> s.B && s.m == off", "violated A<> !s.A",
               "satisfied E<> s.D && s.n == 4", "satisfied E<> s.D"});
}

TEST_CASE("the environment picks among the instances of a parameter's class") {
  verify(R"(class Thing
            class Key : Thing
            class S
              held : Thing
              signal take(k : Key)
            machine S
              * -> A
              A -> B : take / held = k
            object rock : Thing
            object k1 : Key
            object k2 : Key
            object s : S)",
         {"satisfied E<> s.held == k2", "violated E<> s.held == rock",
          "violated E<> s.B && s.held == null"});
  verify("class Key\nclass S\n signal take(k : Key)\nmachine S\n * -> A\n A -> B : take",
         {"violated E<> s.B"});
}

TEST_CASE("`finished` holds when every machine is in a final state") {
  verify_both(R"(class S
                 machine S One
                   final F
                   * -> A
                   A -> F : after(1)
                 machine S Two
                   final G
                   * -> B
                   B -> G : after(2))",
              {"satisfied A<> finished", "violated E<> finished && time < 2",
               "satisfied A[] deadlock imply finished", "satisfied E<> deadlock"});
}

TEST_CASE("a subclass runs its parent's machines unless it has its own") {
  verify_both(R"(class Base
                   n : int
                   signal go()
                   op step() : int | body: return 1;
                 class Same : Base
                   op step() : int | body: return Base::step() + 1;
                 class Other : Base
                 class Boss
                   all -> Base * 0..*
                 machine Base
                   * -> A
                   A -> B : go / n = step()
                 machine Other
                   * -> C
                   C -> D : go / n = 7
                 machine Boss
                   * -> W
                   W -> Z : after(1) / all.go()
                 object b : Base
                 object s : Same
                 object o : Other
                 object boss : Boss | all -> o | all -> b | all -> s)",
              {"satisfied A<> b.n == 1 && s.n == 2 && o.n == 7 && s.B && o.D",
               "violated E<> exists (x : Base) x.n > 0 && time < 1"});
}

TEST_CASE("--abstract lets prose guards go either way, and prose effects do nothing") {
  const std::string one = R"(class S
                               n : int
                             machine S
                               * -> A
                               A -> B : button pressed [the door is shut] / ring the bell
                               B -> C : [it rains]
                               )";
  for (const std::string& model : {one, one + "machine S Other\n * -> X\n X -> Y : button pressed"})
    verify(model, {"satisfied E<> s.C", "satisfied E<> s.B && deadlock", "satisfied A[] s.n == 0"},
           {.abstract = true});
  verify(one + "machine S Other\n * -> X\n X -> Y : button pressed", {"satisfied E<> s.A && s.Y"},
         {.abstract = true});
}

} // namespace turnout::test
