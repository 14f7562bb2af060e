// Closest points on a surface's untrimmed patch.
#pragma once

#include <memory>
#include <tuple>
#include <vector>

#include "core/base/points.h"
#include "core/spline/surface.h"

namespace skerry {

// For each point, the parameters of its foot on a surface, and its distance from there.
struct SurfaceFeet {
  std::vector<double> u;
  std::vector<double> v;
  std::vector<double> distance;

  auto Fields() { return std::tie(u, v, distance); }
};

// Finds feet from a cold start. Build one for a surface, and feed it a large cloud in slices.
class SurfaceProjector {
 public:
  explicit SurfaceProjector(const Surface& surface);
  ~SurfaceProjector();

  // Thread-safe. A point's answer does not depend on the other points.
  SurfaceFeet Project(const Points& points) const;

 private:
  struct Tables;
  std::unique_ptr<const Tables> tables_;
};

// Moves each foot downhill from where it is, by `steps` Newton steps, and updates its distance.
void RefineFeet(const Surface& surface, const Points& points, int steps, SurfaceFeet& feet);

}  // namespace skerry
