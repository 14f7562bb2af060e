#include "core/brep/trimmed_nurbs.h"

#include <cmath>

namespace skerry {
namespace {

constexpr Vec3 kAlongX = {1, 0, 0};
constexpr Vec3 kAlongZ = {0, 0, 1};

bool HasRoundProfile(FaceKind kind) {
  return kind == FaceKind::kSphere || kind == FaceKind::kTorus;
}

Curve Segment(Vec3 from, Vec3 to) {
  return {KnotVector(), Points(3, {from.x, from.y, from.z, to.x, to.y, to.z}), {}};
}

Curve UnitArc(double low, double high) {
  return CircularArc({}, kAlongZ, {std::cos(low), std::sin(low), 0}, high - low);
}

// The curve that turns about the axis, as x = the distance from it and y = the height along it.
Curve Profile(const Primitive& shape, double low, double high) {
  if (HasRoundProfile(shape.kind)) {
    const Vec3 start = shape.radius * Vec3{std::cos(low), std::sin(low), 0};
    return CircularArc(shape.major_radius * kAlongX, kAlongZ, start, high - low);
  }
  const Vec3 side = {std::sin(shape.half_angle), std::cos(shape.half_angle), 0};
  return Segment(shape.radius * kAlongX + low * side, shape.radius * kAlongX + high * side);
}

Surface UntrimmedNurbs(const FaceSurface& surface, Uv low, Uv high) {
  const Primitive& shape = surface.primitive;
  const bool plane = shape.kind == FaceKind::kPlane;
  const Vec3 x = surface.reference;
  const Vec3 y = Cross(shape.axis, x);
  const Curve first = plane ? Segment(low[0] * x, high[0] * x) : UnitArc(low[0], high[0]);
  const Curve second = plane ? Segment(low[1] * y, high[1] * y) : Profile(shape, low[1], high[1]);
  Surface patch{first.knots, second.knots, Points(3, first.size() * second.size()), {}, {}};
  for (int i = 0; i < first.size(); ++i) {
    for (int j = 0; j < second.size(); ++j) {
      const Vec3 a = Vec3::Load(first.control[i]);
      const Vec3 b = Vec3::Load(second.control[j]);
      const Vec3 offset = plane ? a + b : b.x * (a.x * x + a.y * y) + b.y * shape.axis;
      (shape.origin + offset).Store(patch.control[patch.Index(i, j)]);
      if (plane) continue;
      patch.weights.push_back(first.weights[i] * (second.weights.empty() ? 1 : second.weights[j]));
    }
  }
  return patch;
}

}  // namespace

Surface TrimmedNurbs(const FaceSurface& surface, const FaceDomain& domain) {
  const FaceKind kind = surface.kind();
  const Uv low = domain.low();
  const Uv high = domain.high();
  Surface patch = kind == FaceKind::kSpline ? surface.spline : UntrimmedNurbs(surface, low, high);
  const std::array<bool, 2> angles = {kind != FaceKind::kPlane, HasRoundProfile(kind)};
  for (std::vector<Uv> polygon : domain.polygons()) {
    for (Uv& corner : polygon) {
      for (int k = 0; k < 2 && kind != FaceKind::kSpline; ++k) {
        const double width = high[k] - low[k];
        corner[k] =
            angles[k] ? ArcParameter(width, corner[k] - low[k]) : (corner[k] - low[k]) / width;
      }
    }
    patch.trim_loops.push_back(PolygonCurve(polygon));
  }
  return surface.reversed ? Transposed(patch) : patch;
}

std::vector<Surface> TrimmedNurbs(const Solid& solid) {
  constexpr double kChordShare = 1e-4;
  const std::vector<std::vector<Vec3>> edges = EdgePoints(solid, kChordShare * Diagonal(solid));
  std::vector<Surface> surfaces;
  surfaces.reserve(solid.faces.size());
  for (const SolidFace& face : solid.faces) {
    const FaceDomain domain(ImplicitSurface(face.surface), LoopPoints(face, edges));
    surfaces.push_back(TrimmedNurbs(face.surface, domain));
  }
  return surfaces;
}

}  // namespace skerry
