// Sections are clusters by single linkage: what is left of the minimum spanning tree when its long
// edges are cut.

#include "core/cloud/sections.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/statistics.h"
#include "core/cloud/disjoint_sets.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/survey.h"

namespace skerry {
namespace {

// More lines than this lie close enough to be taken as a sheet.
constexpr int kMostSections = 40;
constexpr int kFewestSectionPoints = 6;
// The shortest edge that is cut is this many times the longest that is not.
constexpr double kSectionSeparation = 1.5;
constexpr double kMostStrayShare = 0.05;

struct TreeEdge {
  double squared_length = HUGE_VAL;
  int from = 0;
  int to = 0;
};

// Prim's algorithm. The longest edge comes first.
std::vector<TreeEdge> EuclideanSpanningTree(const Points& points) {
  std::vector<TreeEdge> open;
  for (int row = 1; row < points.size(); ++row) open.push_back({.to = row});
  std::vector<TreeEdge> tree;
  for (int last = 0; !open.empty(); open.pop_back()) {
    TreeEdge* shortest = open.data();
    for (TreeEdge& edge : open) {
      const double squared = SquaredDistance(points[last], points[edge.to], 3);
      if (squared < edge.squared_length) edge = {squared, last, edge.to};
      if (edge.squared_length < shortest->squared_length) shortest = &edge;
    }
    tree.push_back(*shortest);
    last = shortest->to;
    *shortest = open.back();
  }
  std::ranges::stable_sort(tree, std::greater(), &TreeEdge::squared_length);
  return tree;
}

std::vector<double> DistancesTo(const Points& target, const Points& points) {
  const NeighbourIndex index(target);
  std::vector<double> distances(points.size());
  for (int row = 0; row < points.size(); ++row) {
    distances[row] = std::sqrt(index.Nearest(points[row]).squared_distance);
  }
  return distances;
}

// Whether two curves run side by side, and not one after the other as the pieces of a broken line.
bool AreAbreast(const Points& a, const Points& b) {
  // Along a piece that leads away, the distance grows as fast as the piece is long.
  constexpr double kMostDivergence = 0.7;
  const auto keeps_beside = [](const Points& target, const Points& points) {
    const std::vector<double> distances = DistancesTo(target, points);
    const double length = std::sqrt(12 * FindPrincipalAxes(points).spread.values[0]);
    return Quantile(distances, 1) - Quantile(distances, 0) < kMostDivergence * length;
  };
  return keeps_beside(a, b) || keeps_beside(b, a);
}

// Chains the clusters from one end, each to its nearest, unless they form no single row.
std::optional<Sections> InOneRow(const Points& sample,
                                 const std::vector<std::vector<int>>& clusters) {
  const int count = static_cast<int>(clusters.size());
  std::vector<Points> curves;
  for (const std::vector<int>& rows : clusters) {
    curves.push_back(sample.Rows(rows));
    if (IntrinsicDimension(curves.back()) > 1) return std::nullopt;
  }
  // The median distance from one curve to the other, whichever way is less.
  std::vector<std::vector<double>> apart(count, std::vector<double>(count, HUGE_VAL));
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b < count; ++b) {
      apart[a][b] = apart[b][a] =
          std::min(apart[a][b], Quantile(DistancesTo(curves[a], curves[b]), 0.5));
    }
  }
  std::vector<int> order = {SortedIndices(apart[0]).back()};
  Sections sections{{clusters[order[0]]}};
  while (order.size() < count) {
    const int last = order.back();
    const std::vector<int> nearest = SortedIndices(apart[last]);
    const int next =
        *std::ranges::find_if(nearest, [&](int k) { return std::ranges::count(order, k) == 0; });
    const bool turns_back =
        order.size() > 1 && apart[order[order.size() - 2]][next] < apart[last][next];
    if (turns_back || !AreAbreast(curves[last], curves[next])) return std::nullopt;
    order.push_back(next);
    sections.rows.push_back(clusters[next]);
    sections.widest_gap =
        std::max(sections.widest_gap, Quantile(DistancesTo(curves[last], curves[next]), 1));
  }
  return sections;
}

}  // namespace

Sections FindSections(const Points& sample) {
  const std::vector<TreeEdge> tree = EuclideanSpanningTree(sample);
  const int most_cuts = std::min<int>(2 * kMostSections, sample.size() / kFewestSectionPoints);
  for (int cuts = most_cuts; cuts > 0; --cuts) {
    if (cuts >= tree.size() ||
        tree[cuts - 1].squared_length < Square(kSectionSeparation) * tree[cuts].squared_length) {
      continue;
    }
    DisjointSets sets(sample.size());
    for (size_t k = cuts; k < tree.size(); ++k) sets.Join(tree[k].from, tree[k].to);
    const std::vector<std::vector<int>> clusters = sets.Sets(kFewestSectionPoints);
    size_t strays = sample.size();
    for (const std::vector<int>& rows : clusters) strays -= rows.size();
    if (clusters.size() < 2 || clusters.size() > kMostSections ||
        strays > kMostStrayShare * sample.size()) {
      continue;
    }
    if (auto sections = InOneRow(sample, clusters)) return *std::move(sections);
  }
  return {};
}

}  // namespace skerry
