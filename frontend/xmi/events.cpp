// Triggers and their events.
#include "frontend/xmi/reader.h"

namespace turnout::xmi {
namespace {

/// Such as `Signal`. Early UML 2 has a SignalTrigger where later ones have a SignalEvent.
StringRef kind_of_event(Node event) {
  StringRef kind = event.metaclass();
  if (!kind.consume_back("Event"))
    kind.consume_back("Trigger");
  return kind == "trigger" || kind == "deferrableTrigger" ? "" : kind;
}

} // namespace

void Reader::read_trigger(Node node, TransitionId id) {
  const Where where(id, node.pos());
  const auto wait_for_anything = [&](StringRef name) {
    draft_.events.add({EventDraft::Kind::Outside, keep({name, node.pos()}, id, Part::Trigger)});
  };
  constexpr std::string_view from_outside = "it is a signal from the environment";
  Node trigger = node;
  Node event = node;
  for (const bool is_event : {false, true}) {
    const auto references = is_event ? trigger.references("event") : SmallVector<Reference, 2>();
    const auto reference = references.empty() ? event.as_reference() : references.front();
    if (reference && !(event = find(trigger, *reference).node)) {
      report_dangling(where, is_event ? "event" : "trigger", *reference, from_outside);
      wait_for_anything(trigger.name().empty() ? reference->id : trigger.name());
      return;
    }
    if (!is_event)
      trigger = event;
    else if (!reference && trigger.child("event"))
      event = trigger.child("event");
  }
  if (!trigger.references("port").empty())
    refuse(where, "trigger on a port", "the port is ignored");

  const StringRef kind = kind_of_event(event);
  EventDraft draft{.text = {.pos = node.pos(), .element = id, .part = Part::Trigger}};
  if (kind == "Signal" || kind == "ReceiveSignal") {
    draft.kind = EventDraft::Kind::Signal;
    draft.subject = follow(event, "signal", where).element.as<ClassId>();
  } else if (kind == "Call" || kind == "ReceiveOperation") {
    draft.kind = EventDraft::Kind::Call;
    draft.subject = follow(event, "operation", where).element.as<OperationId>();
  } else if (kind == "Change" || kind == "Time") {
    const char* feature = kind == "Time" ? "when" : "changeExpression";
    draft.kind = kind == "Time" ? EventDraft::Kind::Time : EventDraft::Kind::Change;
    draft.text = event.child(feature) ? expression(event.child(feature), id, Part::Trigger)
                                      : keep(event.text(feature), id, Part::Trigger);
  } else if (!kind.empty()) {
    refuse(where, event.metaclass(), from_outside);
    wait_for_anything(event.name().empty() ? event.metaclass() : event.name());
    return;
  }
  if (kind == "Time" && !event.flag("isRelative") && !draft.text.chars.startswith("after")) {
    refuse(where, "TimeEvent without isRelative", "it may come after any time");
    draft.text.chars = "0, inf";
  }
  // People often name an event, and leave its fields empty.
  if (!draft.subject && draft.text.chars.empty()) {
    const Node named = event.name().empty() ? trigger : event;
    const bool is_spelled = named.name().startswith("after") || named.name().startswith("when");
    draft.text = keep(named.text("name"), id, Part::Trigger);
    if (is_spelled || draft.kind < EventDraft::Kind::Time)
      draft.kind = EventDraft::Kind::Typed;
  }
  if (draft.subject || !draft.text.chars.empty()) {
    draft_.events.add(draft);
  } else {
    reporter_.report<Diag::EmptyTrigger>(where).assumption = from_outside;
    wait_for_anything("event " + std::to_string(id.index() + 1));
  }
}

} // namespace turnout::xmi
