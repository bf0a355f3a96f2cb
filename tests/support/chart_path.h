// What the segments of a random chart do, an action at a time, by UML 14.2.3 and PSSM 8.5. It
// recurses over the chart as the rules are worded, and resolves nothing beforehand.
#pragma once

#include "tests/support/chart_code.h"

#include <set>

namespace turnout::test {

/// One way through the junctions of a path, up to its choices.
struct ChartWay {
  Strand strand;
  std::set<int> left; ///< The active states that it leaves.
};

/// Does the actions of one strand.
class ChartPath {
public:
  ChartPath(const ChartProgram& program, ChartWorld& world, Oracle& oracle, Strand& strand)
      : program_(program), chart_(program.chart), world_(world), oracle_(oracle), strand_(strand),
        code_(program, world, oracle) {}

  /// The open ways of a path that begins with the action (PSSM's static analysis).
  std::vector<ChartWay> ways_of(ChartAction first) const;
  /// Does the next action. The strand is not among those of the world meanwhile.
  void act();

private:
  using Action = ChartAction::Kind;
  using Kind = RandomChart::Kind;

  ChartInstance& self() const { return world_.instances[world_.step.actor]; }
  void then(std::initializer_list<ChartAction> actions);
  void spawn(int region, std::initializer_list<ChartAction> actions);
  void try_to_end();
  void run(const RandomChart::Code& code);
  bool holds(int segment) const;
  void branch(int pseudostate);
  void choose(int choice);

  int child_towards(int state, int vertex) const;
  int source_of(int segment) const;
  int left_to_wait(int segment) const;
  bool is_early(int segment, bool if_none_waits = false) const;
  void look(int segment);
  void look_again(int segment);
  void wait(int segment);

  void proceed(int segment);
  void move(int segment);
  void give_up(int region);
  void leave(int state);
  void clear(int region);
  void exit(int state);

  std::vector<int> segments_into(int state, int region, int via) const;
  void reach(int segment);
  void arrive(int pseudostate);
  void fork(int pseudostate);
  void share(int segment);
  void enter(int state);
  void descend(int state, int via);
  void pass_entry_point(int point);
  void start(int region);
  void restore(int region, int pseudostate);
  void finish(int region, int final_state);
  void terminate();

  const ChartProgram& program_;
  const RandomChart& chart_;
  ChartWorld& world_;
  Oracle& oracle_;
  Strand& strand_;
  ChartCode code_;
  /// The path is only tried: no code runs, and a choice ends it.
  struct Trial {
    ChartWay way;
    int actions = 0;
    bool is_blocked = false;
  }* trial_ = nullptr;
};

/// Whether the first region is the second, or lies in it at any depth.
bool is_within(const RandomChart& chart, int inner, int outer);

} // namespace turnout::test
