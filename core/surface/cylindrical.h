// Points in cylindrical coordinates, about a straight axis or about a spine that follows them.
#pragma once

#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/base/vec3.h"

namespace skerry {

struct Cylindrical {
  std::vector<double> angle;  // From 0 to a full turn.
  std::vector<double> radius;
  std::vector<double> height;

  int size() const { return static_cast<int>(angle.size()); }
  int NearestToAxis() const;
  // Whether the points go all the way round, with no slit wider than their spacing explains.
  bool Surround(double spacing) const;
};

// `axis` is a unit vector.
Cylindrical AboutLine(const Points& points, Vec3 origin, Vec3 axis);

// About a smooth curve through the middle of a long shape, in a frame that does not twist. `along`
// says roughly how far along the shape each point lies, and `girth` how wide it is.
Cylindrical AboutSpine(const Points& points, std::span<const double> along, double girth);

}  // namespace skerry
