#include "core/curve/vertex_order.h"

#include <algorithm>
#include <vector>

#include "core/base/statistics.h"
#include "core/cloud/survey.h"
#include "core/curve/polyline.h"
#include "core/curve/row_order.h"
#include "core/curve/tour.h"

namespace skerry::curve_fit {
namespace {

constexpr int kMostVertices = 500;  // IsSimple takes quadratic time.
// From this many points on, under one random order in a hundred makes a simple polygon.
constexpr int kConvincingCount = 9;
// Points whose second variance is below this share of their first lie near a line. Every order that
// goes out and back along it is nearly a simple polygon.
constexpr double kNearLineVariance = 0.03;
constexpr double kReversal = 2.6;    // A turn, in radians, that goes back the way it came.
constexpr double kVertexTurn = 0.6;  // The median turn of a polygon that samples no smooth curve.
// How much longer than the shortest the written order may be: with nothing else to speak for it,
// and if it neither crosses itself nor reverses.
constexpr double kAsShort = 1.02;
constexpr double kNearlyAsShort = 1.25;
constexpr double kFarLonger = 1.8;  // Noise or a crossing lengthens the true order by less.
constexpr int kMostForTour = 40;    // From here on, the steps themselves show a shuffle.

double PolylineLength(const Points& vertices) {
  double length = 0;
  for (int i = 1; i < vertices.size(); ++i) length += RowDistance(vertices, i - 1, i);
  return length;
}

// Whether some column rises or falls strictly from row to row, as a graph's abscissa does.
bool HasAbscissa(const Points& rows) {
  for (int k = 0; k < rows.dimension(); ++k) {
    int rises = 0;
    int falls = 0;
    for (int row = 1; row < rows.size(); ++row) {
      rises += rows[row][k] > rows[row - 1][k] ? 1 : 0;
      falls += rows[row][k] < rows[row - 1][k] ? 1 : 0;
    }
    if (std::max(rises, falls) == rows.size() - 1) return true;
  }
  return false;
}

bool LiesNearLine(const Points& points) {
  const std::vector<double> variances = FindPrincipalAxes(points).spread.values;
  return variances[1] < kNearLineVariance * variances[0];
}

}  // namespace

bool TakesShortestWay(const Points& points) {
  return points.size() < kConvincingCount || (points.size() <= kFewPoints && LiesNearLine(points));
}

VertexOrder JudgeVertexOrder(const Points& rows) {
  using enum VertexOrder;
  if (rows.size() > kMostVertices) return kUndecided;
  const Points vertices = WithoutRepeats(rows, /*closed=*/true);
  const int count = vertices.size();
  if (count < 3) return kUndecided;
  const bool ring = count < WithoutRepeats(rows, /*closed=*/false).size();
  const bool simple_loop = IsSimple(vertices, /*closed=*/true);
  if (ring && (simple_loop || count <= kFewPoints)) {
    return Quantile(TurnAngles(vertices, true), 0.5) > kVertexTurn ? kPolygon : kAsWritten;
  }
  const bool near_line = LiesNearLine(vertices);
  const bool reverses = std::ranges::max(TurnAngles(vertices, false)) > kReversal;
  // Any shuffle of three points is a simple polygon, as a third of those of four are.
  const bool evident = count >= kConvincingCount || (count > 4 && !near_line && !reverses);
  if (simple_loop && evident && (count <= kFewPoints || !reverses)) return kAsWritten;
  if (count > kMostForTour) return kUndecided;

  const double shortest =
      PolylineLength(vertices.Rows(FindTour(vertices, {.turn_weight = kSlightTurnWeight}).order));
  const double ratio = PolylineLength(vertices) / shortest;
  const VertexOrder otherwise =
      count < kConvincingCount || (ratio > kFarLonger && !JudgeRowOrder(vertices).flowing)
          ? kShuffled
          : kUndecided;
  if (count > kFewPoints) return otherwise;
  if (near_line && count < kConvincingCount) {
    return ratio <= kAsShort && !reverses ? kAsWritten : kShuffled;
  }
  if (ratio <= kAsShort || (count > 4 && !near_line && HasAbscissa(vertices))) return kAsWritten;
  if (!reverses && IsSimple(vertices, false) &&
      (ratio <= kNearlyAsShort || count >= kConvincingCount)) {
    return kAsWritten;
  }
  return otherwise;
}

}  // namespace skerry::curve_fit
