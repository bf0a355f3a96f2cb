// The parts of a <template> element.
#include "frontend/uppaal/templates.h"
#include "ir/ta/text/directives.h"

namespace turnout::uppaal {
namespace {

class XmlTemplate {
public:
  XmlTemplate(Reading& reading, pugi::xml_node node)
      : reading_(reading), node_(node),
        made_{reading.text(node.child("name")).chars.trim().str(), reading.pos(node)} {}

  TemplateText run() {
    for (const pugi::xml_node declarations : node_.children("declaration"))
      made_.declarations.push_back(reading_.open(declarations, made_.name + ", declarations"));
    for (const char* tag : {"location", "branchpoint"})
      for (const pugi::xml_node location : node_.children(tag))
        add_location(location);
    for (const pugi::xml_node edge : node_.children("transition"))
      add_edge(edge);
    labels(node_, made_.name,
           {"name", "parameter", "declaration", "location", "branchpoint", "init", "transition"},
           {});
    made_.initial = find(node_, "init");
    return std::move(made_);
  }

private:
  std::size_t find(pugi::xml_node owner, const char* tag) const {
    const auto found = ids_.find(owner.child(tag).attribute("ref").value());
    if (found == ids_.end())
      reading_.fail(reading_.pos(owner), made_.name,
                    llvm::Twine("<") + tag + "> is missing, or names no location of the template");
    if (owner.child(tag).next_sibling(tag))
      reading_.fail(reading_.pos(owner), made_.name, llvm::Twine("<") + tag + "> is given twice");
    return found->second;
  }

  /// Those of these kinds. It warns of other labels, and of children with other tags.
  std::vector<TemplateText::Label> labels(pugi::xml_node owner, const std::string& place,
                                          ArrayRef<StringRef> tags,
                                          ArrayRef<StringRef> kinds) const {
    std::vector<TemplateText::Label> found;
    for (const pugi::xml_node node : owner.children()) {
      const StringRef tag = node.name();
      const StringRef kind = node.attribute("kind").value();
      if (node.type() != pugi::node_element || llvm::is_contained(tags, tag))
        continue;
      if (tag != "label")
        reading_.reporter.report<Diag::IgnoredPart>({place, reading_.pos(node)},
                                                    "<" + tag.str() + ">");
      else if (llvm::is_contained(kinds, kind))
        found.push_back({kind, reading_.open(node, place + ", " + kind.str())});
      else if (kind != "comments" && !kind.startswith("testcode") &&
               !reading_.text(node).chars.trim().empty())
        reading_.reporter.report<Diag::IgnoredPart>({place, reading_.pos(node)},
                                                    "a label of the kind '" + kind.str() + "'");
    }
    return found;
  }

  void add_location(pugi::xml_node node) {
    const StringRef id = node.attribute("id").value();
    const StringRef drawn = reading_.text(node.child("name")).chars.trim();
    TemplateText::Location location{drawn.empty() ? "_" + id.str() : drawn.str(),
                                    reading_.pos(node)};
    location.kind = StringRef(node.name()) == "branchpoint" ? ta::LocationKind::Branchpoint
                    : node.child("committed")               ? ta::LocationKind::Committed
                    : node.child("urgent")                  ? ta::LocationKind::Urgent
                                                            : ta::LocationKind::Ordinary;
    const std::string place = made_.describe(location);
    if (node.child("committed") && node.child("urgent"))
      reading_.fail(location.pos, place, "it is both urgent and committed");
    location.labels =
        labels(node, place, {"name", "urgent", "committed"}, {"invariant", "exponentialrate"});
    if (!ids_.try_emplace(id, made_.locations.size()).second)
      reading_.fail(location.pos, made_.name, "two locations have the id '" + id + "'");
    made_.locations.push_back(std::move(location));
  }

  void add_edge(pugi::xml_node node) {
    TemplateText::Edge edge{find(node, "source"), find(node, "target"), reading_.pos(node)};
    edge.labels = labels(node, made_.describe(edge), {"source", "target", "nail"},
                         {"select", "guard", "synchronisation", "assignment", "probability"});
    edge.comment = reading_.text(node.find_child_by_attribute("label", "kind", "comments")).chars;
    made_.edges.push_back(std::move(edge));
  }

  Reading& reading_;
  pugi::xml_node node_;
  TemplateText made_;
  llvm::StringMap<std::size_t> ids_;
};

} // namespace

SourcePos Reading::pos(pugi::xml_node node) const {
  return {file, static_cast<std::uint32_t>(std::max<std::ptrdiff_t>(node.offset_debug(), 0))};
}

Text Reading::text(pugi::xml_node node) const {
  if (node.first_child() == node.last_child())
    return {.chars = node.child_value(),
            .pos = pos(node.first_child() ? node.first_child() : node)};
  std::string joined;
  for (const pugi::xml_node part : node.children())
    joined += part.value();
  return {.chars = network.arena.copy(joined), .pos = pos(node.first_child())};
}

TemplateText template_in_xml(Reading& reading, pugi::xml_node node) {
  return XmlTemplate(reading, node).run();
}

} // namespace turnout::uppaal
