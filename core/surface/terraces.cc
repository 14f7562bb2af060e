#include "core/surface/terraces.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/cloud/neighbours.h"
#include "core/cloud/quantisation.h"
#include "core/cloud/spread.h"

namespace skerry {
namespace {

// The columns of a raster and the levels of contour lines are whole steps too, but exact. Seen
// along the axis, those are lines, while terraces are areas that abut.
bool FormTerraces(const Points& sample, int axis, double step) {
  constexpr int kNeighbours = 8;
  constexpr double kLeastWidth = 0.15;      // Of a neighbourhood that is no line.
  constexpr double kLeastLevelShare = 0.1;  // With fewer, the rounding acts as plain noise.
  constexpr double kLeastEdgeShare = 0.01;
  Points plan = sample;
  for (int row = 0; row < plan.size(); ++row) plan[row][axis] = 0;
  const std::vector<Vec3> places = survey::InThreeAxes(plan);
  const NeighbourTable near = NearestNeighbours(plan, kNeighbours);
  int level = 0;
  int edges = 0;
  int cliffs = 0;  // Drops of several steps, as between sections that overlap in plan.
  for (int row = 0; row < plan.size(); ++row) {
    double rise = 0;
    for (const Neighbour& other : near[row]) {
      rise = std::max(rise, std::abs(sample[other.row][axis] - sample[row][axis]) / step);
    }
    if (rise > 0.5) {
      ++(rise > 1.5 ? cliffs : edges);
    } else if (survey::SpreadAround(places, row, near[row]).proportions().width > kLeastWidth) {
      ++level;
    }
  }
  return level >= kLeastLevelShare * plan.size() && edges >= kLeastEdgeShare * plan.size() &&
         cliffs <= level;
}

}  // namespace

double TerraceStep(const Points& sample) {
  for (int axis = 2; axis >= 0; --axis) {
    const double step = QuantisationStep(sample, axis);
    if (step > 0 && FormTerraces(sample, axis, step)) return step;
  }
  return 0;
}

}  // namespace skerry
