#pragma once

#include <array>
#include <tuple>
#include <vector>

#include "core/base/points.h"
#include "core/base/vec3.h"
#include "core/spline/curve.h"
#include "core/spline/knot_vector.h"

namespace skerry {

// A tensor-product B-spline or NURBS surface in three dimensions.
struct Surface {
  KnotVector u;
  KnotVector v;
  Points control;               // Distinct Cartesian points; v runs fastest.
  std::vector<double> weights;  // One for each control point, all positive; or none.
  // Closed plane curves within the (u, v) domain; the face is inside by the even-odd rule. None
  // means the whole patch. On a tube, a loop may run along the seam but does not cross it.
  std::vector<Curve> trim_loops;

  int size() const { return control.size(); }
  // The row of `control` that belongs to basis functions i of u and j of v.
  int Index(int i, int j) const { return u.Wrap(i) * v.distinct_count() + v.Wrap(j); }

  bool operator==(const Surface&) const = default;
  auto Fields() { return std::tie(u, v, control, weights, trim_loops); }
  bool IsWellFormed() const {
    return (control.empty() || size() == int64_t{u.distinct_count()} * v.distinct_count()) &&
           (weights.empty() || weights.size() == size());
  }
};

struct SurfacePoint {
  Vec3 position;
  Vec3 du, dv;
  Vec3 duu, duv, dvv;
};

// S(u, v) with its partial derivatives up to order `derivatives` <= 2; the rest stay zero.
SurfacePoint Evaluate(const Surface& surface, double u, double v, int derivatives = 0);

// A surface along one line of constant v: a few times quicker than Evaluate for a grid of points.
class IsoLine {
 public:
  // `surface` must outlive this.
  IsoLine(const Surface& surface, int derivatives);

  // Both take a basis of the surface's, with the derivatives asked for above.
  void MoveTo(const Basis& v);
  SurfacePoint At(const Basis& u) const;

 private:
  const Surface& surface_;
  int derivatives_;
  // For each distinct control row, (wx, wy, wz, w) and its two derivatives in v.
  std::vector<std::array<std::array<double, 4>, 3>> rows_;
};

// The same shape with u and v exchanged, trim loops included.
Surface Transposed(const Surface& surface);

// The same shape as an open patch whose end knots are repeated degree + 1 times.
Surface Clamped(const Surface& surface);

}  // namespace skerry
