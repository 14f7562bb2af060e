#include "core/diagnostics/residuals.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "core/base/statistics.h"
#include "core/cloud/frame.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/quantisation.h"
#include "core/cloud/spread.h"
#include "core/cloud/survey.h"
#include "core/kernel/curve_projection.h"
#include "core/kernel/surface_projection.h"

namespace skerry::diagnostics {
namespace {

// The neighbourhoods that a test looks at. This many fix a share to within a few per cent.
constexpr int kWindows = 300;

Residuals WithOffsets(Points points, Points feet, std::vector<double> u) {
  Points offsets = points;
  std::vector<double>& numbers = offsets.coordinates();
  for (size_t k = 0; k < numbers.size(); ++k) numbers[k] -= feet.coordinates()[k];
  const double sum = Dot(numbers.data(), numbers.data(), static_cast<int>(numbers.size()));
  const double rms = std::sqrt(sum / points.size());
  const double size = FitFrame(points, /*scale_axes=*/false).unit;
  return {std::move(points), std::move(feet), std::move(offsets), std::move(u), rms, size};
}

// The offsets at the `width` feet nearest to each of some feet. Points that are neighbours in space
// would have like offsets even in pure noise.
std::vector<Points> OffsetWindows(const Residuals& residuals, int width) {
  const NeighbourIndex index(residuals.feet);
  const int count = residuals.feet.size();
  std::vector<Points> windows;
  std::vector<Neighbour> found(width);
  for (int row = 0; row < count; row += (count + kWindows - 1) / kWindows) {
    index.Nearest(residuals.feet[row], found);
    Points& window = windows.emplace_back(residuals.offsets.dimension());
    for (const Neighbour& neighbour : found) window.Append(residuals.offsets[neighbour.row]);
  }
  return windows;
}

// How far the rounding of the coordinates can set two points of one shape apart.
class RoundingAllowance {
 public:
  explicit RoundingAllowance(const Points& points) {
    for (int k = 0; k < points.dimension(); ++k) steps_.push_back(QuantisationStep(points, k));
  }

  // In the direction of `offset`.
  double Along(const double* offset) const {
    const int dimension = static_cast<int>(steps_.size());
    double sum = 0;
    for (int k = 0; k < dimension; ++k) sum += steps_[k] * std::abs(offset[k]);
    return sum > 0 ? sum / std::sqrt(Dot(offset, offset, dimension)) : 0;
  }

