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
// Only even steps make such an edge stand out: the logarithms of the tree's edges deviate by less
// than this. For random places on a curve they deviate by 1.3, and in a band of noise by 0.6.
constexpr double kEvenDeviation = 0.42;
// A tree shorter than this many such edges is a clump, as of one place measured several times.
constexpr double kShortestStrand = 4;
constexpr double kStepMargin = 1.1;  // Even steps differ by up to this, from noise and bends.
// The edge that would close a loop is only just longer than the longest in its tree.
constexpr double kClosingRatio = 1.7;

// The edges of one tree.
struct EdgeMoments {
  int count = 0;
  double logs = 0;
  double squared_logs = 0;
  double length = 0;
};

bool HasEvenSteps(const EdgeMoments& edges) {
  return edges.squared_logs / edges.count - Square(edges.logs / edges.count) <
         Square(kEvenDeviation);
}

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
    std::vector<char> in_loop(points_.size(), 0);
    for (const std::vector<int>& rows : sets_.Sets(options.fewest)) {
      if (!IsLoop(rows)) continue;
      for (const int row : rows) in_loop[row] = 1;
    }
    if (options.slack >= 1) JoinAcrossDensities(in_loop);
    Linkage linkage;
    for (std::vector<int>& rows : sets_.Sets(options.fewest)) {
      const bool loop = std::ranges::any_of(rows, [&](int row) { return in_loop[row] != 0; });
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
                               one.squared_logs + other.squared_logs + log * log,
                               one.length + other.length + length};
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      links_[from] = length;
      arcs_.push_back({to, std::exchange(first_arc_[from], static_cast<int>(arcs_.size()))});
    }
  }

  // Whether an edge of this length from `row` is too long to belong to the row's tree.
  bool IsInconsistent(int row, double length) {
    const int tree = sets_.Find(row);
    const auto [count, logs, squared_logs, total] = moments_[tree];
    if (total < kShortestStrand * length) return false;
    if (!HasEvenSteps(moments_[tree]) || length < kInconsistentRatio * std::exp(logs / count)) {
      return false;
    }
    std::vector<double> local = {links_[row]};
    for (const Neighbour& other : near_[row]) {
      if (sets_.Find(other.row) == tree) local.push_back(links_[other.row]);
    }
    const double ratio = length / (Quantile(local, 0.7) + 1e-300);
    // Among random points in a plane, so many are this isolated once in ratio^(2 count) tries.
    return ratio > kInconsistentRatio && count * std::log(ratio) > std::log(points_.size());
  }

  // A crowded place on a sparse curve is out of its own points' reach of it, but no farther from it
  // than the curve's points are from each other. An outline of its own is no such place.
  void JoinAcrossDensities(const std::vector<char>& in_loop) {
    for (int row = 0; row < points_.size(); ++row) {
      for (const auto& [other, squared] : near_[row]) {
        if (squared > Square(kStepMargin * links_[row])) break;
        if (in_loop[other] == 0) sets_.Join(row, other);
      }
    }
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
  bool IsLoop(const std::vector<int>& rows) {
    const int head = Farthest(rows[0]).first;
    const auto [tail, edges] = Farthest(head);
    double longest = 0;
    for (const int row : rows) longest = std::max(longest, links_[row]);
    return 2 * edges >= rows.size() && HasEvenSteps(moments_[sets_.Find(head)]) &&
           moments_[sets_.Find(head)].length >= kShortestStrand * longest &&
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
