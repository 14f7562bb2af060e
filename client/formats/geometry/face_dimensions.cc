#include "client/formats/geometry/face_dimensions.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/brep/face_domain.h"
#include "core/geometry/box.h"

namespace skerry {
namespace {

class FaceDescriber {
 public:
  // Lengths get about five digits of the part's extent.
  explicit FaceDescriber(const Solid& solid)
      : solid_(solid),
        edges_(EdgePoints(solid, 1e-6 * Diagonal(solid))),
        decimals_(
            static_cast<int>(std::clamp(4 - std::floor(std::log10(Diagonal(solid))), 0.0, 15.0))) {}

  std::string Describe(const SolidFace& face) const {
    const Primitive& shape = face.surface.primitive;
    const std::string bend = face.surface.reversed ? "concave" : "convex";
    switch (shape.kind) {
      case FaceKind::kPlane:
        return DescribePlane(face);
      case FaceKind::kCylinder:
      case FaceKind::kCone:
        return absl::StrCat(GoesAllRound(face) ? (face.surface.reversed ? "hole" : "boss") : bend,
                            ", ", DescribeSide(face));
      case FaceKind::kSphere:
        return absl::StrCat(bend, ", radius ", Length(shape.radius));
      case FaceKind::kTorus:
        return absl::StrCat(bend, ", radius ", Length(shape.radius), ", ring ",
                            Length(shape.major_radius));
      case FaceKind::kSpline:
        break;
    }
    return absl::StrFormat("%dx%d control points", face.surface.spline.u.distinct_count(),
                           face.surface.spline.v.distinct_count());
  }

 private:
  std::string Length(double length) const { return absl::StrFormat("%.*f", decimals_, length); }

  // Around the face's edges, from its origin: x along `direction`, and z along its axis.
  Box BoxAlong(const SolidFace& face, Vec3 direction) const {
    const Primitive& shape = face.surface.primitive;
    Box box;
    for (const std::vector<Vec3>& loop : LoopPoints(face, edges_)) {
      for (const Vec3 point : loop) {
        const Vec3 offset = point - shape.origin;
        box.Include({Dot(offset, direction), Dot(offset, Cross(shape.axis, direction)),
                     Dot(offset, shape.axis)});
      }
    }
    return box;
  }

  // A plane is measured along its longest straight edge.
  std::string DescribePlane(const SolidFace& face) const {
    Vec3 longest;
    double widest = 0;  // Of its whole circles.
    for (const EdgeLoop& loop : face.loops) {
      for (const EdgeUse use : loop) {
        const SolidEdge& edge = solid_.edges[use.edge];
        const Vec3 step = solid_.vertices[edge.to] - solid_.vertices[edge.from];
        if (edge.kind == EdgeKind::kLine && Norm(step) > Norm(longest)) longest = step;
        if (loop.size() == 1) widest = std::max(widest, 2 * edge.radius);
      }
    }
    const Box box = BoxAlong(face, Norm(longest) > 0 ? Unit(longest) : face.surface.reference);
    const Vec3 size = box.high - box.low;
    const Vec3 normal = (face.surface.reversed ? -1.0 : 1.0) * face.surface.primitive.axis;
    const auto rounded = [](double x) { return std::round(100 * x) / 100 + 0.0; };  // Never -0.
    const auto [width, length] = std::minmax(size.x, size.y);
    const std::string outline = widest > (1 - 1e-6) * length
                                    ? "diameter " + Length(widest)
                                    : Length(length) + " x " + Length(width);
    return absl::StrFormat("%s, normal %g,%g,%g", outline, rounded(normal.x), rounded(normal.y),
                           rounded(normal.z));
  }

  // A cone's angle is the whole one at its apex.
  std::string DescribeSide(const SolidFace& face) const {
    const Primitive& shape = face.surface.primitive;
    const Box box = BoxAlong(face, face.surface.reference);
    if (shape.kind == FaceKind::kCylinder) {
      return absl::StrCat("radius ", Length(shape.radius), ", length ",
                          Length(box.high.z - box.low.z));
    }
    return absl::StrFormat("angle %.1f deg, radius to %s",
                           shape.half_angle * 360 / std::numbers::pi,
                           Length(shape.radius + box.high.z * std::tan(shape.half_angle)));
  }

  bool GoesAllRound(const SolidFace& face) const {
    constexpr double kWidestGap = 0.5;  // In radians. The edges' points are at most 0.2 apart.
    const ImplicitSurface surface(face.surface);
    std::vector<double> angles;
    for (const std::vector<Vec3>& loop : LoopPoints(face, edges_)) {
      for (const Vec3 point : loop) angles.push_back(surface.Parameters(point)[0]);
    }
    if (angles.empty()) return false;
    std::ranges::sort(angles);
    angles.push_back(angles[0] + 2 * std::numbers::pi);
    return std::ranges::adjacent_find(
               angles, [](double a, double b) { return b - a > kWidestGap; }) == angles.end();
  }

  const Solid& solid_;
  std::vector<std::vector<Vec3>> edges_;
  int decimals_;
};

}  // namespace

std::vector<std::string> FaceDimensions(const Solid& solid) {
  const FaceDescriber describer(solid);
  std::vector<std::string> texts;
  texts.reserve(solid.faces.size());
  for (const SolidFace& face : solid.faces) texts.push_back(describer.Describe(face));
  return texts;
}

}  // namespace skerry
