#include "core/outline/chain.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace skerry::outline {

int Chain::Beside(int i, int steps) const {
  if (closed()) return ((i + steps) % size() + size()) % size();
  return i + steps >= 0 && i + steps < size() ? i + steps : -1;
}

Segment Chain::SegmentAt(int i) const {
  constexpr double kFlattestBend = 1e-7;  // The cosine of a smaller one rounds to 1.
  const Link& link = links[i];
  if (form == Form::kCircle) {
    const Vec3 centre = 0.5 * (link.start + end);
    const double radius = Norm(end - centre);
    const Vec3 east = centre + Vec3{radius, 0, 0};
    return {east, east, 4 * link.bend, centre, radius};
  }
  return Segment::Between(link.start, Vertex(i + 1),
                          std::abs(link.bend) < kFlattestBend ? 0 : 2 * link.bend);
}

Curve Chain::ToCurve(int dimension) const {
  std::vector<Segment> segments;
  segments.reserve(size());
  for (int i = 0; i < size(); ++i) segments.push_back(SegmentAt(i));
  return NurbsOf(segments, form != Form::kOpen, dimension);
}

int Chain::Freedom() const {
  int freedom = 0;
  for (int i = 0; i < size(); ++i) freedom += (links[i].straight ? 2 : 3) - (TangentAt(i) ? 1 : 0);
  return freedom;
}

double BendThrough(Vec3 start, Vec3 middle, Vec3 end) {
  return std::atan2(Cross(middle - start, end - middle).z, Dot(middle - start, end - middle));
}

Carrier::Carrier(Vec3 start, Vec3 end, double bend)
    : start_(start), end_(end), major_(std::abs(bend) > std::numbers::pi / 2) {
  const double chord = Norm(end - start);
  const Vec3 along = chord > 0 ? 1 / chord * (end - start) : Vec3{1, 0, 0};
  const double sine = bend == 0 ? 0 : std::sin(bend);
  const Vec3 ahead = (bend == 0 ? 1 : std::cos(bend)) * along;
  const Vec3 left = sine * Vec3{-along.y, along.x, 0};
  leaving_ = ahead - left;
  arriving_ = ahead + left;
  curvature_ = chord > 0 ? 2 * sine / chord : 0;
}

Quadric Carrier::About(Vec3 origin) const {
  const Vec3 away = origin - start_;
  return {curvature_ / 2 * Dot(away, away) + Cross(away, leaving_).z,
          curvature_ * away.x + leaving_.y, curvature_ * away.y - leaving_.x, curvature_ / 2};
}

double Carrier::Offset(Vec3 point) const {
  const double value = About(point)[0];
  if (curvature_ == 0) return value;
  return 2 * value / (1 + std::sqrt(std::max(0.0, 1 + 2 * curvature_ * value)));
}

double Carrier::SquaredDistanceWithin(Vec3 point) const {
  const Vec3 from_start = point - start_;
  const Vec3 to_end = end_ - point;
  const bool begun = Dot(from_start, leaving_) >= 0;
  const bool unfinished = Dot(to_end, arriving_) >= 0;
  if (major_ ? begun || unfinished : begun && unfinished) return Square(Offset(point));
  return std::min(Dot(from_start, from_start), Dot(to_end, to_end));
}

}  // namespace skerry::outline
