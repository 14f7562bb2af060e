// Sampling a cloud whose density is uneven.
#pragma once

#include <vector>

#include "core/cloud/frame.h"

namespace skerry {

// Up to `count` rows at distinct places, from the parts of the cloud that are several times sparser
// than where most of its points lie, and which a simple random sample would all but miss. Each
// order of density gets an equal share. Clutter is sparse too, and is among them. The points named
// do not depend on the order of the rows.
std::vector<int> SparseRows(const CloudView& cloud, int count);

// One point of each clump, where most lie in clumps. A probe that dwells at each station repeats
// its error there with all but the last digits, so those points are no independent evidence.
Points WithoutClumps(Points points);

}  // namespace skerry
