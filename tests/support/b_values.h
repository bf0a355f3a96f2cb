// The values of B: numbers, pairs and finite sets. Each is kept once, so that equal values are
// equal words. A sequence is a function on 1..n, and an element of an enumerated set is its number.
#pragma once

#include "tests/support/b_syntax.h"

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/Support/Allocator.h>

#include <stdexcept>

namespace turnout::test {

using BValue = std::int64_t;
using BList = llvm::SmallVector<BValue, 16>;

/// It is thrown for an expression that is not well defined.
struct BUndefined : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class BValues {
public:
  static bool is_number(BValue value) { return value < first_handle; }
  BValue pair(BValue left, BValue right);
  BValue set(BList items);
  BValue sequence(llvm::ArrayRef<BValue> items);
  /// Gives the items of a set in ascending order, or the two sides of a pair.
  llvm::ArrayRef<BValue> items(BValue value) const {
    return parts_.at(static_cast<std::size_t>(value - first_handle));
  }
  BValue left(BValue pair) const { return items(pair).front(); }
  BValue right(BValue pair) const { return items(pair).back(); }
  bool has(BValue set, BValue item) const;
  bool is_sequence(BValue value) const;

  /// Applies an operator of one or two operands, and remembers the result.
  BValue apply(const BNode& op, BValue first, BValue second);

private:
  static constexpr BValue first_handle = BValue{1} << 60;

  BValue intern(llvm::DenseMap<llvm::ArrayRef<BValue>, BValue>& known,
                llvm::ArrayRef<BValue> parts);
  BList in_order(BValue sequence) const;
  BValue of_numbers(BNode::Kind kind, BValue first, BValue second);
  BValue of_sequences(BNode::Kind kind, BValue first, BValue second);
  BValue of_relations(const BNode& op, BValue first, BValue second);
  BValue of_sets(const BNode& op, BValue first, BValue second);
  BValue filtered(BValue all, llvm::function_ref<bool(BValue)> is_kept);
  BValue mapped(BValue all, llvm::function_ref<BValue(BValue)> change);
  BValue image(BValue relation, llvm::function_ref<bool(BValue)> is_source);
  BValue composed(BValue first, BValue second);
  BValue subsets(BValue all);

  llvm::BumpPtrAllocator arena_;
  std::vector<llvm::ArrayRef<BValue>> parts_;
  llvm::DenseMap<llvm::ArrayRef<BValue>, BValue> pairs_;
  llvm::DenseMap<llvm::ArrayRef<BValue>, BValue> sets_;
  llvm::DenseMap<std::tuple<std::int64_t, BValue, BValue>, BValue> results_;
};

} // namespace turnout::test
