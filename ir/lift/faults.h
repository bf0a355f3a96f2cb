// A fault of a lowered network, in the words of its UML model.
#pragma once

#include "ir/lift/values.h"

namespace turnout::lifting {

struct UmlFault {
  std::string what;  ///< Empty if the engine's own words serve, once they are given `place`.
  std::string place; ///< What was stored to or indexed.
  Element element;   ///< The innermost that is known, if that is not just the transition.
};

UmlFault explain(const Subject& subject, const Values& values, const ta::Fault& fault);

} // namespace turnout::lifting
