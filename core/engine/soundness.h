#pragma once

#include "core/job/result.h"

namespace skerry::engine {

// Whether every number is finite, and every metric that a job needs is there.
bool IsSound(const Settings& settings, const Member& member);

}  // namespace skerry::engine
