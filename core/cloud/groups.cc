#include "core/cloud/groups.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/cloud/disjoint_sets.h"
#include "core/cloud/linkage.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/survey.h"

namespace skerry {
namespace {

constexpr int kLinks = 10;
constexpr int kFewestInGroup = 5;
// A cluster with less of the points than this may be a chance clump in clutter. It counts only if
// the points that belong to no cluster keep this many of its own links away.
constexpr double kSmallShare = 0.01;
constexpr double kClearance = 3;
// The mean direction to a point's neighbours is this long at an end: 0.64 on the rim of a sheet.
constexpr double kOneSided = 0.4;
// Ends that face each other belong together across this share of the longer cluster.
constexpr double kBridgedShare = 0.3;
// Enough to find the gaps between clusters to within a fraction of their size.
constexpr int kMostGapPoints = 20'000;
constexpr int kGapPointsPerCluster = 8;

// Two close points of two clusters.
struct Gap {
  double width = INFINITY;
  int from = 0;
  int to = 0;

  auto operator<=>(const Gap&) const = default;  // NOLINT(modernize-use-nullptr)
};

class Grouper {
 public:
  Grouper(const Points& sample, GroupKind kind)
      : sample_(sample),
        kind_(kind),
        crowded_(CrowdedRows(sample)),
        points_(sample.Rows(crowded_)),
        near_(NearestNeighbours(points_, kLinks)) {}

  const Points& points() const { return points_; }

  std::vector<Cluster> FindClusters(double slack) const {
    const int small = static_cast<int>(std::ceil(kSmallShare * points_.size()));
    const bool curves = kind_ == GroupKind::kCurves;
    const int fewest = curves ? kFewestInGroup : std::clamp(small, kFewestInGroup, kFewestForSheet);
    Linkage linkage = LinkPoints(points_, near_, {slack, curves, fewest});
    const Points loose = LoosePoints(linkage.clusters);
    if (loose.empty()) return std::move(linkage.clusters);
    const NeighbourIndex index(loose);
    std::erase_if(linkage.clusters, [&](const Cluster& cluster) {
      if (cluster.rows.size() >= small) return false;
      std::vector<double> clearances;
      for (const int row : cluster.rows) {
        clearances.push_back(std::sqrt(index.Nearest(points_[row]).squared_distance) /
                             linkage.links[row]);
      }
      return Quantile(clearances, 0.5) < kClearance;
    });
    return std::move(linkage.clusters);
  }

  // Joins clusters that continue each other, then the nearest, until only `wanted` (if not 0)
  // remain.
  std::vector<Cluster> Join(std::vector<Cluster> clusters, int wanted) const {
    if (clusters.size() <= std::max(wanted, 1)) return clusters;
    const NeighbourIndex index(sample_);
    // A gap that was too wide for two short clusters may not be once they have grown.
    for (const bool forced : {false, true}) {
      if (forced && wanted == 0) break;
      while (clusters.size() > std::max(wanted, 1) && JoinOnce(index, wanted, forced, clusters)) {
      }
    }
    return clusters;
  }

 private:
  double Reach(int row) const { return std::sqrt(near_[row].back().squared_distance); }
  double SquaredGap(int a, int b) const {
    return SquaredDistance(points_[a], points_[b], points_.dimension());
  }

  // The sample's points that are in no cluster.
  Points LoosePoints(const std::vector<Cluster>& clusters) const {
    std::vector<char> held(sample_.size(), 0);
    for (const Cluster& cluster : clusters) {
      for (const int row : cluster.rows) held[crowded_[row]] = 1;
    }
    std::vector<int> loose = Indices(sample_.size());
    std::erase_if(loose, [&](int row) { return held[row] != 0; });
    return sample_.Rows(loose);
  }

