#include "core/surface/cylindrical.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/statistics.h"
#include "core/kernel/curve_least_squares.h"

namespace skerry {
namespace {

// A place on an axis, with a frame.
struct AxisStation {
  Vec3 origin;
  Vec3 axis;
  Vec3 across;
  double height = 0;

  void Append(const double* point, Cylindrical& about) const {
    const Vec3 offset = Vec3::Load(point) - origin;
    about.angle.push_back(std::atan2(Dot(offset, Cross(axis, across)), Dot(offset, across)) +
                          std::numbers::pi);
    about.radius.push_back(Norm(Cross(offset, axis)));
    about.height.push_back(height + Dot(offset, axis));
  }
};

Vec3 AnyPerpendicular(Vec3 axis) {
  return Unit(Cross(axis, std::abs(axis.x) < 0.7 ? Vec3{1, 0, 0} : Vec3{0, 1, 0}));
}

// Stations on the curve through the points' running mean. Its ends, where only a part of each
// cross-section is seen, are left out: the last stations carry on straight.
std::vector<AxisStation> SpineStations(const Points& points, std::span<const double> along,
                                       double girth) {
  constexpr int kStations = 200;
  const auto [first, last] = std::minmax_element(along.begin(), along.end());
  const double length = *last - *first + 1e-100;
  const double rim = std::min(0.25 * girth, 0.15 * length);
  Points inner(3);
  std::vector<double> parameters;
  for (int row = 0; row < points.size(); ++row) {
    const double t = (along[row] - *first - rim) / (length - 2 * rim);
    if (t < 0 || t > 1) continue;
    inner.Append(points[row]);
    parameters.push_back(t);
  }
  if (inner.empty()) return {{Vec3::Load(points[0]), {0, 0, 1}, {1, 0, 0}}};
  const int spans = static_cast<int>(std::clamp(length / (1.5 * girth + 1e-100), 1.0, 30.0));
  const Curve spine = FitCurveAt(KnotVector::Even(3, spans + 3, false), inner, parameters);
  std::vector<AxisStation> stations;
  for (int k = 0; k <= kStations; ++k) {
    double at[3], tangent[3];
    Evaluate(spine, 1.0 * k / kStations, at, tangent);
    AxisStation station{Vec3::Load(at), Unit(Vec3::Load(tangent)), {}};
    const Vec3 before = k == 0 ? AnyPerpendicular(station.axis) : stations.back().across;
    station.across = Unit(before - Dot(before, station.axis) * station.axis);
    if (k > 0)
      station.height = stations.back().height + Norm(station.origin - stations.back().origin);
    stations.push_back(station);
  }
  return stations;
}

}  // namespace

int Cylindrical::NearestToAxis() const {
  return std::min_element(radius.begin(), radius.end()) - radius.begin();
}

bool Cylindrical::Surround(double spacing) const {
  std::vector<double> sorted = angle;
  std::sort(sorted.begin(), sorted.end());
  double widest = sorted.front() + 2 * std::numbers::pi - sorted.back();
  for (size_t i = 1; i < sorted.size(); ++i) widest = std::max(widest, sorted[i] - sorted[i - 1]);
  return widest < 1 && widest * Quantile(radius, 0.5) < 2 * spacing;
}

Cylindrical AboutLine(const Points& points, Vec3 origin, Vec3 axis) {
  const AxisStation station{origin, axis, AnyPerpendicular(axis)};
  Cylindrical about;
  for (int row = 0; row < points.size(); ++row) station.Append(points[row], about);
  return about;
}

Cylindrical AboutSpine(const Points& points, std::span<const double> along, double girth) {
  Cylindrical about{{}, {}, {along.begin(), along.end()}};
  // Heights on one spine give cross-sections that are squarer for the next.
  for (int pass = 0; pass < 3; ++pass) {
    const std::vector<double> heights = std::move(about.height);
    const std::vector<AxisStation> stations = SpineStations(points, heights, girth);
    const auto [first, last] = std::minmax_element(heights.begin(), heights.end());
    const int end = static_cast<int>(stations.size()) - 1;
    about = {};
    for (int row = 0; row < points.size(); ++row) {
      // Walks from the point's own stretch of the spine, not from another that passes close by.
      int k = static_cast<int>(end * (heights[row] - *first) / (*last - *first + 1e-100));
      const auto gap = [&](int at) { return Norm(Vec3::Load(points[row]) - stations[at].origin); };
      while (k > 0 && gap(k - 1) < gap(k)) --k;
      while (k < end && gap(k + 1) < gap(k)) ++k;
      stations[k].Append(points[row], about);
    }
  }
  return about;
}

}  // namespace skerry
