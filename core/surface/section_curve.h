#pragma once

#include <optional>
#include <vector>

#include "core/base/points.h"
#include "core/base/vec3.h"
#include "core/job/settings.h"
#include "core/spline/curve.h"

namespace skerry {

// The curve through one section's points, as a function of the share of its length.
class SectionCurve {
 public:
  // By the default method for curves. The points may be in any order.
  static std::optional<SectionCurve> Fit(const Points& points, Closure closure, uint64_t seed);

  bool closed() const { return curve_.closed(); }
  double length() const { return lengths_.back(); }
  double error() const { return error_; }  // RMS.

  // Requires 0 <= share <= 1, unless the curve is closed.
  Vec3 At(double share) const;
  // The angle between the chords that reach `reach` before and after `share`.
  double TurnAt(double share, double reach) const;

  void Reverse() {
    direction_ = -direction_;
    if (!closed()) start_ = 1 - start_;
  }
  // Moves a closed curve's start to `share`.
  void StartAt(double share) { start_ += direction_ * share; }

 private:
  SectionCurve(Curve curve, double error);

  Curve curve_;
  double error_;
  std::vector<double> parameters_;
  std::vector<double> lengths_;  // From the curve's own start to each parameter.
  double start_ = 0;
  double direction_ = 1;
};

}  // namespace skerry
