#include "frontend/uppaal/templates.h"

#include <llvm/ADT/ScopeExit.h>

namespace turnout::uppaal {
namespace {

class TemplateReader {
public:
  TemplateReader(Reading& reading, pugi::xml_node node)
      : reading_(reading), network_(reading.network), parser_(reading.parser), node_(node),
        name_(reading.text(node.child("name")).chars.trim()) {}

  void run(ta::ProcessId process) {
    for (const pugi::xml_node declarations : node_.children("declaration"))
      for (parser_.in = reading_.open(declarations, name_ + ", declarations");
           !parser_.in.at_end();)
        parser_.declaration();
    const std::size_t locations = network_.locations.size();
    const std::size_t edges = network_.edges.size();
    for (const char* tag : {"location", "branchpoint"})
      for (const pugi::xml_node location : node_.children(tag))
        add_location(location);
    for (const pugi::xml_node edge : node_.children("transition"))
      add_edge(edge);
    warn_of_others(
        node_, name_,
        {"name", "parameter", "declaration", "location", "branchpoint", "init", "transition"}, {});
    ta::Template& made = network_.templates[parser_.home];
    made.locations = network_.locations.since(locations);
    made.edges = network_.edges.since(edges);
    made.initial = find(node_, "init");
    if (network_.locations[made.initial].kind == ta::LocationKind::Branchpoint)
      reading_.fail(node_, name_, "it starts in a branchpoint");
    for (const ta::LocationId id : made.locations) {
      const StringRef name = network_.names[network_.locations[id].name];
      if (!parser_.scopes.back()
               ->try_emplace(name, Symbol{parser_.at_location(process, id)})
               .second)
        reading_.reporter.report<Diag::DuplicateName>({name_, network_.locations[id].pos},
                                                      "locations or declarations", name);
    }
  }

private:
  ta::LocationId find(pugi::xml_node owner, const char* tag) const {
    const ta::LocationId id = ids_.lookup(owner.child(tag).attribute("ref").value());
    if (!id)
      reading_.fail(owner, name_,
                    llvm::Twine("<") + tag + "> is missing, or names no location of the template");
    if (owner.child(tag).next_sibling(tag))
      reading_.fail(owner, name_, llvm::Twine("<") + tag + "> is given twice");
    return id;
  }

  /// Calls `read` if there is such a label, and it is not empty. An error spoils only that label.
  void label(pugi::xml_node owner, const std::string& place, StringRef kind,
             llvm::function_ref<void()> read) {
    bool is_first = true;
    for (const pugi::xml_node node : owner.children("label")) {
      if (node.attribute("kind").value() != kind)
        continue;
      parser_.in = reading_.open(node, place + ", " + kind.str());
      if (parser_.in.at_end())
        continue;
      if (!std::exchange(is_first, false))
        reading_.fail(node, place, "it has two labels of the kind '" + kind + "'");
      try {
        read();
        parser_.in.expect_end();
      } catch (const Abandoned&) {
        if (kind == "select") // The other labels would miss its names.
          throw;
      }
    }
  }

  void warn_of_others(pugi::xml_node owner, StringRef place, ArrayRef<StringRef> tags,
                      ArrayRef<StringRef> kinds) const {
    for (const pugi::xml_node node : owner.children()) {
      const StringRef tag = node.name();
      const StringRef kind = node.attribute("kind").value();
      if (node.type() != pugi::node_element || llvm::is_contained(tags, tag))
        continue;
      if (tag != "label")
        reading_.reporter.report<Diag::IgnoredPart>({place, reading_.pos(node)},
                                                    "<" + tag.str() + ">");
      else if (!llvm::is_contained(kinds, kind) && kind != "comments" &&
               !kind.startswith("testcode") && !reading_.text(node).chars.trim().empty())
        reading_.reporter.report<Diag::IgnoredPart>({place, reading_.pos(node)},
                                                    "a label of the kind '" + kind.str() + "'");
    }
  }

