#include "tests/support/b_explorer.h"

#include "ir/support/id.h"

#include <map>
#include <set>

namespace turnout::test {
namespace {

ArrayRef<BNode> conjuncts_of(const BNode& node) {
  return node.kind == BNode::Kind::And ? ArrayRef<BNode>(node.parts) : ArrayRef<BNode>(node);
}

std::size_t number_in(const BNode& node) { return static_cast<std::size_t>(node.value); }

} // namespace

BExplorer::BExplorer(std::string_view text)
    : machine_(parse_b(text)), now_(machine_.variables.size()), next_(now_.size()),
      bound_(machine_.bound) {
  for (const std::string& name : machine_.variables)
    variables_.try_emplace(name, variables_.size());
  for (const std::string& name : machine_.elements)
    elements_.try_emplace(name, BValue{elements_.size()});
  for (std::size_t i = 0; i < machine_.constants.size(); ++i)
    now_[i] = value(machine_.constants[i]);
}

void BExplorer::run(std::size_t most_states, Level level) {
  std::set<State> seen;
  std::multimap<int, const State*> work;
  int current = -1;
  const auto note = [&] {
    State state = now_;
    for (std::size_t i = 0; i + 1 < state.size(); ++i) // The output is no part of the state.
      state[i] = next_[i].value_or(state[i]);
    if (const auto [place, is_new] = seen.insert(std::move(state)); is_new)
      work.emplace(level ? level(*place).value_or(current) : current, &*place);
    return true;
  };
  for (perform(machine_.initialisation, note); !work.empty() && work.begin()->first < horizon;) {
    const auto next = work.extract(work.begin());
    current = next.key();
    now_ = *next.mapped();
    if (seen.size() > most_states)
      horizon = current;
    else if (holds(machine_.invariant))
      expand(note);
    else
      broken.emplace_back(current, now_);
  }
}

void BExplorer::expand(Visit note) {
  states.push_back(now_);
  for (const BMachine::Operation& operation : machine_.operations) {
    try {
      perform(operation.body, note);
    } catch (const BUndefined& error) {
      throw BUndefined(operation.name + ": " + error.what());
    }
  }
}

std::optional<BValue> BExplorer::find(const State& state, const std::string& name) const {
  if (const auto variable = variables_.find(name); variable != variables_.end())
    return state[variable->second];
  const auto element = elements_.find(name);
  return element == elements_.end() ? std::nullopt : std::optional(element->second);
}

std::optional<BValue> BExplorer::find(const State& state, const std::string& function,
                                      const std::string& element) const {
  const BValue key = find(state, element).value();
  for (const BValue pair : values_.items(find(state, function).value()))
    if (values_.left(pair) == key)
      return values_.right(pair);
  return std::nullopt;
}

BValue BExplorer::value(const BNode& node) {
  using Kind = BNode::Kind;
  switch (node.kind) {
  case Kind::Number: return node.value;
  case Kind::Variable: return now_[number_in(node)];
  case Kind::Bound: return bound_[number_in(node)].value();
  case Kind::Bool: return holds(node.parts[0]) ? 1 : 0;
  case Kind::Set:
  case Kind::Sequence:
  case Kind::Record: return collection(node);
  case Kind::Comprehension:
  case Kind::Lambda: return comprehension(node);
  case Kind::Relations:
  case Kind::Struct: return functions(node);
  default: break;
  }
  const BValue first = value(node.parts.at(0));
  return values_.apply(node, first, node.parts.size() > 1 ? value(node.parts[1]) : 0);
}

BValue BExplorer::collection(const BNode& node) {
  if (const auto known = literals_.find(&node); known != literals_.end())
    return known->second;
  BList items;
  for (const BNode& part : node.parts)
    items.push_back(value(part));
  BList fields;
  for (std::size_t i = 0; node.kind == BNode::Kind::Record && i < items.size(); i += 2)
    fields.push_back(values_.pair(items[i], items[i + 1]));
  const BValue all = node.kind == BNode::Kind::Sequence
                         ? values_.sequence(items)
                         : values_.set(node.kind == BNode::Kind::Record ? fields : items);
  if (llvm::all_of(node.parts, [](const BNode& part) { return part.kind == BNode::Kind::Number; }))
    literals_[&node] = all;
  return all;
}

BValue BExplorer::comprehension(const BNode& node) {
  BList items;
  solve(conjuncts_of(node.parts[0]), [&] {
    BValue item = bound_[node.binds.front()].value();
    for (const std::size_t more : llvm::drop_begin(node.binds))
      item = values_.pair(item, bound_[more].value());
    items.push_back(node.kind == BNode::Kind::Lambda ? values_.pair(item, value(node.parts[1]))
                                                     : item);
    return true;
  });
  return values_.set(items);
}

/// Lists a set of records or of relations.
BValue BExplorer::functions(const BNode& node) {
  std::vector<std::pair<BValue, BValue>> keys; // Each comes with the set of its values.
  const bool is_struct = node.kind == BNode::Kind::Struct;
  if (!is_struct && (node.value & BNode::functional) == 0)
    return values_.apply(
        {BNode::Kind::Subsets},
        values_.apply({BNode::Kind::Times}, value(node.parts[0]), value(node.parts[1])), 0);
  for (std::size_t i = 0; is_struct && i < node.parts.size(); i += 2)
    keys.emplace_back(value(node.parts[i]), value(node.parts[i + 1]));
  for (const BValue key : is_struct ? ArrayRef<BValue>() : values_.items(value(node.parts[0])))
    keys.emplace_back(key, value(node.parts[1]));
  BList all{values_.set({})};
  for (const auto& [key, set] : keys) {
    BList longer = is_struct || (node.value & BNode::total) != 0 ? BList() : all;
    for (const BValue shorter : all)
      for (const BValue item : values_.items(set))
        longer.push_back(
            values_.apply({BNode::Kind::Union}, shorter, values_.set({values_.pair(key, item)})));
    all = longer;
  }
  llvm::erase_if(all, [&](BValue own) { return !contains(node, own); });
  return values_.set(all);
}

bool BExplorer::holds(const BNode& node) {
  using Kind = BNode::Kind;
  const auto part_holds = [&](const BNode& part) { return holds(part); };
  const BNode& first = node.parts.at(0);
  const BNode& last = node.parts.back();
  switch (node.kind) {
  case Kind::And: return llvm::all_of(node.parts, part_holds);
  case Kind::Or: return llvm::any_of(node.parts, part_holds);
  case Kind::Implies: return !holds(first) || holds(last);
  case Kind::Equivalent: return holds(first) == holds(last);
  case Kind::Not: return !holds(first);
  case Kind::ForAll:
    return solve(conjuncts_of(first.parts.at(0)), [&] { return holds(first.parts.at(1)); });
  case Kind::Exists: return !solve(conjuncts_of(first), [] { return false; });
  case Kind::Equal: return value(first) == value(last);
  case Kind::Less: return value(first) < value(last);
  case Kind::LessOrEqual: return value(first) <= value(last);
  case Kind::Member: return contains(last, value(first));
  case Kind::Subset:
    return llvm::all_of(values_.items(value(first)),
                        [&](BValue item) { return contains(last, item); });
  default: throw std::runtime_error("B: an expression where a predicate must stand");
  }
}

bool BExplorer::contains(const BNode& set, BValue item) {
  using Kind = BNode::Kind;
  switch (set.kind) {
  case Kind::Integers: return true;
  case Kind::Naturals: return item >= 0;
  case Kind::Interval: return value(set.parts[0]) <= item && item <= value(set.parts[1]);
  case Kind::Times:
    return contains(set.parts[0], values_.left(item)) &&
           contains(set.parts[1], values_.right(item));
  case Kind::Subsets:
    return llvm::all_of(values_.items(item),
                        [&](BValue own) { return contains(set.parts[0], own); });
  case Kind::Sequences:
    return values_.is_sequence(item) && llvm::all_of(values_.items(item), [&](BValue own) {
             return contains(set.parts[0], values_.right(own));
           });
  case Kind::Relations: return is_relation(set, item);
  case Kind::Struct:
    for (std::size_t i = 0; i < set.parts.size(); i += 2)
      if (!contains(set.parts[i + 1], values_.apply({Kind::Apply}, item, set.parts[i].value)))
        return false;
    return true;
  default: return values_.has(value(set), item);
  }
}

bool BExplorer::is_relation(const BNode& set, BValue item) {
  const auto side_fits = [&](BNode::Kind kind, const BNode& all, std::int64_t has_no_repeats,
                             std::int64_t is_whole) {
    const BValue side = values_.apply({kind}, item, 0);
    const ArrayRef<BValue> items = values_.items(side);
    return llvm::all_of(items, [&](BValue own) { return contains(all, own); }) &&
           ((set.value & has_no_repeats) == 0 || items.size() == values_.items(item).size()) &&
           ((set.value & is_whole) == 0 || side == value(all));
  };
  return side_fits(BNode::Kind::Domain, set.parts[0], BNode::functional, BNode::total) &&
         side_fits(BNode::Kind::Range, set.parts[1], BNode::injective, BNode::surjective);
}

// As in Atelier B, a name gets its values from the first conjunct that has it.
bool BExplorer::solve(ArrayRef<BNode> conjuncts, Visit visit) {
  using Kind = BNode::Kind;
  for (; !conjuncts.empty(); conjuncts = conjuncts.drop_front()) {
    const BNode& own = conjuncts.front();
    const BNode& name = own.parts.at(0);
    if (!is_among(own.kind, Kind::Member, Kind::Equal) || name.kind != Kind::Bound ||
        bound_[number_in(name)]) {
      if (!holds(own))
        return true;
      continue;
    }
    const BValue given = value(own.parts[1]);
    const bool is_unfinished = llvm::all_of(
        own.kind == Kind::Equal ? ArrayRef<BValue>(given) : values_.items(given), [&](BValue item) {
          bound_[number_in(name)] = item;
          return solve(conjuncts.drop_front(), visit);
        });
    bound_[number_in(name)].reset();
    return is_unfinished;
  }
  return visit();
}

void BExplorer::assign(const BNode& node, BValue given, Visit then) {
  std::optional<BValue>& place = next_[number_in(node)];
  if (place)
    throw std::runtime_error("B: " + machine_.variables[number_in(node)] + " is assigned twice");
  place = given;
  then();
  place.reset();
}

void BExplorer::perform(ArrayRef<BNode> parallel, Visit then) {
  if (parallel.empty()) {
    then();
    return;
  }
  perform(parallel.front(), [&] {
    perform(parallel.drop_front(), then);
    return true;
  });
}

void BExplorer::perform(const BNode& node, Visit then) {
  using Kind = BNode::Kind;
  if (node.kind == Kind::Assign) {
    assign(node, value(node.parts[0]), then);
  } else if (node.kind == Kind::Choose) {
    for (const BValue item : values_.items(value(node.parts[0])))
      assign(node, item, then);
  } else if (node.kind == Kind::Any) {
    solve(conjuncts_of(node.parts[0]), [&] {
      perform(node.parts[1], then);
      return true;
    });
  } else if (node.kind == Kind::Select) {
    bool is_taken = false;
    for (std::size_t i = 0; i + 1 < node.parts.size(); i += 2) {
      if (holds(node.parts[i])) {
        is_taken = true;
        perform(node.parts[i + 1], then);
      }
    }
    if (!is_taken && node.parts.size() % 2 == 1)
      perform(node.parts.back(), then);
  } else {
    perform(node.parts, then);
  }
}

} // namespace turnout::test
