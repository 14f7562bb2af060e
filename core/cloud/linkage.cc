#include "core/cloud/linkage.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "core/base/statistics.h"
#include "core/cloud/disjoint_sets.h"

namespace skerry {
namespace {

// An inconsistent edge is this many times as long as those about its ends: nearly a step skipped.
constexpr double kInconsistentRatio = 1.8;
// It also exceeds its cluster's edges by this many deviations of their logarithms. For random
// places on a curve that is nine mean steps, which one gap in ten thousand reaches.
constexpr double kInconsistentDeviations = 2.2;
// The edge that would close a loop is only just longer than the longest in its tree.
constexpr double kClosingRatio = 1.7;

// The edges of one tree.
struct EdgeMoments {
  int count = 0;
  double logs = 0;
  double squared_logs = 0;
};

class SpanningForest {
 public:
  SpanningForest(const Points& points, const NeighbourTable& near)
      : points_(points),
        near_(near),
        sets_(points.size()),
        moments_(points.size()),
        links_(points.size(), 0),
        first_arc_(points.size(), -1) {}

  Linkage Grow(const LinkageOptions& options) {
    for (const auto& [squared, a, b] : SortedEdges(options.slack)) {
      if (sets_.Find(a) == sets_.Find(b)) continue;
      const double length = std::sqrt(squared);
      if (options.cut_inconsistent && IsInconsistent(a, length) && IsInconsistent(b, length)) {
        continue;
      }
      Link(a, b, length);
    }
    Linkage linkage;
    for (std::vector<int>& rows : sets_.Sets(options.fewest)) {
      const bool loop = IsLoop(rows);
      linkage.clusters.push_back({std::move(rows), loop});
    }
    linkage.links = links_;
    return linkage;
  }

 private:
  struct Arc {
    int to;
    int next;  // The next arc from the same point, or -1.
  };

  std::vector<std::tuple<double, int, int>> SortedEdges(double slack) const {
    std::vector<std::tuple<double, int, int>> edges;
    for (int row = 0; row < points_.size(); ++row) {
      for (const auto& [other, squared] : near_[row]) {
        const double reach = near_[other].back().squared_distance;
        const bool listed_twice = other < row && squared < reach;
        if (!listed_twice &&
            squared <= Square(slack) * std::min(reach, near_[row].back().squared_distance)) {
          edges.emplace_back(squared, row, other);
        }
      }
    }
    std::sort(edges.begin(), edges.end());
    return edges;
  }

  void Link(int a, int b, double length) {
    const EdgeMoments one = moments_[sets_.Find(a)];
    const EdgeMoments other = moments_[sets_.Find(b)];
    const double log = std::log(length + 1e-300);
    sets_.Join(a, b);
    moments_[sets_.Find(a)] = {one.count + other.count + 1, one.logs + other.logs + log,
                               one.squared_logs + other.squared_logs + log * log};
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      links_[from] = length;
      arcs_.push_back({to, std::exchange(first_arc_[from], static_cast<int>(arcs_.size()))});
    }
  }

  // Whether an edge of this length from `row` is too long to belong to the row's tree.
  bool IsInconsistent(int row, double length) {
    const int tree = sets_.Find(row);
    const auto [count, logs, squared_logs] = moments_[tree];
    if (count < 2) return false;
    const double mean = logs / count;
    const double deviation = std::sqrt(std::max(0.0, squared_logs / count - mean * mean));
    if (std::log(length) < mean + kInconsistentDeviations * deviation) return false;
    std::vector<double> local = {links_[row]};
    for (const Neighbour& other : near_[row]) {
      if (sets_.Find(other.row) == tree) local.push_back(links_[other.row]);
    }
    const double ratio = length / (Quantile(local, 0.7) + 1e-300);
    // Among random points in a plane, so many are this isolated once in ratio^(2 count) tries.
    return ratio > kInconsistentRatio && count * std::log(ratio) > std::log(points_.size());
  }

  // The point of the tree that is most edges away from `start`, and their number.
  std::pair<int, int> Farthest(int start) const {
    std::vector<std::tuple<int, int, int>> queue = {{start, -1, 0}};
    for (size_t i = 0; i < queue.size(); ++i) {
      const auto [row, parent, depth] = queue[i];
      for (int arc = first_arc_[row]; arc >= 0; arc = arcs_[arc].next) {
        if (arcs_[arc].to != parent) queue.emplace_back(arcs_[arc].to, row, depth + 1);
      }
    }
    return {std::get<0>(queue.back()), std::get<2>(queue.back())};
  }

  // The tree's longest path must hold most of its points, and end about where it starts.
  bool IsLoop(const std::vector<int>& rows) const {
    const int head = Farthest(rows[0]).first;
    const auto [tail, edges] = Farthest(head);
    double longest = 0;
    for (const int row : rows) longest = std::max(longest, links_[row]);
    return 2 * edges >= rows.size() &&
           SquaredDistance(points_[head], points_[tail], points_.dimension()) <=
               Square(kClosingRatio * longest);
  }

  const Points& points_;
  const NeighbourTable& near_;
  DisjointSets sets_;
  std::vector<EdgeMoments> moments_;  // By each tree's name in sets_.
  std::vector<double> links_;
  std::vector<int> first_arc_;
  std::vector<Arc> arcs_;
};

}  // namespace

Linkage LinkPoints(const Points& points, const NeighbourTable& near,
                   const LinkageOptions& options) {
  return SpanningForest(points, near).Grow(options);
}

}  // namespace skerry
