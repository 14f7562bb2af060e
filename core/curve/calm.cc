#include "core/curve/calm.h"

#include <algorithm>
#include <cmath>

namespace skerry::curve_fit {
namespace {

// The curve between two sites may be this many times their distance, as a half circle is.
constexpr double kLongestArc = 1.6;
constexpr double kKinkAngle = 1.2;

// The angle between the chords from a to b and from b to c, if the parabola through the three
// turns on less than `radius` between a and c; else 0.
double TightTurn(const double* a, const double* b, const double* c, int dimension, double radius) {
  const double in = SquaredDistance(a, b, dimension);
  const double out = SquaredDistance(b, c, dimension);
  const double onward = (SquaredDistance(a, c, dimension) - in - out) / 2;
  const double cross = std::sqrt(std::max(0.0, in * out - onward * onward));
  // The velocity is the chords' mean plus t times their difference, for t from -1 to 1.
  const double push = in + out - 2 * onward + 1e-300;
  const double t = std::clamp((in - out) / (2 * push), -1.0, 1.0);
  const double speed = std::max(0.0, (in + out + 2 * onward) / 4 + t * (out - in) + t * t * push);
  const bool tight =
      speed * std::sqrt(speed) < radius * cross || (onward < 0 && speed < 1e-6 * push);
  return tight ? std::atan2(cross, onward) : 0;
}

}  // namespace

Detours FindDetours(const Fit& fit, const CurvePieces& pieces, const ArcTable& arc) {
  const std::vector<Foot> feet = FeetOf(fit, pieces);
  Detours detours;
  if (feet.empty()) return detours;
  int before = fit.curve.closed() ? static_cast<int>(feet.size()) - 1 : 0;
  double last = arc.Along(feet[before]);
  for (int i = 0; i < feet.size(); before = i++) {
    const double along = arc.Along(feet[i]);
    const double way = arc.Step(last, along);
    last = along;
    const double chord = SquaredDistance(fit.points[before], fit.points[i], pieces.dimension);
    if (Square(way) <= Square(kLongestArc) * chord) continue;
    const double slack = std::max(fit.sites[before].slack, fit.sites[i].slack);
    const double detour = std::max(0.0, (way - kLongestArc * std::sqrt(chord)) / 3 - slack / 2);
    detours.longest = std::max(detours.longest, detour);
    detours.squares += Square(detour);
  }
  return detours;
}

bool IsCorner(const KnotVector& basis, double u) {
  const auto [first, last] = std::ranges::equal_range(basis.knots(), u);
  return last - first >= basis.degree();
}

int CountKinks(const KnotVector& basis, const CurvePieces& pieces, const ArcTable& arc,
               double radius) {
  const Points& line = arc.line();
  const int count = line.size() - 1;
  const auto turn_at = [&](int i) {
    if (i % ArcTable::kSteps == 0 && IsCorner(basis, pieces.breaks[i / ArcTable::kSteps]))
      return 0.0;
    return TightTurn(line[i > 0 ? i - 1 : count - 1], line[i], line[i + 1], pieces.dimension,
                     radius);
  };
  int start = 0;  // Where no kink is under way.
  while (start < count && turn_at(start) > 0) ++start;
  int kinks = 0;
  double angle = 0;
  for (int i = start + 1; i <= start + count; ++i) {
    const double turn = turn_at(i % count);
    if (angle <= kKinkAngle && angle + turn > kKinkAngle) ++kinks;
    angle = turn > 0 ? angle + turn : 0;
  }
  return kinks;
}

}  // namespace skerry::curve_fit
