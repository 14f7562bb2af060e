#pragma once

#include <cstdint>

#include "core/base/points.h"
#include "core/fair/criteria.h"

namespace skerry::fairing {

struct DescentSummary {
  Triple values{};
  double gain = 0;  // The share by which the weighted sum fell.
  int64_t evaluations = 0;
};

// Lowers the weighted sum of the criteria by up to `iterations` steps of Polak and Ribiere's
// conjugate gradients, preconditioned by the criteria's stiffness.
DescentSummary DescendConjugately(const Criteria& criteria, const Triple& weights, int iterations,
                                  Points& control);

}  // namespace skerry::fairing
