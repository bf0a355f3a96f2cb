// A pool holds the events of the instances that run one class's machines.
//
// Events stand in their order of arrival, and unused places are blank. A deferred event keeps its
// place and is marked with who deferred it; `head` is the first without a mark. So when the mark
// goes, the event comes back in order and ahead of newer ones.
//
// An input is in the pool only if it has been deferred, and the model keeps those. It has places of
// its own, so that it never makes the pool overflow.
#pragma once

#include "ir/lower/translator.h"

namespace turnout::lower {

class Pool {
public:
  Pool(Lowering& lowering, ClassId type);

  /// No event ever waits in it, and so it has no variable.
  bool is_absent() const { return !variable_; }
  bool holds(SignalId id) const { return kinds_.count(id.index()) != 0; }

  /// Gives the next event, or a blank one if there is none.
  ExprId head(ExprId self);
  ExprId is(ExprId event, SignalId id) { return b_.equal(signal(event), code(id)); }
  /// An argument that no machine reads has no handle.
  Exprs arguments(ExprId event, SignalId id);
  ExprId is_empty(ExprId self) { return b_.equal(signal(head(self)), 0); }
  /// Tells whether the input could have come before the next event.
  ExprId lets_ahead(ExprId self, SignalId input);
  /// The input has come as early as it could.
  Stmts admit(ExprId self, SignalId input);
  /// Tells whether deferred events are still to be barred, before time may pass.
  ExprId has_bars_due(ExprId self);
  StmtId bar_all(ExprId self);
  ExprId has_room_for_input(ExprId self);

  void post(Translator& code, SignalId id, ExprId self, ArrayRef<ExprId> arguments);
  /// Puts in an input that the state defers.
  StmtId hold(ExprId self, SignalId id, ArrayRef<ExprId> arguments, VertexId state);
  /// Takes the next event, which is of the signal if that is known.
  Stmts take(Translator& code, SignalId id);
  StmtId defer(ExprId self, VertexId state);
  /// Brings back what the state has deferred: the events of the signal, or else all.
  Stmts release(ExprId self, VertexId state, SignalId id);

private:
  struct Kind {
    VariableId code;
    SmallVector<FieldId, 2> fields;
    FunctionId post;
    FunctionId hold;
  };
  /// The field counts the oldest events, which are barred to some inputs (see ir/step/inputs.h).
  struct Bar {
    FieldId count;
    bool may_be_late = false;
  };
  /// A function's header, with the pool as its body sees it.
  struct Method {
    ta::Function header;
    ExprId self;
    ExprId pool;
  };

  bool defers() const { return static_cast<bool>(deferred_by_); }
  ExprId signal(ExprId event) { return b_.field(event, signal_); }
  ExprId code(SignalId id) { return b_(kinds_[id.index()].code); }
  ExprId capacity(ExprId self);
  std::int32_t places() const { return holds_inputs_ ? 2 * capacity_ : capacity_; }
  void survey_states();
  // overtaking.cpp
  std::vector<VertexId> deferrers_of_input(SignalId input) const;
  void declare_bars(SmallVectorImpl<ta::Field>& fields);
  ExprId lacks_bar(ArrayRef<VertexId> deferrers, ExprId self, ExprId count, ExprId owner = {});
  Stmts raise_bars(ExprId self, ExprId count, bool is_late, ExprId owner = {});
  StmtId bar_late(ExprId self, ExprId count);
  ExprId field(ExprId self, FieldId id) {
    return b_.field(lowering_.objects.at(variable_, type_, self), id);
  }

  void declare_marks(SmallVectorImpl<ta::Field>& fields, ArrayRef<SignalId> signals);
  void declare_event(ArrayRef<SignalId> signals);
  void declare_pool();
  Method method(const llvm::Twine& name, StringRef comment);
  ExprId event(ExprId pool, ExprId position) { return b_.index(b_.field(pool, events_), position); }
  StmtId skip_deferred(ExprId pool);
  void define_take();
  void define_defer();
  FunctionId define_release(bool of_one_signal);
  Stmts fill(Method& method, SignalId id);
  FunctionId define_post(SignalId id);
  FunctionId define_hold(SignalId id);
  StmtId invocation(FunctionId function, ExprId self, ArrayRef<ExprId> arguments);

  Lowering& lowering_;
  Builder& b_;
  ClassId type_;
  StringRef name_;
  SmallVector<InstanceId, 2> instances_;
  std::int32_t capacity_ = 0;
  std::map<SignalId, std::vector<VertexId>> deferrers_;
  std::map<std::vector<VertexId>, Bar> bars_; ///< The key has the states that defer the inputs.
  bool holds_inputs_ = false;
  llvm::DenseMap<std::uint32_t, Kind> kinds_;
  ta::TypeId event_type_;
  VariableId variable_;
  FieldId signal_;
  FieldId caller_;
  FieldId deferred_by_;
  FieldId is_input_;
  FieldId inputs_;
  FieldId size_;
  FieldId events_;
  FieldId head_;
  FunctionId take_;
  FunctionId defer_;
  FunctionId bar_;
  FunctionId release_;
  FunctionId release_signal_;
};

} // namespace turnout::lower
