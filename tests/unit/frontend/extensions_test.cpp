// These cases are of machines that extend others, and of what else only XMI can say about events.
#include "tests/support/harness.h"
#include "tests/support/sketch.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

/// Each behaviour adds a digit to `n`. The general machine takes 1 s from A to B.
std::string extended_by(const std::string& region, const std::string& beside = "") {
  return eclipse(R"(
    <packagedElement xmi:type="uml:PrimitiveType" xmi:id="int" name="long"/>
    <packagedElement xmi:type="uml:Class" xmi:id="Base" name="Base" isAbstract="true">
      <ownedAttribute name="n" type="int"/>
      <ownedBehavior xmi:type="uml:StateMachine" xmi:id="M" name="M"><region xmi:id="R">
        <subvertex xmi:type="uml:Pseudostate" xmi:id="i"/>
        <subvertex xmi:type="uml:State" xmi:id="A" name="A">
          <entry xmi:type="uml:OpaqueBehavior" body="n = 10 * n + 1"/>
          <exit xmi:type="uml:OpaqueBehavior" body="n = 10 * n + 2"/>
        </subvertex>
        <subvertex xmi:type="uml:State" xmi:id="B" name="B"/>
        <transition source="i" target="A"/>
        <transition xmi:id="T" source="A" target="B">
          <trigger name="after 1"/><effect xmi:type="uml:OpaqueBehavior" body="n = 10 * n + 3"/>
        </transition>
      </region></ownedBehavior>)" +
                 beside + R"(
    </packagedElement>
    <packagedElement xmi:type="uml:Class" name="S"><generalization general="Base"/>
      <ownedBehavior xmi:type="uml:StateMachine" xmi:id="E" name="E" extendedStateMachine="M">
        <region xmi:id="R2" extendedRegion="R">)" +
                 region + "</region></ownedBehavior></packagedElement>");
}

const std::string redefined_a = R"(
  <subvertex xmi:type="uml:State" xmi:id="A2" redefinedState="A">
    <exit xmi:type="uml:OpaqueBehavior" body="n = 10 * n + 4"/>
  </subvertex>
  <subvertex xmi:type="uml:State" xmi:id="C" name="C"/>)";

void verify_xmi(const std::string& xmi, const std::vector<std::string>& expectations) {
  const Scratch scratch;
  verify_file(scratch.write("m.uml", xmi), expectations);
}

} // namespace

TEST_CASE("an extension inherits what it does not redefine") {
  verify_xmi(extended_by(""), {"satisfied A<> s.B && s.n == 123"});
  verify_xmi(replaced(extended_by(redefined_a), R"( extendedStateMachine="M")", ""),
             {"satisfied A<> s.B && s.n == 143"});
  verify_xmi(extended_by(redefined_a + R"(<transition source="B" target="C"/>)"),
             {"satisfied A<> s.C && s.n == 143"});
}

TEST_CASE("a redefining transition has a new target, and the triggers of both") {
  verify_xmi(extended_by(redefined_a + R"(
    <transition source="A2" target="C" redefinedTransition="T"><trigger name="after 0.5"/></transition>)"),
             {"satisfied A[] !s.B", "satisfied E<> s.C && s.n == 143 && time == 0.5"});
  verify_xmi(extended_by(redefined_a + R"(
    <transition source="A2" target="C" redefinedTransition="T"><trigger name="after 2"/></transition>)"),
             {"satisfied E<> s.C && time == 1"});
}

TEST_CASE("a redefinition that does not fit is refused") {
  const std::string xmi = GENERATE(
      extended_by(R"(<subvertex xmi:type="uml:FinalState" redefinedState="B"/>)"),
      extended_by(R"(<subvertex xmi:type="uml:State" redefinedState="T"/>)"),
      extended_by(redefined_a + R"(<subvertex xmi:type="uml:State" redefinedState="A"/>)"),
      extended_by(redefined_a + R"(<transition source="C" target="B" redefinedTransition="T"/>)"),
      replaced(extended_by(redefined_a), R"( extendedRegion="R")", ""),

      replaced(extended_by(""), R"(name="M")", R"(name="M" extendedStateMachine="E")"),
      extended_by("", R"(<ownedBehavior xmi:type="uml:StateMachine" name="Beside"/>)"));
  CAPTURE(xmi);
  CHECK_THAT(codes(xmi), Catch::Contains("bad-redefinition"));
}

TEST_CASE("a CallEvent is a call, whose arguments a behaviour's parameters get by position") {
  verify_xmi(eclipse(R"(
    <packagedElement xmi:type="uml:PrimitiveType" xmi:id="int" name="int"/>
    <packagedElement xmi:type="uml:CallEvent" xmi:id="e" operation="set"/>
    <packagedElement xmi:type="uml:Class" xmi:id="S" name="S">
      <ownedAttribute name="n" type="int" isStatic="true"/>
      <ownedOperation xmi:id="set" name="set">
        <ownedParameter name="k" type="int"/><ownedParameter name="n" type="int"/>
      </ownedOperation>
      <ownedBehavior xmi:type="uml:StateMachine" name="M"><region>
        <subvertex xmi:type="uml:Pseudostate" xmi:id="i"/>
        <subvertex xmi:type="uml:State" xmi:id="A" name="A"/>
        <subvertex xmi:type="uml:State" xmi:id="B" name="B">
          <entry xmi:type="uml:OpaqueBehavior" body="n = 10 * p + q">
            <ownedParameter name="p" type="int"/><ownedParameter name="q" type="int"/>
          </entry>
        </subvertex>
        <transition source="i" target="A"/>
        <transition source="A" target="B"><trigger event="e"/></transition>
      </region></ownedBehavior>
    </packagedElement>
    <packagedElement xmi:type="uml:Class" xmi:id="Peer" name="Peer">
      <ownedAttribute xmi:id="link" name="s" type="S"/>
      <ownedBehavior xmi:type="uml:StateMachine" name="N"><region>
        <subvertex xmi:type="uml:Pseudostate" xmi:id="j"/>
        <subvertex xmi:type="uml:State" xmi:id="X" name="X"/>
        <subvertex xmi:type="uml:State" xmi:id="Y" name="Y"/>
        <transition source="j" target="X"/>
        <transition source="X" target="Y">
          <effect xmi:type="uml:OpaqueBehavior" body="s.set(1, 2);"/>
        </transition>
      </region></ownedBehavior>
    </packagedElement>
    <packagedElement xmi:type="uml:InstanceSpecification" xmi:id="s" name="s" classifier="S"/>
    <packagedElement xmi:type="uml:InstanceSpecification" name="peer" classifier="Peer">
      <slot definingFeature="link"><value xmi:type="uml:InstanceValue" instance="s"/></slot>
    </packagedElement>)"),
             {"satisfied A[] peer.Y imply s.B && s.n == 12", "satisfied A<> peer.Y"});
}

} // namespace turnout::test
