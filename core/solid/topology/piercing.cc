#include "core/solid/topology/piercing.h"

#include <cmath>
#include <optional>

#include "core/base/parallel.h"
#include "core/brep/solid_projector.h"

namespace skerry::solid {
namespace {

// The points with more between them, so that no chord is longer than `step`.
std::vector<Vec3> Subdivided(std::span<const Vec3> points, double step) {
  std::vector<Vec3> dense = {points[0]};
  for (size_t i = 1; i < points.size(); ++i) {
    const Vec3 chord = points[i] - points[i - 1];
    const int pieces = 1 + static_cast<int>(Norm(chord) / step);
    for (int piece = 1; piece <= pieces; ++piece)
      dense.push_back(points[i - 1] + (1.0 * piece / pieces) * chord);
  }
  return dense;
}

std::optional<Vec3> FindPiercing(const TrimmedFace& face, std::span<const Vec3> points,
                                 double tolerance) {
  // The last point that was clearly off the surface. Its distance is 0 once the edge has touched
  // the surface beside the face.
  Vec3 last;
  double last_distance = 0;
  for (const Vec3 point : points) {
    const double distance = face.surface.Offset(point).distance;
    if (std::abs(distance) < tolerance) {
      if (last_distance != 0 && !face.Covers(point)) last_distance = 0;
      continue;
    }
    if (last_distance * distance < 0) {
      const Vec3 crossing = last + last_distance / (last_distance - distance) * (point - last);
      // A spline's signed distance also jumps beyond its rim.
      if (std::abs(face.surface.Offset(crossing).distance) < tolerance && face.Covers(crossing))
        return crossing;
    }
    last = point;
    last_distance = distance;
  }
  return std::nullopt;
}

}  // namespace

std::vector<Piercing> FindPiercings(const Solid& solid, double tolerance) {
  constexpr double kStep = 4e-3;  // As a share of the extent.
  const std::vector<std::vector<Vec3>> edges = EdgePoints(solid, tolerance / 10);
  const double step = kStep * Diagonal(solid);
  std::vector<std::vector<Vec3>> dense;
  std::vector<Box> boxes(edges.size());
  for (size_t edge = 0; edge < edges.size(); ++edge) {
    dense.push_back(Subdivided(edges[edge], step));
    for (const Vec3 point : edges[edge]) boxes[edge].Include(point);
  }
  std::vector<std::vector<Piercing>> by_face(solid.faces.size());
  ParallelFor(static_cast<int>(solid.faces.size()), [&](int index) {
    const TrimmedFace face(solid.faces[index].surface, LoopPoints(solid.faces[index], edges));
    for (int edge = 0; edge < edges.size(); ++edge) {
      if (solid.edges[edge].left == index || solid.edges[edge].right == index ||
          !face.box.Overlaps(boxes[edge])) {
        continue;
      }
      if (const auto position = FindPiercing(face, dense[edge], tolerance)) {
        by_face[index].push_back({edge, index, *position});
      }
    }
  });
  std::vector<Piercing> all;
  for (const std::vector<Piercing>& own : by_face) all.insert(all.end(), own.begin(), own.end());
  return all;
}

}  // namespace skerry::solid
