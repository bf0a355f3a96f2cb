// The translator turns the model's typed code into the network's.
//
// An expression gives a network expression without side effects. Whatever else it needs (a call
// that writes, `x++`, `any`, a check) is emitted as statements before it, and operands to the left
// are saved first, so that evaluation is strictly left to right:
//
//     y = x + next();      saved = x; result = next(); y = saved + result;
//
// Code that fits no label of an edge becomes a function. Code that waits or chooses cannot: its
// operations are inlined, its locals belong to the template, and a Flow cuts it into edges.
#pragma once

#include "ir/lower/lowering.h"
#include "ir/step/contracts.h"
#include "ir/step/links.h"

namespace turnout::lower {

class Translator {
public:
  /// A site says where the code will stand, and whose it is.
  struct Site {
    ExprId self;
    TemplateId owning_template; ///< Global functions and queries have none.
    MachineId machine;
    Element element;
  };

  Translator(Lowering& lowering, const Site& site);

  const Site& site() const { return site_; }
  void set_element(Element element) { site_.element = element; }
  void bind(LocalId local, ExprId value) { locals_[local.index()] = value; }

  /// Translates an expression that needs no statements. `places` shifts the decimal point of a
  /// quantity.
  ExprId pure(ExprId expr, int places = 0);
  /// Translates, like `pure`, a quantity whose decimals become reals.
  ExprId real(ExprId expr);
  /// These translate, like `pure`, a condition that may compare clocks, and a clock.
  ExprId timed(ExprId id);
  ExprId clock(ExprId id);
  /// Translates, like `pure`, a time that a clock is compared with.
  ExprId ticks(ExprId seconds, const Where& blamed);
  ExprId guard(TransitionId id);
  /// Gives the quantity in ticks, if it is a constant for that instance.
  std::optional<std::int32_t> constant_for(InstanceId instance, ExprId expr, int places);
  /// Gives statements for an edge, with Choose, Handshake and Block among them if the fragment
  /// blocks. `scratch` gets the variables to clear afterwards.
  Stmts behaviour(FragmentId fragment, const llvm::Twine& name,
                  SmallVectorImpl<VariableId>& scratch);
  /// Gives a function of the statements that `body` emits.
  FunctionId function(ta::Function header, llvm::function_ref<void()> body);
  /// Makes a call that can stand among an edge's updates.
  StmtId call_from_edge(FunctionId function, ArrayRef<ExprId> arguments);

  // These emit statements, and so are for use within `function` or a Transport's `send`.
  ExprId value(ExprId expr);
  void emit(StmtId stmt) { out_->push_back(stmt); }
  Stmts capture(llvm::function_ref<void()> body);
  void check(ExprId condition, Mark::Kind fault, FragmentId contract = {}, ExprId subject = {});
  void invoke(FunctionId function, ArrayRef<ExprId> arguments);
  ExprId temporary(const llvm::Twine& name, ta::TypeId type);
  /// Runs `act` for the group of instances of `type` that `link` is in. Equal keys make a group.
  void dispatch(ExprId link, ClassId type, llvm::function_ref<std::uint32_t(InstanceId)> key,
                llvm::function_ref<void(std::uint32_t)> act);

  /// What a quantifier or a loop ranges over: `element(i)` for each `i` from `low` to `high` for
  /// which `includes(i)` holds.
  struct Domain {
    std::int32_t low = 0;
    std::int32_t high = -1;
    ExprId array;
    ExprId count;
    ArrayRef<InstanceId> instances;
    bool may_change = false;
  };
  Domain domain(ExprId expr);
  /// Gives nothing if the domain needs statements.
  std::optional<Domain> pure_domain(ExprId expr);
  ExprId includes(const Domain& domain, ExprId position);
  ExprId element(const Domain& domain, ExprId position);

private:
  /// The operation whose body is being translated.
  struct Activation {
    step::Contract contract;
    ExprId result;
    bool returns_value = false;
    Exprs parameters; ///< These are the parameters as the contract sees them.
  };

  // translator.cpp: entry points and helpers.
  bool needs_no_statements(llvm::function_ref<void()> translate);
  ExprId wrapped(ExprId expr, int places, const llvm::Twine& name, const llvm::Twine& comment);
  ExprId saved(ExprId value, TypeId type);

