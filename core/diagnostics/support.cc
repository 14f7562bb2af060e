#include "core/diagnostics/support.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/sections.h"

namespace skerry::diagnostics {
namespace {

// Of the cloud's size: no shorter stretch is worth a warning.
constexpr double kNotableStretch = 0.04;

// How far a curve has run, and how far it has turned, from its start to each parameter.
class ArcMeasure {
 public:
  explicit ArcMeasure(const Curve& curve)
      : parameters_(curve.knots.Samples(PerSpan(curve))), lengths_{0}, turns_{0} {
    const Points line = Polyline(curve, PerSpan(curve));
    const auto squared = [&](int a, int b) {
      return SquaredDistance(line[a], line[b], line.dimension());
    };
    for (int i = 1; i < line.size(); ++i) {
      lengths_.push_back(lengths_.back() + std::sqrt(squared(i - 1, i)));
      const int before = std::max(i - 2, 0);
      const double sides = 2 * std::sqrt(squared(before, i - 1) * squared(i - 1, i));
      const double excess = squared(before, i) - squared(before, i - 1) - squared(i - 1, i);
      turns_.push_back(turns_.back() +
                       (sides > 0 ? std::acos(std::clamp(excess / sides, -1.0, 1.0)) : 0));
    }
  }

  double length() const { return lengths_.back(); }
  double LengthTo(double u) const { return Interpolate(parameters_, lengths_, u); }
  // In radians, between two lengths along the curve.
  double Turn(double from, double to) const {
    return Interpolate(lengths_, turns_, to) - Interpolate(lengths_, turns_, from);
  }

 private:
  static int PerSpan(const Curve& curve) { return std::max(8, 512 / curve.size()); }

  static double Interpolate(const std::vector<double>& x, const std::vector<double>& y, double at) {
    const size_t k = std::upper_bound(x.begin(), x.end(), at) - x.begin();
    if (k == 0 || k == x.size()) return k == 0 ? y.front() : y.back();
    return std::lerp(y[k - 1], y[k], (at - x[k - 1]) / (x[k] - x[k - 1]));
  }

  std::vector<double> parameters_;
  std::vector<double> lengths_;
  std::vector<double> turns_;
};

// The mean of the gaps just before gap `index` or of those just after it, whichever is more.
double SpacingBeside(const std::vector<double>& gaps, int index) {
  constexpr int kGapsAveraged = 6;
  const int count = static_cast<int>(gaps.size());
  double spacing = 0;
  for (const auto& [from, to] : {std::pair(std::max(index - kGapsAveraged, 0), index),
                                 {index + 1, std::min(index + 1 + kGapsAveraged, count)}}) {
    if (from >= to) continue;
    const double sum = std::accumulate(gaps.begin() + from, gaps.begin() + to, 0.0);
    spacing = std::max(spacing, sum / (to - from));
  }
  return spacing;
}

// Whether the stretch of `gap` from `start` is too long for the points on either side to fix.
bool IsBlindBridge(const ArcMeasure& arc, double start, double gap, double spacing) {
  constexpr double kGapSpacings = 12;  // Random sampling leaves one such gap in about 50,000.
  constexpr double kLongShare = 0.15;  // Of the curve's length.
  constexpr double kSharpTurn = 1;     // In radians.
  // A straight side needs no points between its ends, and drawings give it none.
  constexpr double kStraight = 0.05;
  if (!(spacing > 0) || gap < kGapSpacings * spacing) return false;
  const double turn = arc.Turn(start, start + gap);
  return turn > (gap > kLongShare * arc.length() ? kStraight : kSharpTurn);
}

}  // namespace

double UnsupportedLength(const Curve& curve, const Residuals& residuals) {
  constexpr double kDetour = 1.6;  // Of an arc to its chord: more than a half circle.
  const ArcMeasure arc(curve);
  const std::vector<int> order = SortedIndices(residuals.u);
  const int count = static_cast<int>(order.size());
  std::vector<double> along;
  along.reserve(count);
  for (const int row : order) along.push_back(arc.LengthTo(residuals.u[row]));
  // Noise hides where in a band of points a bend or an end lies.
  const double least = std::max(kNotableStretch * residuals.size, 4 * residuals.rms);

  double longest = 0;
  if (curve.closed()) {
    along.push_back(along.front() + arc.length());
  } else if (const double past = std::max(along.front(), arc.length() - along.back());
             past > least) {
    longest = past;
  }
  std::vector<double> gaps;
  for (size_t k = 1; k < along.size(); ++k) gaps.push_back(along[k] - along[k - 1]);
  for (int k = 0; k < gaps.size(); ++k) {
    if (gaps[k] <= std::max(least, longest)) continue;
    const double chord = std::sqrt(SquaredDistance(
        residuals.feet[order[k]], residuals.feet[order[(k + 1) % count]], curve.dimension()));
    const bool detour = gaps[k] > std::max(kDetour * chord, chord + least);
    if (detour || IsBlindBridge(arc, along[k], gaps[k], SpacingBeside(gaps, k))) longest = gaps[k];
  }
  return longest;
}

double UnsupportedShare(const FaceMesh& mesh, const Residuals& residuals) {
  constexpr int kSpacingRank = 8;     // A point's spacing is the distance to this many neighbours.
  constexpr double kFarSpacings = 2;  // Random sampling leaves empty discs of about 1.3.
  constexpr double kLeastShare = 0.03;
  const Points& points = residuals.points;
  if (points.size() <= kSpacingRank || !(mesh.area() > 0)) return 0;
  const NeighbourIndex index(points);
  const int count = mesh.centres().size();
  std::vector<Neighbour> nearest(count);
  std::vector<double> spacings(points.size(), -1);
  std::vector<double> facet_spacings;
  for (int k = 0; k < count; ++k) {
    nearest[k] = index.Nearest(mesh.centres()[k]);
    double& spacing = spacings[nearest[k].row];
    if (spacing < 0) {
      std::array<Neighbour, kSpacingRank + 1> found;
      index.Nearest(points[nearest[k].row], found);
      spacing = std::sqrt(found.back().squared_distance);
    }
    facet_spacings.push_back(spacing);
  }
  const auto share_beyond = [&](double least) {
    double area = 0;
    for (int k = 0; k < count; ++k) {
      const double bar = std::max(least, kFarSpacings * facet_spacings[k]);
      if (nearest[k].squared_distance > Square(bar)) area += mesh.facets()[k].area;
    }
    return area >= kLeastShare * mesh.area() ? area / mesh.area() : 0;
  };
  // Beside a dense part the nearest point is one of its own, so the usual spacing counts too.
  const double least = std::max({kNotableStretch * residuals.size, 4 * residuals.rms,
                                 kFarSpacings * Quantile(facet_spacings, 0.5)});
  if (share_beyond(least) == 0) return 0;
  return share_beyond(std::max(least, FindSections(points).widest_gap));
}

}  // namespace skerry::diagnostics
