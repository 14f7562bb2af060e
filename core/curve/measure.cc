#include "core/curve/measure.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/base/parallel.h"
#include "core/cloud/errors.h"
#include "core/cloud/neighbours.h"
#include "core/curve/arc_table.h"
#include "core/kernel/curve_projection.h"

namespace skerry::curve_fit {
namespace {

constexpr int kSlice = 1 << 13;
constexpr int kOverhangSlice = 1 << 18;
constexpr int kOverhangPlaces = 4000;

// Places evenly spaced along a curve, and how near the points that they have been shown come.
class Lookouts {
 public:
  Lookouts(const Curve& curve, int count)
      : nearest_(count, std::numeric_limits<double>::infinity()) {
    CurvePieces pieces;
    Tabulate(curve, pieces);
    places_ = ArcTable(pieces).EvenPlaces(pieces, count);
  }

  void Show(const Points& points) {
    if (points.empty()) return;
    const NeighbourIndex index(points);
    for (int i = 0; i < places_.size(); ++i) {
      nearest_[i] = std::min(nearest_[i], index.Nearest(places_[i]).squared_distance);
    }
  }

  double Rms() const {
    return std::sqrt(std::accumulate(nearest_.begin(), nearest_.end(), 0.0) / nearest_.size());
  }

 private:
  Points places_;
  std::vector<double> nearest_;  // Squared.
};

double CloudOverhang(const Curve& curve, const CloudView& cloud, std::span<const int> outliers) {
  Lookouts lookouts(curve, std::max(kOverhangPlaces, 8 * curve.size()));
  for (int begin = 0; begin < cloud.size(); begin += kOverhangSlice) {
    std::vector<int> rows;
    for (int row = begin; row < std::min(cloud.size(), begin + kOverhangSlice); ++row) {
      if (!std::ranges::binary_search(outliers, row)) rows.push_back(row);
    }
    lookouts.Show(cloud.Rows(rows));
  }
  return lookouts.Rms();
}

}  // namespace

std::vector<double> CloudDistances(const Curve& curve, const CloudView& cloud) {
  const CurveProjector projector(curve);
  std::vector<double> distances(cloud.size());
  ParallelChunks(cloud.size(), kSlice, [&](int begin, int end) {
    std::ranges::copy(projector.Project(cloud.Slice(begin, end)).distance,
                      distances.begin() + begin);
  });
  return distances;
}

double Overhang(const Curve& curve, const Points& points, int count) {
  Lookouts lookouts(curve, count);
  lookouts.Show(points);
  return lookouts.Rms();
}

Member MeasureCurve(const Settings& settings, const CloudView& cloud, const Curve& curve,
                    std::span<const double> distances, std::span<const int> outliers) {
  const Errors errors = SummariseErrors(distances, outliers);
  Member member;
  member.curves = {curve};
  member.metrics = {{Objective::kError, errors.rms},
                    {Objective::kMaxError, errors.max},
                    {Objective::kSize, curve.size()},
                    {Objective::kLength, Length(curve)}};
  if (settings.Wants(Objective::kStrain)) member.metrics[Objective::kStrain] = Strain(curve);
  if (settings.Wants(Objective::kOverhang)) {
    member.metrics[Objective::kOverhang] = CloudOverhang(curve, cloud, outliers);
  }
  return member;
}

}  // namespace skerry::curve_fit
