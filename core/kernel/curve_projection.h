// Closest points on a curve, in any dimension, rational or not.
#pragma once

#include <memory>
#include <vector>

#include "core/base/points.h"
#include "core/spline/curve.h"

namespace skerry {

// For each point, the parameter of its foot on a curve, and its distance from there.
struct CurveFeet {
  std::vector<double> u;
  std::vector<double> distance;
};

// Finds feet from a cold start. Build one for a curve, and feed it a large cloud in slices.
class CurveProjector {
 public:
  explicit CurveProjector(const Curve& curve);
  ~CurveProjector();

  // Thread-safe. A point's answer does not depend on the other points.
  CurveFeet Project(const Points& points) const;

 private:
  struct Tables;
  std::unique_ptr<const Tables> tables_;
};

}  // namespace skerry
