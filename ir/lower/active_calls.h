// A call of an active object is an event whose sender waits until the step that takes it is over.
//
// The processes that call are numbered from 1, and the event carries the number. A caller notes in
// `awaited` what it calls. The callee keeps the number during its step, puts the result in the
// caller's place, and in the end clears `awaited`:
//
//     caller:  A --{awaited[me] = CALL_close, post}--> calling_close --[awaited[me] == 0]--> B
//     callee:  Open --{caller = head.caller, take, effect, answer()}--> Closed
//
// The environment has no number, and does not wait. For it there are Answer marks without an
// element: one with a value for each `return`, and one without at the end of the step.
#pragma once

#include "ir/lower/builder.h"
#include "ir/uml/model.h"

namespace turnout::lower {

struct Lowering;
class Translator;

class ActiveCalls {
public:
  explicit ActiveCalls(Lowering& lowering) : lowering_(lowering) {}

  void declare();
  /// Tells whether code calls the signal, so that its events carry a caller.
  bool has_caller(SignalId signal) const { return numbers_.contains(signal); }
  /// Tells whether objects that run the machines of the class may be called.
  bool is_called(ClassId type) const;
  ta::TypeId caller_type() const { return caller_type_; }
  bool may_go_unanswered() const;

  // These are for the caller.
  ExprId own_number(const Translator& code);
  /// Emits the call, and gives its result, if any.
  ExprId call(Translator& code, SignalId signal, ClassId type, ExprId link,
              ArrayRef<ExprId> arguments);
  /// Emits the end of a call of an object that has no machine to take it.
  void drop(Translator& code, SignalId signal);

  // These are for the callee.
  Stmts serve(Translator& code, ExprId caller);
  /// Emits `return value`, for the call in hand.
  void give(Translator& code, TypeId type, ExprId value);
  /// Lets the caller go on, if the step was that of a call.
  Stmts answer(Translator& code);

private:
  struct Callee {
    VariableId caller;
    VariableId has_result;
    StmtId answer;
  };

  bool shows_results(ClassId type) const;
  Stmts answer_caller(Translator& code);
  Callee& callee(const Translator& code);
  ExprId awaited(ExprId caller);
  ExprId result(TypeId type, ExprId caller);

  Lowering& lowering_;
  std::map<SignalId, VariableId> numbers_;
  std::map<MachineId, std::int32_t> offsets_;
  std::map<ta::TypeId, VariableId> results_;
  std::map<TemplateId, Callee> callees_;
  ta::TypeId caller_type_;
  ta::TypeId index_type_;
  VariableId awaited_;
};

} // namespace turnout::lower
