// What a transition's name says.
#pragma once

#include "ir/id.h"

namespace turnout::check {

/// Whether it is one that a tool gives, such as `Transition3`, or a number such as `T3`.
bool is_default_name(StringRef name);

} // namespace turnout::check
