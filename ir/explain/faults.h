// A fault of a lowered network is explained in the words of its UML model.
#pragma once

#include "ir/explain/values.h"

namespace turnout::lifting {

/// A scene is what the run's marks say was going on.
struct Scene {
  Element element; ///< What the process has last fired or performed.
  Part part = Part::Whole;
  InstanceId receiver;   ///< This instance received the last signal that was sent.
  InstanceId inspected;  ///< This instance's invariants were checked last.
  OperationId returning; ///< That was at the return of this call, and not between steps.
};

struct UmlFault {
  std::string what;  ///< It is empty if the engine's own words serve, given `place`.
  std::string place; ///< What was stored to or indexed.
  std::string where;
};

UmlFault explain(const Subject& subject, const Values& values, const ta::Fault& fault,
                 const Scene& scene);

} // namespace turnout::lifting
