// How two faces meet along a border, and the points where several meet.
#pragma once

#include <optional>
#include <span>

#include "core/brep/implicit_surface.h"
#include "core/solid/topology/border_graph.h"

namespace skerry::solid {

// A whole line or circle.
struct LineOrCircle {
  Vec3 origin;        // A point of the line, or the centre.
  Vec3 axis;          // Unit.
  double radius = 0;  // Zero for a line.

  // A line if the points, which must differ, lie within `tolerance` of one.
  static LineOrCircle Through(Vec3 a, Vec3 b, Vec3 c, double tolerance);
  Vec3 Foot(Vec3 point) const;
  Vec3 TangentAt(Vec3 point) const;
};

struct Contact {
  enum class Kind {
    kCrossing,  // The edge is where the surfaces intersect.
    kTangent,   // Primitives that touch, which they do only along a line or circle.
    kSmooth,  // A spline that nearly touches. The edge follows the guide, and the spline the edge.
    kRim,     // There is only one face.
  };

  Kind kind = Kind::kCrossing;
  const ImplicitSurface* left = nullptr;  // Either may be null on a rim.
  const ImplicitSurface* right = nullptr;
  LineOrCircle locus;  // Of a tangent contact.

  bool FollowsGuide() const { return kind == Kind::kSmooth || kind == Kind::kRim; }
};

Contact ClassifyContact(const ImplicitSurface* left, const ImplicitSurface* right,
                        const Guide& guide, double noise);

struct Meeting {
  Vec3 position;
  double gap = 0;     // The largest distance from a surface that will not be made to follow.
  double misfit = 0;  // Likewise, with the lines and circles of tangent contacts.
};

// The point near `start` that lies on all the contacts, in the least-squares sense.
Meeting Meet(std::span<const Contact> contacts, Vec3 start);

// A point's largest distance from the surfaces of a contact.
double GapAt(const Contact& contact, Vec3 point);

}  // namespace skerry::solid
