// Arrows and delays are those of a scenario. States and values are coloured `hnote` and `rnote`,
// which a scenario takes as remarks whatever they say. It knows the last note by its colour.
#include "backends/plantuml_text.h"
#include "backends/sequence/writers.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::sequence {
namespace {

using plantuml::escaped;
using plantuml::is_plain_name;

std::vector<std::string> aliases_of(const Interaction& interaction) {
  std::vector<std::string> aliases;
  for (const Lifeline& lifeline : interaction.lifelines) {
    const bool is_own = is_plain_name(lifeline.name) && !llvm::is_contained(aliases, lifeline.name);
    aliases.push_back(is_own ? lifeline.name : fmt::format("_{}", aliases.size() + 1));
  }
  return aliases;
}

} // namespace

void write_plantuml(const Interaction& interaction, llvm::raw_ostream& out) {
  const std::vector<std::string> aliases = aliases_of(interaction);
  out << "@startuml\n";
  if (!interaction.title.empty())
    out << "title " << escaped(interaction.title) << '\n';
  for (const auto& [lifeline, alias] : llvm::zip(interaction.lifelines, aliases))
    out << (lifeline.is_actor ? "actor " : "participant ")
        << (alias == lifeline.name ? "" : "\"" + escaped(lifeline.name) + "\" as ") << alias
        << '\n';
  const std::string all =
      aliases.size() > 1 ? aliases.front() + ", " + aliases.back() : aliases.front();
  const Event* before = nullptr;
  for (const Event& event : interaction.events) {
    const std::string label = llvm::join(
        llvm::map_range(interaction.label(event), [](StringRef line) { return escaped(line); }),
        "\\n");
    const std::string& own = aliases[event.lifeline];
    const bool is_beside = before != nullptr && before->is_initial && event.is_initial &&
                           before->lifeline != event.lifeline;
    switch (event.kind) {
    case Event::Kind::Message:
      out << own << (event.is_reply ? " --> " : " -> ") << aliases[event.receiver] << " : "
          << label;
      break;
    case Event::Kind::State:
      out << (is_beside ? "/ " : "") << "hnote over " << own << " #E3ECF7 : " << label;
      break;
    case Event::Kind::Discard: out << "rnote over " << own << " #FDE9D0 : " << label; break;
    case Event::Kind::Delay:
      out << "... " << label << " ...\n' at " << interaction.time(event.time);
      break;
    case Event::Kind::Fold:
    case Event::Kind::Premise: out << "rnote over " << all << " #EEEEEE : " << label; break;
    case Event::Kind::LoopStart: out << "loop " << label; break;
    case Event::Kind::LoopEnd: out << "end"; break;
    case Event::Kind::Outcome:
      if (!interaction.closing_check.empty())
        out << "note over " << all << " : check now " << escaped(interaction.closing_check) << '\n';
      out << "note over " << all << (interaction.is_failure ? " #FBE3E1 : " : " #E4F3E3 : ")
          << label;
      break;
    default:
      out << (event.is_directive ? "note over " + own + " : " : "rnote over " + own + " #FFFFFF : ")
          << label;
    }
    out << '\n';
    before = &event;
  }
  out << "@enduml\n";
}

} // namespace turnout::sequence
