// One line an event, with the time in the margin wherever it has changed.
#include "backends/sequence/writers.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::sequence {
namespace {

std::string line_of(const Interaction& interaction, const Event& event) {
  std::string label = llvm::join(interaction.full_label(event), ", ");
  const std::string who = event.spans_all() ? "" : interaction.lifelines[event.lifeline].name;
  switch (event.kind) {
  case Event::Kind::Message:
    return who + " -> " + interaction.lifelines[event.receiver].name + " : " + label;
  case Event::Kind::State:
    return who + (event.machine.empty() ? "" : "." + event.machine) +
           (event.is_initial ? " starts in "
            : event.since    ? " is in "
                             : " enters ") +
           event.text + (event.since ? ", since " + interaction.time(*event.since) : "") +
           (event.cause.empty() ? "" : ", on " + event.cause);
  case Event::Kind::Fold: return "... " + label + " ...";
  case Event::Kind::LoopStart: return "loop " + label;
  case Event::Kind::LoopEnd: return "end of the loop";
  case Event::Kind::Premise: return label;
  default: return who + ": " + label;
  }
}

} // namespace

void write_text(const Interaction& interaction, llvm::raw_ostream& out, unsigned indent) {
  std::size_t width = 0;
  for (const Event& event : interaction.events)
    width = std::max(width, interaction.time(event.time).size());
  std::optional<ta::Time> shown;
  unsigned depth = 0;
  for (const Event& event : interaction.events) {
    if (event.kind == Event::Kind::Delay)
      continue;
    depth = event.kind == Event::Kind::LoopEnd ? 0 : depth;
    const std::vector<std::string> lines =
        event.kind == Event::Kind::Outcome ? event.lines : std::vector{line_of(interaction, event)};
    for (const std::string& line : lines) {
      const std::string time =
          std::exchange(shown, event.time) == event.time ? "" : interaction.time(event.time);
      out.indent(indent + static_cast<unsigned>(width - time.size())) << time;
      out.indent(2 + depth) << (event.kind == Event::Kind::Outcome ? "=> " : "") << line << '\n';
    }
    depth = event.kind == Event::Kind::LoopStart ? 2 : depth;
  }
}

} // namespace turnout::sequence