  // expressions.cpp
  Exprs operands(ArrayRef<ExprId> exprs);
  ExprId maths(const Expr& expr);
  ExprId operation(const Expr& expr);
  ExprId logical(const Expr& expr);
  ExprId conditional(const Expr& expr);
  ExprId aggregate(ExprId id);
  ExprId quantifier(const Expr& expr);
  ExprId choice(const Expr& expr, ExprId target);
  /// Tells whether it is computed with reals, and not as a whole number of some unit.
  bool stays_real(ExprId id) const {
    return model_.code[id].type == Types::real &&
           (keeps_decimals_ || model_.is_stochastic || !is_exact(model_, id));
  }
  ExprId scaled(ExprId id, int places);
  void iterate(const Domain& domain, llvm::function_ref<void(ExprId)> body, ExprId proceed = {});

  // access.cpp: links, attributes and places.
  ExprId link(ExprId object, bool is_index_next = false);
  ExprId uniform_value(const Expr& attribute, ExprId object);
  /// Tells whether the attribute is static or `self`'s.
  bool is_own(const Expr& attribute) const {
    return !attribute.lhs || model_.code[attribute.lhs].op == Op::Self;
  }
  ExprId attribute(const Expr& expr);
  Domain role(const Expr& attribute);
  Domain pinned(Domain links, ClassId type);
  ExprId item(const Expr& expr);
  ExprId place(ExprId id, bool is_pinned);

  // statements.cpp
  bool block(BlockId body);
  bool statement(const Stmt& stmt);
  void assign(const Stmt& stmt);
  void update(ExprId target, ExprId place, Op op, ExprId operand, Range range);
  void repeat(const Stmt& stmt);
  ExprId call_active(const Expr& call);
  void send(const Stmt& stmt);

  // links.cpp
  void change_links(const step::LinkChange& change);
  void run_link_action(const step::LinkAction& action, ExprId object, ExprId other);
  Domain links_of(ExprId object, AttributeId end);
  void attach(ExprId object, const step::LinkAction& action, ExprId other);
  void detach(ExprId holder, AttributeId end, ExprId lost);
  void empty(ExprId object, AttributeId id, AttributeId back);
  void reset(ExprId object, AttributeId id);

  // invariants.cpp
  /// Runs `emit_call`, and checks the object's invariants if that call is the outermost.
  void inspect_after(const Expr& call, ExprId object, ArrayRef<const step::ReturnCheck*> checks,
                     llvm::function_ref<void()> emit_call);

  // calls.cpp
  Exprs arguments_for(const Operation& operation, ArrayRef<ExprId> given, bool is_inlined);
  ExprId call(const Expr& expr, bool is_wanted);
  /// Tells whether this is the code by which the environment calls an operation.
  bool is_hidden() const;
  bool is_shown(const Expr& call) const;
  void observe(Mark::Kind kind, const Expr& call, ExprId object, ArrayRef<ExprId> values);
  FunctionId function_of(OperationId id);
  void inline_call(OperationId id, ExprId object, ArrayRef<ExprId> arguments, ExprId result);
  void run_operation(OperationId id, ExprId result);
  void run_contract_action(const step::ContractAction& action);
  ExprId from_snapshot(const Expr& expr, ExprId snapshot);
  void check_postconditions();
  void leave(ExprId returned);

  Lowering& lowering_;
  const Model& model_;
  Builder& b_;
  Objects& objects_;
  Site site_;
  llvm::DenseMap<std::uint32_t, ExprId> locals_;
  /// The key is the node that reads the snapshot.
  llvm::DenseMap<std::uint32_t, ExprId> snapshots_;
  /// The key is the expression that is returned.
  llvm::DenseMap<std::uint32_t, FunctionId> wrappers_;
  Stmts* out_ = nullptr;
  SmallVectorImpl<VariableId>* variables_ = nullptr;
  Activation* activation_ = nullptr;
  TypeId answer_type_;   ///< The behaviour in hand may return a value of this type to a caller.
  bool is_flow_ = false; ///< The statements go on edges, not into a function.
  bool folds_ = false;   ///< Attributes that are never written give their values.
  bool keeps_decimals_ = false;
  int inlined_ = 0;
};

} // namespace turnout::lower
