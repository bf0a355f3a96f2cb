// C computes with `uint32_t` and `unsigned` modulo 2^32, and we compute with signed numbers. The
// two agree modulo 2^32, so they differ only where a value that may be negative is ordered,
// divided, shifted right, made a real or a time, or stored as unsigned. That is refused: with `now`
// 5 and `last` 10, `now - last > 100` is true in C.
#include "frontend/sema/code_walk.h"
#include "frontend/sema/meanings.h"
#include "ir/uml/ranges.h"

namespace turnout::check {
namespace {

class UnsignedCheck {
public:
  explicit UnsignedCheck(Context& context)
      : context_(context), model_(context.model), code_(model_.code),
        attributes_(model_.attributes.size()), locals_(model_.locals.size()) {}

  void run() {
    find_bounds();
    for_each_expression(model_, [&](FragmentId id, ExprId root) {
      text_ = model_.fragments[id].text;
      observe(root);
      visit(root);
    });
    for (const Fragment& fragment : model_.fragments) {
      text_ = fragment.text;
      answer_ = fragment.result;
      facts_.clear();
      if (const auto id = text_.element.as<TransitionId>(); id && follows_guard(id))
        assume(model_.guard_of(id), true);
      visit(fragment.body);
    }
  }

private:
  /// `larger` is at least `smaller` plus `gap`.
  struct Fact {
    ExprId larger;
    ExprId smaller;
    int gap = 0;
  };

  /// Whether nothing runs between the transition's guard and its effect.
  bool follows_guard(TransitionId id) const {
    const Transition& transition = model_.transitions[id];
    return transition.guard && model_.guard_of(id) &&
           model_.vertices[transition.source].kind != VertexKind::Junction &&
           model_.vertices[transition.source].regions.empty() &&
           llvm::none_of(model_.nesting(transition.source), [&](VertexId state) {
             return static_cast<bool>(model_.vertices[state].exit);
           });
  }

  std::optional<Range>* bounds_of(ExprId place) {
    const Expr expr = code_[place];
    if (expr.op == Op::Attribute)
      return &attributes_[expr.id<AttributeId>()];
    return expr.op == Op::Local ? &locals_[expr.id<LocalId>()] : nullptr;
  }

  /// A number keeps its first values until it is written, and stays above 0 while all that it is
  /// given does.
  void find_bounds() {
    for (const AttributeId id : model_.attributes.ids()) {
      const Attribute& attribute = model_.attributes[id];
      if (!attribute.owner || model_.types[attribute.type].kind != TypeKind::Int ||
          (model_.policy && !attribute.is_read_only))
        continue;
      const auto of = [&](ExprId value) { return value ? range_of(model_, value) : Range{0, 0}; };
      Range hull = of(attribute.initial);
      for (const InstanceId own : model_.classes[attribute.owner].instances)
        hull = {std::min(hull.low, of(model_.initial_value(own, id)).low),
                std::max(hull.high, of(model_.initial_value(own, id)).high)};
      attributes_[id] = hull;
    }
    for (const LocalId id : model_.locals.ids())
      if (model_.locals[id].kind == LocalKind::Variable)
        locals_[id] = Range{0, INT32_MAX};
    for (has_widened_ = true; std::exchange(has_widened_, false);)
      for (const Fragment& fragment : model_.fragments)
        for_each_statement(code_, fragment.body, [&](const Stmt& stmt) { note_writes(stmt); });
  }

  void widen(std::optional<Range>* bounds, bool may_be_negative) {
    if (bounds == nullptr || !*bounds)
      return;
    const Range before = bounds->value_or(Range());
    may_be_negative |= before.low < 0;
    has_widened_ |= may_be_negative || before.low > 0 || before.high < INT32_MAX;
    *bounds = may_be_negative ? std::nullopt : std::optional(Range{0, INT32_MAX});
  }

  void note_writes(const Stmt& stmt) {
    if (stmt.kind == StmtKind::Assign)
      widen(bounds_of(stmt.target), stmt.op == Op::Subtract || bounds(stmt.value).low < 0);
    if (stmt.kind == StmtKind::Declare && stmt.value)
      widen(&locals_[LocalId(stmt.subject)], bounds(stmt.value).low < 0);
    for (const ExprId root : {stmt.target, stmt.value})
      code_.for_each(root, [&](ExprId, const Expr& expr) {
        if (expr.op == Op::Increment)
          widen(bounds_of(expr.lhs), expr.value < 0);
        if (expr.op == Op::Call)
          for (const auto& [given, parameter] : llvm::zip(
                   code_[expr.arguments], model_.operations[expr.id<OperationId>()].parameters))
            if (model_.locals[parameter].kind == LocalKind::OutParameter)
              widen(bounds_of(given), true);
      });
  }

