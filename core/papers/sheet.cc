#include "core/papers/sheet.h"

#include <algorithm>
#include <utility>

#include "core/cloud/errors.h"
#include "core/cloud/survey.h"
#include "core/job/refusal.h"
#include "core/kernel/surface_projection.h"
#include "core/papers/search.h"
#include "core/surface/chart.h"
#include "core/surface/least_squares.h"

namespace skerry::papers {
namespace {

// The right-handed axes whose first two give the points their places in a principal chart. Those
// two lie in the principal plane, where each is found by regression.
Points ChartAxes(const Points& points, const Chart& chart) {
  const auto [centre, spread] = FindPrincipalAxes(points);
  std::array<Vec3, 2> sides;
  for (int row = 0; row < points.size(); ++row) {
    const Vec3 offset = Vec3::Load(points[row]) - Vec3::Load(centre.data());
    for (int j = 0; j < 2; ++j) {
      const Vec3 axis = Vec3::Load(spread.vectors[j]);
      const Vec3 term = Dot(offset, axis) / spread.values[j] * axis;
      for (int k = 0; k < 2; ++k) sides[k] += chart.places[row][k] * term;
    }
  }
  const Vec3 x = Unit(sides[0]);
  const Vec3 z = Unit(Cross(x, sides[1]));
  const Vec3 y = Cross(z, x);
  return {3, {x.x, x.y, x.z, y.x, y.y, y.z, z.x, z.y, z.z}};
}

}  // namespace

Member Sheet::Place(Surface surface) const {
  for (int row = 0; row < surface.size(); ++row) {
    Vec3 placed;
    for (int k = 0; k < 3; ++k) placed += surface.control[row][k] * Vec3::Load(axes[k]);
    placed.Store(surface.control[row]);
  }
  Member member;
  member.surfaces = {std::move(surface)};
  return member;
}

absl::StatusOr<Sheet> LayOutSheet(const Settings& settings, const Points& sample,
                                  std::array<int, 2> published_net, int most_control_points,
                                  Remarks& remarks) {
  const auto [first, second] = settings.net.value_or(published_net);
  const int degree = DegreeOf(settings);
  if (first * second > most_control_points) {
    return Refusal(
        "--net %dx%d is past the limit of --method %s, %d control points. Give a smaller net, or "
        "drop --method.",
        first, second, settings.method, most_control_points);
  }
  if (std::min(first, second) <= degree) {
    return Refusal("A net of %dx%d is too small for degree %d. Raise --net, or lower --degree.",
                   first, second, degree);
  }

  const Chart chart = PrincipalChart(sample);
  Sheet sheet = {ChartAxes(sample, chart), sample, {}};
  for (int row = 0; row < sample.size(); ++row) {
    for (int k = 0; k < 3; ++k) sheet.points[row][k] = Dot(sample[row], sheet.axes[k], 3);
  }
  const SurfaceFeet feet = Parameterise(chart, 0).feet;
  double least = HUGE_VAL;
  for (const auto& [count_u, count_v] : {std::pair(first, second), std::pair(second, first)}) {
    Surface fit = FitSurfaceAt(KnotVector::Even(degree, count_u, false),
                               KnotVector::Even(degree, count_v, false), sheet.points, feet);
    const double error = SummariseErrors(RoughFeet(fit, sheet.points).distance).rms;
    if (error >= least) continue;
    least = error;
    sheet.start = std::move(fit);
  }
  remarks.decisions.emplace_back("start",
                                 absl::StrFormat("least squares, %dx%d, over the principal plane",
                                                 sheet.start.u.count(), sheet.start.v.count()));
  return sheet;
}

double WarmMeanSquare(const Surface& surface, const Points& points, SurfaceFeet feet) {
  RefineFeet(surface, points, kWarmNewtonSteps, feet);
  return Dot(feet.distance.data(), feet.distance.data(), points.size()) / points.size();
}

}  // namespace skerry::papers
