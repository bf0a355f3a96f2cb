// What generated classes include. It needs no heap, no exceptions, no RTTI and no operating system.
#pragma once

#include "contest.h"
#include "pools.h"
#include "site.h"

#include <optional>