  /// UPPAAL 3 joined conditions with commas.
  ExprId conjunction() {
    SmallVector<ExprId, 2> parts;
    do
      parts.push_back(parser_.pure_expression());
    while (parser_.in.accept(","));
    return parser_.join(Op::And, parts);
  }

  void add_location(pugi::xml_node node) {
    const StringRef id = node.attribute("id").value();
    const StringRef drawn = reading_.text(node.child("name")).chars.trim();
    ta::Location made{.name = drawn.empty() ? network_.names.join("_" + id)
                                            : network_.names.intern(drawn),
                      .pos = reading_.pos(node)};
    made.kind = StringRef(node.name()) == "branchpoint" ? ta::LocationKind::Branchpoint
                : node.child("committed")               ? ta::LocationKind::Committed
                : node.child("urgent")                  ? ta::LocationKind::Urgent
                                                        : ta::LocationKind::Ordinary;
    const std::string place = name_ + ": " + network_.names[made.name].str();
    if (node.child("committed") && node.child("urgent"))
      reading_.fail(node, place, "it is both urgent and committed");
    warn_of_others(node, place, {"name", "urgent", "committed"}, {"invariant", "exponentialrate"});
    label(node, place, "invariant", [&] { made.invariant = conjunction(); });
    label(node, place, "exponentialrate", [&] {
      made.rate = parser_.pure_expression();
      if (!parser_.in.accept(":"))
        return;
      const ExprId dividend = parser_.join(Op::Multiply, {parser_.real("1.0"), made.rate});
      made.rate = parser_.join(Op::Divide, {dividend, parser_.pure_expression()});
    });
    if (!ids_.try_emplace(id, network_.locations.add(made)).second)
      reading_.fail(node, name_, "two locations have the id '" + id + "'");
  }

  void read_sync(ta::Edge& edge) {
    Cursor& in = parser_.in;
    const StringRef direction = in.drop_last();
    edge.receives = direction == "?";
    if (direction != "?" && direction != "!")
      in.fail<Diag::Syntax>(0, "a channel and '!' or '?'", "neither at the end");
    edge.channel = parser_.expression();
    parser_.require_pure(0, edge.channel);
    if (ta::kind_of(network_, edge.channel) != ta::TypeKind::Channel)
      in.fail<Diag::TypeMismatch>(0, "chan", parser_.describe(ta::type_of(network_, edge.channel)));
  }

  void add_edge(pugi::xml_node node) {
    ta::Edge edge{
        .source = find(node, "source"), .target = find(node, "target"), .pos = reading_.pos(node)};
    const std::string place = name_ + ": " + ta::location_name(network_, edge.source) + " -> " +
                              ta::location_name(network_, edge.target);
    Scope selections;
    parser_.scopes.push_back(&selections);
    const auto leave = llvm::make_scope_exit([&] { parser_.scopes.pop_back(); });
    label(node, place, "select", [&] {
      SmallVector<ta::VariableId, 2> selects;
      do
        selects.push_back(parser_.bound_variable());
      while (parser_.in.accept(","));
      edge.selects = network_.arena.copy(selects);
    });
    label(node, place, "guard", [&] { edge.guard = conjunction(); });
    label(node, place, "synchronisation", [&] { read_sync(edge); });
    label(node, place, "assignment", [&] { edge.updates = parser_.updates(); });
    label(node, place, "probability", [&] { edge.weight = parser_.pure_expression(); });
    warn_of_others(node, place, {"source", "target", "nail"},
                   {"select", "guard", "synchronisation", "assignment", "probability"});
    network_.edges.add(edge);
  }

  Reading& reading_;
  ta::Network& network_;
  Parser& parser_;
  pugi::xml_node node_;
  std::string name_;
  llvm::StringMap<ta::LocationId> ids_;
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

void Reading::fail(pugi::xml_node node, StringRef label, const llvm::Twine& what) const {
  reporter.report<Diag::BadNetwork>({label, pos(node)}, what.str());
  throw Abandoned();
}

void read_template(Reading& reading, pugi::xml_node node, ta::ProcessId process) {
  TemplateReader(reading, node).run(process);
}

} // namespace turnout::uppaal