 private:
  std::vector<double> steps_;
};

std::vector<double> MeanOf(const Points& points) {
  std::vector<double> mean(points.dimension(), 0.0);
  for (int row = 0; row < points.size(); ++row) {
    for (int k = 0; k < points.dimension(); ++k) mean[k] += points[row][k] / points.size();
  }
  return mean;
}

double MeanSquareAbout(const Points& points, const double* centre) {
  double sum = 0;
  for (int row = 0; row < points.size(); ++row) {
    sum += SquaredDistance(points[row], centre, points.dimension());
  }
  return sum / points.size();
}

struct TwoMeans {
  std::vector<double> direction;
  double gap = 0;             // From one cluster's mean to the other's.
  double scatter = HUGE_VAL;  // The RMS spread of the looser cluster, in that direction.
};

// The best split into two clusters of at least `fewest`, along the line to the farthest offset.
TwoMeans SplitInTwo(const Points& window, int fewest) {
  const int count = window.size();
  const int dimension = window.dimension();
  const std::vector<double> mean = MeanOf(window);
  std::vector<double> values(count);
  for (int i = 0; i < count; ++i) values[i] = SquaredDistance(window[i], mean.data(), dimension);
  const int farthest = static_cast<int>(std::ranges::max_element(values) - values.begin());
  const double reach = std::sqrt(values[farthest]);
  if (reach == 0) return {mean};
  TwoMeans best{mean};
  for (int k = 0; k < dimension; ++k) best.direction[k] = (window[farthest][k] - mean[k]) / reach;
  for (int i = 0; i < count; ++i) values[i] = Dot(window[i], best.direction.data(), dimension);
  std::ranges::sort(values);

  std::vector<double> sums = {0};
  std::vector<double> squares = {0};
  for (const double value : values) {
    sums.push_back(sums.back() + value);
    squares.push_back(squares.back() + Square(value));
  }
  const auto centre = [&](int from, int to) { return (sums[to] - sums[from]) / (to - from); };
  const auto variance = [&](int from, int to) {
    return std::max(0.0, (squares[to] - squares[from]) / (to - from) - Square(centre(from, to)));
  };
  double least = HUGE_VAL;
  for (int split = fewest; split <= count - fewest; ++split) {
    const double within = split * variance(0, split) + (count - split) * variance(split, count);
    if (within >= least) continue;
    least = within;
    best.gap = centre(split, count) - centre(0, split);
    best.scatter = std::sqrt(std::max(variance(0, split), variance(split, count)));
  }
  return best;
}

// Of the offsets' components along `axis`, or of their lengths if that is null.
struct Moments {
  double rms = 0;
  double kurtosis = 0;
};

Moments MomentsOf(const Points& offsets, const double* axis) {
  const int dimension = offsets.dimension();
  double second = 0;
  double fourth = 0;
  for (int row = 0; row < offsets.size(); ++row) {
    const double square = axis == nullptr ? Dot(offsets[row], offsets[row], dimension)
                                          : Square(Dot(offsets[row], axis, dimension));
    second += square / offsets.size();
    fourth += Square(square) / offsets.size();
  }
  return {std::sqrt(second), second > 0 ? fourth / Square(second) : 0};
}

}  // namespace

Residuals ResidualsFrom(const Curve& curve, Points points) {
  CurveFeet on = CurveProjector(curve).Project(points);
  Points feet(points.dimension(), points.size());
  for (int row = 0; row < points.size(); ++row) Evaluate(curve, on.u[row], feet[row]);
  return WithOffsets(std::move(points), std::move(feet), std::move(on.u));
}

Residuals ResidualsFrom(const Surface& surface, Points points) {
  const SurfaceFeet on = SurfaceProjector(surface).Project(points);
  Points feet(3, points.size());
  for (int row = 0; row < points.size(); ++row) {
    Evaluate(surface, on.u[row], on.v[row]).position.Store(feet[row]);
  }
  return WithOffsets(std::move(points), std::move(feet), {});
}

double GapBetweenLayers(const Residuals& residuals) {
  constexpr int kWidth = 32;
  constexpr int kFewestInLayer = 3;
  // The halves of normal noise are 2.7 of their own spreads apart, and those of even noise 3.5.
  constexpr double kSeparation = 6;
  constexpr double kLeastGap = 0.002;  // Of the size. A spline ripples about exact points by less.
  constexpr double kLeastShare = 0.15;
  // A rounded coordinate jumps by one step, where it passes from one level to the next.
  constexpr double kRoundingSteps = 1.25;
  if (residuals.points.size() < 2 * kWidth) return 0;
  const RoundingAllowance rounding(residuals.points);
  const std::vector<Points> windows = OffsetWindows(residuals, kWidth);
  std::vector<double> gaps;
  for (const Points& window : windows) {
    const TwoMeans split = SplitInTwo(window, kFewestInLayer);
    if (split.gap > std::max({kSeparation * split.scatter, kLeastGap * residuals.size,
                              kRoundingSteps * rounding.Along(split.direction.data())})) {
      gaps.push_back(split.gap);
    }
  }
  return gaps.size() >= kLeastShare * windows.size() ? Quantile(gaps, 0.5) : 0;
}

bool IsSystematic(const Residuals& residuals) {
  constexpr int kWidth = 6;
  // Of the size. Real scans have finer detail than this that no calm spline follows.
  constexpr double kVisibleOffset = 0.008;
  // Of a window's mean offset to its scatter. Noise passes it in one window of a thousand.
  constexpr double kLeastContrast = 3;
  constexpr double kLeastShare = 0.05;
  constexpr double kLeastCorrelation = 0.6;
  constexpr double kStandardErrors = 4.5;
  if (residuals.points.size() < 3 * kWidth) return false;
  const int dimension = residuals.points.dimension();
  const RoundingAllowance rounding(residuals.points);
  const std::vector<Points> windows = OffsetWindows(residuals, kWidth);
  int biased = 0;
  double products = 0;  // Of each offset with its nearest neighbour's.
  double squares = 0;
  double allowances = 0;
  for (const Points& window : windows) {
    const std::vector<double> mean = MeanOf(window);
    const double least =
        std::max({kVisibleOffset * residuals.size, rounding.Along(mean.data()),
                  kLeastContrast * std::sqrt(MeanSquareAbout(window, mean.data()))});
    if (Dot(mean.data(), mean.data(), dimension) > Square(least)) ++biased;
    products += Dot(window[0], window[1], dimension);
    squares += Dot(window[0], window[0], 2 * dimension) / 2;
    allowances += Square(rounding.Along(window[0]) / 2);
  }
  const double count = windows.size();
  if (biased >= std::max<double>(kWidth, kLeastShare * count)) return true;
  // Ripples that are shorter than a window show only in the correlation of neighbours.
  return squares > std::max(count * Square(kVisibleOffset * residuals.size), allowances) &&
         products > std::max(kLeastCorrelation, kStandardErrors / std::sqrt(count)) * squares;
}

bool FillsRegion(const Residuals& residuals, int dimension, double measure) {
  constexpr int kFewestPoints = 50;
  constexpr double kOverwhelmingNoise =
      0.06;                              // The median offset in each direction, over the size.
  constexpr double kWideBand = 0.015;    // The RMS offset over the size.
  constexpr double kFlatKurtosis = 2.1;  // Normal noise has 3, and an evenly filled band 1.8.
  constexpr double kLeastFill = 0.6;
  // A spline that is this many times as long or as large as the region winds to and fro in it.
  constexpr double kWinding = 3;
  if (residuals.points.size() < kFewestPoints) return false;
  const int across = residuals.points.dimension() - dimension;
  std::vector<double> squares(residuals.offsets.size());
  for (int row = 0; row < squares.size(); ++row) {
    squares[row] = Dot(residuals.offsets[row], residuals.offsets[row], dimension + across);
  }
  if (Quantile(squares, 0.5) > across * Square(kOverwhelmingNoise * residuals.size)) return true;

  // The box that an even cloud with these variances would fill.
  const EigenSystem spread = FindPrincipalAxes(residuals.points).spread;
  const auto side = [&](int k) { return std::sqrt(12 * std::max(spread.values[k], 0.0)); };
  const double base = dimension == 1 ? side(0) : side(0) * side(1);
  for (int k = dimension; k < std::min(residuals.points.dimension(), 3); ++k) {
    const Moments moments = MomentsOf(residuals.offsets, across == 1 ? nullptr : spread.vectors[k]);
    const bool fills = std::sqrt(12.0) * moments.rms * measure > kLeastFill * base * side(k);
    const bool flat = moments.kurtosis < kFlatKurtosis && moments.rms > kWideBand * residuals.size;
    // Where the points crowd into a part of a curve, their variances understate its extent.
    const bool winds =
        measure > kWinding * (dimension == 1 ? std::max(base, residuals.size) : base);
    // A plane curve in space has nothing but noise in its last direction.
    if (fills && (flat || (k == dimension && winds))) return true;
  }
  return false;
}

bool FormShapeOfTheirOwn(const Residuals& outliers, int dimension) {
  constexpr int kNeighbours = 8;
  // Ratios of variances that one neighbourhood of clutter in some hundreds stays below.
  constexpr double kThinness = 0.02;
  // Of the distance from the spline. Spikes that follow a curve at random heights scatter more.
  constexpr double kMostScatter = 0.15;
  constexpr double kLeastShare = 0.3;
  const int count = outliers.points.size();
  if (count <= kNeighbours) return false;
  const std::vector<Vec3> places = survey::InThreeAxes(outliers.points);
  const NeighbourTable near = NearestNeighbours(outliers.points, kNeighbours);
  int orderly = 0;
  for (int row = 0; row < count; ++row) {
    const survey::Spread spread = survey::SpreadAround(places, row, near[row]);
    const auto [width, depth] = spread.proportions();
    const bool line = width < kThinness;
    if (!line && !(dimension == 2 && depth < kThinness)) continue;
    const std::array<Vec3, 3> axes = spread.Axes();
    double scatter = 0;
    for (const Neighbour& other : near[row]) {
      const Vec3 offset = places[other.row] - places[row] - spread.Mean();
      scatter += Square(Dot(offset, axes[2])) + (line ? Square(Dot(offset, axes[1])) : 0);
    }
    const double* offset = outliers.offsets[row];
    const double distance = Dot(offset, offset, outliers.offsets.dimension());
    if (scatter / kNeighbours < Square(kMostScatter) * distance) ++orderly;
  }
  return orderly >= std::max<double>(kNeighbours, kLeastShare * count);
}

}  // namespace skerry::diagnostics
