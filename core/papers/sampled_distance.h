// The distance from a cloud to a curve as Sabsch et al. take it: to the nearest of some samples.
#pragma once

#include <vector>

#include "core/base/points.h"

namespace skerry::papers {

// Compares every point with every sample, in single precision. Gives the same bits at any vector
// width. Thread-safe.
class SampledDistance {
 public:
  // `points` are normalised.
  explicit SampledDistance(const Points& points);

  // The mean over the points of the squared distance to the nearest of `samples`.
  double MeanSquare(const Points& samples) const;

 private:
  int count_;
  int dimension_;
  std::vector<float> blocks_;  // Blocks of points, each stored coordinate by coordinate.
};

}  // namespace skerry::papers
