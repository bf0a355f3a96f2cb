// The behaviours of a random chart, and its do-activities, for the direct interpreter.
#pragma once

#include "tests/support/chart_world.h"

namespace turnout::test {

/// One statement or test of a do-activity.
struct ChartNode {
  enum class Kind : std::uint8_t { Stir, HasFuel, Spend, Send, Test, Wait, Register, Accept, End };

  Kind kind = Kind::End;
  RandomChart::Statement statement;
  std::size_t next = 0;
  std::size_t otherwise = 0; ///< It follows a test that fails.
};

/// A chart with the rules by which it runs.
struct ChartProgram {
  ChartProgram(const RandomChart& drawn, const ChartRules& chosen);

  const RandomChart& chart;
  ChartRules rules;
  std::map<int, std::vector<ChartNode>> activities; ///< By state. The last node is the end.
  bool hears_input = false;
};

/// Runs code of the instance that acts in a world.
class ChartCode {
public:
  ChartCode(const ChartProgram& program, ChartWorld& world, Oracle& oracle)
      : program_(program), chart_(program.chart), world_(world), oracle_(oracle) {}

  void run(const RandomChart::Code& code);
  void post(ChartInstance& receiver, const PoolEvent& event) const;
  /// Raises the state's completion if its activity has ended and its regions are done (PSSM 8.5.5).
  void complete_if_done(int state);

  void start_activity(int state);
  /// The states whose activities wait for neither time nor a signal.
  std::vector<int> busy_activities() const;
  const ChartNode& node_of(int state) const;
  /// Runs the activity's next node, or ends its wait.
  void resume(int state);

private:
  ChartInstance& self() const { return world_.instances[world_.step.actor]; }
  void stir(const RandomChart::Code& code);
  void send(const RandomChart::Code& code);
  void come_to(int state, std::size_t node);

  const ChartProgram& program_;
  const RandomChart& chart_;
  ChartWorld& world_;
  Oracle& oracle_;
};

} // namespace turnout::test
