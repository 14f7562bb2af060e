#include "core/papers/measure.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/base/parallel.h"
#include "core/cloud/errors.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/thinning.h"
#include "core/kernel/curve_projection.h"
#include "core/kernel/surface_projection.h"

namespace skerry::papers {
namespace {

constexpr int kSlice = 8192;
constexpr int kOverhangCloud = 200'000;
constexpr int kOverhangSteps = 100;

template <class Projector>
Errors ErrorsOf(const Projector& projector, const CloudView& cloud) {
  std::vector<double> distances(cloud.size());
  ParallelChunks(cloud.size(), kSlice, [&](int begin, int end) {
    if (TaskCancelled()) return;
    std::ranges::copy(projector.Project(cloud.Slice(begin, end)).distance, &distances[begin]);
  });
  return SummariseErrors(distances);
}

// The RMS, by area, of the distance from the surface to the cloud.
double OverhangOf(const Surface& surface, const CloudView& cloud) {
  const Points points = cloud.Rows(SampleRows(cloud.raw(), kOverhangCloud));
  const NeighbourIndex index(points);
  double area = 0;
  double sum = 0;
  for (int i = 0; i < kOverhangSteps; ++i) {
    for (int j = 0; j < kOverhangSteps; ++j) {
      const SurfacePoint point =
          Evaluate(surface, (i + 0.5) / kOverhangSteps, (j + 0.5) / kOverhangSteps, 1);
      std::array<double, 3> place{};
      point.position.Store(place.data());
      const double share = Norm(Cross(point.du, point.dv));
      area += share;
      sum += share * index.Nearest(place.data()).squared_distance;
    }
  }
  return std::sqrt(sum / area);
}

// The Bayesian information criterion, for Gaussian noise about places drawn evenly from the curve.
double CurveScore(const Curve& curve, double error, double length, int count) {
  constexpr double kFloor = 1e-4;  // Of the cloud's size: a finer fit earns no more.
  return count * ((curve.dimension() - 1) * std::log(error + kFloor) + std::log(length + error)) +
         curve.size() * curve.dimension() * std::log(count) / 2;
}

}  // namespace

Points SearchSample(const CloudView& cloud, int count, Remarks& remarks) {
  Points sample = cloud.Rows(SampleRows(cloud.raw(), count));
  if (sample.size() == count && count < cloud.size()) {
    remarks.decisions.emplace_back(
        "sample", absl::StrCat(count, " points guide the search; errors are measured on all"));
  }
  return sample;
}

int ControlPoints(const Member& member) {
  return member.curves.empty() ? member.surfaces[0].size() : member.curves[0].size();
}

void Measure(const Settings& settings, const CloudView& cloud, Member& member) {
  Errors errors;
  if (member.curves.empty()) {
    const Surface& surface = member.surfaces[0];
    errors = ErrorsOf(SurfaceProjector(surface), cloud);
    member.score = Square(errors.rms);
    if (settings.Wants(Objective::kOverhang)) {
      member.score += Square(member.metrics[Objective::kOverhang] = OverhangOf(surface, cloud));
    }
  } else {
    const Curve& curve = member.curves[0];
    errors = ErrorsOf(CurveProjector(curve), cloud);
    const double length = member.metrics[Objective::kLength] = Length(curve);
    member.score = CurveScore(curve, errors.rms, length, cloud.size());
  }
  member.metrics[Objective::kError] = errors.rms;
  member.metrics[Objective::kMaxError] = errors.max;
  member.metrics[Objective::kSize] = ControlPoints(member);
}

}  // namespace skerry::papers
