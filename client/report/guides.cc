#include "client/report/guides.h"

#include <algorithm>
#include <cmath>

#include "client/formats/geometry/sampling.h"
#include "core/base/statistics.h"

namespace skerry::report {
namespace {

// The line through `count` rows of `control`, `stride` apart.
void AppendNetLine(const Points& control, int first, int stride, const KnotVector& knots,
                   Points& segments) {
  const int count = knots.distinct_count();
  std::vector<int> rows(count + (knots.closed() ? 1 : 0));
  for (int i = 0; i < rows.size(); ++i) rows[i] = first + i % count * stride;
  AppendSegments(InThreeDimensions(control.Rows(rows)), segments);
}

// Towards the centre of the circle through three points, and as long as its curvature.
Vec3 CurvatureVector(Vec3 before, Vec3 here, Vec3 after) {
  const Vec3 a = before - here;
  const Vec3 b = after - here;
  const Vec3 normal = Cross(a, b);
  const double sides = Norm(a) * Norm(b) * Norm(a - b);
  if (sides == 0) return {};
  return 2 * Norm(normal) / sides * Unit(Cross(Dot(a, a) * b - Dot(b, b) * a, normal));
}

}  // namespace

void AppendSegments(const Points& polyline, Points& segments) {
  for (int row = 1; row < polyline.size(); ++row) {
    segments.Append(polyline[row - 1]);
    segments.Append(polyline[row]);
  }
}

Points ControlNet(const Member& member) {
  Points segments(3);
  for (const Curve& curve : member.curves)
    AppendNetLine(curve.control, 0, 1, curve.knots, segments);
  for (const Surface& surface : member.surfaces) {
    const int height = surface.v.distinct_count();
    for (int i = 0; i < surface.u.distinct_count(); ++i) {
      AppendNetLine(surface.control, i * height, 1, surface.v, segments);
    }
    for (int j = 0; j < height; ++j) AppendNetLine(surface.control, j, height, surface.u, segments);
  }
  return segments;
}

Points CurvatureComb(const Points& polyline, double reach) {
  constexpr int kTeeth = 400;
  const auto at = [&](int row) { return Vec3::Load(polyline[row]); };
  std::vector<Vec3> curvatures;
  std::vector<double> sizes;
  for (int row = 1; row + 1 < polyline.size(); ++row) {
    curvatures.push_back(CurvatureVector(at(row - 1), at(row), at(row + 1)));
    sizes.push_back(Norm(curvatures.back()));
  }
  // Rounding on a straight line must not fill the comb, nor a corner flatten it.
  const double scale = reach / std::max(Quantile(sizes, 0.92), 1e-4 / reach);
  const int stride = std::max<int>(curvatures.size() / kTeeth, 1);
  Points segments(3);
  Points tips(3, static_cast<int>(curvatures.size()));
  for (int i = 0; i < tips.size(); ++i) {
    (at(i + 1) - std::min(scale * sizes[i], 2 * reach) * Unit(curvatures[i])).Store(tips[i]);
    if (i % stride != 0) continue;
    segments.Append(polyline[i + 1]);
    segments.Append(tips[i]);
  }
  AppendSegments(tips, segments);
  return segments;
}

}  // namespace skerry::report
