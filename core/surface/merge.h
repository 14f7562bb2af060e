#pragma once

#include <span>
#include <string_view>

#include "core/job/method.h"
#include "core/surface/plan.h"

namespace skerry {

// Chooses members from all islands, each packed as a SurfaceCandidate, and fixes the outliers.
absl::StatusOr<MethodMerge> MergeSurfaces(const Settings& settings, const CloudView& cloud,
                                          const SurfacePlan& plan,
                                          std::span<const std::string_view> states);

}  // namespace skerry
