// Paths through points whose order is not known.
#pragma once

#include <vector>

#include "core/curve/path.h"
#include "core/job/settings.h"

namespace skerry::curve_fit {

struct Threading {
  double radius = 0;  // Points within it merge into one node. With 0, every point is a node.
  int variant = 0;    // Gives other nodes and another cost of turning.
  Closure closure = Closure::kAuto;
  bool shortest = false;  // Turning is to cost next to nothing.
  Points ends;            // Where an open path must start and end, if anywhere.
};

// An open path, a closed one, or both where either might be right. None if the radius leaves too
// few nodes.
std::vector<Path> Thread(const Points& points, const Threading& threading);

}  // namespace skerry::curve_fit