  // Goes through the gaps from the narrowest. Returns whether it joined any clusters.
  bool JoinOnce(const NeighbourIndex& index, int wanted, bool forced,
                std::vector<Cluster>& clusters) const {
    std::vector<int> owners(points_.size(), -1);
    for (int i = 0; i < clusters.size(); ++i) {
      for (const int row : clusters[i].rows) owners[row] = i;
    }
    DisjointSets sets(static_cast<int>(clusters.size()));
    size_t count = clusters.size();
    for (const Gap& gap : FindGaps(GapPoints(clusters, owners, !forced), owners, count)) {
      const int a = sets.Find(owners[gap.from]);
      const int b = sets.Find(owners[gap.to]);
      if (a == b || count <= wanted) continue;
      if (!forced && !Continues(clusters[a].rows, clusters[b].rows, gap) &&
          !HasSteppingStones(index, owners, gap)) {
        continue;
      }
      sets.Join(a, b);
      std::vector<int>& kept = clusters[std::min(a, b)].rows;
      const std::vector<int> gone = std::exchange(clusters[std::max(a, b)].rows, {});
      kept.insert(kept.end(), gone.begin(), gone.end());
      --count;
    }
    return std::erase_if(clusters, [](const Cluster& one) { return one.rows.empty(); }) > 0;
  }

  // Whether the row's neighbours in its own cluster lie to one side of it.
  bool IsEnd(int row, const std::vector<int>& owners) const {
    std::vector<double> sum(points_.dimension(), 0);
    int count = 0;
    for (const auto& [other, squared] : near_[row]) {
      if (owners[other] != owners[row] || squared == 0) continue;
      ++count;
      for (size_t k = 0; k < sum.size(); ++k) {
        sum[k] += (points_[other][k] - points_[row][k]) / std::sqrt(squared);
      }
    }
    return Dot(sum.data(), sum.data(), points_.dimension()) >= Square(kOneSided * count);
  }

  // The points between which to look for gaps: the clusters' ends, of which a loop has none, or
  // all.
  std::vector<int> GapPoints(const std::vector<Cluster>& clusters, const std::vector<int>& owners,
                             bool ends_only) const {
    const size_t most = std::max<size_t>(kGapPointsPerCluster, kMostGapPoints / clusters.size());
    std::vector<int> chosen;
    for (const Cluster& cluster : clusters) {
      if (ends_only && cluster.loop) continue;
      std::vector<int> rows = cluster.rows;
      if (ends_only) std::erase_if(rows, [&](int row) { return !IsEnd(row, owners); });
      for (size_t i = 0; i < rows.size(); i += 1 + rows.size() / most) chosen.push_back(rows[i]);
    }
    return chosen;
  }

  // The narrowest gaps between neighbouring clusters, rising. Any two clusters differ in some bit
  // of their numbers, so a search across each bit finds every point's nearest foreign one.
  std::vector<Gap> FindGaps(const std::vector<int>& rows, const std::vector<int>& owners,
                            size_t count) const {
    std::map<std::pair<int, int>, Gap> narrowest;
    for (int bit = 1; bit < count; bit *= 2) {
      std::vector<int> sides[2];
      for (const int row : rows) sides[(owners[row] & bit) != 0 ? 1 : 0].push_back(row);
      for (int side = 0; side < 2 && !sides[0].empty() && !sides[1].empty(); ++side) {
        const Points targets = points_.Rows(sides[side]);
        const NeighbourIndex index(targets);
        for (const int from : sides[1 - side]) {
          const Neighbour nearest = index.Nearest(points_[from]);
          const Gap gap{std::sqrt(nearest.squared_distance), from, sides[side][nearest.row]};
          Gap& known = narrowest[std::minmax(owners[gap.from], owners[gap.to])];
          if (gap < known) known = gap;
        }
      }
    }
    std::vector<Gap> gaps;
    gaps.reserve(narrowest.size());
    for (const auto& [pair, gap] : narrowest) gaps.push_back(gap);
    std::sort(gaps.begin(), gaps.end());
    return gaps;
  }

  // How far the cluster extends from its point `row`.
  double Span(const std::vector<int>& cluster, int row) const {
    double span = 0;
    for (const int other : cluster) span = std::max(span, SquaredGap(row, other));
    return std::sqrt(span);
  }

