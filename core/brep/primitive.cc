#include "core/brep/primitive.h"

#include <array>
#include <cmath>

namespace skerry {

std::string_view FaceKindName(FaceKind kind) {
  constexpr std::array<std::string_view, 6> kNames = {"plane",  "cylinder", "cone",
                                                      "sphere", "torus",    "spline"};
  return kNames[static_cast<int>(kind)];
}

int FreeNumbers(FaceKind kind) {
  constexpr std::array kCounts = {3, 5, 6, 4, 7, 0};
  return kCounts[static_cast<int>(kind)];
}

SurfaceOffset OffsetFrom(const Primitive& primitive, Vec3 point) {
  const Vec3 offset = point - primitive.origin;
  const Vec3 axis = primitive.axis;
  const double height = Dot(offset, axis);
  if (primitive.kind == FaceKind::kPlane) return {height, axis};
  const Vec3 outward = primitive.kind == FaceKind::kSphere ? offset : offset - height * axis;
  const double reach = Norm(outward);
  const Vec3 radial = reach > 0 ? (1 / reach) * outward : Perpendicular(axis);
  if (primitive.kind == FaceKind::kCone) {
    const double sine = std::sin(primitive.half_angle);
    const double cosine = std::sqrt(1 - sine * sine);
    return {(reach - primitive.radius) * cosine - height * sine, cosine * radial - sine * axis};
  }
  if (primitive.kind == FaceKind::kTorus) {
    const Vec3 from_spine = (reach - primitive.major_radius) * radial + height * axis;
    const double length = Norm(from_spine);
    return {length - primitive.radius, length > 0 ? (1 / length) * from_spine : radial};
  }
  return {reach - primitive.radius, radial};
}

}  // namespace skerry
