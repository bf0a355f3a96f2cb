// The nested machines that one template runs, as a tree.
#pragma once

#include "ir/lower/translator.h"

namespace turnout::lower {

struct Outline {
  Outline(const Lowering& lowering, ArrayRef<MachineId> included);

  /// The outermost state around the vertex, if those have locations of their own.
  VertexId top_of(VertexId vertex) const {
    return tops.size() > 1 ? VertexId() : model.nesting(vertex).front();
  }
  /// The state's place among `states`, and that of the first state inside it.
  std::int32_t last(VertexId state) const { return spans_.lookup(state.index()).second; }
  std::int32_t first(VertexId state) const { return spans_.lookup(state.index()).first; }
  /// Of states and choices.
  void for_each_route(llvm::function_ref<void(const Route&)> visit) const;

  const Model& model;
  const Charts& charts;
  ArrayRef<MachineId> machines;
  ClassId type;
  std::vector<RegionId> tops;
  std::vector<RegionId> regions;
  std::vector<VertexId> states; ///< In document order, each after those inside it.
  std::vector<VertexId> choices;
  std::vector<Element> slots; ///< Regions and states, in the order in which their legs run.
  std::vector<Action> starts;
  Route start;           ///< Enters all `tops`.
  bool may_wait = false; ///< In mid-step, for a rendezvous.
  bool reads_clocks = false;
  bool has_invariants = false;

private:
  void add_region(RegionId id);

  llvm::DenseMap<std::uint32_t, std::pair<std::int32_t, std::int32_t>> spans_;
};

} // namespace turnout::lower
