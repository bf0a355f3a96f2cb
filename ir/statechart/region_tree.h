// Machines that act together form one tree of regions and states.
#pragma once

#include "ir/statechart/chart.h"

namespace turnout {

struct RegionTree {
  RegionTree(const Model& checked, const Charts& resolved, ArrayRef<MachineId> included);

  /// Gives the state's place among `states`, and that of the first state inside it.
  std::int32_t last(VertexId state) const { return spans_.lookup(state.index()).second; }
  std::int32_t first(VertexId state) const { return spans_.lookup(state.index()).first; }

  /// Gives the state and those inside it, or without one, all.
  ArrayRef<VertexId> states_of(VertexId state) const {
    const ArrayRef<VertexId> all = states;
    return state ? all.take_front(static_cast<std::size_t>(last(state)) + 1)
                       .drop_front(static_cast<std::size_t>(first(state)))
                 : all;
  }
  /// Counts how many completions can be pending at once in the regions.
  std::int32_t most_completions(ArrayRef<RegionId> within) const;
  /// Visits the compound transitions of states and choices.
  void
  for_each_compound_transition(llvm::function_ref<void(const CompoundTransition&)> visit) const;

  const Model& model;
  const Charts& charts;
  ArrayRef<MachineId> machines;
  ClassId type;
  std::vector<RegionId> tops;
  std::vector<RegionId> regions;
  std::vector<VertexId> states; ///< The states are in post-order: each follows those inside it.
  std::vector<VertexId> choices;
  /// Regions and states stand here in the order in which their region entries run.
  std::vector<Element> slots;
  std::vector<Action> starts;
  CompoundTransition start; ///< Enters all `tops`.
  bool may_wait = false;    ///< A step may wait for a rendezvous or an answer.
  bool reads_clocks = false;
  bool has_invariants = false;

private:
  void add_region(RegionId id);

  llvm::DenseMap<std::uint32_t, std::pair<std::int32_t, std::int32_t>> spans_;
};

} // namespace turnout
