// Outlines of straight lines and circular arcs in a plane of constant z, and their exact NURBS
// form.
#pragma once

#include <span>
#include <vector>

#include "core/base/vec3.h"
#include "core/spline/curve.h"

namespace skerry {

struct Segment {
  enum class Kind { kLine, kArc, kCircle };

  Vec3 start;
  Vec3 end;          // A circle's is its start.
  double sweep = 0;  // In radians, positive anticlockwise: 0 for a line, 2 pi for a circle.
  Vec3 centre = {};  // This and the radius are 0 for a line.
  double radius = 0;

  // A line, or an arc of less than a full turn.
  static Segment Between(Vec3 start, Vec3 end, double sweep);

  Kind kind() const;
  double Length() const;
  // Into how many equal parts it must be cut, for none to sweep much over a third of a turn.
  int Spans() const;
  // This and the next take a share of the length, from 0 to 1.
  Vec3 At(double share) const;
  // The direction of travel, in radians from the x axis.
  double Heading(double share) const;
};

// By how much the direction of travel changes from one segment to the next: -pi to pi.
double TurnBetween(const Segment& before, const Segment& after);

// Whether that turn is within what rounding leaves of a tangent join.
bool AreTangent(const Segment& before, const Segment& after);

// The rational quadratic on which segment k runs from u = k to k + 1, in spans of at most a third
// of a turn. Each segment must start where the last ends. `dimension` is 2 or 3.
Curve NurbsOf(std::span<const Segment> segments, bool closed, int dimension);

// The inverse of NurbsOf. None, for a curve that does not have that form.
std::vector<Segment> SegmentsOf(const Curve& curve);

}  // namespace skerry
