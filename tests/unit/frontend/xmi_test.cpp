// The spellings of Eclipse UML2 and of BOUML's options, and files as they get saved.
#include "ir/lower/dump.h"
#include "ir/statechart/dump.h"
#include "ir/uml/dump.h"
#include "tests/support/harness.h"
#include "tests/support/sketch.h"

#include <catch2/catch.hpp>
#include <llvm/Support/ConvertUTF.h>
#include <pugixml.hpp>

namespace turnout::test {
namespace {

std::string model_of(const std::string& xml) {
  const Scratch scratch;
  return dump(compile_file(scratch.write("m", xml))->model);
}

const std::string integer =
    R"(<type href="pathmap://UML_LIBRARIES/UMLPrimitiveTypes.library.uml#Integer"/>)";

} // namespace

TEST_CASE("a feature may be a child element, a text may be cut up, and an attribute stands once") {
  const auto with_state = [](const std::string& state, const std::string& body) {
    return eclipse(
        R"(<packagedElement xmi:type="uml:Class" name="S"><ownedAttribute name="n">)" + integer +
        R"(</ownedAttribute><ownedBehavior xmi:type="uml:StateMachine" name="M"><region>
      <subvertex xmi:type="uml:Pseudostate" xmi:id="i"/><subvertex xmi:type="uml:State" xmi:id="A")" +
        state +
        R"(</subvertex><transition source="i" target="A"><effect xmi:type="uml:OpaqueBehavior"><body>)" +
        body + "</body></effect></transition></region></ownedBehavior></packagedElement>");
  };
  const std::string plain = model_of(with_state(" name='On'>", "n = 1"));
  CHECK(model_of(with_state("><name>On</name>", "n = 1")) == plain);
  CHECK(model_of(with_state(" name='On'>", "<![CDATA[// first]]>\n<![CDATA[n = 1]]>")) == plain);
  CHECK(codes(with_state(" name='On' name='Off'>", "n = 1")) == "bad-xml");
}

TEST_CASE("each trigger that is written has an event, and each method its parameters") {
  const Scratch scratch;
  REQUIRE(run({"compile",
               scratch.model(
                   "class S\n n : int\n signal set(v : int[0,1])\n op f(k : int) | body: n = k;\n"
                   "machine S\n * -> A\n A -> B : set(w) / f(w)"),
               "--to", "xmi", "-o", scratch.path("out.xmi")})
              .status == 0);
  pugi::xml_document xml;
  REQUIRE(xml.load_file(scratch.path("out.xmi").c_str()));
  CHECK(xml.select_nodes("//trigger[@event]").size() == 1);
  CHECK(xml.select_nodes("//ownedBehavior[@specification]/ownedParameter[@name='k']").size() == 1);
}

