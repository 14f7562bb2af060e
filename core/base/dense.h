// Small dense linear algebra. Eigen is slow to compile, so it stays behind these functions.
#pragma once

#include <span>
#include <vector>

#include "core/base/points.h"

namespace skerry {

struct EigenSystem {
  std::vector<double> values;  // Largest first.
  Points vectors;              // Row i is the unit vector of values[i].
};

// Decomposes a symmetric `size` x `size` matrix.
EigenSystem SymmetricEigen(int size, std::span<const double> matrix);

}  // namespace skerry
