// The entities of a DXF drawing as points.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/vec3.h"

namespace skerry::reading {

// An entity's type, and its groups of numbers in the file's order.
struct DxfEntity {
  struct Group {
    int code;
    double value;
  };

  std::string_view type;
  std::string_view layer;
  std::vector<Group> groups;

  // The first value with this code.
  double Value(int code, double otherwise = 0) const;
  int Flags() const;
};

struct DxfPath {
  std::vector<Vec3> points;  // In world coordinates. A closed path does not repeat its first.
  bool ordered = true;       // The points follow one curve.
  bool closed = false;
  bool sampled = false;  // Some are no vertices of the drawing, but lie along its curves.
};

// The points of entities[0], which a POLYLINE's vertices follow. Nothing for a type that has none,
// or a spline that is not valid.
std::optional<DxfPath> PathOfEntity(std::span<const DxfEntity> entities);

}  // namespace skerry::reading
