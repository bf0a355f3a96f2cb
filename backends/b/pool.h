// The pools of one class's objects are sequences of signals, oldest first. The arguments wait in a
// sequence for each parameter. A deferred event keeps its place, and a sequence beside the pool
// says which state holds it.
#pragma once

#include "backends/b/flow_graph.h"
#include "ir/step/step.h"

namespace turnout::b {

class Pool {
public:
  struct Parameter {
    std::string name;
    TypeId type;
    std::string queue; ///< A parameter without values has none.
    /// Who sends the signal is one more parameter, if a guard asks. Guards find it in this slot.
    std::optional<Slot> caller;
  };

  /// It tells whether a state is active at the start of the operation.
  using IsActive = llvm::function_ref<Term(VertexId)>;

  /// Declares the variables. `states` is the set of the class's states.
  Pool(Translation& whole, ClassId id, ArrayRef<InstanceId> objects, Term live, Set& states);

  const std::string& variable() const { return signals_; }

  ArrayRef<Parameter> parameters(SignalId signal) const { return kinds_.at(signal).parameters; }
  /// Tells whether the signal is a call that code makes. Its events say whose they are.
  bool has_sender(SignalId signal) const { return !kinds_.at(signal).senders.empty(); }
  /// Tells whether the signal may stay in the pool between steps.
  bool may_hold(SignalId signal) const;

  /// Deferred inputs have places of their own.
  Term has_room(State& state, const Term& object, bool is_input = false) const;
  /// Gives how the object's sequences fit each other and their bound. `has_input` tells whether an
  /// input has just come.
  Terms is_in_order(const Term& object, const Term& has_input) const;
  /// The input that has just come may be deferred.
  Term can_keep_input(const Term& object) const;
  /// Nothing but deferred events waits. The object need not have a pool.
  Term has_nothing_to_take(const Term& object) const;
  /// An input may go ahead of all that waits. Without a signal, it is one that no state defers.
  Term may_overtake(const Term& object, SignalId signal) const;

  // These read the pool as it is at the start of an operation.
  Term is_next(const Term& object, SignalId signal) const;
  Value argument(const Term& object, SignalId signal, const Parameter& parameter) const;
  Term sender(const Term& object, SignalId signal) const;
  void take(State& state, const Term& object, SignalId signal, IsActive is_active) const;
  void defer(State& state, const Term& object, VertexId holder, IsActive is_active) const;
  /// The input comes as early as it could.
  void admit(State& state, const Term& object, SignalId input, IsActive is_active) const;

  /// Only a call has a `sender`. An input that may come at any time goes first.
  void add(State& state, const Term& object, SignalId signal, ArrayRef<Value> arguments,
           bool is_input, const Term& sender = "0") const;
  /// Without a signal, all that the state holds come back.
  void release(State& state, const Term& object, VertexId holder, SignalId signal) const;
  /// A new object gets its pool.
  void open(State& state, const Term& object) const;
  /// A deleted object loses it, and those whose calls are in it go on.
  void close(State& state, const Term& object) const;

private:
  struct Kind {
    std::string name;
    std::vector<Parameter> parameters;
    std::vector<VertexId> deferrers;
    std::string senders;
  };

  std::string add_queue(const llvm::Twine& title, const Term& items);
  void add_kind(SignalId signal);
  void add_deferral(Set& states);
  void add_bars();
  void raise_bars(State& state, const Term& object, const Term& places, bool is_late,
                  IsActive is_active) const;
  bool is_link(const Parameter& parameter) const;
  Term waiting(const Term& object) const;
  Term next_place(const Term& object) const;
  Term next_item(const std::string& queue, const Term& object, SignalId signal) const;
  Term place_of_arguments(const Term& object, SignalId signal) const;

  Translation& whole_;
  const Model& model_;
  ClassId type_;
  std::vector<InstanceId> objects_;
  Term live_;
  std::int32_t size_ = 0; ///< It is the largest among the objects.
  std::map<SignalId, Kind> kinds_;
  std::vector<std::string> queues_; ///< These are all its variables.
  std::string signals_;
  std::vector<VertexId> deferrers_;
  std::string holders_; ///< For each event, the state that holds it, or `no_state_`.
  /// For the states that defer some inputs, a sequence says which events are barred to those (see
  /// ir/step/inputs.h).
  std::map<std::vector<VertexId>, std::string> bars_;
  std::string are_inputs_;
  std::string no_state_;
  std::string next_; ///< This definition gives the place of the first event that is not held.
};

} // namespace turnout::b
