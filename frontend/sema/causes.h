// The events that can start the step in which a guard or a behaviour runs. They say which arguments
// it may read, and which call it may answer.
#pragma once

#include "frontend/sema/context.h"

namespace turnout::check {

struct Cause {
  /// It is the first of its step, and leaves an initial pseudostate at the start of the machine.
  TransitionId transition;
  ArrayRef<LocalId> arguments;
  SignalId call; ///< There is one if the event is a call with a result.
  /// The step has passed an initial pseudostate, or the behaviour is a state's. An attribute or a
  /// literal then hides an argument of its name.
  bool is_remote = false;
};

/// Of the causes that bring the same, only the first is kept.
using Causes = SmallVector<Cause, 1>;

/// Where it is not certain that a transition enters or leaves a state, it is taken to do so.
class CauseFinder {
public:
  CauseFinder(const Model& model, const Machine& machine);

  Causes of_transition(TransitionId id) const;
  Causes of_entry(VertexId state) const { return entries_.lookup(state.index()); }
  Causes of_exit(VertexId state) const { return exits_.lookup(state.index()); }

private:
  using Table = llvm::DenseMap<std::uint32_t, Causes>;

  bool carries_causes(VertexId id) const { return !model_.vertices[id].is_state(); }
  void follow(TransitionId id);
  void reach(VertexId pseudostate, const Causes& causes);
  void enter(ArrayRef<VertexId> path, const Causes& causes);
  void restore(RegionId region, bool is_deep, const Causes& causes);
  void leave(VertexId vertex, const Transition& transition, const Causes& causes);

  const Model& model_;
  std::vector<TransitionId> work_;
  Table entries_; ///< A pseudostate has the causes that reach it.
  Table exits_;
};

/// Tells whether the name of the argument stands for it in a text of the class.
bool is_visible(const Context& context, ClassId self, const Cause& cause, LocalId argument);
/// Gives the arguments that every cause brings, and whose names stand for them.
SmallVector<LocalId, 2> common_arguments(const Context& context, ClassId self,
                                         ArrayRef<Cause> causes);
/// Gives the type of the result if every cause is a call with that type, and else none.
TypeId common_result(const Model& model, ArrayRef<Cause> causes);
/// Gives words such as "the start of the machine".
std::string describe(const Model& model, const Cause& cause);

} // namespace turnout::check
