// Separate curves in one cloud, as the order of its rows shows them. This parts outlines that touch
// or cross, and polygons that are given only by their vertices.
#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/cloud/groups.h"

namespace skerry {

// Cuts the rows into runs, at jumps and wherever an outline has come back to its start. Runs stay
// together if they cover the same ground, or if they meet end to end within one of the `spatial`
// groups. Returns each row's group, numbered from the largest; or nothing if the rows are in no
// order, or in one run.
std::vector<int> GroupByRowRuns(const Points& rows, const Groups& spatial);

}  // namespace skerry
