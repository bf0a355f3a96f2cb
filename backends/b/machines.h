// State machines, as variables and guarded operations that print the step of each class. Time is
// left out: a timeout may come at any moment, and a comparison of a clock may go either way.
#pragma once

#include "backends/b/runner.h"
#include "backends/b/statements.h"
#include "backends/b/steps.h"

namespace turnout::b {

class Machines {
public:
  /// Builds the steps, and declares the variables.
  explicit Machines(Translation& whole);

  bool empty() const { return runners_.empty(); }
  /// Adds the start-up and the steps, and lets the operations so far wait for their objects.
  void add_steps(Steps& steps);

  const Statements::Sender sender;

private:
  void post(FlowGraph& program, SignalId signal, Slot receiver, const std::vector<Slot>& arguments,
            std::optional<Slot> result);
  void change_existence(const Stmt& stmt, const Term& object, bool is_in_step, State& state);
  Steps lifecycle_steps();
  void require_ready(Step& step);

  Translation& whole_;
  const Model& model_;
  std::map<ClassId, Runner> runners_;
  std::multimap<SignalId, ClassId> receivers_;
  std::map<ClassId, Terms> takes_calls_;
};

} // namespace turnout::b
