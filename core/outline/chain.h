// An outline while it is fitted: its vertices, and a line or an arc from each to the next. All
// lengths are normalised, and z is 0.
#pragma once

#include <array>
#include <optional>
#include <tuple>
#include <vector>

#include "core/outline/moments.h"
#include "core/spline/segments.h"

namespace skerry::outline {

struct Link {
  Vec3 start;
  bool straight = true;
  double bend = 0;  // Half the sweep, which is the angle from either end's tangent to the chord.
  bool tangent = false;        // It must leave in the direction in which the link before arrives.
  std::vector<int> rows = {};  // The points that lie nearest to it.
  Moments moments = {};
  // What it must have exactly. The direction is an angle, modulo a right angle.
  std::optional<double> direction = {};
  std::optional<double> radius = {};
  std::optional<Vec3> centre = {};
  bool settled = false;  // No edit here has paid since its neighbourhood last changed.

  auto Fields() {
    return std::tie(start, straight, bend, tangent, rows, moments, direction, radius, centre,
                    settled);
  }
};

struct Chain {
  // A circle has one link, which is a half of it.
  enum class Form { kOpen, kClosed, kCircle };

  Form form = Form::kOpen;
  std::vector<Link> links;
  Vec3 end = {};  // Unless it is closed.
  // An open chain's ends lie abreast of these; or on them, if they are fixed.
  std::array<Vec3, 2> anchors = {};
  bool fixed_ends = false;

  int size() const { return static_cast<int>(links.size()); }
  bool closed() const { return form == Form::kClosed; }
  // The link `steps` on from link `i`, or -1 past an end.
  int Beside(int i, int steps) const;
  // Vertex i starts link i, and vertex size() ends the last.
  Vec3& Vertex(int i) { return i < size() ? links[i].start : closed() ? links[0].start : end; }
  Vec3 Vertex(int i) const { return i < size() ? links[i].start : closed() ? links[0].start : end; }
  bool TangentAt(int i) const { return links[i].tangent && (i > 0 || closed()); }
  // The change of direction at vertex i, which must have a link before it.
  double TurnAt(int i) const { return TurnBetween(SegmentAt(Beside(i, -1)), SegmentAt(i)); }

  Segment SegmentAt(int i) const;
  Curve ToCurve(int dimension) const;
  // How many numbers its shape has that the points must settle.
  int Freedom() const;

  auto Fields() { return std::tie(form, links, end, anchors, fixed_ends); }
};

// The bend of the arc from `start` through `middle` to `end`.
double BendThrough(Vec3 start, Vec3 middle, Vec3 end);

// The line or circle through two points with a given bend between them.
class Carrier {
 public:
  Carrier(Vec3 start, Vec3 end, double bend);

  // Its gradient has length 1 on the carrier, so that near it the value is the distance.
  Quadric About(Vec3 origin) const;
  // The distance, positive to the right.
  double Offset(Vec3 point) const;
  // The squared distance to the part between the two points.
  double SquaredDistanceWithin(Vec3 point) const;

 private:
  Vec3 start_;
  Vec3 end_;
  Vec3 leaving_;  // The unit tangents at the two points.
  Vec3 arriving_;
  double curvature_;
  bool major_;  // The part is more than half of its circle.
};

}  // namespace skerry::outline
