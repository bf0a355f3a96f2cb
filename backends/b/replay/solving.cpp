// This file finds the values of the names that a quantifier, a comprehension or an ANY binds.
//
// The conjuncts are taken from left to right. One without open names is a test. An equation or a
// membership with open names on one side binds them. A type with very many values is passed over
// for as long as a later conjunct may bind its name, as in `n : 0..99999 & n = m + 1`.
#include "backends/b/replay/animator.h"

#include <llvm/ADT/ScopeExit.h>

namespace turnout::b::animation {
namespace {

/// Gives each way to extend one of the lists by the key with one of the values.
std::vector<std::vector<Datum>> extended(ArrayRef<std::vector<Datum>> lists, const Datum& key,
                                         ArrayRef<Datum> values) {
  if (static_cast<double>(lists.size()) * static_cast<double>(values.size()) > Datum::most_items)
    throw Beyond("a set that is too large to list");
  std::vector<std::vector<Datum>> all;
  for (const std::vector<Datum>& list : lists)
    for (const Datum& own : values)
      all.emplace_back(list).push_back(Datum::pair(key, own));
  return all;
}

/// A pattern is an open name, or pairs of them.
bool is_pattern(const Tree& tree, ArrayRef<std::string> names) {
  return tree.op == "|->" ? is_pattern(tree.parts[0], names) && is_pattern(tree.parts[1], names)
                          : tree.op == "name" && llvm::is_contained(names, tree.name());
}

void bind_pattern(const Tree& pattern, const Datum& item, std::vector<std::string>& names,
                  Bindings& bound) {
  if (pattern.op == "|->") {
    bind_pattern(pattern.parts[0], item.left(), names, bound);
    bind_pattern(pattern.parts[1], item.right(), names, bound);
  } else if (std::erase(names, pattern.name()) > 0) {
    bound.emplace_back(pattern.name(), item);
  } else {
    throw Beyond("a pattern that repeats a name");
  }
}

/// Gives the side of the conjunct that it can bind, or null.
const Tree* pattern_in(const Tree& conjunct, ArrayRef<std::string> names) {
  if (!is_listed(conjunct.op, {":", "=", "<:"}))
    return nullptr;
  const Tree& left = conjunct.parts[0];
  const Tree& right = conjunct.parts[1];
  if (is_pattern(left, names) && !mentions(right, names))
    return &left;
  return conjunct.op == "=" && is_pattern(right, names) && !mentions(left, names) ? &right
                                                                                  : nullptr;
}

} // namespace

bool Animator::is_wide(const Tree& set) {
  constexpr std::int64_t widest = 1024;
  if (set.op == "..")
    return value(set.parts[1]).number() - value(set.parts[0]).number() > widest;
  return is_listed(set.op, {"*", "seq", "POW", "struct", "<->", "+->", "-->"}) ||
         (set.op == "name" && is_listed(set.name(), {"INTEGER", "NATURAL"}));
}

std::vector<Datum> Animator::choices(const Tree& set) {
  std::vector<Datum> all;
  if (set.op == ".." && is_wide(set)) {
    has_left_ways_out_ = true;
    for (const std::int64_t number : likely_numbers)
      if (contains(set, number))
        all.emplace_back(number);
    all.push_back(value(set.parts[0]));
    return all;
  }
  if (set.op == "seq") {
    has_left_ways_out_ = true;
    return {Datum::set({})};
  }
  if (set.op != "struct" && set.op != "-->" && set.op != "+->")
    return value(set).items().vec();
  std::vector<std::vector<Datum>> lists(1);
  for (const auto& [name, part] : llvm::zip(set.names, set.parts))
    lists = extended(lists, Datum::element(name), choices(part));
  const Datum keys = set.op == "struct" ? Datum::set({}) : value(set.parts[0]);
  for (const Datum& key : keys.items()) {
    auto longer = extended(lists, key, choices(set.parts[1]));
    lists.resize(set.op == "+->" ? lists.size() : 0);
    llvm::append_range(lists, longer);
  }
  llvm::transform(lists, std::back_inserter(all), set.op == "struct" ? Datum::record : Datum::set);
  return all;
}

std::vector<Datum> Animator::all_of(const Tree& set) {
  const bool had_left_out = std::exchange(has_left_ways_out_, false);
  std::vector<Datum> all = set.op == ".." ? value(set).items().vec() : choices(set);
  if (std::exchange(has_left_ways_out_, had_left_out))
    throw Beyond("a set that is too large to list");
  return all;
}

bool Animator::solve(ArrayRef<std::string> names, ArrayRef<Tree> conjuncts, bool is_choice,
                     Visit visit) {
  Problem problem{.names = names.vec(), .is_choice = is_choice, .visit = visit};
  for (const Tree& own : conjuncts)
    problem.conjuncts.push_back(&own);
  return solve(std::move(problem));
}

bool Animator::solve(Problem problem) {
  std::vector<const Tree*>& conjuncts = problem.conjuncts;
  // The conjuncts before `at` are the types that have been passed over.
  for (std::size_t at = 0; at < conjuncts.size();) {
    const Tree& own = *conjuncts[at];
    if (!mentions(own, problem.names)) {
      if (!holds(own))
        return true;
      conjuncts.erase(conjuncts.begin() + static_cast<std::ptrdiff_t>(at));
    } else if (pattern_in(own, problem.names) != nullptr) {
      if (own.op != ":" || !is_wide(own.parts[1]))
        return solve_by_binding(std::move(problem), at);
      ++at;
    } else if (own.op == "#" || own.op == "or") {
      return solve_by_parts(problem, at);
    } else if (at == 0) {
      throw Beyond("a name that is used before it has a type");
    } else {
      break;
    }
  }
  return conjuncts.empty() ? problem.visit() : solve_by_binding(std::move(problem), 0);
}

bool Animator::solve_by_binding(Problem problem, std::size_t at) {
  const Tree& own = *problem.conjuncts[at];
  problem.conjuncts.erase(problem.conjuncts.begin() + static_cast<std::ptrdiff_t>(at));
  const Tree& pattern = *pattern_in(own, problem.names);
  const Tree& other = own.parts[&pattern == own.parts.data() ? 1 : 0];
  std::vector<Datum> items;
  if (own.op == "=")
    items.push_back(value(other));
  else if (own.op == "<:")
    items = compute("POW", value(other)).items().vec();
  else
    items = problem.is_choice ? choices(other) : all_of(other);
  return llvm::all_of(items, [&](const Datum& item) {
    const auto unbind =
        llvm::make_scope_exit([this, size = bound_.size()] { bound_.resize(size); });
    Problem rest = problem;
    bind_pattern(pattern, item, rest.names, bound_);
    return solve(std::move(rest));
  });
}

/// The conjunct gives way to each side of its `or`, or to the body of its `#`.
bool Animator::solve_by_parts(const Problem& problem, std::size_t at) {
  const Tree& own = *problem.conjuncts[at];
  return llvm::all_of(own.parts, [&](const Tree& part) {
    Problem rest = problem;
    llvm::append_range(rest.names, own.names);
    rest.conjuncts.resize(at);
    for (const Tree& inner : conjuncts_in(part))
      rest.conjuncts.push_back(&inner);
    llvm::append_range(rest.conjuncts, ArrayRef(problem.conjuncts).drop_front(at + 1));
    return solve(std::move(rest));
  });
}

} // namespace turnout::b::animation
