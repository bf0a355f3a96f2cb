// The printer turns the conditions of a step into predicates, and its commands into a flow graph,
// for one object.
#pragma once

#include "backends/b/runner.h"
#include "backends/b/statements.h"

namespace turnout::b {

class StepPrinter {
public:
  /// What the graph is, which decides how an entry comes to rest.
  enum class Part : std::uint8_t {
    Beginning, ///< It begins a step, and ends it too unless it is cut or has something to tidy.
    Sequel,    ///< It leaves the end of the step to another operation.
    Inlined,   ///< It goes on with other code, and has a copy of each routine.
  };

  StepPrinter(Runner& runner, FlowGraph& program, const Statements::Sender& sender, Part part);
  StepPrinter(const StepPrinter&) = delete;
  StepPrinter& operator=(const StepPrinter&) = delete;
  ~StepPrinter() = default;

  Slot self() const { return frame_.self; }
  /// Makes slots for the signal's arguments. What the state does not have for one is read from
  /// where an earlier operation of the step has left it.
  void take_in_hand(SignalId signal);
  auto arguments() const { return llvm::zip(event_, runner_.pool.parameters(signal_)); }

  // conditions.cpp
  /// What time decides is taken to go the way that `is_wanted`.
  Term holds(step::ConditionId id, State& state, bool is_wanted = true) const;
  Term is_active(VertexId id, State& state) const;
  Term is_enabled(const step::Entry& entry, State& state) const;

  /// Tells whether an operation that a guard of the handler calls may have a fault.
  static bool may_fail(const Runner& runner, const step::Handler& handler);
  /// Gives the predicate that none has, as far as the guards are read.
  Term succeeds(const step::Handler& handler, State& state) const;

  // commands.cpp
  /// Takes the event in hand out of the pool.
  void take(State& state);
  void play(const step::Entry& entry);
  /// Plays any entry of the handler that is enabled.
  void play(const step::Handler& handler);
  /// Plays the body of a shared routine, and goes back to its caller.
  void play_routine(std::size_t routine);
  void rest();
  /// An inlined graph goes on here, after all that has been played.
  void land();

private:
  /// It gives the value of `pc` with which the graph ends, if nothing else is left for it to do.
  using Tail = std::function<Term(State&)>;

  Term object(State& state) const { return program_.get(state, frame_.self).term; }

  Term expression(const step::Condition& own, State& state, Sense sense) const;
  static bool may_fail(const Runner& runner, step::ConditionId id);
  Term succeeds(step::ConditionId id, State& state) const;
  Term in_sense(step::ConditionId id, State& state, Sense sense) const;
  const Definition& definition(step::PredicateId id, Sense sense) const;
  Term predicate(step::PredicateId id, State& state, Sense sense) const;
  Term place(const step::Condition& own, State& state) const;
  Term progress(const step::Condition& own, State& state) const;
  Term has_none(const std::string& variable, const Term& numbers, State& state) const;
  bool is_uncertain(step::ConditionId id) const;

  void fail_unless(const FlowGraph::Test& test);
  void keep_arguments(const step::Entry& entry);
  void end(const step::Entry& entry);
  void go_on(const std::string& label);
  void perform(FragmentId id);
  void run(ArrayRef<Outline::Item> body, const Tail& tail);
  void call_routine(std::size_t routine, const Tail& tail);
  void branch(ArrayRef<Outline::Item> cases, const Tail& tail);
  void decide(ArrayRef<Outline::Item> run);
  void move(const step::Command& command, State& state) const;
  void change_sets(const step::Command& command, State& state) const;
  void raise(VertexId id, State& state) const;
  void drop(const Term& completions, State& state) const;
  void remove(const std::string& variable, const Term& numbers, State& state) const;

  Runner& runner_;
  const step::Step& step_;
  const Model& model_;
  FlowGraph& program_;
  const Statements::Sender& sender_;
  Part part_;
  Frame& frame_;
  SignalId signal_;
  std::vector<Slot> event_;
  std::vector<std::size_t> exits_;
  // The graph's instructions run only once it is whole, and so see the last values of these.
  bool leaves_graph_ = false; ///< Another operation may run a part of the step.
  bool keeps_arguments_ = false;
  bool must_tidy_ = false;
};

} // namespace turnout::b
