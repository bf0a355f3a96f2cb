// The marks of the lowered code are put among the statements that were read. The two lists are
// aligned as a diff does it, and each mark goes before the partner of the statement that follows
// it.
#pragma once

#include "ir/lower/matching/names.h"
#include "ir/ta/text/printer.h"

namespace turnout::matching {

class MarkCarrier {
public:
  MarkCarrier(const ta::Network& original, ta::Network& read, Namesakes& namesakes)
      : original_(original), read_(read), namesakes_(namesakes), original_text_(original),
        read_text_(read) {}

  /// Throws a Mismatch if a statement is changed or gone that the marks rest on.
  BlockId carry(BlockId original, BlockId read);
  StmtId add_mark(const ta::Mark& mark, ExprId target = {}, ArrayRef<ExprId> values = {});

  std::set<Element> posted; ///< Some function puts each of these signals in a pool.

private:
  /// The text of a statement, and what stays of that if it is changed.
  struct Key {
    std::string exact;
    std::string loose;
  };
  struct Partner {
    std::size_t position = 0;
    bool is_exact = false;
  };

  static Key key_of(ta::Printer& printer, const Stmt& stmt);
  static std::vector<std::optional<Partner>> align(ArrayRef<Key> original, ArrayRef<Key> read);
  bool is_machinery(const Stmt& stmt) const;
  void carry_mark(const Stmt& stmt, bool is_anchored, std::vector<StmtId>& out);
  StmtId carry_statement(const Stmt& original, StmtId read);

  const ta::Network& original_;
  ta::Network& read_;
  Namesakes& namesakes_;
  ta::Printer original_text_;
  ta::Printer read_text_;
};

} // namespace turnout::matching
