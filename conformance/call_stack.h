// In generated code, a caller waits on the stack: only its callee takes steps, and it goes on as
// soon as it has its answer. A call stack follows a run of the model, and allows only those steps.
#pragma once

#include "ir/explain/values.h"

namespace turnout::conformance {

class CallStack {
public:
  bool empty() const { return frames_.empty(); }
  bool lets_act(InstanceId instance) const { return empty() || instance == frames_.back().acting; }
  void follow(const Subject& subject, const lifting::Values& decoder,
              ArrayRef<ta::Observation> observations);

  bool operator==(const CallStack&) const = default;

private:
  struct Frame {
    InstanceId caller;
    InstanceId acting; ///< This is the callee until it has answered, and then the caller.

    bool operator==(const Frame&) const = default;
  };

  std::vector<Frame> frames_;
};

} // namespace turnout::conformance
