#include "core/spline/segments.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace skerry {
namespace {

constexpr double kWholeTurn = 2 * std::numbers::pi;

Vec3 Turned(Vec3 a, double angle) {
  return std::cos(angle) * a + std::sin(angle) * Vec3{-a.y, a.x, 0};
}

// The segment whose spans have the control points `corners`: an end, an apex, an end, and so on.
// `weight` is the apexes' own, the cosine of half a span's sweep.
Segment SegmentOfSpans(const std::vector<Vec3>& corners, double weight) {
  if (weight == 1) return {corners.front(), corners.back()};
  const Vec3 chord = corners[2] - corners[0];
  const double half = std::atan2(2 * Cross(corners[1] - corners[0], chord).z, Dot(chord, chord));
  if (corners.front() != corners.back()) {
    return Segment::Between(corners.front(), corners.back(), half * (corners.size() - 1));
  }
  Segment circle = Segment::Between(corners[0], corners[2], 2 * half);
  circle.end = circle.start;
  circle.sweep = std::copysign(kWholeTurn, half);
  return circle;
}

// Whether the segments are the curve, to within the rounding of its coordinates.
bool Reproduces(std::span<const Segment> segments, const Curve& curve) {
  const Curve rebuilt = NurbsOf(segments, curve.closed(), curve.dimension());
  const auto agree = [](const std::vector<double>& a, const std::vector<double>& b, double within) {
    return std::ranges::equal(a, b, [&](double x, double y) { return std::abs(x - y) <= within; });
  };
  double size = 0;
  for (const Segment& segment : segments) size += segment.Length();
  return agree(rebuilt.weights, curve.weights, 1e-5) &&
         agree(rebuilt.control.coordinates(), curve.control.coordinates(), 1e-5 * size);
}

}  // namespace

Segment Segment::Between(Vec3 start, Vec3 end, double sweep) {
  if (sweep == 0) return {start, end};
  const Vec3 half = 0.5 * (end - start);
  return {start, end, sweep, start + half + 1 / std::tan(sweep / 2) * Vec3{-half.y, half.x, 0},
          Norm(half) / std::abs(std::sin(sweep / 2))};
}

Segment::Kind Segment::kind() const {
  return sweep == 0 ? Kind::kLine : std::abs(sweep) < kWholeTurn ? Kind::kArc : Kind::kCircle;
}

double Segment::Length() const { return sweep == 0 ? Norm(end - start) : radius * std::abs(sweep); }

int Segment::Spans() const {
  // A little over a third of a turn, so that rounding never decides a common arc's spans.
  constexpr double kWidestSpan = 2.11;
  return 1 + static_cast<int>(std::min(3.0, std::abs(sweep) / kWidestSpan));
}

Vec3 Segment::At(double share) const {
  if (kind() == Kind::kLine) return start + share * (end - start);
  if (kind() == Kind::kCircle) return centre + Turned(start - centre, share * sweep);
  // By the chord, since a flat arc's centre is far away.
  return start + std::sin(share * sweep / 2) / std::sin(sweep / 2) *
                     Turned(end - start, (share - 1) * sweep / 2);
}

double Segment::Heading(double share) const {
  if (kind() != Kind::kCircle) {
    return std::atan2(end.y - start.y, end.x - start.x) + (share - 0.5) * sweep;
  }
  return std::atan2(start.y - centre.y, start.x - centre.x) + (share + 0.25) * sweep;
}

double TurnBetween(const Segment& before, const Segment& after) {
  return std::remainder(after.Heading(0) - before.Heading(1), kWholeTurn);
}

bool AreTangent(const Segment& before, const Segment& after) {
  return std::abs(TurnBetween(before, after)) < 1e-6;
}

Curve NurbsOf(std::span<const Segment> segments, bool closed, int dimension) {
  Curve curve{{}, Points(dimension), {}};
  const auto add = [&curve](Vec3 point, double weight) {
    const double coordinates[] = {point.x, point.y, point.z};
    curve.control.Append(coordinates);
    curve.weights.push_back(weight);
  };
  std::vector<double> knots;
  for (size_t k = 0; k < segments.size(); ++k) {
    const Segment& segment = segments[k];
    const int spans = segment.Spans();
    const double half = segment.sweep / spans / 2;
    for (int span = 0; span < spans; ++span) {
      const Vec3 from = span == 0 ? segment.start : segment.At(1.0 * span / spans);
      const Vec3 to = span + 1 == spans ? segment.end : segment.At((span + 1.0) / spans);
      add(from, 1);
      add(from + 0.5 / std::cos(half) * Turned(to - from, -half), std::cos(half));
      knots.insert(knots.end(), 2, k + 1.0 * span / spans);
    }
  }
  const double period = segments.size();
  if (closed) {  // The seam is a double knot, so the last apex comes first.
    std::vector<double>& coordinates = curve.control.coordinates();
    std::rotate(coordinates.begin(), coordinates.end() - dimension, coordinates.end());
    std::rotate(curve.weights.begin(), curve.weights.end() - 1, curve.weights.end());
    knots.insert(knots.end(), {period, period, period + knots[2]});
    knots.insert(knots.begin(), 2, knots[knots.size() - 4] - period);
  } else {
    add(segments.back().end, 1);
    knots.insert(knots.begin(), 0);
    knots.insert(knots.end(), 3, period);
  }
  curve.knots = *KnotVector::Create(2, std::move(knots), closed);
  return curve;
}

std::vector<Segment> SegmentsOf(const Curve& curve) {
  const std::vector<double> breaks = curve.knots.Breaks();
  const int spans = static_cast<int>(breaks.size()) - 1;
  if (curve.knots.degree() != 2 || curve.weights.empty() || curve.dimension() > 3 ||
      curve.size() != 2 * spans + (curve.closed() ? 0 : 1) || curve.size() < 3) {
    return {};
  }
  const auto row = [&](int index) { return (index + (curve.closed() ? 1 : 0)) % curve.size(); };
  const auto point = [&](int index) {
    const double* p = curve.control[row(index)];
    return Vec3{p[0], p[1], curve.dimension() == 3 ? p[2] : 0};
  };
  std::vector<Segment> segments;
  std::vector<Vec3> corners = {point(0)};
  for (int span = 0; span < spans; ++span) {
    corners.insert(corners.end(), {point(2 * span + 1), point(2 * span + 2)});
    if (breaks[span + 1] != segments.size() + 1) continue;
    segments.push_back(SegmentOfSpans(corners, curve.weights[row(2 * span + 1)]));
    corners = {corners.back()};
  }
  const bool whole =
      corners.size() == 1 && !(curve.closed() && segments.size() == 1 && segments[0].sweep == 0);
  return whole && Reproduces(segments, curve) ? segments : std::vector<Segment>();
}

}  // namespace skerry
