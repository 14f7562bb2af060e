#include "client/formats/geometry/sampling.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace skerry {

std::vector<Curve> CurvesOf(const Member& member) {
  if (member.points.size() < 2) return member.curves;
  return {{KnotVector::Even(1, member.points.size(), false), member.points, {}}};
}

int DimensionOf(const Member& member) {
  if (!member.surfaces.empty()) return 3;
  return member.curves.empty() ? member.points.dimension() : member.curves[0].dimension();
}

std::vector<double> StepsAlong(const KnotVector& knots, const std::vector<double>& lengths,
                               double step, int least) {
  const std::vector<double> breaks = knots.Breaks();
  std::vector<double> parameters;
  for (size_t span = 0; span + 1 < breaks.size(); ++span) {
    const double wanted = lengths[span] / step;
    const int steps = std::isfinite(wanted) && wanted > least ? std::lround(wanted) : least;
    for (int i = 0; i < steps; ++i) {
      parameters.push_back(breaks[span] + (breaks[span + 1] - breaks[span]) * i / steps);
    }
  }
  parameters.push_back(knots.end());
  return parameters;
}

Points SampleCurve(const Curve& curve, int count) {
  constexpr int kChords = 4;
  const Points rough = Polyline(curve, kChords);
  std::vector<double> lengths((rough.size() - 1) / kChords);
  for (int i = 0; i + 1 < rough.size(); ++i) {
    lengths[i / kChords] += std::sqrt(SquaredDistance(rough[i], rough[i + 1], rough.dimension()));
  }
  const double step = std::accumulate(lengths.begin(), lengths.end(), 0.0) / count;
  const int least =
      curve.knots.degree() == 1 ? 1 : std::clamp<int>(8 * count / lengths.size(), 2, 12);
  const std::vector<double> parameters = StepsAlong(curve.knots, lengths, step, least);
  Points samples(curve.dimension(), static_cast<int>(parameters.size()));
  for (int i = 0; i < samples.size(); ++i) Evaluate(curve, parameters[i], samples[i]);
  return samples;
}

Points InThreeDimensions(const Points& points) {
  Points spatial(3, points.size());
  for (int row = 0; row < points.size(); ++row) {
    std::copy_n(points[row], std::min(points.dimension(), 3), spatial[row]);
  }
  return spatial;
}

void Bounds::Include(const Points& points) {
  for (int row = 0; row < points.size(); ++row) {
    const Vec3 p = {points[row][0], points[row][1], points.dimension() > 2 ? points[row][2] : 0};
    low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
  }
}

}  // namespace skerry
