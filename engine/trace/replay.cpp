#include "engine/trace/replay.h"

#include "engine/trace/narration.h"

namespace turnout::engine {

Replay::Replay(const Program& program, const Precision& precision, std::int64_t scale)
    : program_(program), observed_bounds_(program), bounds_(program, observed_bounds_, precision),
      semantics_(program, bounds_, budget_, scale) {}

/// The VM holds the point's state, and `point.entry` is set.
void Replay::add(const ClockContext& clock_context, Point point, std::vector<Point>& layer) {
  point.state = semantics_.vm().state().vec();
  point.clocks = clock_context.clocks;
  point.can_delay = clock_context.can_delay;
  const auto keep = [&](const Zone& from, const Zone& reached) {
    const auto is_as_good = [&](const Point& other) {
      return other.mismatch <= point.mismatch && other.state == point.state &&
             other.rest.includes(reached);
    };
    if (llvm::any_of(layer, is_as_good))
      return;
    Point& kept = layer.emplace_back(point);
    kept.entry = from;
    kept.rest = reached;
  };
  if (delay_goal_ != nullptr) {
    delay_within(semantics_, clock_context, delay_goal_->predicate, point.entry, keep);
    return;
  }
  Zone reached = point.entry;
  clock_context.elapse(reached);
  keep(point.entry, reached);
}

bool Replay::push(std::vector<Point> layer) {
  if (layer.empty())
    return false;
  layers_.push_back(std::move(layer));
  return true;
}

bool Replay::begin() {
  layers_.clear();
  semantics_.restrict_inputs(nullptr);
  std::vector<Point> layer;
  const Zone zone = semantics_.start();
  add(semantics_.here(), {.entry = zone}, layer);
  return push(std::move(layer));
}

bool Replay::advance(Choice choose) {
  std::vector<Point> layer;
  for (std::size_t parent = 0; parent < layers_.back().size(); ++parent) {
    const Point& before = layers_.back()[parent];
    semantics_.load(before.state);
    semantics_.successors(before.rest, [&](const Firing& firing) {
      Zone fired = firing.zone;
      const std::optional<std::size_t> mismatch = choose(firing, fired);
      if (!mismatch)
        return true;
      Point point{.fired = std::move(fired),
                  .parent = parent,
                  .action = {firing.moves.begin(), firing.moves.end()},
                  .resets = semantics_.vm().resets,
                  .mismatch = before.mismatch + *mismatch};
      if (firing.fault != nullptr) {
        point.fault = *firing.fault;
        layer.push_back(std::move(point));
        return false;
      }
      semantics_.arrive(point.fired, point.entry);
      add(semantics_.there(), std::move(point), layer);
      return true;
    });
  }
  return push(std::move(layer));
}

bool Replay::advance_if(llvm::function_ref<bool(const Firing&, Zone&)> fits) {
  return advance([&](const Firing& firing, Zone& fired) {
    return fits(firing, fired) ? std::optional<std::size_t>(0) : std::nullopt;
  });
}

bool Replay::take(ArrayRef<Move> action, bool has_fault) {
  return advance_if([&](const Firing& firing, Zone&) {
    return firing.moves == action && (firing.fault != nullptr) == has_fault;
  });
}

bool Replay::pause(const Goal& premise) {
  std::vector<Point> layer;
  for (std::size_t parent = 0; parent < layers_.back().size(); ++parent) {
    const Point& before = layers_.back()[parent];
    semantics_.load(before.state);
    for (const Zone& part :
         evaluate_on(semantics_, semantics_.here(), premise.predicate, before.rest).yes)
      add(semantics_.here(), {.fired = part, .entry = part, .parent = parent}, layer);
  }
  return push(std::move(layer));
}

bool Replay::narrow(llvm::function_ref<Zones(const Zone&)> pick) {
  std::vector<Point> layer;
  for (const Point& point : layers_.back()) {
    semantics_.load(point.state);
    for (Zone& part : pick(point.rest))
      layer.emplace_back(point).rest = std::move(part);
  }
  if (layer.empty())
    return false;
  layers_.back() = std::move(layer);
  return true;
}

const Replay::Point& Replay::latest() const {
  return *std::ranges::min_element(layers_.back(), {}, &Point::mismatch);
}

std::vector<const Replay::Point*> Replay::chain() const {
  std::vector<const Point*> points(layers_.size());
  points.back() = &latest();
  for (std::size_t k = points.size() - 1; k > 0; --k)
    points[k - 1] = &layers_[k - 1][points[k]->parent];
  return points;
}

// A clock is the time since the moment of its last reset, plus the value that it got then. So each
// bound on two clocks is one on two moments.
Timing Replay::timing() const {
  const std::vector<const Point*> points = chain();
  Timing timing(points.size() + 1);
  std::vector<Source> anchors(program_.spare_clock() + 1);
  const auto require = [&](const Zone& zone, ArrayRef<std::uint32_t> clocks, std::uint32_t moment) {
    anchors[0] = {moment};
    for (std::uint32_t i = 0; i < clocks.size(); ++i) {
      for (std::uint32_t j = 0; j < clocks.size(); ++j) {
        const Source left = anchors[clocks[i]];
        const Source right = anchors[clocks[j]];
        if (zone(i, j) != unbounded && left.index != right.index)
          timing.require(
              {right.index, left.index, zone(i, j) + (2 * (right.offset - left.offset))});
      }
    }
  };
  for (std::uint32_t k = 0; k < points.size(); ++k) {
    const Point& point = *points[k];
    for (const Reset& reset : point.resets)
      anchors[reset.clock] = {k, reset.value};
    require(point.entry, point.clocks, k);
    require(k + 1 < points.size() ? points[k + 1]->fired : point.rest, point.clocks, k + 1);
    timing.require({k, k + 1, at_most(0)});
    if (!point.can_delay)
      timing.require({k + 1, k, at_most(0)});
  }
  return timing;
}

ta::Run Replay::run(ArrayRef<ta::Time> times, std::size_t steps, ta::Ending ending) const {
  const std::vector<const Point*> points = chain();
  RunBuilder run_builder(program_);
  for (std::size_t k = 1; k <= steps; ++k)
    run_builder.add(points[k]->action, times[k], points[k]->fault ? &*points[k]->fault : nullptr);
  return run_builder.finish(times[steps + 1], ending);
}

} // namespace turnout::engine
