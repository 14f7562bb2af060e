// What a cloud's neighbourhoods say of the sheet that it samples, before any spline is fitted.
#pragma once

#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/base/vec3.h"
#include "core/cloud/neighbours.h"

namespace skerry {

// The plane through a point's neighbours, the point itself left out.
struct LocalPlane {
  Vec3 normal;
  double height = 0;     // Of the point above the plane.
  double thickness = 0;  // The neighbours' RMS distance from it.
  double radius = 0;     // To the farthest neighbour.
  double lean = 0;       // From the point to their centre, along the plane: large on an edge.
};

LocalPlane FitLocalPlane(const double* point, const Points& points,
                         std::span<const Neighbour> neighbours);

// The rows, in order, whose neighbourhoods are flat for their own size, as clutter's are not.
std::vector<int> FlatRows(const Points& points);

// The rows that remain when points that are far lonelier than most and form no sheet of their own,
// or stand well off their neighbours' plane, are dropped.
std::vector<int> SheetRows(const Points& points);

// An evenly thinned copy of a cloud, whose points know their neighbours.
struct Sheet {
  Points nodes;
  NeighbourTable neighbours;
  std::vector<LocalPlane> planes;
  double spacing = 0;    // Between typical neighbours.
  double thickness = 0;  // Of a typical neighbourhood.

  // Whether it has next to no edge, as the scan of a whole object.
  bool Encloses() const;
};

// Keeps up to about `most` nodes. `points` must be in random order.
Sheet ThinSheet(const Points& points, int most);

}  // namespace skerry
