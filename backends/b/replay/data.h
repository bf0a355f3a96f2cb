// The values of B, and its operators on them. A sequence is a function on 1..n.
#pragma once

#include "backends/b/replay/syntax.h"

#include <compare>
#include <memory>

namespace turnout::b::animation {

/// It is thrown for an expression that is not well defined.
struct Undefined {};

class Datum {
public:
  enum class Kind : std::uint8_t { Number, Element, Pair, Set, Record };
  /// No larger set is listed.
  static constexpr std::int64_t most_items = 70000;

  Datum(std::int64_t number = 0) : number_(number) {}
  /// An element that `is_unnamed` stands for any one of the deferred set `name`.
  static Datum element(const std::string& name, bool is_unnamed = false);
  static Datum pair(Datum left, Datum right);
  static Datum set(std::vector<Datum> items);
  static Datum sequence(ArrayRef<Datum> items);
  /// Each item pairs a field, as an element, with its value.
  static Datum record(std::vector<Datum> fields);

  Kind kind() const { return kind_; }
  std::int64_t number() const { return number_; }
  /// Gives the items of a set in ascending order, the fields of a record, or the sides of a pair.
  ArrayRef<Datum> items() const;
  const Datum& left() const { return items().front(); }
  const Datum& right() const { return items().back(); }
  bool has(const Datum& item) const { return std::ranges::binary_search(items(), item); }
  bool is_sequence() const;

  /// Spells it in B. An unnamed element is `some_` and the name of its set.
  std::string text() const;
  /// Adds the sets of the unnamed elements that it holds.
  void find_unnamed(std::vector<std::string>& sets) const;

  std::strong_ordering operator<=>(const Datum& other) const;
  bool operator==(const Datum& other) const { return std::is_eq(*this <=> other); }

private:
  struct Content;

  Datum(Kind kind, Content content);

  Kind kind_ = Kind::Number;
  std::int64_t number_ = 0;
  std::shared_ptr<const Content> content_;
};

/// These apply an operator whose operands are all listed. They throw Undefined or Beyond.
Datum compute(StringRef op, const Datum& operand);
Datum compute(StringRef op, const Datum& left, const Datum& right);

} // namespace turnout::b::animation
