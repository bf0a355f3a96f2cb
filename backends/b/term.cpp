#include "backends/b/term.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>

namespace turnout::b {
namespace {

using Level = Term::Level;

std::string listed(ArrayRef<Term> items) {
  return llvm::join(llvm::map_range(items, std::mem_fn(&Term::text)), ", ");
}

bool is_among(StringRef op, ArrayRef<StringRef> all) { return llvm::is_contained(all, op); }

Term connective(const Term& left, StringRef op, const Term& right) {
  const auto operand = [&](const Term& own) {
    return own.level == Level::Connective && (own.op != op || op == "=>") ? own.bracketed()
                                                                          : own.text;
  };
  return {fmt::format("{} {} {}", operand(left), op.str(), operand(right)), Level::Connective, op};
}

Terms conjuncts_of(const Term& predicate) {
  if (predicate.level != Level::Connective || predicate.op != "&")
    return {predicate};
  Terms all;
  const StringRef text = predicate.text;
  std::size_t begin = 0;
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    depth += StringRef("({").contains(text[at]) ? 1 : StringRef(")}").contains(text[at]) ? -1 : 0;
    if (depth == 0 && text.drop_front(at).startswith(" & ")) {
      all.emplace_back(text.slice(begin, at).str(), Level::Relation);
      begin = at + 3;
    }
  }
  all.emplace_back(text.drop_front(begin).str(), Level::Relation);
  return all;
}

/// A conjunct has brackets or not, by where it stands.
std::string as_fact(const Term& conjunct) {
  return conjunct.level == Level::Connective ? conjunct.bracketed() : conjunct.text;
}

} // namespace

Term number(std::int64_t value) {
  return {std::to_string(value), value < 0 ? Level::Expression : Level::Simple};
}

Term binary(const Term& left, StringRef op, const Term& right) {
  // `-` and `*` also apply to numbers, and a type checker may find no type for `{}` beside them.
  if (op == "-" && (left == "{}" || right == "{}"))
    return left;
  if (op == "*" && (left == "{}" || right == "{}"))
    return "{}";
  const bool chains = left.op == op && !op.contains("->") && op != "**";
  return {
      fmt::format("{} {} {}", chains ? left.text : left.bracketed(), op.str(), right.bracketed()),
      Level::Expression, op};
}

Term pair(const Term& left, const Term& right) { return binary(left, "|->", right); }

// The least 32-bit number has no literal in the tools.
Term range(std::int64_t low, std::int64_t high) {
  return {fmt::format("{}..{}", std::max<std::int64_t>(low, -INT32_MAX), high), Level::Expression,
          ".."};
}

Term call(const Term& function, const Term& argument) {
  return function.bracketed() + "(" + argument.text + ")";
}
Term image(const Term& relation, const Term& set) {
  return relation.bracketed() + "[" + set.text + "]";
}

Term inverse(const Term& relation) {
  return relation.level == Level::Simple && relation.text.ends_with("~")
             ? relation.text.substr(0, relation.text.size() - 1)
             : relation.bracketed() + "~";
}

Term set_of(ArrayRef<Term> items) { return "{" + listed(items) + "}"; }
Term sequence_of(ArrayRef<Term> items) { return "[" + listed(items) + "]"; }
Term united(const Term& left, const Term& right) {
  return left == "{}" ? right : right == "{}" ? left : binary(left, "\\/", right);
}

Term lambda(const Term& variable, const Term& condition, const Term& value) {
  return {fmt::format("%{}.({} | {})", variable.text, condition.text, value.text),
          Level::Expression};
}

Term comprehension(StringRef variables, const Term& condition) {
  return fmt::format("{{{} | {}}}", variables.str(), condition.text);
}

Term truth(bool value) { return {value ? "0 = 0" : "0 = 1", Level::Relation}; }

Term relation(const Term& left, StringRef op, const Term& right) {
  const auto is_number = [](const Term& term) { return llvm::all_of(term.text, llvm::isDigit); };
  if ((op == "=" || op == "/=") && (left == right || (is_number(left) && is_number(right))))
    return truth((left == right) == (op == "="));
  // Only `=`, `:` and `<:` bind more loosely than every operator on sets.
  const auto operand = [&](const Term& own) {
    const bool is_tighter = own.op.empty() || is_among(own.op, {"+", "-", "*", "/", "mod", "**"});
    return is_tighter || is_among(op, {"=", ":", "<:"}) ? own.text : own.bracketed();
  };
  return {fmt::format("{} {} {}", operand(left), op.str(), operand(right)), Level::Relation};
}

Term member(const Term& item, const Term& set) {
  return set == "{}" ? truth(false) : relation(item, ":", set);
}

Term both(const Term& left, const Term& right) {
  if (left == truth() || right == truth(false))
    return right;
  return right == truth() || left == truth(false) ? left : connective(left, "&", right);
}

