// This code gives places any values for which a condition holds.
#pragma once

#include "ir/uml/code_maker.h"

namespace turnout::check {

class Solutions {
public:
  using Stmts = SmallVector<StmtId, 8>;

  explicit Solutions(Model& model) : model_(model), code_(model.code), make_(model) {}

  /// Gives the condition that the expression follows no empty link, has no bad index and does not
  /// divide by zero. There is no handle if that is plain.
  ExprId is_defined(ExprId id);
  /// Counts the values of the type. Gives 0 for one whose values cannot be listed.
  double count(TypeId type) const;
  /// Gives the code that tries all values of the places, and takes any that meet the condition. If
  /// there are none, it ends with some that do not.
  Stmts search(ArrayRef<ExprId> places, ExprId condition);
  /// Gives the numbers that `search` chooses where it leaves these values in its places.
  std::vector<ExprId> choices_for(ArrayRef<ExprId> values);

  /// Without a condition, this is the statement itself.
  StmtId only_if(ExprId condition, ArrayRef<StmtId> body, ArrayRef<StmtId> otherwise = {});
  /// Adds the declaration of a new local, and gives that local.
  ExprId declare(const llvm::Twine& name, TypeId type, ExprId value, Stmts& into);
  /// Gives the condition that the number lies in the type, unless that is plain.
  ExprId fits(ExprId number, TypeId type);
  std::string name_of(ExprId place) const;

private:
  /// A scalar part of a place, whose values are numbered from `low` to `high`.
  struct Unknown {
    ExprId place;
    std::int32_t low = 0;
    std::int32_t high = 0;
  };

  void split(ExprId place, std::vector<Unknown>& into);
  std::vector<Unknown> unknowns_of(ArrayRef<ExprId> places);
  ExprId number(std::int32_t value);
  ExprId one_of(ExprId test, ExprId first, ExprId second, TypeId type);
  ExprId is_in_range(const Expr& item);
  ExprId is_defined_in_cases(const Expr& expr);
  StmtId set(const Unknown& unknown, ExprId index);

  Model& model_;
  Code& code_;
  CodeMaker make_;
};

} // namespace turnout::check