  // Whether the cluster ends at `row` and points towards `target`, rather than passing it by.
  bool EndsTowards(const std::vector<int>& cluster, int row, int target) const {
    const double squared_gap = SquaredGap(row, target);
    double behind = 0;
    double around = 0;
    for (const int other : cluster) {
      const double squared_step = SquaredGap(row, other);
      if (squared_step > 4 * squared_gap) continue;
      behind += (SquaredGap(other, target) - squared_gap - squared_step) / 2;
      around += std::sqrt(squared_step * squared_gap);
    }
    return behind >= 0.5 * around;
  }

  // Whether a few points lead across the gap, as a thinly sampled stretch does. Clutter would
  // mostly lie to either side, and a third cluster is no such stretch.
  bool HasSteppingStones(const NeighbourIndex& index, const std::vector<int>& owners,
                         const Gap& gap) const {
    std::vector<Neighbour> around;
    index.Within(points_[gap.from], 1.2 * gap.width, around);
    std::vector<double> stones = {0, 1};
    int strays = 0;
    for (const auto& [row, squared] : around) {
      const double from = squared / Square(gap.width);
      const double to =
          SquaredDistance(sample_[row], points_[gap.to], sample_.dimension()) / Square(gap.width);
      const double along = (from - to + 1) / 2;
      const double aside = from - Square(along);
      if (along < 0.15 || along > 0.85 || aside > 0.5) continue;
      if (aside > Square(0.2)) {
        ++strays;
      } else {
        const auto found = std::ranges::lower_bound(crowded_, row);
        const int owner =
            found != crowded_.end() && *found == row ? owners[found - crowded_.begin()] : -1;
        if (owner >= 0 && owner != owners[gap.from] && owner != owners[gap.to]) return false;
        stones.push_back(along);
      }
    }
    if (stones.size() > 3 * kLinks || strays + 2 >= stones.size()) return false;
    std::sort(stones.begin(), stones.end());
    const auto leap = [](double a, double b) { return b - a > 0.4; };
    return std::adjacent_find(stones.begin(), stones.end(), leap) == stones.end();
  }

  bool Continues(const std::vector<int>& a, const std::vector<int>& b, const Gap& gap) const {
    const auto [shorter, longer] = std::minmax({Span(a, gap.from), Span(b, gap.to)});
    // Random sampling leaves gaps of a few reaches, unless the reach itself spans the gap.
    const double reach = std::min(Reach(gap.from), Reach(gap.to));
    return gap.width < std::max(kBridgedShare * longer, std::min(2.5 * reach, shorter)) &&
           EndsTowards(a, gap.from, gap.to) && EndsTowards(b, gap.to, gap.from);
  }

  const Points& sample_;
  GroupKind kind_;
  std::vector<int> crowded_;  // The rows of the sample that are no clutter.
  Points points_;             // Their places.
  NeighbourTable near_;
};

}  // namespace

std::vector<int> Groups::Label(const Points& points) const {
  constexpr int kChunk = 1 << 14;
  std::vector<int> found(points.size(), 0);
  if (count == 1) return found;
  const NeighbourIndex index(anchors);
  ParallelChunks(points.size(), kChunk, [&](int begin, int end) {
    for (int row = begin; row < end; ++row) found[row] = labels[index.Nearest(points[row]).row];
  });
  return found;
}

Groups FindGroups(const Points& sample, int wanted, GroupKind kind) {
  if (sample.size() < 2 * kFewestInGroup) return {};
  const Grouper grouper(sample, kind);
  std::vector<Cluster> clusters = grouper.FindClusters(LinkageOptions().slack);
  for (double slack = 1; clusters.size() < wanted && slack > 0.6; slack *= 0.8) {
    std::vector<Cluster> finer = grouper.FindClusters(slack);
    if (finer.size() > clusters.size()) clusters = std::move(finer);
  }
  clusters = grouper.Join(std::move(clusters), wanted);
  if (clusters.size() <= 1) return {};

  std::ranges::stable_sort(clusters, std::greater(),
                           [](const Cluster& cluster) { return cluster.rows.size(); });
  Groups groups{static_cast<int>(clusters.size()), Points(sample.dimension()), {}};
  for (int group = 0; group < groups.count; ++group) {
    for (const int row : clusters[group].rows) groups.anchors.Append(grouper.points()[row]);
    groups.labels.resize(groups.anchors.size(), group);
  }
  return groups;
}

}  // namespace skerry
