#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/surface/sheet.h"

namespace skerry {

// Distances along a sheet, as shortest paths between neighbours. Separate pieces are joined where
// they come closest, so every distance is finite.
class Geodesics {
 public:
  explicit Geodesics(const Sheet& sheet);

  std::vector<double> From(int node) const;

  // Two coordinates for each node whose straight distances match those along the sheet, the most
  // telling first: landmark Isomap (de Silva and Tenenbaum, 2003).
  Points Unrolled() const;

 private:
  struct Edge {
    int to;
    double length;
  };

  void Join(int a, int b, double length);
  void JoinPieces(const Points& nodes);

  std::vector<std::vector<Edge>> edges_;
};

}  // namespace skerry