  /// Only the sign of the lower bound, and the bounds of a constant, are of use.
  Range bounds(ExprId id) {
    const Expr expr = code_[id];
    Range range = range_of(model_, id);
    if (const std::optional<Range>* own = bounds_of(id); own != nullptr && *own)
      range = {std::max(range.low, own->value_or(range).low),
               std::min(range.high, own->value_or(range).high)};
    if (expr.op == Op::Subtract) {
      range.low = least_difference(expr.lhs, expr.rhs);
    } else if (expr.op == Op::Conditional) {
      const ArrayRef<ExprId> parts = code_[expr.arguments];
      range.low = std::min(under(parts[0], true, [&] { return bounds(parts[1]).low; }),
                           under(parts[0], false, [&] { return bounds(parts[2]).low; }));
    } else if (expr.op == Op::Increment && expr.value > 0) {
      range.low = bounds(expr.lhs).low;
    } else if (expr.rhs && range.low < 0 && model_.types[expr.type].kind == TypeKind::Int &&
               (is_binary(expr.op) || is_function(expr.op))) {
      const bool left = bounds(expr.lhs).low >= 0;
      const bool right = bounds(expr.rhs).low >= 0;
      if (expr.op == Op::BitAnd || expr.op == Op::Maximum ? left || right : left && right)
        range.low = 0;
    }
    for (const Fact& fact : facts_)
      if (code_[fact.smaller].op != Op::Subtract && code_.same(fact.larger, id))
        range.low = std::max(range.low, range_of(model_, fact.smaller).low + fact.gap);
    return range;
  }

  std::int64_t least_difference(ExprId left, ExprId right) {
    std::int64_t least = bounds(left).low - bounds(right).high;
    for (const Fact& fact : facts_)
      if (code_.same(fact.larger, left) && code_.same(fact.smaller, right))
        least = std::max<std::int64_t>(least, fact.gap);
    return least;
  }

  void assume(ExprId condition, bool holds) {
    const Expr expr = code_[condition];
    if (model_.has_effects(condition))
      return;
    if (expr.op == Op::Not)
      assume(expr.lhs, !holds);
    if (expr.op == (holds ? Op::And : Op::Or)) {
      assume(expr.lhs, holds);
      assume(expr.rhs, holds);
    }
    if (!is_comparison(expr.op) || model_.types[code_[expr.lhs].type].kind != TypeKind::Int)
      return;
    const Op op = holds ? expr.op : opposite(expr.op);
    const bool is_above_zero = op == Op::NotEqual && is_unsigned(model_, expr.lhs) &&
                               code_[expr.rhs].op == Op::Int && code_[expr.rhs].value == 0;
    if (op == Op::Greater || op == Op::GreaterEqual || is_above_zero)
      facts_.push_back({expr.lhs, expr.rhs, op == Op::GreaterEqual ? 0 : 1});
    if (op == Op::Less || op == Op::LessEqual)
      facts_.push_back({expr.rhs, expr.lhs, op == Op::Less ? 1 : 0});
  }

  std::int64_t under(ExprId condition, bool holds, llvm::function_ref<std::int64_t()> find) {
    const std::size_t count = facts_.size();
    assume(condition, holds);
    const std::int64_t result = find();
    facts_.resize(std::min(count, facts_.size()));
    return result;
  }

  void visit_under(ExprId condition, bool holds, ExprId id) {
    under(condition, holds, [&] {
      visit(id);
      return 0;
    });
  }

  void refuse() {
    context_.report<Diag::Unsupported>(
        text_,
        "C's unsigned arithmetic, in which a value below 0 wraps around, as in a difference of two "
        "'uint32_t'",
        "declare them as 'long', or test first, as in a >= b && a - b > 100");
  }

  void observe(ExprId id) {
    if (is_unsigned(model_, id) && bounds(id).low < 0)
      refuse();
  }

  /// To count down past 0 is a fault, as any value outside its type is.
  bool counts_down(ExprId by) const { return code_[by].op == Op::Int; }

  void store(TypeId type, ExprId value) {
    const Expr expr = value ? code_[value] : Expr();
    if (value && model_.types[type].kind == TypeKind::Int && model_.types[type].low >= 0 &&
        (expr.op != Op::Subtract || !counts_down(expr.rhs)))
      observe(value);
  }

  void pass(ArrayRef<LocalId> parameters, ListId given) {
    for (const auto& [parameter, value] : llvm::zip(parameters, code_[given]))
      store(model_.locals[parameter].type, value);
  }

