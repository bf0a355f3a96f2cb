#include "cli/excerpt.h"

#include "ir/expr/decimal.h"

#include <llvm/ADT/StringExtras.h>

#include <cmath>

namespace turnout::cli {
namespace {

/// Reads a time such as `2.5` or `500 ms`, in seconds.
std::optional<double> seconds_of(StringRef text) {
  const StringRef number = text.take_while([](char c) { return llvm::isDigit(c) || c == '.'; });
  const StringRef unit = text.drop_front(number.size()).trim();
  const std::optional<Decimal> factor = seconds_in(unit.empty() ? "s" : unit);
  double amount = 0;
  if (!factor || number.empty() || number.startswith(".") || number.getAsDouble(amount))
    return std::nullopt;
  return amount * factor->digits * std::pow(10.0, -factor->places);
}

} // namespace

bool read_lifelines(StringRef list, Excerpt& excerpt) {
  std::vector<std::string> names(1);
  for (int depth = 0; const char c : list) {
    depth += (c == '(' ? 1 : 0) - (c == ')' ? 1 : 0);
    if (c == ',' && depth <= 0)
      names.emplace_back();
    else
      names.back() += c;
  }
  for (const StringRef name : names)
    excerpt.lifelines.push_back(name.trim().str());
  return !llvm::is_contained(excerpt.lifelines, "");
}

bool read_window(StringRef range, Excerpt& excerpt) {
  const StringRef from = range.split("..").first.trim();
  const StringRef to = range.split("..").second.trim();
  excerpt.from = seconds_of(from);
  excerpt.to = seconds_of(to);
  return range.contains("..") && (excerpt.from || excerpt.to) && (excerpt.from || from.empty()) &&
         (excerpt.to ? excerpt.from.value_or(0) <= *excerpt.to : to.empty());
}

} // namespace turnout::cli
