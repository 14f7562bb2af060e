// Changes to a surface's knots. The inner fit then moves the net to suit them.
#pragma once

#include <array>
#include <vector>

#include "core/evolve/rng.h"
#include "core/spline/surface.h"
#include "core/surface/knot_advice.h"

namespace skerry {

// The knots of a surface while they are being changed. Directions are numbered 0 for u and 1 for v.
class KnotEditor {
 public:
  static constexpr int kEitherAxis = -1;

  // `advice` must be for `surface`, which must outlive the editor.
  KnotEditor(const Surface& surface, KnotAdvice advice);

  int count(int axis) const;  // Of distinct control points.
  int size() const { return count(0) * count(1); }

  // Adds a knot, most likely where it gains most for its control points. False if there is no
  // place.
  bool Insert(int axis, Rng& rng);
  // Removes one of the knots that cost least for their control points. Returns its direction, or
  // kEitherAxis if none can go.
  int Remove(int axis, Rng& rng);
  // Removes knots until the size is at most `size`, or adds them until it is about that.
  void Approach(double size, Rng& rng);
  // Lays out the knots of `count` control points anew. A `sharpness` of 0 keeps their density, and
  // a higher one draws them towards the residual.
  void Spread(int axis, int count, double sharpness);
  void Adopt(int axis, const KnotVector& knots) { inner_[axis] = knots.Inner(); }

  // The surface nearest to the original on the knots as they now stand.
  Surface Apply() const;

 private:
  const KnotVector& original(int axis) const { return axis == 0 ? surface_.u : surface_.v; }

  const Surface& surface_;
  KnotAdvice advice_;
  std::array<std::vector<double>, 2> inner_;
};

// The surface on a net of other distinct counts, with the same density of knots.
Surface Resized(const Surface& surface, std::array<int, 2> counts);

}  // namespace skerry
