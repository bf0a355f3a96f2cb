#include "driver/b_replay.h"

#include "driver/compile.h"

namespace turnout::driver {

b::Replay replay_in_b(Session& session, const CompiledModel& compiled, const ta::Run& run,
                      const std::string& title) {
  if (compiled.uml() == nullptr)
    return {.refusal = "only a UML model has B machines"};
  b::Replay made;
  const b::Options options{.inspect = [&](const b::Written& machines) {
    made = b::replay(machines, compiled.subject(), run);
  }};
  if (!compile_to_b(session, options))
    return {.refusal = "the model has no B machines"};
  made.remarks.insert(made.remarks.begin(), one_line(title));
  return made;
}

} // namespace turnout::driver
