// Single-linkage clustering that goes by the local spacing of the points.
#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/cloud/neighbours.h"

namespace skerry {

// Points that hang together.
struct Cluster {
  std::vector<int> rows;
  bool loop = false;  // They make one thin strand in even steps, whose ends meet.
};

struct Linkage {
  std::vector<Cluster> clusters;  // The largest first.
  std::vector<double> links;      // Each point's longest edge in the spanning forest.
};

struct LinkageOptions {
  // Two neighbours may be linked if each is within this many times the other's reach, which is the
  // distance to its farthest neighbour in the table.
  double slack = 1.5;
  // Whether to cut edges far longer than those at both their ends. That parts curves that run side
  // by side, but would part the lines of a raster too.
  bool cut_inconsistent = true;
  int fewest = 1;  // Smaller clusters are dropped.
};

// Builds a minimum spanning forest on the table's edges, by Kruskal's method.
Linkage LinkPoints(const Points& points, const NeighbourTable& near, const LinkageOptions& options);

}  // namespace skerry
