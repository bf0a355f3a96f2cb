// Text that was written for people, and what `--abstract` makes of it.
#pragma once

#include "frontend/check/context.h"

namespace turnout::check {

/// Runs `check`, which parses and types the fragment, and lists the fragment's uses. If the text
/// turns out to be prose or to use undeclared names, its errors mention `--abstract`; with that
/// option they become one warning, and the result is false.
bool check_fragment(Context& context, FragmentId id, llvm::function_ref<void(const Text&)> check);

} // namespace turnout::check
