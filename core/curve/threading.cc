#include "core/curve/threading.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/thinning.h"
#include "core/curve/tour.h"
#include "core/curve/vertex_order.h"

namespace skerry::curve_fit {
namespace {

constexpr std::array kTurnWeights = {1.5, 3.0, 0.8};
constexpr double kLightNode = 0.15;  // Of the number of points about the median one.

constexpr double kOvershadowed = 0.3;

// Moves `centre` to the mean of the points within `radius`, and returns their number.
int ShiftToMean(const Points& points, const NeighbourIndex& index, double radius, double* centre,
                std::vector<Neighbour>& near) {
  index.Within(centre, radius, near);
  if (near.empty()) return 0;
  std::fill_n(centre, points.dimension(), 0);
  for (const Neighbour& neighbour : near) {
    for (int k = 0; k < points.dimension(); ++k) centre[k] += points[neighbour.row][k];
  }
  for (int k = 0; k < points.dimension(); ++k) centre[k] /= near.size();
  return static_cast<int>(near.size());
}

// Poisson-disk centres, drawn towards the middle of the band of points and thinned again.
Points RidgeNodes(const Points& points, double radius, int variant) {
  const NeighbourIndex index(points);
  std::vector<char> covered(points.size(), 0);
  std::vector<Neighbour> near;
  Points centres(points.dimension());
  std::vector<double> lightness;
  for (int i = 0; i < points.size(); ++i) {
    const int row = (i + variant * (points.size() / 7 + 1)) % points.size();
    if (covered[row] != 0) continue;
    centres.Append(points[row]);
    double* centre = centres[centres.size() - 1];
    ShiftToMean(points, index, radius, centre, near);
    for (const Neighbour& neighbour : near) covered[neighbour.row] = 1;
    lightness.push_back(-ShiftToMean(points, index, radius, centre, near));
  }
  std::vector<int> heaviest_first = SortedIndices(lightness);
  const double limit = kLightNode * Quantile(lightness, 0.5);
  std::erase_if(heaviest_first, [&](int centre) { return lightness[centre] > limit; });
  centres = centres.Rows(heaviest_first);
  std::vector<int> nodes = PoissonDiskRows(centres, 0.7 * radius);
  // A light node beside a far heavier one is clutter, or the fringe of the band.
  const NeighbourIndex centre_index(centres);
  std::erase_if(nodes, [&](int node) {
    centre_index.Within(centres[node], 2.5 * radius, near);
    const int heaviest = std::ranges::min(near, {}, &Neighbour::row).row;
    return -lightness[heaviest_first[node]] + 2 <
           kOvershadowed * -lightness[heaviest_first[heaviest]];
  });
  return centres.Rows(nodes);
}

// `ends`, and then those of `nodes` that are not at either of them.
Points AfterEnds(const Points& ends, const Points& nodes, double radius) {
  Points all = ends;
  for (int node = 0; node < nodes.size(); ++node) {
    if (std::min(SquaredDistance(nodes[node], ends[0], ends.dimension()),
                 SquaredDistance(nodes[node], ends[1], ends.dimension())) > Square(radius / 2)) {
      all.Append(nodes[node]);
    }
  }
  return all;
}

// A node is a mean, so the points go on beyond the last one. Moves `end` out to the last of them.
void ExtendEnd(const Points& points, double radius, const double* before, double* end) {
  const int dimension = points.dimension();
  std::vector<double> outward(dimension);
  const double edge = std::sqrt(SquaredDistance(before, end, dimension)) + 1e-300;
  for (int k = 0; k < dimension; ++k) outward[k] = (end[k] - before[k]) / edge;
  const double start = Dot(end, outward.data(), dimension);
  std::vector<double> beyond;
  for (int row = 0; row < points.size(); ++row) {
    const double along = Dot(points[row], outward.data(), dimension) - start;
    if (along > 0 && SquaredDistance(points[row], end, dimension) < Square(1.5 * radius)) {
      beyond.push_back(along);
    }
  }
  const double reach = Quantile(beyond, 0.85);
  for (int k = 0; k < dimension; ++k) end[k] += reach * outward[k];
}

}  // namespace

std::vector<Path> Thread(const Points& points, const Threading& threading) {
  const double radius = threading.radius;
  Points nodes = radius > 0 ? RidgeNodes(points, radius, threading.variant) : points;
  if (radius > 0 && nodes.size() < 3) return {};
  const bool fix_ends = !threading.ends.empty();
  if (fix_ends) nodes = AfterEnds(threading.ends, nodes, radius);
  const double turn_weight = threading.shortest
                                 ? kSlightTurnWeight
                                 : kTurnWeights[threading.variant % kTurnWeights.size()];

  std::vector<Path> paths;
  Tour open;
  if (threading.closure != Closure::kClosed) {
    open = FindTour(nodes, {false, fix_ends, turn_weight});
    Points& line = paths.emplace_back(Path{nodes.Rows(open.order), {}, false, radius}).nodes;
    if (radius > 0 && !fix_ends) {
      ExtendEnd(points, radius, line[1], line[0]);
      ExtendEnd(points, radius, line[line.size() - 2], line[line.size() - 1]);
    }
  }
  if (threading.closure != Closure::kOpen) {
    const Tour loop = FindTour(nodes, {true, false, turn_weight});
    if (paths.empty() || loop.cost < open.cost + (3 + 3 * turn_weight) * open.longest_edge) {
      paths.push_back({nodes.Rows(loop.order), {}, true, radius});
    }
  }
  return paths;
}

}  // namespace skerry::curve_fit
