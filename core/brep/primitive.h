// The exact surfaces of machined parts.
#pragma once

#include <string_view>
#include <tuple>

#include "core/base/vec3.h"

namespace skerry {

enum class FaceKind { kPlane, kCylinder, kCone, kSphere, kTorus, kSpline };

// "plane", "cylinder", ...
std::string_view FaceKindName(FaceKind kind);

// A surface of revolution about the line through `origin` along the unit vector `axis`. Its own
// normal points along the axis on a plane, and away from the axis or centre on the others.
struct Primitive {
  FaceKind kind = FaceKind::kPlane;
  Vec3 origin;
  Vec3 axis = {0, 0, 1};
  double radius = 0;        // Of a cylinder, a sphere, a cone at its origin, or a torus's tube.
  double major_radius = 0;  // Of the circle that a torus's tube follows.
  double half_angle = 0;    // Of a cone, in (0, pi / 2). It widens along the axis.

  bool operator==(const Primitive&) const = default;
  auto Fields() { return std::tie(kind, origin, axis, radius, major_radius, half_angle); }
};

// A point's signed distance from a surface, and the unit normal at its foot.
struct SurfaceOffset {
  double distance = 0;
  Vec3 normal;
};

SurfaceOffset OffsetFrom(const Primitive& primitive, Vec3 point);

// How many numbers fix a primitive of this kind: 3 for a plane, up to 7 for a torus.
int FreeNumbers(FaceKind kind);

}  // namespace skerry
