// StarUML's XMI extension.
#include "frontend/xmi/dialects/dialects.h"

namespace turnout::xmi {
namespace {

/// Each event stands three times in its transition: as a member, as a Trigger, and as a second
/// trigger with the event's id. An AnyReceiveEvent is the default, and means only its name.
void keep_triggers(Node transition) {
  const std::vector<Node> events = transition.children("ownedMember");
  for (const Node trigger : transition.children("trigger")) {
    const auto event = llvm::find_if(events, [&](Node own) {
      return own.id() == trigger.id() || own.id() == trigger.attribute("event");
    });
    if (event == events.end())
      continue;
    if (event->id() == trigger.id()) {
      trigger.discard();
      continue;
    }
    trigger.set("event", "");
    if (event->metaclass() == "TimeEvent")
      event->set("isRelative", "true");
    if (event->metaclass() != "AnyReceiveEvent")
      event->move_to(trigger, "event");
  }
  for (const Node event : transition.children("ownedMember"))
    if (event.metaclass().endswith("Event"))
      event.discard();
}

/// A state or a transition may have several behaviours of a kind.
void join_behaviours(Node owner, const char* feature) {
  const std::vector<Node> parts = owner.children(feature);
  if (parts.size() < 2)
    return;
  for (const Node part : parts)
    part.discard();
  for (const Node part : parts)
    add_action(owner, feature, part.text("body").chars,
               part.child("node") ? "an activity" : part.name(), part);
}

} // namespace

void adapt_staruml(const Rewriting& file) {
  for (const Node node : file.root.descendants()) {
    if (node.tag() == "transition") {
      keep_triggers(node);
      join_behaviours(node, "effect");
    } else if (node.tag() == "subvertex") {
      for (const char* feature : {"entry", "doActivity", "exit"})
        join_behaviours(node, feature);
    }
  }
}

} // namespace turnout::xmi
