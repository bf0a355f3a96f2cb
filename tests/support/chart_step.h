// One step of one instance of a random chart, interpreted directly from docs/semantics.md. It
// recurses over the chart as the rules are worded, and resolves nothing beforehand.
#pragma once

#include "tests/support/random_chart.h"

#include <map>
#include <set>

namespace turnout::test {

/// Answers each open question of a step. Running the step again and again gives all its outcomes.
class Oracle {
public:
  template <typename T> T among(const std::vector<T>& options) {
    if (asked_ == answers_.size())
      answers_.emplace_back(0, options.size());
    return options.at(answers_[asked_++].first);
  }
  /// False once every sequence of answers has been given.
  bool next();

private:
  std::vector<std::pair<std::size_t, std::size_t>> answers_;
  std::size_t asked_ = 0;
};

struct PoolEvent {
  int signal = 0;
  int argument = 0;
  int deferred_by = RandomChart::none;

  auto operator<=>(const PoolEvent&) const = default;
};

struct ChartInstance {
  int h = 0;
  int fuel = RandomChart::fuel;
  std::map<int, int> active; ///< By region: a state, or a join at which it waits, or none if done.
  std::map<int, int> history;
  std::map<int, int> timers; ///< By transition: the seconds left.
  std::vector<int> completions;
  std::vector<PoolEvent> pool;

  auto operator<=>(const ChartInstance&) const = default;
};

struct ChartFault {};
/// The chart goes round its pseudostates without end.
struct ChartLoop {};

class ChartStep {
public:
  ChartStep(const RandomChart& chart, ChartInstance& self, ChartInstance& peer, Oracle& oracle)
      : chart_(chart), self_(self), peer_(peer), oracle_(oracle), seen_(self) {}

  void start();
  void complete();
  void time_out(int transition);
  /// The active state that defers the event, if any.
  int deferrer(const PoolEvent& event);
  bool takes(const PoolEvent& event) { return !enabled(event).empty(); }
  void dispatch(const PoolEvent& event);

private:
  using Kind = RandomChart::Kind;
  using Targets = std::vector<int>;

  /// A transition with one way through its junctions.
  struct Way {
    int transition = 0;
    std::set<int> branches;
    std::set<int> left;
  };

  bool is_active(int state) const { return is_in(self_, state); }
  bool is_in(const ChartInstance& instance, int state) const;
  bool holds(int transition) const;
  std::vector<int> enabled(const PoolEvent& event);
  std::vector<Way> ways_of(int transition) const;
  std::vector<int> open_among(const std::vector<int>& transitions) const;
  void fire_any(const std::vector<int>& transitions);

  void run(const RandomChart::Code& code);
  void branch(const std::vector<int>& transitions);
  void fire(int id);
  bool waits(int id);
  void move(int source, const std::vector<int>& segments);
  void leave(int state);
  void clear(int region);
  void reach(int region, const Targets& targets);
  void enter(int state);
  void enter_regions(int state, const Targets& targets, bool by_history = false);
  void pass_entry_point(int point);
  void arrive(int pseudostate);
  void start_region(int region);
  void restore(int region, bool is_deep, int pseudostate);
  void finish(int region, int final_state);
  int child_towards(int state, int vertex) const;

  const RandomChart& chart_;
  ChartInstance& self_;
  ChartInstance& peer_;
  Oracle& oracle_;
  ChartInstance seen_; ///< As guards see it: at the start of the step, or at the last choice.
  int argument_ = 0;
  std::map<int, int> exits_; ///< How often each state has been left in this step.
  bool has_terminated_ = false;
  int depth_ = 0;
  Way* trial_ = nullptr; ///< Only looking: no code runs, and a choice ends the path.
  std::set<int> planned_;
};

} // namespace turnout::test
