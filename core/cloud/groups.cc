#include "core/cloud/groups.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/base/statistics.h"
#include "core/cloud/disjoint_sets.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/survey.h"

namespace skerry {
namespace {

constexpr int kLinks = 10;
constexpr int kFewestInGroup = 5;

using Piece = std::vector<int>;  // Rows that hang together.

// The closest two points of two pieces.
struct Gap {
  double width = INFINITY;
  int from = 0;
  int to = 0;
};

class Grouper {
 public:
  // `points` are those of `sample` that are no clutter.
  Grouper(const Points& sample, const Points& points)
      : sample_(sample), points_(points), near_(NearestNeighbours(points, kLinks)) {}

  // Links neighbours that are within `slack` reaches of each other, and drops the crumbs.
  std::vector<Piece> FindPieces(double slack) const {
    DisjointSets sets(points_.size());
    for (int row = 0; row < points_.size(); ++row) {
      for (const Neighbour& other : near_[row]) {
        const double bound = slack * std::min(Reach(row), Reach(other.row));
        if (other.squared_distance <= Square(bound)) sets.Join(row, other.row);
      }
    }
    return sets.Sets(std::max(kFewestInGroup, (points_.size() + kMaxGroups - 1) / kMaxGroups));
  }

  // Joins pieces that continue each other, then the nearest, until only `wanted` (if not 0) remain.
  std::vector<Piece> Join(std::vector<Piece> pieces, int wanted) const {
    std::vector<std::tuple<double, int, int, int, int>> gaps;
    for (int a = 0; a < pieces.size(); ++a) {
      for (int b = 0; b < a; ++b) {
        const Gap gap = FindGap(pieces[a], pieces[b]);
        gaps.emplace_back(gap.width, a, b, gap.from, gap.to);
      }
    }
    std::sort(gaps.begin(), gaps.end());
    DisjointSets sets(static_cast<int>(pieces.size()));
    int count = static_cast<int>(pieces.size());
    const auto join_all = [&](bool forced) {
      const int before = count;
      for (const auto& [width, piece_a, piece_b, from, to] : gaps) {
        const int a = sets.Find(piece_a);
        const int b = sets.Find(piece_b);
        if (a == b || count <= wanted) continue;
        const Gap gap{width, from, to};
        if (!forced && !Continues(pieces[a], pieces[b], gap) && !HasSteppingStones(gap)) continue;
        sets.Join(a, b);
        Piece& kept = pieces[std::min(a, b)];
        Piece& gone = pieces[std::max(a, b)];
        kept.insert(kept.end(), gone.begin(), gone.end());
        gone.clear();
        --count;
      }
      return count < before;
    };
    // A gap that was too wide for two short pieces may not be once they have grown.
    while (join_all(false)) continue;
    if (wanted > 0) join_all(true);
    std::erase_if(pieces, [](const Piece& piece) { return piece.empty(); });
    return pieces;
  }

 private:
  double Reach(int row) const { return std::sqrt(near_[row].back().squared_distance); }
  double SquaredGap(int a, int b) const {
    return SquaredDistance(points_[a], points_[b], points_.dimension());
  }

  Gap FindGap(const Piece& a, const Piece& b) const {
    Gap gap;
    for (const int from : a) {
      for (const int to : b) {
        if (const double width = SquaredGap(from, to); width < gap.width) gap = {width, from, to};
      }
    }
    gap.width = std::sqrt(gap.width);
    return gap;
  }

  // How far the piece extends from its point `row`.
  double Span(const Piece& piece, int row) const {
    double span = 0;
    for (const int other : piece) span = std::max(span, SquaredGap(row, other));
    return std::sqrt(span);
  }

  // Whether the piece ends at `row` and points towards `target`, rather than passing it by.
  bool EndsTowards(const Piece& piece, int row, int target) const {
    const double squared_gap = SquaredGap(row, target);
    double behind = 0;
    double around = 0;
    for (const int other : piece) {
      const double squared_step = SquaredGap(row, other);
      if (squared_step > 4 * squared_gap) continue;
      behind += (SquaredGap(other, target) - squared_gap - squared_step) / 2;
      around += std::sqrt(squared_step * squared_gap);
    }
    return behind >= 0.5 * around;
  }

  // Whether a few points lead across the gap, as a thinly sampled stretch does. Clutter, or a third
  // group, would mostly lie to either side.
  bool HasSteppingStones(const Gap& gap) const {
    std::vector<double> stones = {0, 1};
    int strays = 0;
    for (int row = 0; row < sample_.size(); ++row) {
      const auto share = [&](int end) {
        return SquaredDistance(sample_[row], points_[end], sample_.dimension()) / Square(gap.width);
      };
      const double along = (share(gap.from) - share(gap.to) + 1) / 2;
      const double aside = share(gap.from) - Square(along);
      if (along < 0.15 || along > 0.85 || aside > 0.5) continue;
      if (aside > Square(0.2)) {
        ++strays;
      } else {
        stones.push_back(along);
      }
    }
    if (stones.size() > 3 * kLinks || strays + 2 >= stones.size()) return false;
    std::sort(stones.begin(), stones.end());
    const auto leap = [](double a, double b) { return b - a > 0.4; };
    return std::adjacent_find(stones.begin(), stones.end(), leap) == stones.end();
  }

  bool Continues(const Piece& a, const Piece& b, const Gap& gap) const {
    const double shorter = std::min(Span(a, gap.from), Span(b, gap.to));
    const double longer = std::max(Span(a, gap.from), Span(b, gap.to));
    // Random sampling leaves gaps of a few reaches, unless the reach itself spans the gap.
    const double reach = std::min(Reach(gap.from), Reach(gap.to));
    return gap.width < std::max(0.3 * longer, std::min(2.5 * reach, shorter)) &&
           EndsTowards(a, gap.from, gap.to) && EndsTowards(b, gap.to, gap.from);
  }

  const Points& sample_;
  const Points& points_;
  NeighbourTable near_;
};

}  // namespace

std::vector<uint8_t> Groups::Label(const Points& points) const {
  std::vector<uint8_t> found(points.size(), 0);
  if (count == 1) return found;
  const NeighbourIndex index(anchors);
  for (int row = 0; row < points.size(); ++row) found[row] = labels[index.Nearest(points[row]).row];
  return found;
}

Groups FindGroups(const Points& sample, int wanted) {
  if (sample.size() < 2 * kFewestInGroup) return {};
  const Points points = sample.Rows(CrowdedRows(sample));
  const Grouper grouper(sample, points);
  std::vector<Piece> pieces = grouper.FindPieces(1.5);
  for (double slack = 1; pieces.size() < wanted && slack > 0.6; slack *= 0.8) {
    std::vector<Piece> finer = grouper.FindPieces(slack);
    if (finer.size() > pieces.size()) pieces = std::move(finer);
  }
  pieces = grouper.Join(std::move(pieces), wanted);
  if (pieces.size() <= 1) return {};

  std::stable_sort(pieces.begin(), pieces.end(),
                   [](const Piece& a, const Piece& b) { return a.size() > b.size(); });
  Groups groups{static_cast<int>(pieces.size()), Points(points.dimension()), {}};
  for (int group = 0; group < groups.count; ++group) {
    for (const int row : pieces[group]) groups.anchors.Append(points[row]);
    groups.labels.resize(groups.anchors.size(), group);
  }
  return groups;
}

}  // namespace skerry
