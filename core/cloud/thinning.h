#pragma once

#include <vector>

#include "core/base/points.h"

namespace skerry {

// Up to `count` rows at distinct places, chosen and ordered by a hash of their coordinates. The
// points named do not depend on the order of the rows, every prefix is an even random sample, and
// a larger count only appends. One pass over the cloud.
std::vector<int> SampleRows(const Points& cloud, int count);

// Takes the rows in turn, and keeps each that is farther than `radius` from all kept before it.
std::vector<int> PoissonDiskRows(const Points& points, double radius);

}  // namespace skerry
