// The Gauss-Newton equations that the points on one span of a curve give.
#pragma once

#include <span>
#include <vector>

#include "core/kernel/curve_pieces.h"

namespace skerry {

// How hard a point holds its foot. The equations use `weight` on the left and `pull` on the right.
struct Grip {
  double weight = 1;
  double pull = 1;
};

// The unknowns are, in this order: the coordinates of the span's degree + 1 control points; the
// logarithms of their weights, if rational; and the 2 x degree knots that shape the span.
struct SpanEquations {
  int size = 0;
  int stride = 0;
  std::vector<double> matrix;  // `size` rows, `stride` apart.
  std::vector<double> right;

  // Scratch space.
  std::vector<double> columns;
  std::vector<double> moments;
  std::vector<double> product;
  std::vector<double> lanes;
};

// The equations of the step that minimises the points' squared distances from the tangents at their
// feet, plus `tangential` times the squares of the rest: this is
// tangent-distance minimisation. A foot that is pinned or at a break counts in every direction.
// Feet keep their s when knots move. `members` indexes `feet` and `grips`, and all lie on the one
// piece that is knot span `span`. Gives the same bits at any vector width.
void AssembleSpan(const Curve& curve, const CurvePieces& pieces, int span, const Points& points,
                  std::span<const Foot> feet, std::span<const Grip> grips,
                  std::span<const int> members, double tangential, SpanEquations& equations);

}  // namespace skerry
