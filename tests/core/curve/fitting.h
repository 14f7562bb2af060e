// What the tests of the curve method share.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/cloud/errors.h"
#include "core/kernel/curve_projection.h"
#include "tests/support/run_job.h"
#include "tests/support/shapes.h"

namespace skerry::curve_tests {

using shapes::kTurn;
using shapes::Place;

inline Place Eight(double t) { return {std::cos(kTurn * t), 0.5 * std::sin(2 * kTurn * t)}; }

// The unit square, from the origin.
inline Place Box(double t) {
  const auto side = [](double s) { return std::clamp(1.5 - std::abs(4 * s - 1.5), 0.0, 1.0); };
  return {side(t), side(t - 0.25)};
}

// A lobe with one corner, at t = 0.
inline Place Teardrop(double t) {
  return {std::sin(kTurn * t / 2), 0.3 * std::sin(kTurn * t) * (1 + 0.3 * std::sin(kTurn * t / 2))};
}

inline Settings Quick() {
  Settings settings;
  settings.shape = Shape::kCurve;
  settings.effort = Effort::kQuick;
  return settings;
}

struct Fitted {
  explicit Fitted(const Points& cloud, const Settings& settings = Quick())
      : Fitted(RunJob(settings, cloud).value()) {}
  explicit Fitted(Result answer)
      : result(std::move(answer)),
        member(result.front[result.recommended]),
        curve(member.curves[0]) {}

  Errors ErrorsOf(const Points& points) const {
    return SummariseErrors(CurveProjector(curve).Project(points).distance);
  }

  // The parameters at which a knot repeats `degree` times.
  std::vector<double> Corners() const {
    std::vector<double> corners = curve.knots.Breaks();
    corners.pop_back();
    std::erase_if(corners, [&](double u) {
      return std::ranges::count(curve.knots.knots(), u) != curve.knots.degree();
    });
    return corners;
  }

  Result result;
  Member member;
  Curve curve;
};

}  // namespace skerry::curve_tests
