// Checkpoints say where a run of a UML model stands between its steps, so that another translation
// of the model can be led along the same way.
#pragma once

#include "ir/explain/observed_messages.h"

#include <set>

namespace turnout::lifting {

struct Checkpoint {
  // These tell what has happened since the checkpoint before.
  std::optional<ObservedMessage> stimulus;
  std::set<InstanceId> acting;
  std::set<TransitionId> fired;  ///< Those of hidden machines are left out.
  std::set<VertexId> activities; ///< Those of these states have gone on.
  bool is_setting = false;       ///< A scenario has set attributes.
  bool is_fault = false;         ///< The step was cut short, so the state means nothing.

  ta::Time time = 0;
  std::size_t reached = 0;          ///< So many steps of the run lead to it.
  std::vector<std::int32_t> values; ///< By cell.
  std::set<InstanceId> waiting; ///< These wait in mid-step, and have none of their states below.
  std::set<std::pair<InstanceId, VertexId>> states;
  std::map<InstanceId, std::int64_t> pools; ///< So many events wait for each object.
};

/// The first is where the start-up is over. A last step that the run leaves unfinished has none,
/// unless that is for a fault.
std::vector<Checkpoint> checkpoints_of(const Subject& subject, const ta::Run& run);

/// Gives the active states of the drawn machines.
std::set<std::pair<InstanceId, VertexId>> active_states(const Subject& subject,
                                                        ArrayRef<std::int32_t> values);

} // namespace turnout::lifting
