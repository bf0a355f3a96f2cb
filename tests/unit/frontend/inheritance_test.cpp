// What a class gets from its parents, and what XMI may say that must not be lost in silence.
#include "tests/support/harness.h"
#include "tests/support/sketch.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

std::string overriding(const std::string& own, const std::string& call) {
  return R"(abstract Base
              n : int
              op f(a : int) : int | pre: a > 0 post: result == a && n == n@pre body: return a;
            class S : Base
              op f(b : int) : int | )" +
         own + "\nmachine S\n * -> A\n A -> B : / " + call;
}

std::string spliced(const std::string& sketch, const std::string& before, const std::string& xml) {
  std::string xmi = sketch_to_xmi(sketch);
  return xmi.insert(xmi.find(before), xml);
}

} // namespace

TEST_CASE("an overriding operation keeps the contract that it inherits") {
  verify(overriding("body: return Base::f(b) + any(0, 0);", "f(1)"), {"satisfied A<> s.B"});
  verify(overriding("body: return b;", "f(0)"), {"fault E<> s.B"});
  verify(overriding("body: return b + 1;", "f(1)"), {"fault E<> s.B"});
  verify(overriding("body: n++; return b;", "f(1)"), {"fault E<> s.B"});
  verify(overriding("pre: b >= 0 body: return b;", "f(0)"), {"satisfied A<> s.B"});
}

TEST_CASE("a realisation makes an instance one of its interface") {
  verify(spliced("class I\n op v() : int\nclass D\n op v() : int | body: 7\nclass S\n n : int\n i "
                 ": I\nmachine S\n * -> A : / n = i.v()\n"
                 "object d : D\nobject s : S | i = d",
                 "</uml:Model>",
                 "<packagedElement xmi:type='uml:Realization' client='D' supplier='I'/>"),
         {"satisfied A[] s.n == 7"});
}

TEST_CASE("an interface's machine is run by the classes that implement it") {
  std::string xmi = sketch_to_xmi("class I\nclass D : I\nmachine I\n * -> A");
  xmi.replace(xmi.find("uml:Class"), 9, "uml:Interface");
  CHECK(compile(xmi)->model.instances.size() == 1);
  verify(xmi, {"satisfied A[] d.A"});
}

TEST_CASE("an end of multiplicity 1 may be empty only within a step") {
  const std::string model = "class S\n r -> S * 1\nmachine S\n * -> A\n A -> B : / r = null; ";
  verify(model + "r = self", {"satisfied A<> s.B"});
  verify(model, {"fault E<> s.B"});
}

TEST_CASE("code of a class without instances is compiled, and never runs") {
  verify("class Base\nclass Other : Base\n signal go()\nclass S : Base\n o : Other\nmachine S\n * "
         "-> A\n A -> B : / o.go()",
         {"fault E<> s.B"});
}

TEST_CASE("parts of behaviours and constraints that have no meaning here are refused") {
  const std::string model = "class S\n n : int\n op f()\nmachine S\n * -> A\n A -> B : / n = 1";
  const std::string rule = "<specification value='n == 0'/></ownedRule>";
  CHECK(codes(spliced(model, "</effect>", "<body>n = 2</body>")) == "unsupported");
  CHECK(codes(spliced(model, "</effect>", "<ownedParameter name='n'/>")) == "unknown-name");
  CHECK(codes(spliced(model, "</effect>", "<ownedParameter name='k' direction='out'/>")) ==
        "unsupported");
  CHECK(codes(spliced(model, "</effect>", "<ownedRule>" + rule)) == "unsupported");
  CHECK(codes(spliced(model, "</effect>", "<node/>")) == "no-code");
  CHECK(codes(spliced(model, "<effect", "<effect><body>n = 2</body></effect>")) == "unsupported");
  CHECK(codes(spliced(model, "<ownedAttribute",
                      "<ownedRule constrainedElement='BOUML_0x1f502_23_1'>" + rule)) ==
        "misplaced");
  CHECK(codes(spliced(model, "name=\"n\"", "subsettedProperty='S.n' ")) == "unsupported");
  CHECK(codes(spliced(model, "name=\"f\"", "redefinedOperation='S.n' ")) == "unsupported");
}

TEST_CASE("a reference to a literal is to that literal, whatever else has its name") {
  const std::string xmi =
      spliced("enum E : a, b\nenum F : b\nclass S\n e : E\n const b : E\nmachine S\n * -> A",
              "</ownedAttribute>",
              "<defaultValue xmi:type='uml:InstanceValue' instance='BOUML_0x1f502_1'/>");
  verify(xmi, {"satisfied A[] s.e == E::b"});
  CHECK(codes(std::string(xmi).replace(xmi.find("'BOUML_0x1f502_1"), 16, "'BOUML_0x1f582_1")) ==
        "type-mismatch");
}

} // namespace turnout::test
