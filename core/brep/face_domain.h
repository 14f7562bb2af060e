// The part of a surface's parameter plane that a face covers.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/brep/implicit_surface.h"
#include "core/spline/face.h"

namespace skerry {

// Each is closed, and does not repeat its first point.
using SpaceLoops = std::vector<std::vector<Vec3>>;

// ChordPoints of each edge. Those beside a spline get enough to follow its parameters too.
std::vector<Vec3> EdgePoints(const Curve& curve, bool beside_spline, double tolerance);
std::vector<std::vector<Vec3>> EdgePoints(const Solid& solid, double tolerance);

// Adds an edge's points to a loop, all but the last.
void AppendEdge(std::span<const Vec3> points, bool reversed, std::vector<Vec3>& loop);
// A face's loops, joined from its edges' points.
SpaceLoops LoopPoints(const SolidFace& face, std::span<const std::vector<Vec3>> edge_points);

class FaceDomain {
 public:
  // The loops run with the face on their left, as seen from outside.
  FaceDomain(const ImplicitSurface& surface, const SpaceLoops& loops);

  // Whether the loops bound one finite face, and cross neither themselves nor each other. If not,
  // the rest means little.
  bool valid() const { return valid_; }
  // Where two of the loops' chords cross, if any do.
  const std::optional<Vec3>& crossing() const { return crossing_; }

  // Polygons that hold the face by the even-odd rule, cut along the surface's seams.
  const std::vector<std::vector<Uv>>& polygons() const { return polygons_; }
  Uv low() const { return low_; }
  Uv high() const { return high_; }
  bool Contains(Uv uv) const { return region_ && region_->Contains(uv[0], uv[1]); }

 private:
  bool valid_ = false;
  std::optional<Vec3> crossing_;
  std::vector<std::vector<Uv>> polygons_;
  Uv low_ = {INFINITY, INFINITY};
  Uv high_ = {-INFINITY, -INFINITY};
  std::optional<Face> region_;
};

// A polygon as a closed curve of degree 1.
Curve PolygonCurve(std::span<const Uv> polygon);

}  // namespace skerry
