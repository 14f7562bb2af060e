// The order in which a curve most likely passes through some nodes: a short tour that turns little.
// The cost of turning is what sends it straight through a crossing.
#pragma once

#include <vector>

#include "core/base/points.h"

namespace skerry::curve_fit {

struct TourOptions {
  bool closed = false;
  bool fix_ends = false;     // An open tour then runs from node 0 to node 1.
  double turn_weight = 1.5;  // What a right angle costs, in typical distances between nodes.
};

struct Tour {
  std::vector<int> order;
  double cost = 0;
  double longest_edge = 0;
};

// Requires at least two nodes.
Tour FindTour(const Points& nodes, const TourOptions& options);

}  // namespace skerry::curve_fit
