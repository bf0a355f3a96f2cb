// B's expressions and predicates are text that knows where it needs brackets.
//
// Many of B's operators bind equally, so an operand is bracketed unless it is simple, or the left
// one of the same operator.
#pragma once

#include "ir/support/id.h"

#include <set>
#include <string>

namespace turnout::b {

struct Term {
  enum class Level : std::uint8_t { Simple, Expression, Relation, Connective };

  Term() = default;
  Term(std::string spelled, Level own = Level::Simple, StringRef applied = {})
      : text(std::move(spelled)), level(own), op(applied) {}
  Term(const char* spelled) : text(spelled) {}

  std::string text;
  Level level = Level::Simple;
  StringRef op;

  explicit operator bool() const { return !text.empty(); }
  bool operator==(const Term& other) const { return text == other.text; }
  bool is_predicate() const { return level == Level::Relation || level == Level::Connective; }
  std::string bracketed() const { return level == Level::Simple ? text : "(" + text + ")"; }
};
using Terms = std::vector<Term>;

Term number(std::int64_t value);
Term binary(const Term& left, StringRef op, const Term& right);
Term pair(const Term& left, const Term& right);
Term range(std::int64_t low, std::int64_t high);
Term call(const Term& function, const Term& argument);
Term image(const Term& relation, const Term& set);
Term inverse(const Term& relation);
Term set_of(ArrayRef<Term> items);
Term sequence_of(ArrayRef<Term> items);
Term united(const Term& left, const Term& right);
Term lambda(const Term& variable, const Term& condition, const Term& value);
Term comprehension(StringRef variables, const Term& condition);

// These fold what is plainly true or false.
Term truth(bool value = true);
Term relation(const Term& left, StringRef op, const Term& right);
Term member(const Term& item, const Term& set);
Term both(const Term& left, const Term& right);
Term either(const Term& left, const Term& right);
Term implies(const Term& left, const Term& right);
Term equivalent(const Term& left, const Term& right);
Term negated(const Term& predicate);
Term any_of(ArrayRef<Term> predicates);
Term all_of(ArrayRef<Term> predicates);
Term for_all(const Term& variable, const Term& set, const Term& predicate);
Term for_some(const Term& variable, const Term& set, const Term& predicate);
/// A BOOL is no predicate in B. Each leaves a term that is of its kind already as it is.
Term as_value(const Term& term);
Term as_predicate(const Term& term);

/// The texts of predicates that are known to hold.
using Facts = std::set<std::string>;
/// Adds each conjunct of the predicate.
void learn(Facts& facts, const Term& predicate);
/// Gives the predicate without those of its conjuncts that are known.
Term given(const Facts& facts, const Term& predicate);
Term given(const Term& known, const Term& predicate);

/// One a line.
std::string conjuncts(ArrayRef<Term> predicates);
std::string indented(StringRef lines, std::size_t depth = 2);
/// Whatever the text holds, it stays one comment.
std::string comment(StringRef text);
/// Breaks the lines that are too long.
std::string wrapped(StringRef text);

} // namespace turnout::b
