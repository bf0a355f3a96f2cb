// Value specifications, types, behaviours and constraints: wherever XMI holds the user's text.
#include "frontend/xmi/reader.h"

#include "frontend/syntax/marks.h"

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

/// The values of a feature that may have several.
SmallVector<Text, 1> texts_of(Node node, const char* feature) {
  SmallVector<Text, 1> texts;
  if (!node.attribute(feature).empty())
    texts.push_back(node.text(feature));
  for (const pugi::xml_node child : node.xml().children(feature))
    texts.push_back(Node(child, &node.document()).content());
  return texts;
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

// UML's bodies are alternatives that mean the same. One for people only describes those in code.
Text Reader::body_of(Node node, Element element) {
  const SmallVector<Text, 1> marks = texts_of(node, "language");
  SmallVector<Text, 1> code;
  SmallVector<Text, 1> descriptions;
  std::size_t index = 0;
  for (Text body : texts_of(node, "body")) {
    const StringRef mark = index < marks.size() ? marks[index].chars : "";
    ++index;
    body.language = language::marked_as(mark);
    if (!trimmed(body.chars).empty())
      (language::is_natural(mark) ? descriptions : code).push_back(body);
  }
  if (code.empty())
    code = descriptions;
  else if (!descriptions.empty())
    ++draft_.summary.unread["body in a natural language, beside code"];
  if (code.empty())
    return node.text("body");
  Text first = code.front();
  if (llvm::any_of(code,
                   [&](const Text& own) { return trimmed(own.chars) != trimmed(first.chars); }))
    refuse({element, node.pos()}, "several bodies of one behaviour or expression",
           "the first one counts");
  for (const Text& own : code)
    if (own.language != first.language && own.chars == first.chars &&
        (language::has_uml_collections(own.language) ||
         language::has_uml_collections(first.language)))
      first.language = Language::Other;
  return first;
}

Text Reader::expression(Node specification, Element element, Part part) {
  if (!specification)
    return {.element = element, .part = part};
  if (const Node inner = specification.child("expr"))
    specification = inner;
  const StringRef metaclass = specification.metaclass();
  Text text;
  if (!specification.references("behavior").empty()) {
    refuse({element, specification.pos()}, "behaviour as an expression", "it counts as prose");
    text = {.chars = "“a behaviour…”", .pos = specification.pos()};
  } else if (metaclass == "OpaqueExpression") {
    text = body_of(specification, element);
  } else if (metaclass == "Expression" && !specification.child("operand")) {
    text = specification.text("symbol");
  } else if (metaclass.startswith("Literal") || metaclass == specification.tag()) {
    text = specification.text("value");
    if (text.chars.empty())
      text = metaclass == specification.tag() ? body_of(specification, element)
                                              : Text{omitted_value(metaclass), text.pos};
  } else { // No reader of code takes this text for more than prose.
    refuse({element, specification.pos()}, metaclass, "it counts as prose");
    text = {.chars = "“an expression…”", .pos = specification.pos()};
  }
  return keep(text, element, part);
}

/// StarUML writes the text as an attribute.
Text Reader::condition(Node rule, Element element, Part part) {
  const Node specification = rule.child("specification");
  return specification ? expression(specification, element, part)
                       : keep(rule.text("specification"), element, part);
}

ValueDraft Reader::value(Node specification, Element element, Part part) {
  if (specification.metaclass() != "InstanceValue")
    return {expression(specification, element, part)};
  const Target target = follow(specification, "instance", {element, specification.pos()});
  Text text{.pos = specification.pos(), .element = element, .part = part};
  if (!target.node || target.object)
    return {text, target.object};
  text.chars = model_.arena.copy(target.node.name());
  if (target.node.tag() != "ownedLiteral") {
    refuse({element, specification.pos()}, ("a " + target.node.metaclass() + " as a value").str());
    return {};
  }
  return {text, {}, find(target.node, {target.node.parent().id()}).element.as<ClassId>()};
}

TypeDraft Reader::type_of(Node typed, Element element) {
  TypeDraft type{.spelling = {.pos = typed.pos(), .element = element, .part = Part::Type},
                 .lower = expression(typed.child("lowerValue"), element, Part::Multiplicity),
                 .upper = expression(typed.child("upperValue"), element, Part::Multiplicity)};
  auto references = typed.references("type");
  if (references.empty())
    return type;
  if (references.size() > 1) // An id with a blank in it.
    references.assign(1, {trimmed(typed.attribute("type"))});
  const Target target = find(typed, references.front());
  type.declared = target.element.as<ClassId>();
  // A library's types are known by the end of their address, such as `#//EInt`.
  const StringRef id = references.front().id;
  const Node named = target.node ? target.node : typed.child("type");
  const StringRef spelling =
      target.node || !named.name().empty() ? named.name() : id.substr(id.rfind('/') + 1);
  if (!type.declared)
    type.spelling.chars = model_.arena.copy(spelling);
  if (spelling == "UnlimitedNatural" && StringRef(draft_.summary.exporter).startswith("Bouml"))
    type.spelling.chars = "long";
  if (spelling == "byte" && references.front().file.contains("Java"))
    type.spelling.chars = "int8_t";
  return type;
}

FragmentId Reader::add_codeless(const Text& text) {
  const FragmentId fragment = drafter_.add_fragment(text);
  if (fragment)
    draft_.codeless.insert(fragment.index());
  return fragment;
}

void Reader::read_parameters(Node behaviour, FragmentId code) {
  for (const Node child : behaviour.children("ownedParameter")) {
    if (child.has("direction", "out") || child.has("direction", "inout"))
      refuse({model_.fragments[code].text.element, child.pos()},
             "out or inout parameter of a behaviour");
    if (!child.has("direction", "return") && !child.has("direction", "out"))
      draft_.parameters[code.index()].push_back(name_of(child));
  }
}

FragmentId Reader::behaviour(Node node, Element element, Part part) {
  if (const auto reference = node.as_reference()) {
    const Node target = find(node, *reference).node;
    if (!target) {
      report_dangling({element, node.pos()}, node.tag(), *reference);
      return {};
    }
    node = target;
  }
  const bool is_method = !node.references("specification").empty();
  if (is_method)
    file_of(node).targets.try_emplace(node.id(), Target{node});
  bool is_drawn = false;
  for (const Node child : node) {
    const StringRef tag = child.tag();
    if (tag == "body" || tag == "language")
      continue;
    is_drawn |=
        is_one_of(tag, {"node", "ownedNode", "group", "structuredNode", "region", "fragment"});
    if (is_one_of(tag, {"ownedRule", "precondition", "postcondition"}))
      refuse({element, child.pos()}, "constraint on a behaviour, not on a class or an operation");
    else if (tag == "ownedAttribute" || tag == "ownedOperation")
      refuse({element, child.pos()}, (tag + " of a behaviour").str());
  }
  const auto add_code = [&](const Text& text) {
    const FragmentId code = drafter_.add_fragment(text);
    if (code && part != Part::Body)
      read_parameters(node, code);
    return code;
  };
  if (const FragmentId code =
          is_drawn ? FragmentId() : add_code(keep(body_of(node, element), element, part)))
    return code;
  const StringRef metaclass = node.metaclass();
  if (metaclass == "StateMachine")
    declare_machine(node, {});
  is_drawn |= part != Part::Body && is_method;
  Text label = node.text("name");
  if (is_drawn)
    ++draft_.summary.unread[metaclass.str()];
  if (is_drawn && label.chars.trim().empty())
    label.chars = metaclass;
  label = keep(label, element, part);
  return !is_drawn && part != Part::Body && looks_like_code(label.chars) ? add_code(label)
                                                                         : add_codeless(label);
}

bool Reader::is_in_b(Node rule) {
  return trimmed(rule.child("specification").text("language").chars) == "B";
}

/// As the first generation of B4MSecure keeps its texts.
void Reader::read_b_annotation(Node node, Element element) {
  for (const Node detail : node.children("details")) {
    const StringRef key = detail.attribute("key");
    const Part part = key == "Body"           ? Part::Body
                      : key == "Precondition" ? Part::Precondition
                                              : Part::Invariant;
    Text text = keep(detail.text("value"), element, part);
    if (!is_one_of(key, {"Body", "Precondition", "Invariants"})) {
      draft_.annotations.push_back(
          {key == "RandomValues" ? "stock" : model_.arena.copy(key), text});
    } else if (!text.chars.empty()) {
      text.chars = model_.arena.copy(("B: " + text.chars).str());
      draft_.constraints.push_back(text);
    }
  }
}

void Reader::read_constraint(Node rule, Element owner, Part part) {
  // A target that is no class, feature or machine is no element here, and takes only queries.
  SmallVector<Element, 1> elements;
  for (const Reference& reference : rule.references("constrainedElement"))
    if (part == Part::Constraint)
      elements.push_back(find(rule, reference).element);
  // A class's rule that points at its attributes is one rule about the class.
  const auto is_attribute = [](Element element) {
    return element.kind() == ElementKind::Attribute;
  };
  if (elements.empty() || owner.as<VertexId>() ||
      (owner.as<ClassId>() && llvm::all_of(elements, is_attribute)))
    elements.assign(1, owner);
  for (const Element element : elements) {
    Text text = condition(rule, element, part);
    if (is_in_b(rule) && !text.chars.empty())
      text.chars = model_.arena.copy(("B: " + text.chars).str());
    const bool is_placeholder =
        rule.name().startswith("newConstraint") || rule.name().rtrim("0123456789") == "Constraint";
    if (!text.chars.empty())
      draft_.constraints.push_back(text);
    else if (is_placeholder) // An editor's name for one that nobody has filled in.
      ++draft_.summary.unread["empty Constraint"];
    else if (!rule.name().empty())
      reporter_.report<Diag::EmptyConstraint>({element, rule.pos()}, rule.name()).assumption =
          "it is not checked";
  }
}

} // namespace turnout::xmi
