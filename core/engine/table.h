// The table of methods, and the settings that each of them accepts.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/job/method.h"
#include "core/job/settings.h"

namespace skerry {

// A name may have a line for each shape.
const std::vector<MethodInfo>& MethodTable();

// The lines that have the settings' verb and method, and a shape that their options allow. Never
// empty.
absl::StatusOr<std::vector<const MethodInfo*>> MatchingMethods(const Settings& settings);

// Fills in the method's shape, objectives, islands and parameters. Refuses what it does not heed.
absl::StatusOr<Settings> CompleteSettings(Settings settings, const MethodInfo& info);

}  // namespace skerry
