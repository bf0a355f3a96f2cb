#include "conformance/call_stack.h"

namespace turnout::conformance {

void CallStack::follow(const Subject& subject, const lifting::Values& decoder,
                       ArrayRef<ta::Observation> observations) {
  const Model& model = *subject.model;
  for (const ta::Observation& seen : observations) {
    const ta::Mark& mark = subject.network.source_map->marks[seen.mark];
    if (mark.kind == ta::Mark::Kind::Send && model.signals[mark.element.as<SignalId>()].is_call) {
      const InstanceId caller = ta::instance_of(subject.network.processes[seen.process]);
      const InstanceId callee = decoder.instance(mark.receiver, seen.values.front());
      // An object without a machine answers at once.
      const bool runs = callee && model.classes[model.instances[callee].type].behaviour;
      frames_.push_back({caller, runs ? callee : caller});
    } else if (mark.kind == ta::Mark::Kind::Answer && mark.element) {
      frames_.back().acting = frames_.back().caller;
    } else if (mark.kind == ta::Mark::Kind::Resume) {
      frames_.pop_back();
    }
  }
}

} // namespace turnout::conformance
