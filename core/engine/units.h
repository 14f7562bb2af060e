#pragma once

#include "core/cloud/frame.h"
#include "core/job/result.h"

namespace skerry::engine {

// Takes a member of the normalised cloud to the file's own coordinates and units.
void RestoreMember(const Settings& settings, const CloudView& cloud, Member& member);

// Whether every number is finite, and every metric that a job needs is there.
bool IsSound(const Settings& settings, const Member& member);

}  // namespace skerry::engine
