#include "core/engine/soundness.h"

#include <algorithm>
#include <cmath>

namespace skerry::engine {
namespace {

bool AllFinite(const std::vector<double>& numbers) {
  return std::all_of(numbers.begin(), numbers.end(), [](double x) { return std::isfinite(x); });
}

bool IsFiniteCurve(const Curve& curve) {
  return AllFinite(curve.knots.knots()) && AllFinite(curve.control.coordinates()) &&
         AllFinite(curve.weights);
}

bool IsFiniteSurface(const Surface& surface) {
  return AllFinite(surface.u.knots()) && AllFinite(surface.v.knots()) &&
         AllFinite(surface.control.coordinates()) && AllFinite(surface.weights) &&
         std::all_of(surface.trim_loops.begin(), surface.trim_loops.end(), IsFiniteCurve);
}

}  // namespace

bool IsSound(const Settings& settings, const Member& member) {
  std::vector<Objective> needed = settings.objectives;
  needed.insert(needed.end(), {Objective::kError, Objective::kMaxError, Objective::kSize});
  const auto measured = [&](Objective objective) {
    return member.metrics.contains(objective) && std::isfinite(member.metrics.at(objective));
  };
  return std::all_of(needed.begin(), needed.end(), measured) && AllFinite(member.weights) &&
         AllFinite(member.points.coordinates()) &&
         std::all_of(member.curves.begin(), member.curves.end(), IsFiniteCurve) &&
         std::all_of(member.surfaces.begin(), member.surfaces.end(), IsFiniteSurface);
}

}  // namespace skerry::engine
