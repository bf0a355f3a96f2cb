#include "tests/support/automata.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSwitch.h>
#include <pugixml.hpp>

#include <sstream>

namespace turnout::test {
namespace {

using llvm::StringRef;

class AutomataWriter {
public:
  std::string write(StringRef text) {
    root_ = xml_.append_child("nta");
    code_ = root_.append_child("declaration");
    for (const StringRef line : llvm::split(text, '\n'))
      add_line(line.trim());
    std::ostringstream out;
    xml_.save(out);
    return out.str();
  }

private:
  static pugi::xml_node add(pugi::xml_node parent, const char* tag, StringRef text) {
    const pugi::xml_node node = parent.append_child(tag);
    node.text() = text.trim().str().c_str();
    return node;
  }

  static void add_label(pugi::xml_node parent, const char* kind, StringRef text) {
    add(parent, "label", text).append_attribute("kind") = kind;
  }

  pugi::xml_node location(StringRef name, const char* tag = "location") {
    const std::string id = template_.child_value("name") + ("." + name.trim().str());
    pugi::xml_node node = template_.find_child_by_attribute("id", id.c_str());
    if (node)
      return node;
    if (!template_.child("init"))
      template_.append_child("init").append_attribute("ref") = id.c_str();
    node = template_.insert_child_before(tag, template_.child("init"));
    node.append_attribute("id") = id.c_str();
    if (StringRef(tag) == "location")
      add(node, "name", name);
    return node;
  }

  void add_edge(StringRef line) {
    const auto [ends, labels] = line.split(" | ");
    const pugi::xml_node source = location(ends.split("->").first);
    const pugi::xml_node target = location(ends.split("->").second);
    pugi::xml_node edge = template_.append_child("transition");
    edge.append_child("source").append_attribute("ref") = source.attribute("id").value();
    edge.append_child("target").append_attribute("ref") = target.attribute("id").value();
    for (const StringRef label : llvm::split(labels, " | ")) {
      const std::string word = label.split(' ').first.str();
      const char* kind = llvm::StringSwitch<const char*>(word)
                             .Case("sync", "synchronisation")
                             .Case("do", "assignment")
                             .Default(word.c_str());
      if (!label.empty())
        add_label(edge, kind, label.split(' ').second);
    }
  }

  void add_location(StringRef line) {
    const auto [rest, rate] = line.split(" | rate ");
    const auto [head, invariant] = rest.split(':');
    const auto [kind, name] = head.trim().split(' ');
    pugi::xml_node node =
        location(name.empty() ? kind : name, kind == "branchpoint" ? "branchpoint" : "location");
    if (!invariant.empty())
      add_label(node, "invariant", invariant);
    if (!rate.empty())
      add_label(node, "exponentialrate", rate);
    if (kind == "urgent" || kind == "committed")
      node.append_child(kind.str().c_str());
  }

  void add_line(StringRef line) {
    if (line.consume_front("template ")) {
      template_ = root_.append_child("template");
      add(template_, "name", line.split(':').first);
      add(template_, "parameter", line.split(':').second);
      code_ = template_.append_child("declaration");
    } else if (line == "system") {
      template_ = {};
      code_ = root_.append_child("system");
    } else if (line.consume_front("query ")) {
      if (!root_.child("queries"))
        root_.append_child("queries");
      add(root_.child("queries").append_child("query"), "formula", line);
    } else if (!template_ || line.empty() || line.endswith(";") || line.endswith("}")) {
      code_.text() = (code_.text().get() + line.str() + "\n").c_str();
    } else {
      line.contains("->") ? add_edge(line) : add_location(line);
    }
  }

  pugi::xml_document xml_;
  pugi::xml_node root_;
  pugi::xml_node template_;
  pugi::xml_node code_;
};

} // namespace

std::string automata_to_xml(std::string_view text) { return AutomataWriter().write(text); }

} // namespace turnout::test
