// The resolver works out the compound transitions and region entries of ir/statechart/chart.h.
//
// A compound transition is followed segment by segment, and copied wherever it branches. Each
// function that follows one adds the finished ones to `out`, and tells whether one of them is
// always open.
#pragma once

#include "ir/statechart/chart.h"

namespace turnout::chart {

class Resolver {
public:
  Resolver(const Model& model, const Reporter& reporter);

  Charts run();

private:
  /// A vertex and the states around it, outermost first; or the rest of such a list.
  using Path = ArrayRef<VertexId>;
  using CompoundTransitions = SmallVector<CompoundTransition, 4>;

  struct Partial {
    SmallVector<TransitionId, 2> segments;
    SmallVector<Test, 2> tests;
    SmallVector<Fact, 1> facts;
    SmallVector<Action, 4> actions;
    VertexId source; ///< There is a source only if it starts at a state.
    VertexId scope;
    VertexId gone;           ///< This state has been left before it began.
    bool shares_step = true; ///< Other regions may have moved since it was selected.
    bool is_total = true;    ///< Its region entries so far are always open.
  };

  // nodes.cpp
  void resolve_state(VertexId state);
  Alternatives alternatives(ArrayRef<TransitionId> transitions);
  void refuse_stale_history(const CompoundTransition& compound, TransitionId first,
                            SmallVector<RegionId, 4> entered) const;
  bool has_weights(VertexId id) const;
  bool decides_on_arrival(VertexId id) const;

  // segments.cpp
  bool branch(const Partial& compound, ArrayRef<TransitionId> transitions,
              CompoundTransitions& out);
  void pass(Partial& compound, TransitionId segment) const;
  void leave(Partial& compound, VertexId vertex) const;
  void add_effect(Partial& compound, TransitionId segment) const;
  bool follow(Partial compound, TransitionId segment, CompoundTransitions& out);
  bool cross(Partial& compound, TransitionId segment, CompoundTransitions& out);
  bool arrive(Partial& compound, VertexId vertex, CompoundTransitions& out);
  SmallVector<RegionId, 4> regions_that_meet(VertexId meeting) const;
  RegionId region_of_arrival(TransitionId segment) const;
  bool meet(const Partial& compound, TransitionId segment, CompoundTransitions& out);
  bool fork(Partial& compound, VertexId vertex, CompoundTransitions& out);
  bool finish(const Partial& compound, VertexId end, RegionId place, CompoundTransitions& out);

  // entries.cpp
  void start_branches(Partial& compound, ArrayRef<TransitionId> branches);
  void await_branches(Partial& compound, ArrayRef<Path> paths);
  bool descend(Partial& compound, ArrayRef<Path> paths, CompoundTransitions& out);
  bool enter_regions(Partial& compound, VertexId state, ArrayRef<Path> paths,
                     CompoundTransitions& out);
  bool pass_entry_point(Partial& compound, VertexId point, CompoundTransitions& out);
  bool skirt(Partial& compound, TransitionId segment, CompoundTransitions& out);
  void continue_with(Partial& compound, RegionEntryId region_entry);
  RegionEntryId add_region_entry(RegionEntryId& known, Element slot, VertexId start,
                                 llvm::function_ref<bool(CompoundTransitions&)> resolve);
  RegionEntryId start_of(RegionId region);
  RegionEntryId recall(RegionId region, VertexId history);

  const Model& model_;
  const Reporter& reporter_;
  Charts charts_;
  /// Only joins and exit points are listed.
  Store<VertexId, SmallVector<TransitionId, 0>> incoming_;
  Store<VertexId, RegionEntryId> histories_;
  Store<RegionId, RegionEntryId> restorations_;
  /// The transition in hand may still add this much. It is zero once that has gone too far, or
  /// round a loop.
  std::size_t budget_ = 0;
  int depth_ = 0;
  ArrayRef<TransitionId> forked_; ///< These branches of a fork are being followed to their targets.
};

} // namespace turnout::chart
