#include "frontend/language/clauses.h"

#include "frontend/language/lexer.h"

#include <llvm/ADT/StringSwitch.h>

namespace turnout::language {
namespace {

Part clause_kind(StringRef word) {
  return llvm::StringSwitch<Part>(word)
      .Case("inv", Part::Invariant)
      .Case("pre", Part::Precondition)
      .Case("post", Part::Postcondition)
      .Case("body", Part::Body)
      .Case("query", Part::Query)
      .Default(Part::Whole);
}

} // namespace

// A keyword and its colon begin a clause wherever they stand, unless a `?` or a quantifier waits
// for that colon. As in OCL, a name may come between them.
SmallVector<Text, 4> clauses(const Text& text) {
  std::vector<Token> tokens;
  tokenise(text.chars, false, tokens);
  const auto spelled = [&](std::size_t i) {
    const Span span = tokens[std::min(i, tokens.size() - 1)].span;
    return text.chars.slice(span.begin, span.end);
  };
  SmallVector<Text, 4> result;
  Part part = text.part;
  std::size_t first = 0;
  const auto close = [&](std::size_t end) {
    if (first == end)
      return;
    std::size_t begin = tokens[first].span.begin;
    if (part == Part::Query && first > 0) // A comment before a query is its name.
      begin = std::min(begin, text.chars.find("/*", tokens[first - 1].span.end));
    const auto breaks =
        static_cast<std::uint16_t>(text.breaks + text.chars.take_front(begin).count('\n'));
    result.push_back(
        {text.chars.slice(begin, tokens[end - 1].span.end), text.pos, text.element, part, breaks});
  };
  int open_conditionals = 0;
  for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
    const Part kind = clause_kind(spelled(i));
    const std::size_t colon = i + (tokens[i + 1].kind == TokenKind::Name ? 2 : 1);
    const StringRef before = i > 0 ? spelled(i - 1) : "";
    if (kind != Part::Whole && spelled(colon) == ":" && open_conditionals == 0 && before != "(" &&
        before != "@") {
      close(i);
      part = kind;
      first = colon + 1;
      i = colon;
    } else if (spelled(i) == "?" || (spelled(i) == ":" && open_conditionals > 0)) {
      open_conditionals += spelled(i) == "?" ? 1 : -1;
    }
  }
  close(tokens.size() - 1);
  return result;
}

bool starts_clause(StringRef line) {
  std::vector<Token> tokens;
  tokenise(line, false, tokens);
  const auto spelled = [&](std::size_t i) {
    return i < tokens.size() ? line.slice(tokens[i].span.begin, tokens[i].span.end) : "";
  };
  return clause_kind(spelled(0)) != Part::Whole &&
         spelled(tokens[1].kind == TokenKind::Name ? 2 : 1) == ":";
}

} // namespace turnout::language
