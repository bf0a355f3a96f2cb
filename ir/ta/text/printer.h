// The printer writes the parts of a network in UPPAAL's language, for its file, dumps and messages.
#pragma once

#include "ir/ta/network.h"

namespace turnout::ta {

class Printer {
public:
  /// With a `width`, long guards and updates are broken into lines of about that many characters.
  explicit Printer(const Network& network, std::size_t width = 0)
      : network_(network), code_(network.code), width_(width) {}

  // Each result is good until the next call.
  StringRef expression(ExprId expr);
  StringRef formula(const Formula& formula);
  StringRef selects(const Edge& edge);
  StringRef synchronisation(const Edge& edge);
  StringRef updates(const Edge& edge);
  /// Gives a simple statement, or the test of any other.
  StringRef head(const Stmt& stmt);
  // These are only for a network that was lowered.
  StringRef parameters(const Template& automaton);
  StringRef declarations(const Template& automaton);
  StringRef global_declarations();
  StringRef system();

private:
  // Above the `precedence` of every binary operator.
  static constexpr int unary_level = 11;
  static constexpr int postfix_level = 12;

  // labels.cpp
  [[gnu::always_inline]] void put(StringRef text) { out_.append(text.begin(), text.end()); }
  void put(Name name) { put(network_.names[name]); }
  void number(std::int64_t value);
  void start(bool wraps);
  StringRef finish();
  void gap();
  static int level(const Expr& node);
  /// The expression gets brackets if its level is below `context`.
  void expr(ExprId id, int context = 0);
  void binary(const Expr& node);
  void foreign(const Expr& node);
  void real(const Expr& node);
  void list(ArrayRef<ExprId> items);
  void simple_statement(const Stmt& stmt);

  // formulas.cpp
  void bound(const Sampling& sampling);
  void chance(const Sampling& sampling);
  void mean(const Formula& formula);
  void statistical(const Formula& formula);

  // declarations.cpp
  void indent(int depth);
  void comment(StringRef text);
  void statement(const Stmt& stmt, int depth);
  void block(BlockId body, int depth);
  void type(TypeId id);
  void range(const Type& shape);
  void declarator(TypeId id, Name name, bool is_reference = false);
  void variable(VariableId id);
  void variable_list(ArrayRef<VariableId> ids);
  void definition(VariableId id, int depth);
  void type_definition(TypeId id);
  void function(FunctionId id);

  const Network& network_;
  const Code& code_;
  std::size_t width_;
  SmallVector<char, 512> out_;
  bool wraps_ = false;
  std::size_t line_start_ = 0;
  std::size_t last_gap_ = 0;
};

} // namespace turnout::ta
