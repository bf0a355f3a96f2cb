// This file has the animator's expressions and predicates.
#include "backends/b/replay/animator.h"

#include <llvm/ADT/ScopeExit.h>

#include <set>

namespace turnout::b::animation {
namespace {

bool is_arrow(StringRef op) {
  return is_listed(op, {"<->", "+->", "-->", ">+>", ">->", "+->>", "-->>", ">->>"});
}

} // namespace

const Datum* Animator::find(const std::string& name) const {
  for (const auto& [own, given] : llvm::reverse(bound_))
    if (own == name)
      return &given;
  if (const auto place = places_.find(name); place != places_.end())
    return &now_[place->second];
  const auto constant = constants_.find(name);
  if (constant == constants_.end())
    throw Beyond("the values of " + name);
  return &constant->second;
}

Datum Animator::value(const Tree& tree) {
  const StringRef op = tree.op;
  if (op == "name")
    return *find(tree.name());
  if (op == "number")
    return tree.number;
  if (op == "bool")
    return *find(holds(tree.parts.at(0)) ? "TRUE" : "FALSE");
  if (is_listed(op, {"set", "list", "rec"}))
    return listed(tree);
  if (op == "%" || op == "such")
    return collected(tree);
  if (op == "apply")
    return applied(tree.parts[0], value(tree.parts[1]));
  if (op == "image" && tree.parts[0].op == "closure1")
    if (const Tree& rounds = tree.parts[0].parts.at(0);
        rounds.op == "such" && rounds.names.size() == 2)
      return reached(rounds, value(tree.parts[1]));
  const Datum first = value(tree.parts.at(0));
  if (op != "'")
    return tree.parts.size() == 1 ? compute(op, first) : compute(op, first, value(tree.parts[1]));
  for (const Datum& field : first.items())
    if (field.left().text() == tree.name())
      return field.right();
  throw Beyond("the field " + tree.name());
}

Datum Animator::listed(const Tree& tree) {
  std::vector<Datum> items;
  items.reserve(tree.parts.size());
  for (const Tree& part : tree.parts)
    items.push_back(tree.op == "rec"
                        ? Datum::pair(Datum::element(tree.names[items.size()]), value(part))
                        : value(part));
  if (tree.op == "list")
    return Datum::sequence(items);
  return tree.op == "rec" ? Datum::record(std::move(items)) : Datum::set(std::move(items));
}

Datum Animator::collected(const Tree& tree) {
  std::vector<Datum> items;
  solve(tree.names, conjuncts_in(tree.parts[0]), false, [&] {
    Datum item = *find(tree.name());
    for (const std::string& more : llvm::drop_begin(tree.names))
      item = Datum::pair(item, *find(more));
    items.push_back(tree.op == "%" ? Datum::pair(item, value(tree.parts[1])) : item);
    return true;
  });
  return Datum::set(std::move(items));
}

Datum Animator::applied(const Tree& function, Datum argument) {
  const Tree* const lambda = function.op == "name" ? lambdas_.lookup(function.name())
                             : function.op == "%"  ? &function
                                                   : nullptr;
  if (lambda == nullptr)
    return compute("apply", value(function), argument);
  const auto unbind = llvm::make_scope_exit([this, size = bound_.size()] { bound_.resize(size); });
  for (std::size_t i = lambda->names.size(); i-- > 1; argument = Datum(argument.left()))
    bound_.emplace_back(lambda->names[i], argument.right());
  bound_.emplace_back(lambda->name(), argument);
  if (!holds(lambda->parts[0]))
    throw Undefined();
  return value(lambda->parts[1]);
}

// A loop is the closure of its rounds, of which only those are listed that the start leads to.
Datum Animator::reached(const Tree& rounds, const Datum& starts) {
  std::set<Datum> found;
  for (std::vector<Datum> open = starts.items().vec(); !open.empty();) {
    bound_.emplace_back(rounds.name(), std::move(open.back()));
    open.pop_back();
    const auto unbind = llvm::make_scope_exit([&] { bound_.pop_back(); });
    solve(rounds.names.back(), conjuncts_in(rounds.parts[0]), false, [&] {
      if (const Datum& next = *find(rounds.names.back()); found.insert(next).second)
        open.push_back(next);
      return true;
    });
    if (std::cmp_greater(found.size(), Datum::most_items))
      throw Beyond("a loop with so many rounds");
  }
  return Datum::set({found.begin(), found.end()});
}

bool Animator::holds(const Tree& tree) {
  const StringRef op = tree.op;
  if (tree.parts.empty())
    throw Beyond("a value in place of a predicate");
  const Tree& first = tree.parts.front();
  const Tree& last = tree.parts.back();
  if (op == "&")
    return llvm::all_of(tree.parts, [&](const Tree& part) { return holds(part); });
  if (op == "or" || op == "=>")
    return holds(first) == (op == "or") || holds(last);
  if (op == "not")
    return !holds(first);
  if (op == "<=>")
    return holds(first) == holds(last);
  if (op == "!")
    return solve(tree.names, conjuncts_in(first.parts.at(0)), false,
                 [&] { return holds(first.parts.at(1)); });
  if (op == "#")
    return !solve(tree.names, conjuncts_in(first), false, [] { return false; });
  return compares(tree);
}

bool Animator::compares(const Tree& tree) {
  const StringRef op = tree.op;
  const Datum left = value(tree.parts.front());
  const Tree& last = tree.parts.back();
  if (op == ":" || op == "/:")
    return contains(last, left) == (op == ":");
  if (op == "<:" || op == "/<:")
    return llvm::all_of(left.items(), [&](const Datum& own) { return contains(last, own); }) ==
           (op == "<:");
  if (!is_listed(op, {"=", "/=", "<", "<=", ">", ">="}))
    throw Beyond("a value in place of a predicate");
  const std::strong_ordering order = left <=> value(last);
  if (std::is_eq(order))
    return is_listed(op, {"=", "<=", ">="});
  return op == "/=" || op.startswith(std::is_lt(order) ? "<" : ">");
}

bool Animator::contains(const Tree& set, const Datum& item) {
  const StringRef op = set.op;
  const auto all_lie_in_operand = [&](const Datum& items) {
    return llvm::all_of(items.items(),
                        [&](const Datum& own) { return contains(set.parts.at(0), own); });
  };
  if (op == "name" && is_listed(set.name(), {"INTEGER", "NATURAL"}))
    return set.name() == "INTEGER" || item.number() >= 0;
  if (op == "..")
    return value(set.parts[0]) <= item && item <= value(set.parts[1]);
  if (op == "*")
    return contains(set.parts[0], item.left()) && contains(set.parts[1], item.right());
  if (is_listed(op, {"POW", "FIN", "POW1"}))
    return all_lie_in_operand(item) && (op != "POW1" || !item.items().empty());
  if (op == "seq" || op == "iseq") {
    const Datum items = compute("ran", item);
    return item.is_sequence() && all_lie_in_operand(items) &&
           (op == "seq" || items.items().size() == item.items().size());
  }
  if (op == "struct")
    return llvm::all_of(llvm::zip(set.parts, item.items()), [&](const auto& own) {
      return contains(std::get<0>(own), std::get<1>(own).right());
    });
  return is_arrow(op) ? is_mapping(set, item) : value(set).has(item);
}

bool Animator::is_mapping(const Tree& set, const Datum& item) {
  const auto fits = [&](const Datum& side, const Tree& all, bool has_no_repeats, bool is_whole) {
    return llvm::all_of(side.items(), [&](const Datum& own) { return contains(all, own); }) &&
           (!has_no_repeats || side.items().size() == item.items().size()) &&
           (!is_whole || side == value(all));
  };
  const StringRef arrow = set.op;
  return fits(compute("dom", item), set.parts[0], arrow != "<->",
              arrow != "<->" && !arrow.contains('+')) &&
         fits(compute("ran", item), set.parts[1], arrow.startswith(">"), arrow.endswith(">>"));
}

} // namespace turnout::b::animation
