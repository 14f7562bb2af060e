// A bounding hierarchy over a curve, for finding the pieces that may hold a point's foot.
#pragma once

#include <vector>

#include "core/kernel/curve_pieces.h"

namespace skerry {

// Cuts a curve into nearly straight pieces, each inside a capsule: a chord and a radius about it.
// Every eight neighbouring capsules lie in one of the level above.
struct CapsuleTree {
  static constexpr int kFanOut = 8;

  explicit CapsuleTree(const Curve& curve);

  // A node holds these rows of kFanOut numbers, one number for each of its capsules.
  enum Row { kRadius, kInverseSquaredLength, kStartAndChord };  // The last: two rows an axis.
  int NodeSize() const { return (kStartAndChord + 2 * pieces.dimension) * kFanOut; }

  CurvePieces pieces;
  // The leaves first. Capsule i of a level covers node i of the level below, or piece i.
  std::vector<std::vector<double>> levels;
};

}  // namespace skerry
