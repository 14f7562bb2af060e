// Spline surfaces for the faces that are no primitives.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/brep/implicit_surface.h"
#include "core/solid/primitives/recognition.h"

namespace skerry::solid {

struct SplineFaceOptions {
  double noise = 0;
  double margin = 0;  // How far the surface must reach beyond its points, to meet its neighbours.
  uint64_t seed = 1;
};

// Whether the normals stay so near their mean that the points are a graph over a plane.
bool IsHeightField(const OrientedPoints& sample);

// Starts from the graph over that plane, or else searches as `--shape surface` does. Then extends
// the surface by the margin, and adds knots while they gain more than noise would. Nothing if one
// patch cannot follow the points everywhere.
std::optional<Surface> FitSplineFace(const SplineFaceOptions& options,
                                     const OrientedPoints& sample);

// The surface fitted again to `points`, and far more closely to those of its edges.
Surface FollowEdges(const ImplicitSurface& surface, double noise, std::span<const Vec3> points,
                    std::span<const Vec3> edge_points);

}  // namespace skerry::solid
