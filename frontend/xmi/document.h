// One parsed XMI file, and its elements with XMI's several spellings of a value or a reference
// made one.
#pragma once

#include "ir/arena.h"
#include "ir/diagnostics.h"
#include "ir/element.h"

#include <llvm/ADT/StringExtras.h>
#include <pugixml.hpp>

#include <optional>

namespace turnout::xmi {

class Document;

inline bool is_one_of(StringRef word, std::initializer_list<llvm::StringLiteral> words) {
  return llvm::is_contained(words, word);
}

/// As StringRef's own `trim`, which builds a table of the blanks for each call.
inline StringRef trimmed(StringRef text) {
  while (!text.empty() && llvm::isSpace(text.back()))
    text = text.drop_back();
  return text.drop_while(llvm::isSpace);
}

struct Reference {
  StringRef id;
  StringRef file; ///< Of an `href`; empty for this file.
};

class Node {
public:
  Node() = default;
  Node(pugi::xml_node xml, const Document* document) : xml_(xml), document_(document) {}

  explicit operator bool() const { return !xml_.empty(); }
  const Document& document() const { return *document_; }
  SourcePos pos() const;

  /// The element's name without its prefix: mostly the feature that it fills.
  StringRef tag() const;
  /// Such as `Class`: the `xmi:type`, or else what the tag implies.
  StringRef metaclass() const;
  StringRef id() const;
  StringRef name() const { return trimmed(attribute("name")); }
  StringRef attribute(const char* name) const { return xml_.attribute(name).value(); }
  bool flag(const char* name) const { return attribute(name) == "true"; }
  /// An attribute's value, or else a child's content. It lives as long as the document.
  Text text(const char* feature) const;
  Text content() const;

  /// Whether this element only points at another.
  std::optional<Reference> as_reference() const;
  SmallVector<Reference, 2> references(const char* feature) const;
  Node child(const char* tag) const { return {xml_.child(tag), document_}; }
  Node parent() const { return {xml_.parent(), document_}; }
  pugi::xml_node xml() const { return xml_; }

  /// Nodes iterate over their child elements.
  Node begin() const { return {element_from(xml_.first_child()), document_}; }
  static Node end() { return {}; }
  Node operator*() const { return *this; }
  void operator++() { xml_ = element_from(xml_.next_sibling()); }
  bool operator==(const Node& other) const { return xml_ == other.xml_; }

private:
  static pugi::xml_node element_from(pugi::xml_node xml);

  pugi::xml_node xml_;
  const Document* document_ = nullptr;
};

class Document {
public:
  /// Null, and one error, unless the file is well-formed XMI 2.
  static std::unique_ptr<Document> parse(const Sources& sources, FileId file,
                                         Diagnostics& diagnostics);

  Node root() const { return {xml_.document_element(), this}; }
  FileId file() const { return file_; }
  /// The tool that wrote the file, as far as the file tells.
  const std::string& exporter() const { return exporter_; }

private:
  friend class Node;

  pugi::xml_parse_result load(StringRef text, bool repair);
  void identify(StringRef text);
  SourcePos pos(const char* in_buffer) const;

  FileId file_;
  std::unique_ptr<llvm::WritableMemoryBuffer> buffer_;
  pugi::xml_document xml_;
  std::string exporter_;
  std::string id_attribute_ = "xmi:id";
  std::string idref_attribute_ = "xmi:idref";
  std::string type_attribute_ = "xmi:type";
  mutable Arena joined_texts_;
};

} // namespace turnout::xmi
