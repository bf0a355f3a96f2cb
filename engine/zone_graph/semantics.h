// The zone graph follows UPPAAL's rules for steps and delays (Behrmann, David and Larsen, "A
// Tutorial on Uppaal", 2004). Every search, replay and simulation goes through here, and none knows
// these rules itself.
#pragma once

#include "engine/zone_graph/enabled_edges.h"
#include "engine/zone_graph/lu_bounds.h"

namespace turnout::engine {

/// A clock context is what a discrete state says about time. Its zones hold only the clocks that it
/// lists.
struct ClockContext {
  std::uint32_t size() const { return static_cast<std::uint32_t>(clocks.size()); }
  Constraint in_zone(const Constraint& c) const {
    if (origins != nullptr) [[unlikely]]
      return {std::min(c.left, 1U), std::min(c.right, 1U),
              c.bound + (2 * (origins[c.left] - origins[c.right]))};
    assert((c.left == 0 || indices[c.left] > 0) && (c.right == 0 || indices[c.right] > 0));
    return {indices[c.left], indices[c.right], c.bound};
  }
  bool constrain(Zone& zone, ArrayRef<Constraint> constraints) const {
    return llvm::all_of(constraints,
                        [&](const Constraint& c) { return zone.constrain(in_zone(c)); });
  }
  /// Keeps the valuations in which the clock is within `slack` of `time`.
  bool pin(Zone& zone, std::uint32_t clock, std::int64_t time, std::int64_t slack = 0) const {
    return constrain(zone, {{clock, 0, at_most(time + slack)}, {0, clock, at_most(slack - time)}});
  }
  /// Adds what delays lead to. The zone must meet the invariant.
  void elapse(Zone& zone) const;
  /// Returns whether one of these parts of the invariant lets no valuation of the zone wait.
  bool is_at_limit(const Zone& zone, ArrayRef<Constraint> bounds) const;
  /// Returns whether there is no end to the time that may pass.
  bool can_wait_for_ever() const;

  /// Each index of a zone has its clock here; clock 0 is first.
  SmallVector<std::uint32_t, 0> clocks;
  /// Each clock has its index in a zone here, or 0 if it is left out.
  std::vector<std::uint32_t> indices;
  SmallVector<std::int64_t, 0> lower;
  SmallVector<std::int64_t, 0> upper;
  std::vector<Constraint> invariant;
  /// In one concrete run, a zone holds only the time since the start, as index 1. Each clock is
  /// that time less its origin.
  const std::int64_t* origins = nullptr;
  bool is_committed = false;
  bool can_delay = false;
};

struct Firing {
  ArrayRef<Move> moves;
  const Zone& zone;       ///< The step is taken from these valuations.
  const ta::Fault* fault; ///< A step with a fault leads nowhere.
};

class Semantics {
public:
  /// A visitor returns false to see no more steps.
  using Visit = llvm::function_ref<bool(const Firing&)>;

  using Screen = llvm::function_ref<bool(ArrayRef<Move>, const Zone&)>;

  /// Times are multiplied by `scale`.
  Semantics(const Program& program, const LuBounds& bounds, Budget& budget, std::int64_t scale = 1);

  const Program& program() const { return program_; }
  Budget& budget() { return budget_; }
  Vm& vm() { return vm_; }
  /// Brings `here` up to date, once the VM holds another state. Returns false if data breaks an
  /// invariant.
  bool update_clock_context();
  /// Puts the VM in the state, and updates the clock context.
  bool load(ArrayRef<std::int32_t> state) {
    vm_.load(state);
    return update_clock_context();
  }
  const ClockContext& here() const { return here_; }
  /// Puts the VM in the initial state, and returns the zone at time 0. Throws a Refusal if they
  /// break an invariant.
  Zone start();

  /// From now on, the semantics follows one concrete run. The caller keeps an origin for each
  /// clock, clock 0 and the spare one included, and moves it at each reset.
  void follow_one_run(const std::int64_t* origins) { here_.origins = there_.origins = origins; }

  /// From now on, the environment makes only these moves. Null lets it make all again.
  void restrict_inputs(const std::vector<Move>* inputs) { enabled_edges_.inputs = inputs; }
  /// Visits each step from the zone. Meanwhile the VM holds the state that it leads to.
  void successors(const Zone& zone, Visit visit);
  /// Visits only the steps that pass the screen. It sees each with the zone in which its guards
  /// hold, which may be wider than the step's: no update has run.
  void successors_if(const Zone& zone, Screen screen, Visit visit);
  /// Returns false, with no visit, if guards allow steps by several edges that each start one.
  bool successors_unless_several(const Zone& zone, Visit visit);
  /// Visits only the steps that this edge starts. Nothing may be committed, or have a priority.
  void successors_by(std::uint32_t edge, const Zone& zone, Visit visit);
  // The next three are for use within a visit.
  const ClockContext& there() const { return there_; }
  /// Computes the valuations right after the step.
  void arrive(const Zone& fired, Zone& arrived);
  /// Returns where each clock of the latest such zone has its value from.
  ArrayRef<Source> sources() const { return sources_; }

  /// Returns the part of the zone from which no step is possible, now or after a delay.
  Zones stuck(const Zone& zone);

private:
  bool is_committed(const Move& move) const;
  bool read_invariant(ClockContext& clock_context);
  void find_clocks(ClockContext& clock_context);
  bool is_urgent();

  void find_starters();
  bool start_each(const Zone& zone, Visit visit);
  bool enumerate(const Zone& zone, Visit visit);
  bool find_receivers(const EnabledEdge& starter, const Zone& zone);
  bool start_with(const EnabledEdge& starter, const Zone& zone, Visit visit);
  bool broadcast(ArrayRef<EnabledEdge> listeners, const Zone& zone, Visit visit);
  bool join(const EnabledEdge& receiver, ArrayRef<EnabledEdge> later, const Zone& zone,
            Visit visit);
  bool fire(const Zone& zone, const ta::Fault* fault, Visit visit);
  bool take_moves();
  Source source_of(std::uint32_t clock) const;
  std::pair<std::int32_t, std::int32_t> priority(ArrayRef<Move> moves) const;

  const Program& program_;
  const LuBounds& bounds_;
  Budget& budget_;
  Vm vm_;
  ClockContext here_;
  ClockContext there_;
  EnabledEdges enabled_edges_;
  EnabledEdges urgent_enabled_edges_;
  bool has_urgent_edges_;
  Screen screen_;

  // The rest is working memory.
  std::vector<EnabledEdge> starters_;
  std::vector<EnabledEdge> receivers_;
  std::vector<EnabledEdge> urgent_starters_;
  std::vector<EnabledEdge> urgent_receivers_;
  std::vector<ClockLimits> limits_;
  /// The processes were in these locations when the invariant was last read.
  std::vector<std::uint32_t> locations_;
  std::vector<Source> sources_;
  GlobalEdge moves_;
  std::int32_t channel_ = EnabledEdge::none;
  Zone started_;
  Zone joined_;
  Zone enabled_;
};

} // namespace turnout::engine
