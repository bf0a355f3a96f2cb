// Statements and calls, as instructions of a program.
#pragma once

#include "backends/b/expressions.h"
#include "ir/step/contracts.h"
#include "ir/step/links.h"

namespace turnout::b {

class Statements {
public:
  /// Writes the instructions that put a signal into the pool of the object in a slot. If it is a
  /// call, they wait for the answer, and leave the result in the last slot.
  using Sender = std::function<void(FlowGraph&, SignalId, Slot, const std::vector<Slot>&,
                                    std::optional<Slot>)>;

  Statements(FlowGraph& program, Frame& frame, const Sender& sender)
      : program_(program), model_(program.translation.model), schema_(program.translation.schema),
        frame_(frame), sender_(sender) {}

  void behaviour(FragmentId id);
  /// Whichever operation the object's class has for it, with the frame's `self`, and these
  /// arguments. The result is left in the frame's.
  void dispatch(OperationId id, const std::vector<Slot>& arguments, bool is_exact,
                bool checks_precondition);
  /// Its body alone.
  void body_of(OperationId id, const std::vector<Slot>& arguments);
  FlowGraph::Test test(ExprId condition, bool is_wanted = true);
  /// Sets `fault` unless the test holds.
  void require(const FlowGraph::Test& holds);
  /// Sets `fault` unless an expression, whose effects are over, succeeds.
  void check_calls(ExprId id);

  bool checks_faults = true; ///< Without this, the code only computes its result.

private:
  /// Gives the same writer for another frame.
  Statements within(Frame& frame) const;
  void bind(OperationId id, const std::vector<Slot>& arguments);
  void block(BlockId id);
  void statement(const Stmt& stmt);
  void assign(const Stmt& stmt);
  void check_place(const Stmt& stmt);
  void store(ExprId target, const std::function<Value(State&)>& value, ExprId source = {});
  void loop(const Stmt& stmt);
  void for_each(ExprId list, Slot item, llvm::function_ref<void()> body);
  void send(const Stmt& stmt);

  /// Works out the parts of the expression that have effects, and those to their left.
  void prepare(ExprId id);
  void prepare_operands(ArrayRef<ExprId> operands);
  void prepare_cases(ExprId id, Slot slot);
  void call(const Expr& expr, std::optional<Slot> result);
  std::function<Value(State&)> reader(ExprId id);
  /// Gives a slot with the link's object. An empty link is a fault.
  Slot linked(ExprId link, StringRef hint, bool must_exist);
  Slot evaluated(ExprId id, StringRef hint, TypeId type = {});

  // links.cpp
  void change_links(const Stmt& stmt);
  void check_bound(const step::LinkChange& change, const step::LinkAction& action);

  // contracts.cpp
  void check(ExprId condition);
  void check_link(ExprId link, bool must_exist = true);
  /// A deleted object can be read, and signals to it are lost. Any other use of it is a fault.
  void check_existence(ExprId link);
  void check_range(ExprId id, TypeId type);
  void check_local(TypeId type, const std::function<Value(State&)>& value, ExprId source);
  void run_operation(OperationId id, const std::vector<Slot>& arguments, bool checks_precondition);
  void run_action(const step::ContractAction& action, std::vector<Slot>& seen);
  void keep_variable(const std::string& variable);
  void keep_attribute(AttributeId id);
  FlowGraph::Test applies(const step::ReturnCheck& check, Slot object, ClassId called);
  void inspect_after(const Expr& call, Slot object);

  FlowGraph& program_;
  const Model& model_;
  Schema& schema_;
  Frame& frame_;
  const Sender& sender_;
  std::vector<std::size_t> returns_;
  TypeId result_type_;
  /// These are the objects of the calls around the code, each with a class that it has.
  std::vector<std::pair<Slot, ClassId>> called_;
};

} // namespace turnout::b
