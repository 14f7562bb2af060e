#pragma once

#include <vector>

#include "core/brep/solid.h"

namespace skerry::solid {

struct Piercing {
  int edge;
  int face;
  Vec3 position;
};

// The edges that pass through a face which is not their own, from more than `tolerance` on one side
// of it to more than that on the other. Each face must be valid by itself.
std::vector<Piercing> FindPiercings(const Solid& solid, double tolerance);

}  // namespace skerry::solid