Term either(const Term& left, const Term& right) {
  if (left == truth(false) || right == truth())
    return right;
  return right == truth(false) || left == truth() ? left : connective(left, "or", right);
}

Term implies(const Term& left, const Term& right) {
  if (left == truth() || right == truth())
    return right;
  return left == truth(false) || right == truth(false) ? negated(left)
                                                       : connective(left, "=>", right);
}

Term equivalent(const Term& left, const Term& right) {
  return {"(" + left.text + ") <=> (" + right.text + ")", Level::Connective, "<=>"};
}

Term negated(const Term& predicate) {
  if (predicate == truth() || predicate == truth(false))
    return truth(predicate != truth());
  if (predicate.op == "not")
    return {predicate.text.substr(3), Level::Relation};
  return {"not(" + predicate.text + ")", Level::Relation, "not"};
}

// By halves, so that a long one is not copied for each part.
Term any_of(ArrayRef<Term> predicates) {
  if (predicates.size() < 2)
    return predicates.empty() ? truth(false) : predicates.front();
  const std::size_t half = predicates.size() / 2;
  return either(any_of(predicates.take_front(half)), any_of(predicates.drop_front(half)));
}

Term all_of(ArrayRef<Term> predicates) {
  Term all = truth();
  for (const Term& predicate : predicates)
    all = both(all, predicate);
  return all;
}

Term for_all(const Term& variable, const Term& set, const Term& predicate) {
  return predicate == truth()
             ? predicate
             : Term(fmt::format("!{}.({})", variable.text,
                                connective(relation(variable, ":", set), "=>", predicate).text),
                    Level::Relation);
}

Term for_some(const Term& variable, const Term& set, const Term& predicate) {
  return predicate == truth(false)
             ? predicate
             : Term(fmt::format("#{}.({})", variable.text,
                                both(relation(variable, ":", set), predicate).text),
                    Level::Relation);
}

Term as_value(const Term& term) {
  if (!term.is_predicate())
    return term;
  return term == truth() ? "TRUE" : term == truth(false) ? "FALSE" : call("bool", term);
}

Term as_predicate(const Term& term) {
  if (term.is_predicate())
    return term;
  return term == "TRUE" || term == "FALSE" ? truth(term == "TRUE") : relation(term, "=", "TRUE");
}

void learn(Facts& facts, const Term& predicate) {
  for (const Term& own : conjuncts_of(predicate))
    facts.insert(as_fact(own));
}

Term given(const Facts& facts, const Term& predicate) {
  Terms rest = conjuncts_of(predicate);
  const auto is_known = [&](const Term& own) { return facts.contains(as_fact(own)); };
  return std::erase_if(rest, is_known) == 0 ? predicate : all_of(rest);
}

Term given(const Term& known, const Term& predicate) {
  Facts facts;
  if (predicate != truth())
    learn(facts, known);
  return given(facts, predicate);
}

std::string conjuncts(ArrayRef<Term> predicates) {
  std::vector<std::string> lines;
  for (const Term& own : predicates)
    if (own != truth())
      lines.push_back(own.level == Level::Connective && own.op != "&" ? own.bracketed() : own.text);
  return lines.empty() ? truth().text : llvm::join(lines, " &\n");
}

std::string indented(StringRef lines, std::size_t depth) {
  std::string result;
  for (const StringRef line : llvm::split(lines, '\n'))
    result.append(line.empty() ? 0 : depth, ' ').append(line).append("\n");
  result.pop_back();
  return result;
}

std::string comment(StringRef text) {
  std::string plain;
  for (const char c : text) {
    if (!plain.empty() && ((plain.back() == '*' && c == '/') || (plain.back() == '/' && c == '*')))
      plain += ' ';
    if (const char own = static_cast<unsigned char>(c) < ' ' ? ' ' : c;
        own != ' ' || !plain.ends_with(' '))
      plain += own;
  }
  return "/* " + plain + " */";
}

std::string wrapped(StringRef text) {
  constexpr std::size_t width = 100;
  std::string result;
  for (StringRef line : llvm::split(text, '\n')) {
    const std::size_t margin =
        std::min<std::size_t>(line.size() - line.ltrim().size() + 4, width / 2);
    for (std::size_t used = 0; used + line.size() > width; used = margin) {
      const StringRef fitting = line.take_front(width - used);
      std::size_t at = fitting.rfind(" & ") + 2;
      if (at < fitting.size() / 2)
        at = fitting.rfind(' ');
      if (at == StringRef::npos || fitting.take_front(at).trim().empty())
        at = line.find(' ', fitting.size());
      if (at == StringRef::npos)
        break;
      result.append(line.take_front(at)).append("\n").append(margin, ' ');
      line = line.drop_front(at).ltrim();
    }
    result.append(line).append("\n");
  }
  return result;
}

} // namespace turnout::b
