#include "backends/sequence/writers.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::sequence {
namespace {

std::string as_entities(StringRef text) {
  std::string result;
  for (const char c : text)
    result += StringRef("#;:<>&%\"`$\\@").contains(c) ? fmt::format("#{};", static_cast<int>(c))
                                                      : std::string(1, c);
  return result.empty() ? "#32;" : result;
}

} // namespace

void write_mermaid(const Interaction& interaction, llvm::raw_ostream& out) {
  const std::size_t count = interaction.lifelines.size();
  out << "sequenceDiagram\n";
  if (!interaction.title.empty())
    out << "  title " << as_entities(interaction.title) << '\n';
  for (std::size_t i = 0; i < count; ++i)
    out << (interaction.lifelines[i].is_actor ? "  actor p" : "  participant p") << i + 1 << " as "
        << as_entities(interaction.lifelines[i].name) << '\n';
  const std::string all = count > 1 ? fmt::format("p1,p{}", count) : "p1";
  for (const Event& event : interaction.events) {
    const std::string label =
        llvm::join(llvm::map_range(interaction.label(event), as_entities), "<br/>");
    out << "  ";
    switch (event.kind) {
    case Event::Kind::Message:
      out << 'p' << event.lifeline + 1 << "-)p" << event.receiver + 1 << ": " << label;
      break;
    case Event::Kind::Delay:
      out << "Note over " << all << ": " << label << " later, at " << interaction.time(event.time);
      break;
    case Event::Kind::LoopStart: out << "loop " << label; break;
    case Event::Kind::LoopEnd: out << "end"; break;
    case Event::Kind::Values:
      out << "Note right of p" << event.lifeline + 1 << ": " << label;
      break;
    default:
      out << "Note over " << (event.spans_all() ? all : fmt::format("p{}", event.lifeline + 1))
          << ": " << label;
    }
    out << '\n';
  }
}

} // namespace turnout::sequence
