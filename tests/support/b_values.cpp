#include "tests/support/b_values.h"

#include "ir/support/id.h"

#include <llvm/ADT/Sequence.h>

namespace turnout::test {
namespace {

void require_defined(bool condition, const char* what) {
  if (!condition)
    throw BUndefined(what);
}

} // namespace

BValue BValues::intern(llvm::DenseMap<ArrayRef<BValue>, BValue>& known, ArrayRef<BValue> parts) {
  if (const auto found = known.find(parts); found != known.end())
    return found->second;
  parts_.push_back(parts.empty() ? ArrayRef<BValue>() : parts.copy(arena_));
  return known[parts_.back()] = first_handle + std::ssize(parts_) - 1;
}

BValue BValues::pair(BValue left, BValue right) { return intern(pairs_, {left, right}); }

BValue BValues::set(BList items) {
  std::ranges::sort(items);
  items.erase(std::ranges::unique(items).begin(), items.end());
  return intern(sets_, items);
}

BValue BValues::sequence(ArrayRef<BValue> items) {
  BList pairs;
  for (const BValue item : items)
    pairs.push_back(pair(std::ssize(pairs) + 1, item));
  return set(pairs);
}

bool BValues::has(BValue set, BValue item) const {
  return std::ranges::binary_search(items(set), item);
}

bool BValues::is_sequence(BValue value) const {
  BList places;
  for (const BValue own : items(value))
    places.push_back(left(own));
  std::ranges::sort(places);
  return llvm::equal(places, llvm::seq<BValue>(1, std::ssize(places) + 1));
}

BList BValues::in_order(BValue sequence) const {
  require_defined(is_sequence(sequence), "a relation that is no sequence");
  BList all(items(sequence).size());
  for (const BValue own : items(sequence))
    all[static_cast<std::size_t>(left(own) - 1)] = right(own);
  return all;
}

BValue BValues::filtered(BValue all, llvm::function_ref<bool(BValue)> is_kept) {
  BList kept;
  llvm::copy_if(items(all), std::back_inserter(kept), is_kept);
  return set(kept);
}

BValue BValues::mapped(BValue all, llvm::function_ref<BValue(BValue)> change) {
  BList changed;
  llvm::transform(items(all), std::back_inserter(changed), change);
  return set(changed);
}

BValue BValues::image(BValue relation, llvm::function_ref<bool(BValue)> is_source) {
  return mapped(filtered(relation, [&](BValue own) { return is_source(left(own)); }),
                [&](BValue own) { return right(own); });
}

BValue BValues::composed(BValue first, BValue second) {
  BList all;
  for (const BValue one : items(first))
    for (const BValue other : items(second))
      if (right(one) == left(other))
        all.push_back(pair(left(one), right(other)));
  return set(all);
}

BValue BValues::subsets(BValue all) {
  constexpr std::size_t most_items = 16;
  if (items(all).size() > most_items)
    throw std::runtime_error("B: too many subsets to list");
  BList found{set({})};
  for (const BValue item : items(all)) {
    for (const BValue smaller : BList(found)) {
      BList larger(items(smaller).begin(), items(smaller).end());
      larger.push_back(item);
      found.push_back(set(larger));
    }
  }
  return set(found);
}

BValue BValues::apply(const BNode& op, BValue first, BValue second) {
  using Kind = BNode::Kind;
  if (is_among(op.kind, Kind::Plus, Kind::Minus, Kind::Times, Kind::Divide, Kind::Modulo,
               Kind::Power) &&
      is_number(first))
    return of_numbers(op.kind, first, second);
  const std::tuple key((static_cast<std::int64_t>(op.kind) * 4) + op.value, first, second);
  if (const auto known = results_.find(key); known != results_.end())
    return known->second;
  const BValue result = of_sets(op, first, second);
  return results_[key] = result;
}

BValue BValues::of_numbers(BNode::Kind kind, BValue first, BValue second) {
  using Kind = BNode::Kind;
  switch (kind) {
  case Kind::Plus: return first + second;
  case Kind::Minus: return first - second;
  case Kind::Times: return first * second;
  case Kind::Divide: require_defined(second != 0, "a division by zero"); return first / second;
  case Kind::Modulo: require_defined(first >= 0 && second > 0, "mod"); return first % second;
  case Kind::Power:
    require_defined(second >= 0, "a negative power");
    return second == 0 ? 1 : first * of_numbers(kind, first, second - 1);
  default: break;
  }
  BList all;
  llvm::append_range(all, llvm::seq(first, std::max(first, second + 1)));
  return set(all);
}

BValue BValues::of_sets(const BNode& op, BValue first, BValue second) {
  using Kind = BNode::Kind;
  BList all;
  switch (op.kind) {
  case Kind::Interval: return of_numbers(op.kind, first, second);
  case Kind::Pair: return pair(first, second);
  case Kind::Minus: return filtered(first, [&](BValue own) { return !has(second, own); });
  case Kind::Intersection: return filtered(first, [&](BValue own) { return has(second, own); });
  case Kind::Union:
    llvm::append_range(all, items(first));
    llvm::append_range(all, items(second));
    return set(all);
  case Kind::Times:
    for (const BValue one : items(first))
      for (const BValue other : items(second))
        all.push_back(pair(one, other));
    return set(all);
  case Kind::Subsets: return subsets(first);
  case Kind::Card: return std::ssize(items(first));
  case Kind::Min:
  case Kind::Max:
    require_defined(!items(first).empty(), "the least or the greatest of nothing");
    return op.kind == Kind::Min ? items(first).front() : items(first).back();
  case Kind::First:
  case Kind::Tail:
  case Kind::Append:
  case Kind::Prepend:
  case Kind::Concatenate:
  case Kind::Take:
  case Kind::Drop: return of_sequences(op.kind, first, second);
  default: return of_relations(op, first, second);
  }
}

BValue BValues::of_sequences(BNode::Kind kind, BValue first, BValue second) {
  using Kind = BNode::Kind;
  BList all = in_order(kind == Kind::Prepend ? second : first);
  if (is_among(kind, Kind::First, Kind::Tail))
    second = 1;
  switch (kind) {
  case Kind::Append: all.push_back(second); return sequence(all);
  case Kind::Prepend: all.insert(all.begin(), first); return sequence(all);
  case Kind::Concatenate: all.append(in_order(second)); return sequence(all);
  default: break;
  }
  require_defined(second >= 0 && second <= std::ssize(all), "a place outside a sequence");
  const ArrayRef<BValue> whole = all;
  const auto count = static_cast<std::size_t>(second);
  if (kind == Kind::First)
    return whole.front();
  return sequence(kind == Kind::Take ? whole.take_front(count) : whole.drop_front(count));
}

BValue BValues::of_relations(const BNode& op, BValue first, BValue second) {
  using Kind = BNode::Kind;
  switch (op.kind) {
  case Kind::Domain: return mapped(first, [&](BValue own) { return left(own); });
  case Kind::Range: return mapped(first, [&](BValue own) { return right(own); });
  case Kind::Inverse: return mapped(first, [&](BValue own) { return pair(right(own), left(own)); });
  case Kind::Image: return image(first, [&](BValue own) { return has(second, own); });
  case Kind::Compose: return composed(first, second);
  case Kind::Apply: {
    const ArrayRef<BValue> found = items(image(first, [&](BValue own) { return own == second; }));
    require_defined(found.size() == 1, "a function outside its domain");
    return found.front();
  }
  case Kind::Restrict:
    return filtered(first, [&](BValue own) {
      return has(second, (op.value & BNode::of_range) != 0 ? right(own) : left(own)) ==
             ((op.value & BNode::subtracts) == 0);
    });
  case Kind::Override:
    return apply({Kind::Union},
                 apply({Kind::Restrict, BNode::subtracts}, first, apply({Kind::Domain}, second, 0)),
                 second);
  case Kind::Closure: {
    const BValue wider = apply({Kind::Union}, first, composed(first, first));
    return wider == first ? first : apply(op, wider, 0);
  }
  default: throw std::runtime_error("B: a set that cannot be listed, or a misplaced predicate");
  }
}

} // namespace turnout::test