TEST_CASE("Eclipse UML2's classes, methods, events and slots") {
  CHECK(model_of(eclipse(R"(
    <packagedElement xmi:type="uml:Enumeration" xmi:id="E" name="Mode">
      <ownedLiteral xmi:id="off" name="off"/><ownedLiteral xmi:id="on" name="full on"/>
    </packagedElement>
    <packagedElement xmi:type="uml:Signal" xmi:id="G" name="go"><ownedAttribute xmi:id="v" name="v" type="E"/></packagedElement>
    <packagedElement xmi:type="uml:SignalEvent" xmi:id="e1" signal="G"/>
    <packagedElement xmi:type="uml:CallEvent" xmi:id="e2" operation="stop"/>
    <packagedElement xmi:type="uml:ChangeEvent" xmi:id="e3">
      <changeExpression xmi:type="uml:LiteralString" value="xs[0] > 1"/>
    </packagedElement>
    <packagedElement xmi:type="uml:TimeEvent" xmi:id="e4" isRelative="true">
      <when><expr xmi:type="uml:LiteralInteger" value="5"/></when>
    </packagedElement>
    <packagedElement xmi:type="uml:Class" xmi:id="C" name="C" classifierBehavior="M">
      <ownedAttribute xmi:id="mode" name="mode" type="E"><defaultValue xmi:type="uml:InstanceValue" instance="on"/></ownedAttribute>
      <ownedAttribute xmi:id="xs" name="xs">)" +
                         integer + R"(
        <lowerValue xmi:type="uml:LiteralInteger" value="2"/><upperValue xmi:type="uml:LiteralUnlimitedNatural" value="2"/>
      </ownedAttribute>
      <ownedOperation xmi:id="stop" name="stop"/>
      <ownedOperation xmi:id="f" name="f" method="fm" precondition="p">
        <ownedRule xmi:id="p"><specification xmi:type="uml:OpaqueExpression"><body>k > 0</body></specification></ownedRule>
        <ownedParameter name="k">)" +
                         integer + R"(</ownedParameter>
      </ownedOperation>
      <ownedBehavior xmi:type="uml:OpaqueBehavior" xmi:id="fm" specification="f"><body>xs[0] <![CDATA[<<]]>= k;</body></ownedBehavior>
      <ownedBehavior xmi:type="uml:StateMachine" xmi:id="M" name="M"><region>
        <transition source="i" target="A"/>
        <transition source="A" target="B" guard="g">
          <ownedRule xmi:id="g"><specification xmi:type="uml:OpaqueExpression"><body>v == mode</body></specification></ownedRule>
          <effect xmi:type="uml:OpaqueBehavior"><language>C</language><body>f(1)</body></effect><trigger event="e1"/>
        </transition>
        <transition source="B" target="A"><trigger event="e2"/><trigger event="e3"/><trigger event="e4"/></transition>
        <subvertex xmi:type="uml:Pseudostate" xmi:id="i"/>
        <subvertex xmi:type="uml:State" xmi:id="A" name="A"/>
        <subvertex xmi:type="uml:State" xmi:id="B" name="B"><deferrableTrigger event="e1"/></subvertex>
      </region></ownedBehavior>
    </packagedElement>
    <packagedElement xmi:type="uml:InstanceSpecification" name="c" classifier="C">
      <slot definingFeature="xs"><value xmi:type="uml:LiteralInteger"/><value xmi:type="uml:LiteralInteger" value="7"/></slot>
    </packagedElement>)")) == R"(class C pool 8
  const mode : Mode = "full on"
  var xs : int[2]
  input go(v : Mode)
  input stop() call : void
  operation f(k : int) : void pre (k > 0) body {self.xs[0] <<= k}
machine C::M
  state A
    to B on go(v : Mode) if (v == self.mode) do {self.f(1)}
  state B
    defers go
    to A on stop() on when (self.xs[0] > 1) on after 5 to 5
  initial (initial)
    to A
enum Mode | off | full on
signal go
  const v : Mode
instance c : C
  xs = {0, 7}
)");
}

TEST_CASE("a link is a slot at either end, or an instance of its association") {
  const std::string classes = R"(
    <packagedElement xmi:type="uml:Class" xmi:id="A" name="A"><ownedAttribute xmi:id="b" name="b" type="B"/></packagedElement>
    <packagedElement xmi:type="uml:Class" xmi:id="B" name="B"/>
    <packagedElement xmi:type="uml:Association" xmi:id="AB" memberEnd="a b" navigableOwnedEnd="a"><ownedEnd xmi:id="a" type="A"/></packagedElement>)";
  const std::string to_x =
      R"(<slot definingFeature="a"><value xmi:type="uml:InstanceValue" instance="x"/></slot>)";
  const std::string to_y =
      R"(<slot definingFeature="b"><value xmi:type="uml:InstanceValue" instance="y"/></slot>)";
  const auto instance = [](const std::string& name, const std::string& type,
                           const std::string& slots) {
    return "<packagedElement xmi:type='uml:InstanceSpecification' xmi:id='" + name + "' name='" +
           name + "' classifier='" + type + "'>" + slots + "</packagedElement>";
  };
  for (const std::string& objects :
       {instance("x", "A", to_y) + instance("y", "B", ""),
        instance("x", "A", "") + instance("y", "B", to_x),
        instance("x", "A", to_y) + instance("y", "B", "") + instance("l", "AB", to_x + to_y)})
    CHECK_THAT(model_of(eclipse(classes + objects)),
               Catch::EndsWith("instance x : A\n  b = y\ninstance y : B\n  a = x\n"));
}

