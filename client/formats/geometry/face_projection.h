// Closest points on a trimmed face.
#pragma once

#include <optional>
#include <vector>

#include "core/cloud/neighbours.h"
#include "core/kernel/surface_projection.h"
#include "core/spline/face.h"

namespace skerry {

// As SurfaceProjector, but every foot lies within the trim loops or on one.
class FaceProjector {
 public:
  // `surface` must outlive this.
  explicit FaceProjector(const Surface& surface);
  FaceProjector(const FaceProjector&) = delete;
  FaceProjector& operator=(const FaceProjector&) = delete;

  // Thread-safe. A point's answer does not depend on the other points.
  SurfaceFeet Project(const Points& points) const;

 private:
  // A stretch of a trim loop, about one of the samples of the rim.
  struct Stretch {
    const Curve* loop;
    double low, high;
  };

  void SampleRim();
  void SampleInterior();
  SurfaceFeet FeetOnRim(const Points& points) const;
  SurfaceFeet FeetFromInterior(const Points& points) const;

  const Surface& surface_;
  SurfaceProjector patch_;
  Face face_;
  Points rim_ = Points(3);
  std::vector<Stretch> stretches_;
  std::optional<NeighbourIndex> rim_index_;
  Points interior_ = Points(3);
  Points interior_parameters_ = Points(2);
  std::optional<NeighbourIndex> interior_index_;
};

}  // namespace skerry
