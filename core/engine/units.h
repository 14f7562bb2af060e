#pragma once

#include "core/cloud/frame.h"
#include "core/job/result.h"

namespace skerry::engine {

// Takes a member of the normalised cloud to the file's own coordinates and units.
void RestoreMember(const Settings& settings, const CloudView& cloud, Member& member);

}  // namespace skerry::engine
