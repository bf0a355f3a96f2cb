#include "backends/b/replay/data.h"

#include <llvm/ADT/StringExtras.h>

namespace turnout::b::animation {

struct Datum::Content {
  std::vector<Datum> items;
  std::string name;
};

Datum::Datum(Kind kind, Content content)
    : kind_(kind), content_(std::make_shared<const Content>(std::move(content))) {}

Datum Datum::element(const std::string& name, bool is_unnamed) {
  Datum made(Kind::Element, {.name = name});
  made.number_ = is_unnamed ? 1 : 0;
  return made;
}

Datum Datum::pair(Datum left, Datum right) {
  return {Kind::Pair, {{std::move(left), std::move(right)}}};
}

Datum Datum::set(std::vector<Datum> items) {
  std::ranges::sort(items);
  items.erase(std::ranges::unique(items).begin(), items.end());
  return {Kind::Set, {std::move(items)}};
}

Datum Datum::sequence(ArrayRef<Datum> items) {
  std::vector<Datum> pairs;
  for (const Datum& item : items)
    pairs.push_back(pair(std::ssize(pairs) + 1, item));
  return {Kind::Set, {std::move(pairs)}};
}

Datum Datum::record(std::vector<Datum> fields) { return {Kind::Record, {std::move(fields)}}; }

ArrayRef<Datum> Datum::items() const {
  if (kind_ == Kind::Number || kind_ == Kind::Element)
    throw Beyond("a plain value in place of a set");
  return content_->items;
}

bool Datum::is_sequence() const {
  std::int64_t place = 0;
  return llvm::all_of(items(), [&](const Datum& item) { return item.left() == Datum(++place); });
}

std::string Datum::text() const {
  if (kind_ == Kind::Number)
    return std::to_string(number_);
  if (kind_ == Kind::Element)
    return (number_ == 0 ? "" : "some_") + content_->name;
  std::vector<std::string> parts;
  for (const Datum& item : items())
    parts.push_back(kind_ == Kind::Record ? item.left().text() + ":" + item.right().text()
                                          : item.text());
  if (kind_ == Kind::Pair)
    return "(" + llvm::join(parts, "|->") + ")";
  return kind_ == Kind::Set ? "{" + llvm::join(parts, ",") + "}"
                            : "rec(" + llvm::join(parts, ",") + ")";
}

void Datum::find_unnamed(std::vector<std::string>& sets) const {
  if (kind_ == Kind::Element && number_ != 0 && !llvm::is_contained(sets, content_->name))
    sets.push_back(content_->name);
  for (const Datum& item : content_ ? ArrayRef<Datum>(content_->items) : ArrayRef<Datum>())
    item.find_unnamed(sets);
}

std::strong_ordering Datum::operator<=>(const Datum& other) const {
  if (kind_ != other.kind_ || number_ != other.number_ || content_ == other.content_)
    return kind_ != other.kind_ ? kind_ <=> other.kind_ : number_ <=> other.number_;
  return kind_ == Kind::Element ? content_->name <=> other.content_->name
                                : content_->items <=> other.content_->items;
}

namespace {

using Data = std::vector<Datum>;

void need(bool is_defined) {
  if (!is_defined)
    throw Undefined();
}

void need_room(double items) {
  if (items > Datum::most_items)
    throw Beyond("a set that is too large to list");
}

Datum those_of(const Datum& all, llvm::function_ref<bool(const Datum&)> is_kept) {
  Data kept;
  llvm::copy_if(all.items(), std::back_inserter(kept), is_kept);
  return Datum::set(std::move(kept));
}

Datum each_of(const Datum& all, llvm::function_ref<Datum(const Datum&)> change) {
  Data changed;
  llvm::transform(all.items(), std::back_inserter(changed), change);
  return Datum::set(std::move(changed));
}

ArrayRef<Datum> pairs_from(const Datum& relation, const Datum& source) {
  const ArrayRef<Datum> all = relation.items();
  const auto found = std::ranges::equal_range(all, source, {}, &Datum::left);
  return {found.begin(), found.end()};
}

Data items_in_order(const Datum& sequence) {
  need(sequence.is_sequence());
  Data all;
  for (const Datum& item : sequence.items())
    all.push_back(item.right());
  return all;
}

Datum on_numbers(StringRef op, std::int64_t left, std::int64_t right) {
  if (op == "..") {
    need_room(static_cast<double>(right) - static_cast<double>(left));
    Data all;
    for (std::int64_t own = left; own <= right; ++own)
      all.emplace_back(own);
    return Datum::set(std::move(all));
  }
  if (op == "/" || op == "mod") {
    if (right == 0)
      throw Undefined();
    need(op == "/" || (left >= 0 && right > 0));
    return op == "/" ? left / right : left % right;
  }
  if (op == "**") {
    need(right >= 0);
    const std::int64_t half = right < 2 ? 1 : on_numbers(op, left, right / 2).number();
    return on_numbers("*", on_numbers("*", half, half).number(), right % 2 == 1 ? left : 1);
  }
  std::int64_t result = 0;
  if (op == "+"   ? __builtin_add_overflow(left, right, &result)
      : op == "-" ? __builtin_sub_overflow(left, right, &result)
                  : __builtin_mul_overflow(left, right, &result))
    throw Beyond("a number of more than 64 bits");
  return result;
}

Datum on_sequences(StringRef op, const Datum& left, const Datum& right) {
  Data all = op == "->" ? Data{left} : items_in_order(left);
  if (op == "/|\\" || op == "\\|/") {
    need(right.number() >= 0 && right.number() <= std::ssize(all));
    const auto count = static_cast<std::size_t>(right.number());
    return Datum::sequence(op == "/|\\" ? ArrayRef(all).take_front(count)
                                        : ArrayRef(all).drop_front(count));
  }
  llvm::append_range(all, op == "<-" ? Data{right} : items_in_order(right));
  return Datum::sequence(all);
}

Datum on_relations(StringRef op, const Datum& left, const Datum& right) {
  if (op == "<|" || op == "<<|")
    return those_of(right, [&](const Datum& own) { return left.has(own.left()) == (op == "<|"); });
  if (op == "|>" || op == "|>>")
    return those_of(left, [&](const Datum& own) { return right.has(own.right()) == (op == "|>"); });
  if (op == "<+")
    return compute("\\/", on_relations("<<|", compute("dom", right), left), right);
  if (op == "image")
    return compute("ran", on_relations("<|", right, left));
  if (op == "apply") {
    const ArrayRef<Datum> found = pairs_from(left, right);
    need(found.size() == 1);
    return found.front().right();
  }
  if (op != ";")
    throw Beyond("the values of '" + op.str() + "'");
  Data all;
  for (const Datum& one : left.items())
    for (const Datum& other : pairs_from(right, one.right()))
      all.push_back(Datum::pair(one.left(), other.right()));
  return Datum::set(std::move(all));
}

Datum subsets_of(const Datum& all) {
  Data found{Datum::set({})};
  for (const Datum& item : all.items()) {
    need_room(2 * static_cast<double>(found.size()));
    for (const Datum& smaller : Data(found))
      found.push_back(compute("\\/", smaller, Datum::set({item})));
  }
  return Datum::set(std::move(found));
}

} // namespace

Datum compute(StringRef op, const Datum& operand) {
  if (op == "dom" || op == "ran")
    return each_of(operand,
                   [&](const Datum& own) { return op == "dom" ? own.left() : own.right(); });
  if (op == "~")
    return each_of(operand, [](const Datum& own) { return Datum::pair(own.right(), own.left()); });
  if (op == "id")
    return each_of(operand, [](const Datum& own) { return Datum::pair(own, own); });
  if (op == "card" || op == "size")
    return std::ssize(operand.items());
  if (op == "POW" || op == "FIN")
    return subsets_of(operand);
  if (op == "closure1") {
    const Datum wider = compute("\\/", operand, compute(";", operand, operand));
    return wider == operand ? operand : compute(op, wider);
  }
  if (!is_listed(op, {"min", "max", "first", "last", "tail", "front"}))
    throw Beyond("the values of '" + op.str() + "'");
  need(!operand.items().empty());
  if (op == "min" || op == "max")
    return op == "min" ? operand.items().front() : operand.items().back();
  const Data all = items_in_order(operand);
  if (op == "first" || op == "last")
    return op == "first" ? all.front() : all.back();
  return Datum::sequence(op == "tail" ? ArrayRef(all).drop_front() : ArrayRef(all).drop_back());
}

Datum compute(StringRef op, const Datum& left, const Datum& right) {
  if (op == "|->")
    return Datum::pair(left, right);
  if (is_listed(op, {"<-", "->", "^", "/|\\", "\\|/"}))
    return on_sequences(op, left, right);
  if (left.kind() == Datum::Kind::Number)
    return on_numbers(op, left.number(), right.number());
  if (op == "-" || op == "/\\")
    return those_of(left, [&](const Datum& own) { return right.has(own) == (op != "-"); });
  Data all;
  if (op == "\\/") {
    llvm::append_range(all, llvm::concat<const Datum>(left.items(), right.items()));
  } else if (op == "*") {
    need_room(static_cast<double>(left.items().size()) * static_cast<double>(right.items().size()));
    for (const Datum& one : left.items())
      for (const Datum& other : right.items())
        all.push_back(Datum::pair(one, other));
  } else {
    return on_relations(op, left, right);
  }
  return Datum::set(std::move(all));
}

} // namespace turnout::b::animation
