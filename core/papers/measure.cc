#include "core/papers/measure.h"

#include <cmath>

#include "core/curve/measure.h"
#include "core/surface/measure.h"

namespace skerry::papers {
namespace {

Member MeasuredSurface(const Settings& settings, const CloudView& cloud, const Surface& surface) {
  Member member = MeasureSurface(settings, cloud, surface, ProjectCloud(surface, cloud), {});
  member.score = Square(member.metrics[Objective::kError]);
  if (settings.Wants(Objective::kOverhang)) {
    member.score += Square(member.metrics[Objective::kOverhang]);
  }
  return member;
}

Member MeasuredCurve(const Settings& settings, const CloudView& cloud, const Curve& curve) {
  Member member =
      curve_fit::MeasureCurve(settings, cloud, curve, curve_fit::CloudDistances(curve, cloud), {});
  member.score = CurveScore(curve, member.metrics[Objective::kError], cloud.size());
  return member;
}

}  // namespace

double CurveScore(const Curve& curve, double error, int count) {
  constexpr double kFloor = 1e-4;  // Of the cloud's size: a finer fit earns no more.
  constexpr double kEnds = 4;      // Noise lengthens a curve by about this many deviations.
  const double length = Length(curve);
  return count * ((curve.dimension() - 1) * std::log(error + kFloor) +
                  std::log(length + kEnds * error)) +
         curve.size() * curve.dimension() * std::log(count) / 2;
}

Member Measured(const Settings& settings, const CloudView& cloud, const Member& member) {
  return member.curves.empty() ? MeasuredSurface(settings, cloud, member.surfaces[0])
                               : MeasuredCurve(settings, cloud, member.curves[0]);
}

}  // namespace skerry::papers
