// The dump has a line for each compound transition of the resolved statecharts.
#include "ir/statechart/dump.h"

#include "ir/uml/describe.h"

#include <fmt/core.h>

#include <array>

namespace turnout {
namespace {

std::string dump_action(const Model& model, const Action& action) {
  constexpr std::array verbs{"leave", "clear",    "effect", "fork", "await",    "enter",
                             "leg",   "complete", "idle",   "wait", "terminate"};
  const auto vertex = action.element.as<VertexId>();
  if (const auto id = action.element.as<TransitionId>())
    return "effect " + vertex_path(model, model.transitions[id].source) + "->" +
           vertex_path(model, model.transitions[id].target);
  return std::string(verbs.at(static_cast<std::size_t>(action.kind))) + " " +
         (action.region_entry ? std::to_string(action.region_entry.index())
          : vertex            ? vertex_path(model, vertex)
                              : describe(model, action.element));
}

std::string dump_ways(const Model& model, const std::string& event,
                      ArrayRef<CompoundTransition> compounds) {
  constexpr std::array facts{"remembering", "last at", "early at"};
  const auto path = [&](VertexId id) { return id ? vertex_path(model, id) : "nothing"; };
  std::string out;
  for (const CompoundTransition& compound : compounds) {
    out += "  " + event;
    for (const Fact& fact : compound.facts)
      out +=
          fmt::format(" {} {}", facts.at(static_cast<std::size_t>(fact.kind)), path(fact.vertex));
    for (const Test& test : compound.tests)
      out +=
          fmt::format(" {} [{}]", test.negated ? "unless" : "if",
                      model.fragments[model.transitions[test.transition].guard].text.chars.str());
    out += ":";
    for (const Action& action : compound.actions)
      out += " " + dump_action(model, action) + ",";
    out += (compound.stays ? " stay in " : " at ") + path(compound.end) + "\n";
  }
  return out;
}

} // namespace

std::string dump(const Model& model, const Charts& charts) {
  std::string out;
  for (const VertexId id : model.vertices.ids()) {
    std::string ways = dump_ways(model, model.vertices[id].is_state() ? "completion" : "onward",
                                 charts[id].onward.compounds) +
                       dump_ways(model, "timed", charts[id].timed);
    for (const Reaction& reaction : charts[id].reactions) {
      const Trigger& trigger = model.triggers[reaction.trigger];
      const StringRef event = trigger.signal ? model.names[model.signals[trigger.signal].name]
                                             : model.fragments[trigger.fragment].text.chars;
      ways += dump_ways(model, event.str(), reaction.ways.compounds);
    }
    if (!ways.empty())
      out += describe(model, id) + "\n" + ways;
  }
  for (const RegionEntryId id : charts.region_entries.ids())
    if (const VertexId start = charts.region_entries[id].start;
        !start || !charts[start].completes())
      out += describe(model, charts.region_entries[id].slot) + "\n" +
             dump_ways(model, "leg " + std::to_string(id.index()),
                       charts.region_entries[id].ways.compounds);
  return out;
}

} // namespace turnout
