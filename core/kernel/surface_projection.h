// Closest points on a surface's untrimmed patch.
#pragma once

#include <memory>

#include "core/base/points.h"
#include "core/kernel/surface_cells.h"
#include "core/spline/surface.h"

namespace skerry {

enum class ProjectionStart {
  // The nearest of a fine grid of samples, and for points well off the surface a few more.
  kCareful,
  // A sample of the point's voxel, some ten times as fast. Points that end well off the surface
  // start again carefully, so only those near two sheets at once can land on the farther one.
  kVoxel,
};

// Finds feet from a cold start. Build one for a surface, and feed it a large cloud in slices.
class SurfaceProjector {
 public:
  explicit SurfaceProjector(const Surface& surface,
                            ProjectionStart start = ProjectionStart::kCareful);
  ~SurfaceProjector();

  // Thread-safe. A point's answer does not depend on the other points.
  SurfaceFeet Project(const Points& points) const;

 private:
  struct Tables;
  std::unique_ptr<const Tables> tables_;
};

// Feet from a cold start on a coarse grid: cheap enough for a search, but not for a measurement.
SurfaceFeet RoughFeet(const Surface& surface, const Points& points);

// Moves each foot downhill from where it is, by `steps` Newton steps, and updates its distance.
void RefineFeet(const Surface& surface, const Points& points, int steps, SurfaceFeet& feet);

}  // namespace skerry
