// From a program to B operations.
//
// Each path through the program becomes one parallel assignment, under the conditions of the path.
// A loop, or very many paths, cannot be written so. The program is then cut into parts: the
// variable `pc` says which comes next, and nothing else can happen until it is `pc_idle` again.
#pragma once

#include "backends/b/flow_graph.h"

namespace turnout::b {

struct Step {
  /// One way in which a caller may have the right to it.
  struct Permit {
    ClassId role;
    Term condition = truth();
  };

  std::string name;
  std::string remark;
  std::vector<std::string> parameters;
  Terms conditions;
  std::string body;
  bool has_result = false;
  bool ends_start = false;
  bool is_part = false; ///< It goes on with what another has begun.

  std::set<std::string> changed; ///< It may change these variables.
  bool is_tried = true;          ///< A search of the model would run it.
  std::string stretch;           ///< If it has later parts, their labels are of this stretch.

  OperationId source;
  std::vector<Permit> permits;
  bool needs_role = false; ///< Its code reads `currentRole`.
  bool needs_user = false;
  bool permits_read_role = false;
  bool permits_read_user = false;
  SignalId input;   ///< The environment sends this signal by it.
  Element advances; ///< It begins with this transition, or goes on with this state's activity.
};

using Steps = std::vector<Step>;

/// Gives `first` its body, and adds it and its later parts. `result` is the slot of its output.
void add_steps(FlowGraph& program, Step first, const State& start, Steps& steps,
               std::optional<Slot> result = {});

} // namespace turnout::b
