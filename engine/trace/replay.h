// A replay follows a sequence of steps with exact zones, and then gives it concrete times.
//
// One step can lead to several symbolic states: zones are cut by priorities, broadcasts and
// queries, and a trace may not say which of two edges it means. All are kept until the end picks
// one.
#pragma once

#include "engine/trace/timing.h"
#include "engine/zone_graph/predicate.h"

namespace turnout::engine {

class Replay {
public:
  struct Point {
    std::vector<std::int32_t> state;
    SmallVector<std::uint32_t, 0> clocks;
    bool can_delay = false;
    Zone fired; ///< This zone is in the clocks of the point before.
    Zone entry;
    Zone rest; ///< This is the zone after any delay.
    std::size_t parent = 0;
    GlobalEdge action;
    std::vector<Reset> resets;
    std::optional<ta::Fault> fault;
    std::size_t mismatch = 0; ///< This measures how badly the way here fits what was asked for.
  };
  /// A choice returns the mismatch that the step adds, or nothing to rule it out. It may narrow
  /// `fired`.
  using Choice = llvm::function_ref<std::optional<std::size_t>(const Firing&, Zone& fired)>;

  Replay(const Program& program, const Precision& precision, std::int64_t scale = 1);

  Semantics& semantics() { return semantics_; }
  /// From here on, only delays count throughout which the goal holds.
  void delay_only_within(const Goal& goal) { delay_goal_ = &goal; }

  // These return false if no point is left.
  /// Forgets any earlier steps, and any restriction of the inputs.
  bool begin();
  bool advance(Choice choose);
  /// Advances by each step that fits, with no mismatch.
  bool advance_if(llvm::function_ref<bool(const Firing&, Zone& fired)> fits);
  /// Advances by just these moves.
  bool take(ArrayRef<Move> action, bool has_fault = false);
  /// Takes a step of no moves, where the premise holds.
  bool pause(const Goal& premise);
  /// Replaces the valuations of each latest point by some of them, or some that they lead to. The
  /// semantics is in that point.
  bool narrow(llvm::function_ref<Zones(const Zone&)> pick);

  /// Returns the best of the latest points.
  const Point& latest() const;
  /// Returns the points that lead to the best of the latest, the initial one first.
  std::vector<const Point*> chain() const;
  /// Moment `k` is that of point `k` of the chain, and one more is the end.
  Timing timing() const;
  /// Returns the run of the first `steps` steps. `times` are those of the moments.
  ta::Run run(ArrayRef<ta::Time> times, std::size_t steps, ta::Ending ending) const;

private:
  void add(const ClockContext& clock_context, Point point, std::vector<Point>& layer);
  bool push(std::vector<Point> layer);

  const Program& program_;
  Budget budget_;
  ObservedBounds observed_bounds_;
  LuBounds bounds_;
  Semantics semantics_;
  const Goal* delay_goal_ = nullptr;
  std::vector<std::vector<Point>> layers_;
};

} // namespace turnout::engine
