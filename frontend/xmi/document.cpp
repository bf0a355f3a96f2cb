#include "frontend/xmi/document.h"

#include "frontend/xml.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSwitch.h>

#include <algorithm>
#include <cstring>

namespace turnout::xmi {
namespace {

StringRef local_name(StringRef name) {
  const std::size_t colon = name.find(':');
  return colon == StringRef::npos ? name : name.drop_front(colon + 1);
}

/// What a file that does not start like XML seems to be.
StringRef other_format(StringRef text) {
  if (text.startswith("PK\x03\x04"))
    return "a zip archive";
  return "text that is not XML";
}

bool declares_uml(Node node) {
  return llvm::any_of(node.xml().attributes(), [](pugi::xml_attribute attribute) {
    return StringRef(attribute.name()).startswith("xmlns") &&
           StringRef(attribute.value()).contains_insensitive("uml");
  });
}

/// Empty if the document is XMI 2 with UML in it; otherwise what it is.
std::string other_xml(Node root) {
  if (root.attribute("xmi.version").startswith("1"))
    return "XMI " + root.attribute("xmi.version").str();
  if (root.tag() == "nta")
    return "an UPPAAL model";
  const auto is_uml = [&](Node node) {
    return (declares_uml(root) || declares_uml(node)) &&
           is_one_of(node.metaclass(), {"Model", "Package", "Profile", "Class", "StateMachine"});
  };
  if (root.tag() != "XMI")
    return is_uml(root) ? "" : "XML with the root <" + std::string(root.xml().name()) + ">";
  for (const Node child : root)
    if (is_uml(child))
      return "";
  return "XMI with no UML model in it";
}

} // namespace

pugi::xml_node Node::element_from(pugi::xml_node xml) {
  while (!xml.empty() && xml.type() != pugi::node_element)
    xml = xml.next_sibling();
  return xml;
}

SourcePos Node::pos() const { return document_->pos(xml_.name()); }

StringRef Node::tag() const { return local_name(xml_.name()); }

StringRef Node::id() const { return attribute(document_->id_attribute_.c_str()); }

StringRef Node::metaclass() const {
  StringRef type = attribute(document_->type_attribute_.c_str());
  if (type.empty())
    type = attribute("xsi:type");
  if (!type.empty())
    return local_name(type);
  return llvm::StringSwitch<StringRef>(tag())
      .Cases("ownedAttribute", "ownedEnd", "Property")
      .Case("ownedOperation", "Operation")
      .Case("ownedReception", "Reception")
      .Case("ownedRule", "Constraint")
      .Case("ownedConnector", "Connector")
      .Case("nestedPackage", "Package")
      .Case("connectionPoint", "Pseudostate")
      .Case("connection", "ConnectionPointReference")
      .Default(tag());
}

Text Node::content() const {
  const StringRef embedded = xml_.value();
  if (xml_.first_child().empty())
    return {.chars = embedded, .pos = pos()};
  std::string joined = embedded.str();
  for (const pugi::xml_node part : xml_.children())
    joined += part.value();
  return {.chars = document_->joined_texts_.copy(joined), .pos = pos()};
}

Text Node::text(const char* feature) const {
  if (const pugi::xml_attribute found = xml_.attribute(feature))
    return {.chars = found.value(), .pos = document_->pos(found.name())};
  for (const pugi::xml_node found : xml_.children(feature))
    if (const Text inner = Node(found, document_).content(); !trimmed(inner.chars).empty())
      return inner;
  return {.pos = pos()};
}

std::optional<Reference> Node::as_reference() const {
  if (const StringRef id = attribute(document_->idref_attribute_.c_str()); !id.empty())
    return Reference{id};
  if (const StringRef href = attribute("href"); !href.empty())
    return Reference{href.split('#').second, href.split('#').first};
  return std::nullopt;
}

SmallVector<Reference, 2> Node::references(const char* feature) const {
  SmallVector<Reference, 2> result;
  for (StringRef rest = trimmed(attribute(feature)); !rest.empty();) {
    const auto [id, later] = llvm::getToken(rest);
    result.push_back({id});
    rest = trimmed(later);
  }
  if (result.empty())
    for (const pugi::xml_node found : xml_.children(feature))
      if (const auto reference = Node(found, document_).as_reference())
        result.push_back(*reference);
  return result;
}

SourcePos Document::pos(const char* in_buffer) const {
  return {file_, static_cast<std::uint32_t>(in_buffer - buffer_->getBufferStart())};
}

// Blanks in attribute values are kept as they are: with BOUML's option -lf, a line break that
// ends a `//` comment is written raw.
pugi::xml_parse_result Document::load(StringRef text, bool repair) {
  buffer_ = llvm::WritableMemoryBuffer::getNewUninitMemBuffer(text.size());
  char* chars = buffer_->getBufferStart();
  std::memcpy(chars, text.data(), text.size());
  // BOUML writes `<basedOn "BOUML_0x..."/>`: a value without an attribute's name.
  constexpr llvm::StringLiteral broken = "<basedOn \"";
  for (auto at = repair ? text.find(broken) : StringRef::npos; at != StringRef::npos;
       at = text.find(broken, at + 1))
    std::fill(chars + at + broken.size() - 1, chars + std::min(text.find('/', at), text.size()),
              ' ');
  constexpr unsigned options = pugi::parse_escapes | pugi::parse_cdata | pugi::parse_embed_pcdata;
  return xml_.load_buffer_inplace(chars, text.size(), options, pugi::encoding_utf8);
}

void Document::identify(StringRef text) {
  for (const pugi::xml_attribute attribute : root().xml().attributes()) {
    StringRef prefix = attribute.name();
    const StringRef uri = attribute.value();
    if (!prefix.consume_front("xmlns:"))
      continue;
    if (uri.contains("omg.org") && uri.contains("/XMI")) {
      id_attribute_ = prefix.str() + ":id";
      idref_attribute_ = prefix.str() + ":idref";
      type_attribute_ = prefix.str() + ":type";
    } else if (uri.contains("eclipse.org/uml2")) {
      exporter_ = "Eclipse UML2";
    }
  }
  for (const Node child : root()) {
    if (child.tag() != "Documentation")
      continue;
    for (const Node part : child)
      if (part.tag() == "exporter")
        exporter_ = part.content().chars.str();
    if (const StringRef tool = child.attribute("exporter"); !tool.empty())
      exporter_ = (tool + " " + child.attribute("exporterVersion")).str();
  }
  if (exporter_.empty())
    exporter_ = text.take_front(4096).contains("\"BOUML_") ? "Bouml" : "unknown";
  exporter_ = StringRef(exporter_).trim().str();
}

std::unique_ptr<Document> Document::parse(const Sources& sources, FileId file,
                                          Diagnostics& diagnostics) {
  const std::string& path = sources.path(file);
  const StringRef text = sources.contents(file);
  const StringRef start = text.drop_front(text.startswith("\xEF\xBB\xBF") ? 3 : 0).ltrim();
  if (start.empty()) {
    diagnostics.about_file<Diag::EmptyFile>(path);
    return nullptr;
  }
  if (!start.startswith("<")) {
    diagnostics.about_file<Diag::NotXmi>(path, other_format(start));
    return nullptr;
  }

  auto document = std::make_unique<Document>();
  document->file_ = file;
  pugi::xml_parse_result result = document->load(text, false);
  if (!result && text.contains("<basedOn \"")) {
    result = document->load(text, true);
    if (result)
      diagnostics.about_file<Diag::RepairedXml>(path);
  }
  if (!result) {
    report_bad_xml(result, sources, file, diagnostics);
    return nullptr;
  }
  document->identify(text);
  Node second = document->root();
  ++second;
  if (const std::string other = second ? "several XML documents" : other_xml(document->root());
      !other.empty()) {
    diagnostics.about_file<Diag::NotXmi>(path, other);
    return nullptr;
  }
  return document;
}

} // namespace turnout::xmi
