#include "core/brep/implicit_surface.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "core/cloud/neighbours.h"

namespace skerry {
namespace {

// In start + [0, 2 pi).
double AngleFrom(double start, double y, double x) {
  constexpr double kTurn = 2 * std::numbers::pi;
  const double angle = std::atan2(y, x) - start;
  return start + (angle - kTurn * std::floor(angle / kTurn));
}

}  // namespace

// Closest points one at a time, by Gauss-Newton steps from the nearest of a grid of samples.
class ImplicitSurface::SplineProjector {
 public:
  struct Foot {
    Uv uv;
    Vec3 position;
    Vec3 normal;
  };

  explicit SplineProjector(Surface surface)
      : surface_(std::move(surface)),
        us_(GridLines(surface_.u)),
        vs_(GridLines(surface_.v)),
        samples_(SampleGrid()),
        index_(samples_) {}

  const Surface& surface() const { return surface_; }

  Foot Project(Vec3 point) const {
    constexpr int kMostSteps = 8;
    constexpr double kSettled = 1e-6;  // A step in the parameters, which span about 1.
    const int nearest = index_.Nearest(std::array{point.x, point.y, point.z}.data()).row;
    Uv uv = {us_[nearest / vs_.size()], vs_[nearest % vs_.size()]};
    for (int step = 1;; ++step) {
      const SurfacePoint at = Evaluate(surface_, uv[0], uv[1], 1);
      const Vec3 gap = point - at.position;
      const double e = Dot(at.du, at.du);
      const double f = Dot(at.du, at.dv);
      const double g = Dot(at.dv, at.dv);
      const double determinant = e * g - f * f + 1e-12 * Square(e + g) + 1e-300;
      const double du =
          Reach(surface_.u, uv[0], (g * Dot(gap, at.du) - f * Dot(gap, at.dv)) / determinant);
      const double dv =
          Reach(surface_.v, uv[1], (e * Dot(gap, at.dv) - f * Dot(gap, at.du)) / determinant);
      uv = {surface_.u.Confine(uv[0] + du), surface_.v.Confine(uv[1] + dv)};
      if (step == kMostSteps || std::abs(du) + std::abs(dv) < kSettled) {
        return {uv, at.position + du * at.du + dv * at.dv, Unit(Cross(at.du, at.dv))};
      }
    }
  }

 private:
  static std::vector<double> GridLines(const KnotVector& knots) {
    constexpr int kFewestLines = 48;
    const int spans = static_cast<int>(knots.Breaks().size()) - 1;
    return knots.Samples(std::max(3, kFewestLines / spans));
  }

  // As much of a step as stays near its start, and within the domain.
  static double Reach(const KnotVector& knots, double from, double step) {
    const double most = (knots.end() - knots.start()) / 16;
    step = std::clamp(step, -most, most);
    return knots.closed() ? step : knots.Confine(from + step) - from;
  }

  Points SampleGrid() const {
    Points samples(3, static_cast<int>(us_.size() * vs_.size()));
    int row = 0;
    for (const double u : us_) {
      for (const double v : vs_) Evaluate(surface_, u, v).position.Store(samples[row++]);
    }
    return samples;
  }

  Surface surface_;
  std::vector<double> us_;
  std::vector<double> vs_;
  Points samples_;
  NeighbourIndex index_;
};

ImplicitSurface::ImplicitSurface(FaceSurface surface) : own_(std::move(surface)) {
  if (kind() == FaceKind::kSpline) {
    spline_ = std::make_shared<const SplineProjector>(std::exchange(own_.spline, {}));
  }
}

ImplicitSurface::ImplicitSurface(const Primitive& primitive, bool reversed)
    : own_{primitive, {}, reversed, Perpendicular(primitive.axis)} {}

FaceSurface ImplicitSurface::surface() const {
  FaceSurface surface = own_;
  if (spline_) surface.spline = spline();
  return surface;
}

const Surface& ImplicitSurface::spline() const { return spline_->surface(); }

SurfaceOffset ImplicitSurface::SplineOffset(Vec3 point) const {
  const auto [uv, foot, normal] = spline_->Project(point);
  return {std::copysign(Norm(point - foot), Dot(point - foot, normal)), normal};
}

Vec3 ImplicitSurface::Foot(Vec3 point) const {
  if (spline_) return spline_->Project(point).position;
  const auto [distance, normal] = OffsetFrom(own_.primitive, point);
  return point - distance * normal;
}

Uv ImplicitSurface::Parameters(Vec3 point) const {
  if (spline_) return spline_->Project(point).uv;
  const Primitive& shape = own_.primitive;
  const Vec3 offset = point - shape.origin;
  const double x = Dot(offset, own_.reference);
  const double y = Dot(offset, Cross(shape.axis, own_.reference));
  if (kind() == FaceKind::kPlane) return {x, y};
  const double z = Dot(offset, shape.axis);
  const double reach = std::sqrt(x * x + y * y);
  const double u = AngleFrom(0, y, x);
  switch (kind()) {
    case FaceKind::kCone:
      return {u,
              z * std::cos(shape.half_angle) + (reach - shape.radius) * std::sin(shape.half_angle)};
    case FaceKind::kSphere:
      return {u, std::atan2(z, reach)};
    case FaceKind::kTorus:
      return {u, AngleFrom(own_.tube_start, z, reach - shape.major_radius)};
    default:
      return {u, z};
  }
}

}  // namespace skerry