TEST_CASE("BOUML's export options and any encoding give the same model") {
  const std::string xmi = sketch_to_xmi(R"(class Café
      n : int
      signal go(v : int[0,3])
      op f(out k : int) | body: k = 1; // one@n = 2;
    machine Café
      * -> Été
      Été -> B : go [v > n] / f(n))");
  const std::string plain = replaced(xmi, "@", "&#13;&#10;");
  const std::string expected = model_of(plain);
  CHECK_THAT(expected, Catch::Contains("body {k = 1; self.n = 2}"));
  CHECK(model_of(replaced(xmi, "@", "\n")) == expected);
  CHECK(model_of(replaced(plain, "packagedElement", "ownedMember")) == expected);
  CHECK(model_of(replaced(plain, "direction=\"", "direction =\"pk_")) == expected);
  CHECK(model_of(replaced(plain, "name=\"int\"", "name=\"int \"")) == expected);
  CHECK(model_of(replaced(plain, "uml:DataType", "uml:PrimitiveType")) == expected);
  CHECK(model_of(replaced(plain, R"(<stereotype name="signal"/>)", "")) == expected);
  CHECK(model_of(replaced(replaced(plain, "xmi:", "x:"), "xmlns:xmi", "xmlns:x")) == expected);
  CHECK(model_of("\xEF\xBB\xBF" + replaced(plain, "\n", "\r\n")) == expected);
  CHECK(model_of(replaced(plain, "UTF-8", "ISO-8859-1")) == expected);
  CHECK(model_of(replaced(replaced(replaced(plain, "UTF-8", "ISO-8859-1"), "é", "\xE9"), "É",
                          "\xC9")) == expected);
  SmallVector<llvm::UTF16, 0> wide;
  REQUIRE(llvm::convertUTF8ToUTF16String("\uFEFF" + plain, wide));
  CHECK(model_of(std::string(reinterpret_cast<const char*>(wide.data()), 2 * wide.size())) ==
        expected);
}

TEST_CASE("a machine finds its class by operation, by tag, by name, or gets one") {
  const std::string xmi =
      sketch_to_xmi("class Door\n op run()\nclass Lock\nmachine Lock Door\n * -> A");
  const std::string untagged = replaced(xmi, R"(<taggedValue tag="context" value="Lock"/>)", "");
  CHECK_THAT(model_of(xmi),
             Catch::Contains("instance lock : Lock") && Catch::Contains("machine Lock::Door"));
  CHECK_THAT(model_of(untagged),
             Catch::Contains("instance door : Door") && Catch::Contains("machine Door::Door"));
  CHECK_THAT(model_of(replaced(untagged, "_23\" name=\"Door\"", "_23\" name=\"BTM\"")),
             Catch::Contains("instance btm : BTM") && Catch::Contains("machine BTM::BTM"));
  CHECK_THAT(model_of(replaced(xmi, "_23\" name=\"Door\"",
                               "_23\" name=\"M\" specification=\"BOUML_0x1f482_2\"")),
             Catch::Contains("machine Door::M"));
}

TEST_CASE("nested states are checked and resolved") {
  const auto machine = [](const std::string& transition) {
    return eclipse(R"(<packagedElement xmi:type="uml:StateMachine" name="M"><region>
      <subvertex xmi:type="uml:Pseudostate" xmi:id="i"/><subvertex xmi:type="uml:State" xmi:id="A" name="A"/>
      <subvertex xmi:type="uml:State" xmi:id="P" name="P">
        <region name="left"><subvertex xmi:type="uml:Pseudostate" xmi:id="j"/><subvertex xmi:type="uml:State" xmi:id="L" name="L"/></region>
        <region name="right"><subvertex xmi:type="uml:Pseudostate" xmi:id="k"/><subvertex xmi:type="uml:State" xmi:id="R" name="R"/></region>
      </subvertex>
      <transition source="i" target="A"/><transition source="j" target="L"/><transition source="k" target="R"/>
      <transition source="A" target="R"/>)" +
                   transition + "</region></packagedElement>");
  };
  CHECK(codes(machine(R"(<transition source="L" target="R"/>)")) == "bad-transition");

  const Scratch scratch;
  Model model;
  Draft draft;
  Diagnostics diagnostics;
  REQUIRE(read_model(load_files(scratch.model(machine(R"(<transition source="L" target="A"/>)")),
                                model, diagnostics),
                     model, draft, diagnostics));
  check_model(model, draft, {}, diagnostics);
  REQUIRE(diagnostics.size() == 0);
  CHECK_THAT(dump(model, resolve_charts(model, Reporter(model, diagnostics))),
             Catch::Contains("completion: leave A, enter P, leg 1, leg 2, at P") &&
                 Catch::Contains("region left\n  leg 1: enter P.L, at P.L") &&
                 Catch::Contains("region right\n  leg 2: enter P.R, at P.R") &&
                 Catch::Contains("completion: leave P, enter A, at A"));
}

TEST_CASE("deep nesting is an error, not a crash") {
  std::string xml;
  for (int i = 0; i < 20000; ++i)
    xml += "<packagedElement xmi:type='uml:Package'>";
  for (int i = 0; i < 20000; ++i)
    xml += "</packagedElement>";
  CHECK(codes(eclipse(xml)) == "limit");
}

} // namespace turnout::test
