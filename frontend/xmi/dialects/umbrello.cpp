// Umbrello. Its state machines exist only as drawings, in its extension.
#include "frontend/xmi/dialects/dialects.h"

#include <array>

namespace turnout::xmi {
namespace {

StringRef widget_id(Node node) { return node.id().empty() ? node.attribute("xmi.id") : node.id(); }

Node add_arrow(Node region, StringRef source, StringRef target, Node origin) {
  const Node transition = region.add("transition", "Transition", origin);
  transition.set("source", source);
  transition.set("target", target);
  return transition;
}

/// A line in a state's box.
void add_activity(Node state, Node activity) {
  const auto [head, code] = activity.name().split('/');
  const std::string word = trimmed(head).lower();
  if (word == "entry" || word == "exit" || word == "do") {
    add_code(state, word == "do" ? "doActivity" : word.c_str(), code, activity);
  } else if (activity.name().contains('/')) {
    const Node transition = add_arrow(state.parent(), state.id(), state.id(), activity);
    transition.set("kind", "internal");
    transition.add("trigger", "Trigger", activity).set("name", activity.name());
  } else {
    add_code(state, "doActivity", activity.name(), activity);
  }
}

void add_widget(Node region, Node widget) {
  // By `statetype`.
  constexpr auto kinds =
      std::to_array<StringRef>({"initial", "State", "FinalState", "fork", "join", "junction",
                                "deepHistory", "shallowHistory", "choice", "State"});
  const unsigned type = widget.xml().attribute("statetype").as_uint(1);
  const StringRef kind = type < kinds.size() ? kinds.at(type) : widget.attribute("statetype");
  const Node vertex =
      region.add("subvertex", kind.endswith("State") ? kind : "Pseudostate", widget);
  vertex.set_id(widget_id(widget));
  vertex.set(kind == "State" ? "name" : "kind",
             kind == "State" ? widget.attribute("statename") : kind);
  if (type + 1 == kinds.size())
    vertex.set("submachine", widget.attribute("diagramlinkid"));
  for (const Node activity : widget.child("Activities"))
    add_activity(vertex, activity);
}

void add_diagram(const Rewriting& file, Node diagram) {
  const Node machine = file.root.add("packagedElement", "StateMachine", diagram);
  machine.set_id(widget_id(diagram));
  machine.set("name", diagram.name());
  const Node region = machine.add("region", "Region", diagram);
  for (const Node widget : diagram.child("widgets")) {
    if (widget.tag() == "statewidget")
      add_widget(region, widget);
    else if (widget.tag() != "notewidget")
      ++file.census.unread[widget.tag().str()];
  }
  for (const Node arrow : diagram.child("associations")) {
    if (arrow.has("type", "513")) // To a note.
      continue;
    const Node transition =
        add_arrow(region, arrow.attribute("widgetaid"), arrow.attribute("widgetbid"), arrow);
    for (const Node label : arrow.children("floatingtext"))
      if (!trimmed(label.attribute("text")).empty())
        transition.add("trigger", "Trigger", label).set("name", label.attribute("text"));
  }
}

} // namespace

void adapt_umbrello(const Rewriting& file) {
  for (const Node node : file.root.descendants(true)) {
    if (node.tag() == "diagram" && node.child("widgets").child("statewidget"))
      add_diagram(file, node);
    else if (node.tag() == "sourcecode")
      ++file.census.unread["source code of an operation"];
    else if (node.has("stereotype", "folder") || node.has("stereotype", "datatype"))
      node.set("stereotype", ""); // On its own packages and primitive types.
  }
}

} // namespace turnout::xmi
