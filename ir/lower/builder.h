// The builder makes the types, variables, expressions, statements and functions of a network. It
// folds constants, and knows nothing of UML.
#pragma once

#include "ir/lower/source_map.h"

namespace turnout::lower {

using ta::FieldId;
using ta::FunctionId;
using ta::LocationId;
using ta::Mark;
using ta::Origin;
using ta::Purpose;
using ta::TemplateId;
using ta::VariableId;
using Stmts = SmallVector<StmtId, 8>;
using Exprs = SmallVector<ExprId, 4>;

class Builder {
public:
  explicit Builder(ta::Network& network);

  ta::Network& network() const { return network_; }
  /// A name may be any text: the last pass makes names legal and distinct.
  Name name(const llvm::Twine& text) const { return network_.names.join(text); }

  ta::TypeId boolean_type() const { return boolean_type_; }
  ta::TypeId real_type();
  ta::TypeId range(std::int32_t low, std::int32_t high);
  /// The bounds are constant.
  ta::TypeId range(ExprId low, ExprId high);
  ta::TypeId array(ta::TypeId element, std::int32_t length);
  /// The array has one item for each value of the range `index`.
  ta::TypeId array_over(ta::TypeId element, ta::TypeId index);
  ta::TypeId define(const ta::Type& type);
  ta::TypeId define_record(Name name, ArrayRef<ta::Field> fields);
  bool is_scalar(ta::TypeId type) const {
    const ta::TypeKind kind = network_.types[type].kind;
    return ta::is_integral(kind) || kind == ta::TypeKind::Real;
  }

  /// Starts a group of global declarations, if any follow.
  void heading(const llvm::Twine& text);
  /// Makes a variable that is in no scope yet. Without an initial value it is blank.
  VariableId variable(ta::Variable variable);
  VariableId global(const ta::Variable& variable, StringRef comment = {});
  VariableId local(TemplateId owning_template, const ta::Variable& variable);
  VariableId constant(const llvm::Twine& name, std::int32_t value, Origin origin = {});
  /// UPPAAL knows lists only as initialisers. This names one, so that it can be assigned.
  ExprId named_list(ta::TypeId type, ExprId initialiser, Element owner);
  /// Gives the initialiser that is nearest to all zeros.
  ExprId blank_initialiser(ta::TypeId type);
  /// Gives the blank value in a form that can be assigned.
  ExprId blank(ta::TypeId type);

  ExprId integer(std::int32_t value);
  ExprId real(double value);
  ExprId maths(StringRef name, ArrayRef<ExprId> arguments);
  /// UPPAAL takes a comparison of a hybrid clock for a bound, unless it is computed with first.
  ExprId as_double(ExprId number);
  ExprId boolean(bool value) const { return value ? true_ : false_; }
  ExprId operator()(VariableId id);
  ExprId field(ExprId record, FieldId id);
  ExprId index(ExprId array, ExprId position);
  ExprId aggregate(ArrayRef<ExprId> items);
  ExprId call(FunctionId function, ArrayRef<ExprId> arguments);
  ExprId unary(Op op, ExprId operand);
  ExprId binary(Op op, ExprId left, ExprId right);
  ExprId conditional(ExprId test, ExprId first, ExprId second);
  ExprId quantifier(Op op, VariableId bound, ExprId body);
  ExprId equal(ExprId left, ExprId right) { return binary(Op::Equal, left, right); }
  ExprId equal(ExprId left, std::int32_t right) { return equal(left, integer(right)); }
  ExprId both(ExprId left, ExprId right) { return binary(Op::And, left, right); }
  ExprId either(ExprId left, ExprId right) { return binary(Op::Or, left, right); }
  ExprId negate(ExprId condition);
  /// Joins by And or Or, as a tree that stays shallow however many there are.
  ExprId join(Op op, ArrayRef<ExprId> conditions);

  /// Gives the value of a literal, or of a named number of the lowering's own. A constant of the
  /// model is not known, and so is never folded: whoever edits the file may change it.
  std::optional<std::int32_t> known(ExprId expr) const;
  /// Gives the value with the model's constants as they are. No meaning may rest on it, but for
  /// that of an expression that is `fixed`.
  std::optional<std::int32_t> present(ExprId expr) const;
  /// Narrows the type of each whole constant in the expression to its value.
  void fix(ExprId expr);
  bool is_false(ExprId expr) const { return known(expr) == 0; }
  /// The answer is false only if evaluating the expression is never a fault.
  bool may_fault(ExprId expr) const;

  StmtId assign(ExprId target, ExprId value, Op op = Op::Invalid);
  StmtId assign(ExprId target, std::int32_t value) { return assign(target, integer(value)); }
  StmtId count(ExprId target, Op op) { return assign(target, integer(1), op); }
  StmtId clear(VariableId id) { return assign((*this)(id), blank(network_.variables[id].type)); }
  StmtId evaluate(ExprId call);
  StmtId branch(ExprId test, ArrayRef<StmtId> body, ArrayRef<StmtId> otherwise = {});
  StmtId loop(ExprId test, ArrayRef<StmtId> body);
  StmtId give_back(ExprId value = {});
  StmtId mark(const Mark& meaning, ExprId target = {}, ArrayRef<ExprId> values = {});

  // A fault is raised by storing `false` in a variable that holds only 1.
  VariableId check_variable(const llvm::Twine& name, Element element);
  /// Gives the global check variable, which edges use.
  VariableId no_fault() const { return no_fault_; }
  StmtId check(VariableId variable, ExprId condition, const Mark& fault);
  /// Defines a function in the template, or else globally. UPPAAL warns of a call that changes
  /// nothing, so a function without result or effects gets a last parameter, for a check variable
  /// that it could change.
  FunctionId define(ta::Function function, ArrayRef<StmtId> body, TemplateId owning_template = {});

private:
  ExprId add(const Expr& expr) { return network_.code.add(expr); }
  ExprId logical(Op op, ExprId left, ExprId right);
  bool changes_state(const ta::Function& function, BlockId body) const;
  void declare(ta::Declaration declaration);

  ta::Network& network_;
  Code& code_;
  ta::TypeId boolean_type_;
  ta::TypeId real_type_;
  ta::TypeId holds_;
  VariableId no_fault_;
  ExprId true_;
  ExprId false_;
  StringRef heading_;
  std::array<ExprId, 256> small_integers_;
  Store<VariableId, ExprId> references_;
  std::map<std::pair<std::int32_t, std::int32_t>, ta::TypeId> ranges_;
  std::map<std::pair<ta::TypeId, std::int32_t>, ta::TypeId> arrays_;
  std::map<ta::TypeId, VariableId> blanks_;
};

} // namespace turnout::lower
