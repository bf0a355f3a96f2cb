#include "ir/lower/matching/marks.h"

#include "ir/ta/network_code.h"

namespace turnout::matching {

using Kind = ta::Mark::Kind;

MarkCarrier::Key MarkCarrier::key_of(ta::Printer& printer, const Stmt& stmt) {
  const bool is_plain = is_simple(stmt.kind);
  std::string text = std::to_string(is_plain ? 0 : static_cast<int>(stmt.kind)) + ":";
  const std::size_t start = text.size();
  text += printer.head(stmt);
  Key key{text, text.substr(0, is_plain ? text.find_first_of("(=+- ", start) : start)};
  std::erase_if(key.exact, [](char c) { return c == '(' || c == ')' || c == ' '; });
  return key;
}

/// Gives the partner of each original statement. An exact one counts for more than two loose ones.
std::vector<std::optional<MarkCarrier::Partner>> MarkCarrier::align(ArrayRef<Key> original,
                                                                    ArrayRef<Key> read) {
  constexpr std::size_t most_pairs = 4000000;
  std::vector<std::optional<Partner>> partners(original.size());
  std::size_t same = 0;
  for (; same < std::min(original.size(), read.size()) && original[same].exact == read[same].exact;
       ++same)
    partners[same] = {same, true};
  original = original.drop_front(same);
  read = read.drop_front(same);
  if (original.size() * read.size() > most_pairs)
    throw Mismatch{"too much has changed"};
  const auto gain = [&](std::size_t i, std::size_t j) {
    return original[i].exact == read[j].exact ? 3 : original[i].loose == read[j].loose ? 1 : 0;
  };
  std::vector<std::vector<int>> best(original.size() + 1, std::vector<int>(read.size() + 1));
  for (std::size_t i = original.size(); i-- > 0;)
    for (std::size_t j = read.size(); j-- > 0;)
      best[i][j] = std::max({best[i + 1][j], best[i][j + 1], best[i + 1][j + 1] + gain(i, j)});
  for (std::size_t i = 0, j = 0; i < original.size() && j < read.size();) {
    if (gain(i, j) > 0 && best[i][j] == best[i + 1][j + 1] + gain(i, j)) {
      partners[same + i] = {same + j, gain(i, j) > 1};
      ++i;
      ++j;
    } else {
      ++(best[i][j] == best[i + 1][j] ? i : j);
    }
  }
  return partners;
}

/// Tells whether the statement keeps the active states, a pool or the message of a rendezvous.
bool MarkCarrier::is_machinery(const Stmt& stmt) const {
  if (stmt.kind != StmtKind::Assign)
    return false;
  const ta::Origin origin = original_.variables[ta::base_of(original_, stmt.target)].origin;
  return origin.purpose == ta::Purpose::Pool || origin.element.as<RegionId>() ||
         origin.element.as<SignalId>();
}

StmtId MarkCarrier::add_mark(const ta::Mark& mark, ExprId target, ArrayRef<ExprId> values) {
  const ExprId all =
      values.empty()
          ? ExprId()
          : read_.code.add(Expr{.op = Op::Aggregate, .arguments = read_.code.add_list(values)});
  return read_.code.add(Stmt{.kind = StmtKind::Mark,
                             .target = target,
                             .value = all,
                             .subject = read_.source_map->marks.add(mark).index() + 1});
}

void MarkCarrier::carry_mark(const Stmt& stmt, bool is_anchored, std::vector<StmtId>& out) {
  const ta::Mark& mark = original_.source_map->marks[ta::Network::mark_of(stmt)];
  const Kind kind = mark.kind;
  // The function that posts a signal gets that mark, so that it holds for any call of it.
  if ((kind == Kind::Send && posted.contains(mark.element)) ||
      (!is_anchored && is_among(kind, Kind::Reset, Kind::Call)))
    return;
  Stmt own = stmt;
  for (ExprId* operand : {&own.target, &own.value}) {
    if (!*operand)
      continue;
    *operand = namesakes_.expression(*operand);
    if (!*operand)
      throw Mismatch{"a name that it used is gone"};
  }
  out.push_back(read_.code.add(own));
}

StmtId MarkCarrier::carry_statement(const Stmt& original, StmtId read) {
  Stmt own = read_.code[read];
  if (!is_simple(original.kind)) {
    own.body = carry(original.body, own.body);
    own.otherwise = carry(original.otherwise, own.otherwise);
    return read_.code.add(own);
  }
  const Expr expr = read_.code[own.value];
  if (!ta::Network::mark_of(original) || expr.op != Op::Assign || expr.value != 0)
    return read;
  return read_.code.add(Stmt{.kind = StmtKind::Assign,
                             .target = expr.lhs,
                             .value = expr.rhs,
                             .subject = original.subject});
}

BlockId MarkCarrier::carry(BlockId original, BlockId read) {
  const ArrayRef<StmtId> given = read_.code[read];
  std::vector<Key> keys;
  std::vector<Key> given_keys;
  for (const StmtId id : original_.code[original])
    if (original_.code[id].kind != StmtKind::Mark)
      keys.push_back(key_of(original_text_, original_.code[id]));
  for (const StmtId id : given)
    given_keys.push_back(key_of(read_text_, read_.code[id]));
  const std::vector<std::optional<Partner>> partners = align(keys, given_keys);

  std::vector<StmtId> out;
  std::size_t copied = 0;
  const auto copy_until = [&](std::size_t end) {
    for (; copied < end ||
           (copied < given.size() && read_.code[given[copied]].kind == StmtKind::Declare);
         ++copied)
      out.push_back(given[copied]);
  };
  std::size_t next = 0;
  for (const StmtId id : original_.code[original]) {
    const Stmt stmt = original_.code[id];
    const std::optional<Partner> partner = next < partners.size() ? partners[next] : std::nullopt;
    const bool is_exact = partner && partner->is_exact;
    copy_until(partner ? partner->position : 0);
    if (stmt.kind == StmtKind::Mark) {
      carry_mark(stmt, is_exact, out);
      continue;
    }
    if (!is_exact && is_machinery(stmt))
      throw Mismatch{"'" + original_text_.head(stmt).str() + "' has been changed"};
    if (partner)
      out.push_back(carry_statement(stmt, given[copied++]));
    ++next;
  }
  copy_until(given.size());
  return read_.code.add_block(out);
}

} // namespace turnout::matching
