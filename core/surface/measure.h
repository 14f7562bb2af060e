// A finished surface against the whole cloud.
#pragma once

#include <span>

#include "core/cloud/frame.h"
#include "core/job/result.h"
#include "core/kernel/surface_cells.h"

namespace skerry {

// Each point's closest place on the untrimmed patch, from a cold start.
SurfaceFeet ProjectCloud(const Surface& surface, const CloudView& cloud);

// Trims the surface to the points, unless the settings forbid it, and measures the errors and the
// job's objectives. `feet` are ProjectCloud's; `outliers` are sorted rows to leave out; `grain` is
// as for TrimLoops.
Member MeasureSurface(const Settings& settings, const CloudView& cloud, Surface surface,
                      SurfaceFeet feet, std::span<const int> outliers, double grain = 0);

}  // namespace skerry
