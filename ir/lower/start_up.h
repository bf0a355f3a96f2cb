// Start-up gives each process that has something to do at the start its turn.
//
// `busy` begins as the number of starts, and counts down as each ends. A process whose start
// affects no other has one value of it for its turn. Those that affect each other share a range of
// turns, and take them in any order; `to_start` counts down as each of those begins, so that it
// equals `busy` only between two starts.
#pragma once

#include "ir/lower/builder.h"
#include "ir/step/step.h"

namespace turnout::lower {

struct Lowering;

class StartUp {
public:
  explicit StartUp(Lowering& lowering) : lowering_(lowering) {}

  /// Finds the flat machines whose start does nothing. They need no edge for it.
  void find_first_states();
  /// Gives the state that the machine is in from the outset, if any.
  VertexId first_state(MachineId machine) const { return first_states_[machine]; }
  /// The steps must have been built.
  void give_turns();
  std::int32_t count() const { return count_; }

  struct Turn {
    ExprId has_come;
    Stmts updates;
  };
  /// Gives the template that starts the step a constant or a parameter for its turn.
  Turn turn(const step::Step& step, TemplateId owning_template, ExprId self);
  /// Tells the instance's process of the template its turn, if it has one.
  void tell(ta::Process& process);

private:
  struct Place {
    std::int32_t latest = 0; ///< The greatest value of `busy` at which it may start.
    std::int32_t usual = 0;  ///< The value at which it starts in the order of names.
  };
  struct OfTemplate {
    const step::Step* step = nullptr;
    VariableId turn;
  };

  VertexId plain_start(MachineId id);
  bool has_plain_timers(VertexId state);

  Lowering& lowering_;
  Store<MachineId, VertexId> first_states_;
  std::map<std::pair<const step::Step*, InstanceId>, Place> places_;
  std::set<const step::Step*> racing_;
  std::map<TemplateId, OfTemplate> templates_;
  std::int32_t count_ = 0;
  VariableId to_start_;
};

} // namespace turnout::lower
