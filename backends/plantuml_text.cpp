#include "backends/plantuml_text.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::plantuml {
namespace {

/// Whether PlantUML might take the character for markup, or its preprocessor for a command.
bool is_markup(StringRef text, std::size_t at, const Escapes& escapes) {
  const char c = text[at];
  const char next = at + 1 < text.size() ? text[at + 1] : ' ';
  const char before = at > 0 ? text[at - 1] : ' ';
  if (StringRef("\\\"~").contains(c) || escapes.also.contains(c) ||
      (llvm::isASCII(c) && !llvm::isPrint(c)))
    return true;
  if (c == '%' || c == '$')
    return next != ' ' && next != '=' && !llvm::isDigit(next);
  if (c == '<' || c == '&')
    return !StringRef(" =&>").contains(next) && !llvm::isDigit(next);
  if (c == '=' && before == c)
    return text.startswith("=") || text.endswith("=");
  if (StringRef("*/-_.").contains(c) && before == c && at > 1 && !escapes.line.empty())
    return escapes.line.count(text.substr(at - 1, 2)) > 1;
  if ((StringRef("*/-_[^.#").contains(c) && before == c) ||
      (c == '\'' && (before == '/' || next == '/')))
    return true;
  return at == 0 && escapes.starts_line && StringRef("*#=|!@:'.-+").contains(c);
}

} // namespace

std::string escaped(StringRef text, const Escapes& escapes) {
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at)
    result += is_markup(text, at, escapes) ? fmt::format("<U+{:04X}>", static_cast<int>(text[at]))
                                           : std::string(1, text[at]);
  return result.empty() ? "<U+0020>" : result;
}

bool is_plain_name(StringRef name) {
  constexpr llvm::StringLiteral keywords =
      " abstract activate actor alt as autoactivate autonewpage autonumber boundary box break "
      "caption center class collections control create critical database deactivate destroy else "
      "also end entity enum footbox footer group header hide hnote ignore interface left legend "
      "loop mainframe namespace newpage note object of opt order over package page par par2 "
      "participant partition queue ref remove restore return right rnote scale set show skin "
      "skinparam sprite state struct title together top bottom ";
  return !name.empty() && llvm::isAlpha(name.front()) && !name.contains("__") &&
         llvm::all_of(name, [](char c) { return llvm::isAlnum(c) || c == '_'; }) &&
         !keywords.contains(" " + name.lower() + " ");
}

} // namespace turnout::plantuml
