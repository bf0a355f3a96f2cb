// The specialiser runs the code of an edge on what is known of a template's region variables. It
// tells what is known afterwards, and gives the code without the tests that this decides:
//
//     with Open_state == Locked:   guard  e && Open_state == Locked    becomes   e
//                                  update clear_Open(), t = 0          becomes   n++, Open_state =
//                                  0, t = 0
#pragma once

#include "ir/lower/lowering.h"

namespace turnout::lower {

/// A fact is what is known of one variable at a point of the code.
struct Fact {
  std::optional<std::int32_t> value;
  /// The value would be known if that of this variable was, at the start of the edge.
  VariableId lacks;
  bool is_written = false;
};
using Facts = std::vector<Fact>;

class Specialiser {
public:
  /// The variables are global ones for each instance, or else the template's own.
  Specialiser(Lowering& lowering, TemplateId id, std::vector<VariableId> followed);

  ArrayRef<VariableId> followed() const { return followed_; }
  std::size_t slot(VariableId id) const { return slots_.lookup(id.index()); }
  Facts nothing_known() const;
  /// Keeps what both know, as at the start of another edge. Tells whether that is less than before.
  bool meet(Facts& known, const Facts& other) const;
  /// Gives the values that the template's functions and these updates may give to the variable.
  std::set<std::int32_t> values_of(VariableId id) const;
  void note_values(BlockId body);

  ExprId condition(ExprId id, const Facts& facts);
  /// Simple statements give simple statements.
  Stmts run(ArrayRef<StmtId> statements, Facts& facts);

  /// It has done so much work that the template had better stay as it is.
  bool is_exhausted() const { return work_ > most_work; }

private:
  static constexpr std::size_t most_work = 20000000;

  std::optional<std::size_t> slot_of(ExprId place) const;
  bool mentions(ExprId id);
  bool mentions(BlockId body);
  bool mentions(FunctionId id);
  ExprId substituted(ExprId id, const ta::Function& function, ArrayRef<ExprId> arguments);
  ExprId predicate(ExprId id, const Facts& facts);
  void branch(StmtId id, Facts& facts, Stmts& out);
  void call(StmtId id, Facts& facts, Stmts& out);

  ta::Network& network_;
  Code& code_;
  Builder& b_;
  ExprId self_;
  std::vector<VariableId> followed_;
  llvm::DenseMap<std::uint32_t, std::size_t> slots_;
  /// It says of each function of the template whether it mentions a followed variable.
  llvm::DenseMap<std::uint32_t, bool> mentioning_;
  std::map<VariableId, std::set<std::int32_t>> values_;
  std::size_t work_ = 0;
};

} // namespace turnout::lower
