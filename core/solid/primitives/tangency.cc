#include "core/solid/primitives/tangency.h"

#include <cmath>

namespace skerry::solid {

std::optional<Tangency> FindTangency(const ImplicitSurface& a, const ImplicitSurface& b,
                                     Vec3 start) {
  // In normalised lengths.
  constexpr double kDifference = 1e-6;
  constexpr double kLeastJump = 0.02;
  constexpr double kSettled = 1e-11;
  constexpr int kMostSteps = 12;
  const auto mismatch = [&](Vec3 at) { return a.Offset(at).normal - b.Offset(at).normal; };
  Vec3 position = start;
  for (int step = 0; step < kMostSteps; ++step) {
    const SurfaceOffset from_a = a.Offset(position);
    const SurfaceOffset from_b = b.Offset(position);
    const Vec3 normal = Unit(from_a.normal + from_b.normal);
    const double height = (from_a.distance + from_b.distance) / 2;
    // The difference of the shape operators, and its dominant eigenvector.
    const Vec3 x = Perpendicular(normal);
    const Vec3 y = Cross(normal, x);
    const Vec3 here = from_a.normal - from_b.normal;
    const Vec3 by_x = (1 / kDifference) * (mismatch(position + kDifference * x) - here);
    const Vec3 by_y = (1 / kDifference) * (mismatch(position + kDifference * y) - here);
    const double mean = (Dot(by_x, x) + Dot(by_y, y)) / 2;
    const double sign = mean < 0 ? -1 : 1;
    const double stretch = sign * (Dot(by_x, x) - Dot(by_y, y)) / 2;
    const double shear = sign * (Dot(by_x, y) + Dot(by_y, x)) / 2;
    const double jump = std::abs(mean) + std::hypot(stretch, shear);
    if (!(jump > kLeastJump) || Dot(from_a.normal, from_b.normal) < 0) return std::nullopt;
    const double angle = std::atan2(shear, stretch) / 2;
    const Vec3 across = std::cos(angle) * x + std::sin(angle) * y;
    const double shift = -sign * Dot(here, across) / jump;
    position += shift * across - height * normal;
    if (std::abs(shift) + std::abs(height) < kSettled) {
      return Tangency{position,
                      Cross(normal, across),
                      jump,
                      std::abs(2 * std::abs(mean) - jump),
                      from_a.distance - from_b.distance,
                      Norm(here)};
    }
  }
  return std::nullopt;
}

}  // namespace skerry::solid
