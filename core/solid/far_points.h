#pragma once

#include <vector>

#include "core/cloud/frame.h"
#include "core/geometry/box.h"
#include "core/solid/genome.h"

namespace skerry::solid {

// The points of a cloud that lie too far from a solid for noise to explain.
struct FarPoints {
  std::vector<int> strays;   // Sorted rows of those that are scattered.
  std::vector<Box> details;  // Around those that lie as close together as a scanned surface's do.
};

FarPoints ClassifyFarPoints(const CloudView& cloud, const MeshGraph& graph,
                            const SolidGenome& genome);

}  // namespace skerry::solid
