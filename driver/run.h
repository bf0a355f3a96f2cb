// A run with its sequence diagram, and a way to step through it.
#pragma once

#include "driver/compiled_model.h"
#include "ir/explain/playback.h"

namespace turnout::driver {

/// A run of the network, and the same run in the user's names.
struct ExplainedRun {
  ta::Run run;
  Interaction interaction;
};

/// False, and an error, if the excerpt names a lifeline that no diagram of the model can have.
bool has_lifelines(const CompiledModel& compiled, const Excerpt& excerpt, Diagnostics& diagnostics);

/// A run that answers no query: it counts as a failure if it ends in a fault or a time-lock.
ExplainedRun explain_free_run(const CompiledModel& compiled, ta::Run run, LiftOptions options);

/// Goes through a run, a step of the model at a time. The run must outlive it.
class RunStepper {
public:
  /// It stands at the start.
  RunStepper(const CompiledModel& compiled, const ExplainedRun& explained);

  /// These two return false, and stay, if there is no such step.
  bool forward();
  bool back();
  /// What happens in the current step.
  ArrayRef<Event> events() const;
  /// The active state of each machine and each value after the current step, by their names.
  std::map<std::string, std::string> values() const;

private:
  const Interaction& interaction_;
  Playback playback_;
  std::size_t frame_ = 0;
};

} // namespace turnout::driver
