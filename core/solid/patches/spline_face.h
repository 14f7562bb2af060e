// Spline surfaces for the faces that are no primitives.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/brep/implicit_surface.h"

namespace skerry::solid {

struct SplineFaceOptions {
  double noise = 0;
  double margin = 0;  // How far the surface must reach beyond its points, to meet its neighbours.
  uint64_t seed = 1;
};

// Searches for a surface as `--shape surface` does, extends it by the margin, and adds knots while
// they gain more than noise would. `points` are normalised. Nothing if one patch cannot follow
// them.
std::optional<Surface> FitSplineFace(const SplineFaceOptions& options,
                                     std::span<const Vec3> points);

// The surface fitted again to `points`, and far more closely to those of its edges.
Surface FollowEdges(const ImplicitSurface& surface, double noise, std::span<const Vec3> points,
                    std::span<const Vec3> edge_points);

}  // namespace skerry::solid
