// Wagner et al.'s two mean squared distances between a surface and a scan (section 5): f1 from a
// grid of samples of the surface to their nearest scan points, f2 from those points to the surface.
#pragma once

#include <span>
#include <vector>

#include "core/kernel/surface_cells.h"
#include "core/papers/candidate_grid.h"
#include "core/spline/surface.h"

namespace skerry::papers {

enum class Direction { kF1, kF2 };

class ScanDistance {
 public:
  // `points` and `grid` must outlive this. Surfaces are open, on the unit square.
  ScanDistance(const Points& points, const CandidateGrid& grid, int samples_u, int samples_v);

  // Projects the points on `surface`. Until the next call, f2 starts its projections from there.
  void Anchor(const Surface& surface);
  // Thread-safe. f2 requires an anchor.
  double MeanSquare(const Surface& surface, Direction direction) const;

  // Pairs places on the surface with scan points in each of `directions`, and moves the control
  // points, but for those `pinned`, to the least-squares solution of "place = point". The singular
  // value decomposition gives the least such move. f2 requires an anchor on `surface`.
  void Reposition(std::span<const Direction> directions, std::span<const int> pinned,
                  Surface& surface) const;

 private:
  const Points& points_;
  NearestPoints nearest_;
  std::vector<double> u_;
  std::vector<double> v_;
  SurfaceFeet feet_;
};

}  // namespace skerry::papers