  void visit(ExprId id) {
    if (!id)
      return;
    const Expr expr = code_[id];
    const ArrayRef<ExprId> parts = code_[expr.arguments];
    if (is_logical(expr.op)) {
      visit(expr.lhs);
      visit_under(expr.lhs, expr.op != Op::Or, expr.rhs);
      return;
    }
    if (expr.op == Op::Conditional) {
      visit(parts[0]);
      visit_under(parts[0], true, parts[1]);
      visit_under(parts[0], false, parts[2]);
      return;
    }
    const auto is_integer = [&](ExprId own) {
      return own && model_.types[code_[own].type].kind == TypeKind::Int;
    };
    const bool converts_both = is_ordering(expr.op) || expr.op == Op::Divide ||
                               expr.op == Op::Remainder || expr.op == Op::Minimum ||
                               expr.op == Op::Maximum;
    if (converts_both && is_integer(expr.lhs) && is_integer(expr.rhs)) {
      if ((is_unsigned(model_, expr.lhs) || is_unsigned(model_, expr.rhs)) &&
          (bounds(expr.lhs).low < 0 || bounds(expr.rhs).low < 0))
        refuse();
    } else if (expr.op == Op::ShiftRight || expr.op == Op::Absolute || expr.type == Types::real ||
               (is_comparison(expr.op) && is_integer(expr.lhs) != is_integer(expr.rhs))) {
      for (const ExprId operand : {expr.lhs, expr.rhs})
        if (operand)
          observe(operand);
    }
    if (expr.op == Op::Call)
      pass(model_.operations[expr.id<OperationId>()].parameters, expr.arguments);
    visit(expr.lhs);
    visit(expr.rhs);
    for (const ExprId part : parts)
      visit(part);
  }

  /// What is known at its start holds for its first statement.
  void visit(BlockId block) {
    for (const StmtId id : code_[block]) {
      visit(code_[id]);
      facts_.clear();
    }
  }

  void visit(const Stmt& stmt) {
    if (stmt.kind == StmtKind::While || stmt.kind == StmtKind::ForEach)
      facts_.clear();
    visit(stmt.target);
    visit(stmt.value);
    if (stmt.kind == StmtKind::Assign)
      visit_assignment(stmt);
    if (stmt.kind == StmtKind::Declare)
      store(model_.locals[LocalId(stmt.subject)].type, stmt.value);
    if (const auto owner = text_.element.as<OperationId>(); owner && stmt.kind == StmtKind::Return)
      store(model_.operations[owner].result, stmt.value);
    if (answer_ && stmt.kind == StmtKind::Return && stmt.value)
      store(answer_, stmt.value);
    if (stmt.kind == StmtKind::Send)
      pass(model_.signals[SignalId(stmt.subject)].parameters, code_[stmt.value].arguments);
    const bool has_test = stmt.kind == StmtKind::If || stmt.kind == StmtKind::While;
    const std::vector<Fact> before = facts_;
    for (const bool holds : {true, false}) {
      facts_ = before;
      if (has_test)
        assume(stmt.value, holds);
      visit(holds ? stmt.body : stmt.otherwise);
    }
  }

  void visit_assignment(const Stmt& stmt) {
    const bool has_unsigned = is_unsigned(model_, stmt.target) || is_unsigned(model_, stmt.value);
    const Type type = model_.types[code_[stmt.target].type];
    if (stmt.op == Op::Invalid)
      store(code_[stmt.target].type, stmt.value);
    else if (has_unsigned && stmt.op == Op::Subtract
                 ? type.low >= 0 && !counts_down(stmt.value) &&
                       least_difference(stmt.target, stmt.value) < 0
                 : has_unsigned && (stmt.op == Op::Divide || stmt.op == Op::Remainder) &&
                       (bounds(stmt.target).low < 0 || bounds(stmt.value).low < 0))
      refuse();
  }

  Context& context_;
  const Model& model_;
  const Code& code_;
  /// Nothing where only the type is known.
  Store<AttributeId, std::optional<Range>> attributes_;
  Store<LocalId, std::optional<Range>> locals_;
  bool has_widened_ = false;
  Text text_;
  TypeId answer_; ///< It is the result of the behaviour in hand.
  std::vector<Fact> facts_;
};

} // namespace

bool is_unsigned(const Model& model, ExprId id) {
  const Expr expr = model.code[id];
  if (!expr.type || model.types[expr.type].kind != TypeKind::Int)
    return false;
  if (expr.op == Op::Conditional)
    return is_unsigned(model, model.code[expr.arguments][1]) ||
           is_unsigned(model, model.code[expr.arguments][2]);
  if (is_unary(expr.op) || expr.op == Op::ShiftLeft || expr.op == Op::ShiftRight)
    return is_unsigned(model, expr.lhs);
  if (is_binary(expr.op) || expr.op == Op::Minimum || expr.op == Op::Maximum)
    return is_unsigned(model, expr.lhs) || is_unsigned(model, expr.rhs);
  return model.types[expr.type].is_unsigned;
}

void check_unsigned(Context& context) {
  const Model& model = context.model;
  const auto has_unsigned_type = [&](const Expr& expr) {
    return expr.type && model.types[expr.type].is_unsigned;
  };
  // The code of a model with errors has holes.
  const auto is_past = [&](const Diagnostic& own) {
    return own.severity() != Severity::Error ||
           (context.options.abstract && !own.assumption.empty());
  };
  if (llvm::any_of(model.code.exprs(), has_unsigned_type) &&
      llvm::all_of(context.diagnostics.all(), is_past))
    UnsignedCheck(context).run();
}

} // namespace turnout::check
