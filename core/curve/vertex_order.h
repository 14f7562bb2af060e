// The order of points that are too few or too far apart for their steps to show it: landmarks, or
// the vertices of a polygon. Any order can be fitted exactly, so likelihood cannot choose.
#pragma once

#include "core/base/points.h"

namespace skerry::curve_fit {

// With no more points than this, the fit has little evidence against any shape.
inline constexpr int kFewPoints = 16;

enum class VertexOrder {
  kUndecided,
  kAsWritten,
  kPolygon,  // As written, and every row is a vertex: neither noise nor a spike.
  kShuffled,
};

// What a right angle costs in the shortest way, in typical steps: just enough to break ties.
inline constexpr double kSlightTurnWeight = 0.1;

// Whether the points are too few to show a crossing or a hairpin, so that the shortest way through
// them is the likeliest.
bool TakesShortestWay(const Points& points);

// Keeps the order as written where chance would hardly have made it so calm.
VertexOrder JudgeVertexOrder(const Points& rows);

}  // namespace skerry::curve_fit
