// Arrows and delays are those of a scenario. States and values are `hnote` and `rnote`, which a
// scenario takes as remarks whatever they say.
#include "backends/sequence/writers.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::sequence {
namespace {

/// Whether PlantUML might take the character for markup, or its preprocessor for a command.
bool is_markup(StringRef text, std::size_t at) {
  const char c = text[at];
  const char next = at + 1 < text.size() ? text[at + 1] : ' ';
  const char before = at > 0 ? text[at - 1] : ' ';
  if (StringRef("\\\"~%$").contains(c))
    return true;
  if (c == '<' || c == '&')
    return !StringRef(" =&").contains(next) && !llvm::isDigit(next);
  if (StringRef("*/-_[]=.^'#").contains(c) && (before == c || before == '/'))
    return c != '=' || text.startswith("=") || text.endswith("=");
  return at == 0 && StringRef("*#=|!@:'.-+").contains(c);
}

std::string escaped(StringRef text) {
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at)
    result += is_markup(text, at) ? fmt::format("<U+{:04X}>", static_cast<int>(text[at]))
                                  : std::string(1, text[at]);
  return result.empty() ? "<U+0020>" : result;
}

/// A line that starts with one of these words would be a command.
bool is_plain_name(StringRef name) {
  constexpr llvm::StringLiteral keywords =
      " activate actor alt as autoactivate autonewpage autonumber boundary box break caption "
      "center collections control "
      "create critical database deactivate destroy else also end entity footbox footer group "
      "header hide hnote ignore left "
      "legend loop mainframe newpage note of opt order over par par2 participant partition queue "
      "ref return right rnote "
      "scale show skin skinparam sprite title top bottom ";
  return !name.empty() && llvm::isAlpha(name.front()) && !name.contains("__") &&
         llvm::all_of(name, [](char c) { return llvm::isAlnum(c) || c == '_'; }) &&
         !keywords.contains(" " + name.lower() + " ");
}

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
    const std::string label = llvm::join(llvm::map_range(interaction.label(event), escaped), "\\n");
    const std::string& own = aliases[event.lifeline];
    const bool is_beside = before != nullptr && before->is_initial && event.is_initial &&
                           before->lifeline != event.lifeline;
    switch (event.kind) {
    case Event::Kind::Message:
      out << own << " -> " << aliases[event.receiver] << " : " << label;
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
      out << "note over " << all << (interaction.is_failure ? " #FBE3E1 : " : " #E4F3E3 : ")
          << label;
      break;
    default: out << "rnote over " << own << " #FFFFFF : " << label;
    }
    out << '\n';
    before = &event;
  }
  out << "@enduml\n";
}

} // namespace turnout::sequence
