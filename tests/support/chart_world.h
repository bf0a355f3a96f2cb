// All that the direct interpreter knows of a random chart's instances, also in mid-step.
#pragma once

#include "tests/support/random_chart.h"

#include <array>
#include <map>
#include <utility>

namespace turnout::test {

struct ChartRules {
  bool keeps_order = false;    ///< Regions act, and instances start, in document order.
  bool waits_for_idle = false; ///< An input comes only when its receiver has nothing to do.
  int pool = 8;
  /// An activity's fault in mid-step is dropped. It mostly comes again after the step.
  bool postpones_faults = false;
};

/// Answers each open question of a move. Running the move again and again gives all its outcomes.
class Oracle {
public:
  std::size_t below(std::size_t count) {
    if (count == 1)
      return 0;
    if (asked_ == answers_.size())
      answers_.emplace_back(0, count);
    return answers_[asked_++].first;
  }
  template <typename T> T among(const std::vector<T>& options) {
    return options.at(below(options.size()));
  }
  /// False once every sequence of answers has been given.
  bool next() {
    asked_ = 0;
    while (!answers_.empty() && ++answers_.back().first == answers_.back().second)
      answers_.pop_back();
    return !answers_.empty();
  }

private:
  std::vector<std::pair<std::size_t, std::size_t>> answers_;
  std::size_t asked_ = 0;
};

struct ChartFault {};
/// The chart goes round its junctions without end.
struct ChartLoop {};

/// A vector that is indexed by the chart's numbers.
struct ByRegion {
  std::vector<int> items;

  int& operator[](int region) { return items[static_cast<std::size_t>(region)]; }
  int operator[](int region) const { return items[static_cast<std::size_t>(region)]; }
  auto operator<=>(const ByRegion&) const = default;
};

/// What a guard can read.
struct ChartView {
  static constexpr int inactive = RandomChart::none;
  static constexpr int done = -2; ///< The region is complete without a final state.

  std::array<int, RandomChart::most_hashes> hashes{};
  ByRegion active; ///< A state, a join at which the region waits, `inactive` or `done`.

  int hash(int index) const { return hashes.at(static_cast<std::size_t>(index)); }
  bool is_in(const RandomChart& chart, int state) const {
    return active[chart.at(state).region] == state;
  }
  bool meets(const RandomChart& chart, const RandomChart::Guard& guard, int argument) const {
    if (guard.state != RandomChart::none)
      return is_in(chart, guard.state);
    return guard.modulus == 0 ||
           (hash(guard.hash) + (guard.adds_argument ? argument : 0)) % guard.modulus != 0;
  }
  auto operator<=>(const ChartView&) const = default;
};

struct PoolEvent {
  int signal = 0;
  int argument = 0;
  int deferred_by = RandomChart::none;
  bool may_follow_input = true; ///< An input may be waiting ahead of it.

  auto operator<=>(const PoolEvent&) const = default;
};

struct ActivityProgress {
  std::size_t node = 0;
  int waited = 0;

  auto operator<=>(const ActivityProgress&) const = default;
};

struct ChartInstance {
  ChartView view;
  std::array<int, RandomChart::most_hashes> stirs{};
  int fuel = RandomChart::fuel;
  bool has_started = false;
  ByRegion history;
  std::map<int, int> timers;                  ///< By transition: the seconds left.
  std::map<int, ActivityProgress> activities; ///< By state, while they run.
  std::vector<int> completions;
  std::vector<PoolEvent> pool;

  auto operator<=>(const ChartInstance&) const = default;
};

/// A piece of a step that is yet to happen. Some kinds are atoms, and the rest only unfold.
struct ChartAction {
  enum class Kind : std::uint8_t {
    Fire,      ///< A segment.
    Proceed,   ///< A segment that does not wait at its target.
    Leave,     ///< A state.
    Clear,     ///< A region.
    Await,     ///< Nothing happens inside the state any more.
    Reach,     ///< The target of a segment, from the strand's region.
    Descend,   ///< The regions of a state are entered, towards the targets of the segment `via`.
    Recall,    ///< The regions of a state are entered by deep history.
    Start,     ///< A region is entered by default.
    Restore,   ///< A region is entered by deep history.
    Branch,    ///< One segment out of a pseudostate is taken.
    Wait,      ///< The region of a segment waits at its target.
    GiveUp,    ///< A region is taken over. It is an atom if other strands are in it.
    Effect,    ///< This and the following are atoms.
    Exit,      ///< A state.
    Forget,    ///< A region is neither complete nor waiting any more.
    Enter,     ///< A state.
    Share,     ///< A fork's branch enters the common state, unless another has.
    Raise,     ///< The completion of a simple state.
    Finish,    ///< A region.
    Choose,    ///< A choice.
    Look,      ///< A segment into a join sees who waits.
    LookAgain, ///< It does so after it has left its source.
    Terminate,
  };

  Kind kind = Kind::Fire;
  int subject = RandomChart::none;
  int via = RandomChart::none;

  auto operator<=>(const ChartAction&) const = default;
};

/// A thread of a step. No other strand is in the same region.
struct Strand {
  int region = 0;
  std::vector<ChartAction> todo; ///< The next comes last.
  ChartView seen;                ///< At the selection, or at the strand's last choice.
  std::vector<int> branches;     ///< The segments out of junctions that were picked then.

  auto operator<=>(const Strand&) const = default;
};

/// A step that is under way. It has no strands between steps.
struct OpenStep {
  std::size_t actor = 0;
  int argument = 0;
  int exclusive = RandomChart::none; ///< Until it waits at a join, only this region acts.
  std::vector<Strand> strands;       ///< In document order.

  auto operator<=>(const OpenStep&) const = default;
};

struct ChartWorld {
  std::vector<ChartInstance> instances;
  OpenStep step;
  std::size_t sent = 0;
  bool is_driver_due = false;

  auto operator<=>(const ChartWorld&) const = default;
};

} // namespace turnout::test
