#pragma once

#include <array>
#include <vector>

#include "core/kernel/surface_system.h"
#include "core/spline/surface.h"

namespace skerry {

struct PatchShape {
  double area = 0;
  int folds = 0;  // The places where the normal turns back between neighbouring samples.
};

// Samples the whole patch `per_span` times across each span.
PatchShape SurveyPatch(const Surface& surface, int per_span);

// A cost that keeps the cells of a control net from collapsing, which is how a fold begins. At each
// corner of each cell, J is the area that its two edges span, over the area that an even
// parameterisation would give them, or that they would span at a right angle if that is more. The
// cost is weight (1/2J - 1)^2 where J < 1/2.
class FoldBarrier {
 public:
  // For surfaces near `surface`, which says which side of each cell is up.
  FoldBarrier(const Surface& surface, double weight);

  double Cost(const Surface& surface) const;
  void AddTo(const Surface& surface, SurfaceSystem& system) const;

 private:
  struct NetCell {
    std::array<int, 4> corners;  // Anticlockwise.
    std::array<Vec3, 4> ups;     // At each corner; over the area that J is a share of.
  };

  double weight_;
  std::vector<NetCell> cells_;
};

}  // namespace skerry
