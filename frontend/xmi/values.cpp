// Value specifications, types, behaviours and constraints: wherever XMI holds the user's text.
#include "frontend/xmi/reader.h"

#include <llvm/ADT/StringSwitch.h>

namespace turnout::xmi {
namespace {

/// Eclipse UML2 leaves out a value that is its type's default.
StringRef omitted_value(StringRef metaclass) {
  return llvm::StringSwitch<StringRef>(metaclass)
      .Cases("LiteralInteger", "LiteralUnlimitedNatural", "LiteralReal", "0")
      .Case("LiteralBoolean", "false")
      .Case("LiteralNull", "null")
      .Default("");
}

} // namespace

Text Reader::keep(Text text, Element element, Part part) {
  const StringRef lead = text.chars.take_while(llvm::isSpace);
  text.breaks = static_cast<std::uint16_t>(lead.count('\n'));
  text.chars = model_.arena.copy(trimmed(text.chars));
  text.element = element;
  text.part = part;
  return text;
}

Text Reader::expression(Node specification, Element element, Part part) {
  if (!specification)
    return {.element = element, .part = part};
  if (const Node inner = specification.child("expr"))
    specification = inner;
  const StringRef metaclass = specification.metaclass();
  Text text;
  if (metaclass == "OpaqueExpression") {
    text = specification.text("body");
  } else if (metaclass == "Expression" && !specification.child("operand")) {
    text = specification.text("symbol");
  } else if (metaclass.startswith("Literal") || metaclass == specification.tag()) {
    text = specification.text("value");
    if (text.chars.empty())
      text.chars = metaclass == specification.tag() ? specification.text("body").chars
                                                    : omitted_value(metaclass);
  } else {
    refuse({element, specification.pos()}, metaclass);
  }
  return keep(text, element, part);
}

ValueDraft Reader::value(Node specification, Element element, Part part) {
  if (specification.metaclass() != "InstanceValue")
    return {expression(specification, element, part)};
  const Target target = follow(specification, "instance", {element, specification.pos()});
  Text text{.pos = specification.pos(), .element = element, .part = part};
  if (target.node && !target.object) // An enumeration's literal.
    text.chars = model_.arena.copy(("\"" + target.node.name() + "\"").str());
  return {text, target.object};
}

TypeDraft Reader::type_of(Node typed, Element element) {
  TypeDraft type{.spelling = {.pos = typed.pos(), .element = element, .part = Part::Type},
                 .lower = expression(typed.child("lowerValue"), element, Part::Multiplicity),
                 .upper = expression(typed.child("upperValue"), element, Part::Multiplicity)};
  const auto references = typed.references("type");
  if (references.empty())
    return type;
  const Target target = find(typed, references.front());
  type.declared = target.element.as<ClassId>();
  // A library's types are known by the end of their address, such as `#//EInt`.
  const StringRef id = references.front().id;
  const StringRef spelling = target.node ? target.node.name() : id.substr(id.rfind('/') + 1);
  if (!type.declared)
    type.spelling.chars = model_.arena.copy(spelling);
  if (spelling == "UnlimitedNatural" && StringRef(draft_.census.exporter).startswith("Bouml"))
    type.spelling.chars = "long";
  return type;
}

FragmentId Reader::add_fragment(const Text& text) {
  return text.chars.empty() ? FragmentId() : model_.fragments.add({text});
}

FragmentId Reader::behaviour(Node node, Element element, Part part) {
  if (const auto reference = node.as_reference()) {
    const Node target = find(node, *reference).node;
    if (!target) {
      reporter_.report<Diag::DanglingReference>({element, node.pos()}, node.tag(), reference->id);
      return {};
    }
    node = target;
  }
  if (const FragmentId code = add_fragment(keep(node.text("body"), element, part)))
    return code;
  const StringRef metaclass = node.metaclass();
  if (metaclass == "StateMachine")
    declare_machine(node, {});
  const bool is_drawn = node.child("node") || node.child("ownedNode") || node.child("group") ||
                        node.child("structuredNode") || node.child("region") ||
                        node.child("fragment") || !node.references("specification").empty();
  Text label = node.text("name");
  if (is_drawn)
    ++draft_.census.unread[metaclass.str()];
  if (is_drawn && label.chars.trim().empty())
    label.chars = metaclass;
  const FragmentId fragment = add_fragment(keep(label, element, part));
  if (fragment)
    draft_.codeless.insert(fragment.index());
  return fragment;
}

void Reader::read_constraint(Node rule, Element owner, Part part) {
  const auto constrained = rule.references("constrainedElement");
  SmallVector<Element, 1> elements;
  for (const Reference& reference : constrained)
    if (const Element element = find(rule, reference).element; element && part == Part::Constraint)
      elements.push_back(element);
  // A class's rule that points at its attributes is one rule about the class.
  if (elements.empty() || (owner.as<ClassId>() && elements.front().as<AttributeId>()))
    elements.assign(1, owner);
  for (const Element element : elements) {
    const Text text = expression(rule.child("specification"), element, part);
    if (!text.chars.empty())
      draft_.constraints.push_back(text);
    else if (!rule.name().empty())
      reporter_.report<Diag::EmptyConstraint>({element, rule.pos()}, rule.name());
  }
}

} // namespace turnout::xmi
