#include "core/engine/column_units.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/spread.h"
#include "core/cloud/thinning.h"

namespace skerry::engine {
namespace {

constexpr int kUnitsSample = 2000;
constexpr int kFewestForUnits = 8;  // Fewer scattered points pass for a graph by chance.
// Hardly any drawn curve is this many times as long as it is wide, and yet has a shape across.
constexpr double kUnlikeRanges = 100;
// A graph this many times as high as it is wide is misread if its readings are noisy.
constexpr double kSteepRanges = 2;
// A reading follows its abscissa if the mean squared step is below this many variances. Noise alone
// gives 2: this is von Neumann's ratio.
constexpr double kSerialRatio = 0.7;
// The abscissa is stretched until the graph's mean slope is this, so that the distance from the
// curve is nearly the error of the reading.
constexpr double kMeanSlope = 0.2;
constexpr int kMostSlopeBins = 100;
// Neighbourhoods whose second variance is below this share of their first lie along a curve.
constexpr double kCurveWidth = 0.1;

// The readings in one column, in the order of another.
class Graph {
 public:
  Graph(const Points& points, int abscissa, int column) {
    std::vector<double> keys(points.size());
    for (int row = 0; row < points.size(); ++row) keys[row] = points[row][abscissa];
    for (const int row : SortedIndices(keys)) y_.push_back(points[row][column]);
  }

  bool IsFunction() const {
    const double mean = std::accumulate(y_.begin(), y_.end(), 0.0) / y_.size();
    double steps = 0;
    double spread = 0;
    for (size_t i = 0; i < y_.size(); ++i) {
      steps += i > 0 ? Square(y_[i] - y_[i - 1]) : 0;
      spread += Square(y_[i] - mean);
    }
    return steps <= kSerialRatio * spread;
  }

  // The standard deviation of the readings, from the median second difference.
  double Noise() const {
    constexpr double kMedianInDeviations = 1.652;
    std::vector<double> bends;
    for (size_t i = 1; i + 1 < y_.size(); ++i) {
      bends.push_back(std::abs(y_[i - 1] - 2 * y_[i] + y_[i + 1]));
    }
    return Quantile(bends, 0.5) / kMedianInDeviations;
  }

  // How far the readings rise and fall in all, once their noise is averaged out.
  double TotalVariation() const {
    const size_t bins = std::clamp<size_t>(y_.size() / 4, 2, kMostSlopeBins);
    double total = 0;
    double last = 0;
    for (size_t bin = 0; bin < bins; ++bin) {
      const auto first = y_.begin() + bin * y_.size() / bins;
      const auto end = y_.begin() + (bin + 1) * y_.size() / bins;
      const double mean = std::accumulate(first, end, 0.0) / (end - first);
      total += bin > 0 ? std::abs(mean - last) : 0;
      last = mean;
    }
    return total;
  }

 private:
  std::vector<double> y_;
};

// Whether a column shows no noise of its own: it only rises or only falls from row to row, or its
// values come in even steps.
bool IsExactColumn(const Settings& settings, const Points& rows, int column) {
  std::vector<double> values(rows.size());
  for (int row = 0; row < rows.size(); ++row) values[row] = rows[row][column];
  if (settings.order != Order::kNone &&
      (std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater()))) {
    return true;
  }
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  std::adjacent_difference(values.begin(), values.end(), values.begin());
  values.erase(values.begin());
  return 2 * values.size() > rows.size() && Quantile(values, 0.9) < 1.2 * Quantile(values, 0.1);
}

// Whether the points of a plane follow a thin curve, such as a loop, that is no graph.
bool FollowsCurve(const Points& points) {
  constexpr int kShareInNeighbourhood = 16;
  constexpr int kProbes = 50;
  const Points some = points.Rows(Indices(std::min(points.size(), 400)));
  if (some.size() < 2 * kShareInNeighbourhood) return false;
  const std::vector<Vec3> places = survey::InThreeAxes(some);
  const NeighbourTable near =
      NearestNeighbours(some, std::max(5, some.size() / kShareInNeighbourhood));
  std::vector<double> widths;
  for (int row = 0; row < std::min(kProbes, some.size()); ++row) {
    widths.push_back(survey::SpreadAround(places, row, near[row]).proportions().width);
  }
  // A straight line whose last digit flickers gives level runs, of no width at all.
  return Quantile(widths, 0.5) < kCurveWidth && Quantile(widths, 0.5) > 0;
}

class UnitsJudge {
 public:
  UnitsJudge(const Settings& settings, const Points& curve)
      : settings_(settings),
        curve_(curve),
        box_(FitFrame(curve, /*scale_axes=*/true)),
        sample_(CloudView(curve, box_).Rows(SampleRows(curve, kUnitsSample))) {
    for (int k = 0; k < curve.dimension(); ++k) {
      for (int row = 1; row < sample_.size(); ++row) {
        if (sample_[row][k] == sample_[0][k]) continue;
        columns_.push_back(k);
        break;
      }
    }
  }

  // The columns that vary.
  const std::vector<int>& columns() const { return columns_; }
  double Range(int column) const { return box_.scale[column]; }
  bool HasEvidence() const { return sample_.size() >= kFewestForUnits && columns_.size() >= 2; }

  // The longest range of the others, over that of `column`.
  double Steepness(int column) const {
    double longest = 0;
    for (const int other : columns_)
      longest = std::max(longest, other == column ? 0 : Range(other));
    return longest / Range(column);
  }

  // Whether the others are readings against `abscissa`, in units that distances cannot mix with it.
  bool IsAbscissa(int abscissa) const {
    const double steepness = Steepness(abscissa);
    // A tolerance is in the file's units, and a flat graph meets it as it is.
    const bool flat = steepness <= 1 / kUnlikeRanges && !settings_.tolerance;
    if (!flat && (steepness < kSteepRanges || columns_.size() > 2)) return false;
    double noise = 0;
    for (const int column : columns_) {
      if (column == abscissa) continue;
      const Graph graph(sample_, abscissa, column);
      if (!graph.IsFunction()) return false;
      noise = graph.Noise() * Range(column);
    }
    if (flat) return true;
    // Noise that both columns shared would have disturbed the abscissa's steps.
    const bool noisy = noise > Range(abscissa) / sample_.size();
    if (noisy && IsExactColumn(settings_, curve_, abscissa)) return true;
    const int reading = columns_[columns_[0] == abscissa ? 1 : 0];
    return steepness >= kUnlikeRanges &&
           (abscissa < reading || !Graph(sample_, reading, abscissa).IsFunction()) &&
           !IsExactColumn(settings_, curve_, reading);
  }

  // How many times as long as the readings' ranges the abscissa is to be.
  double Stretch(int abscissa) const {
    double variation = 1;
    for (const int column : columns_) {
      variation = std::max(variation, Graph(sample_, abscissa, column).TotalVariation());
    }
    return variation / kMeanSlope;
  }

  bool IsUnlikeLoop() const {
    if (columns_.size() != 2 || settings_.tolerance) return false;
    const double steepness = Steepness(columns_[0]);
    return std::max(steepness, 1 / steepness) >= kUnlikeRanges && FollowsCurve(sample_);
  }

 private:
  const Settings& settings_;
  const Points& curve_;
  Frame box_;
  Points sample_;  // With every range scaled to 1.
  std::vector<int> columns_;
};

}  // namespace

std::optional<ColumnUnits> JudgeColumnUnits(const Settings& settings, const Points& cloud,
                                            const Points& curve) {
  const UnitsJudge judge(settings, curve);
  if (!judge.HasEvidence()) return std::nullopt;
  const std::vector<int>& columns = judge.columns();
  // A steep graph is tried first: the other way round, it could pass for a flat one.
  std::vector<int> candidates = columns;
  std::ranges::stable_sort(candidates, {}, [&](int column) { return judge.Range(column); });
  const auto abscissa =
      std::ranges::find_if(candidates, [&](int column) { return judge.IsAbscissa(column); });
  if (abscissa == candidates.end() && !judge.IsUnlikeLoop()) return std::nullopt;

  ColumnUnits units{FitFrame(cloud, /*scale_axes=*/true), {}};
  if (abscissa != candidates.end()) {
    const double stretch = judge.Stretch(*abscissa);
    // A graph that is no flatter than it would be made needs no change.
    if (judge.Steepness(*abscissa) < 1 && judge.Steepness(*abscissa) * stretch >= 1) {
      return std::nullopt;
    }
    Frame& frame = units.frame;
    frame.unit = stretch;
    for (int k = 0; k < cloud.dimension(); ++k) {
      if (k != *abscissa) frame.scale[k] = judge.Range(k) * stretch;
    }
    frame.scale[*abscissa] = judge.Range(*abscissa);
    if (columns.size() == 2) {
      const int reading = columns[columns[0] == *abscissa ? 1 : 0];
      frame.unit = frame.scale[reading];
      units.decision = absl::StrFormat(
          "different: coordinate %d is a reading against coordinate %d, and errors are in its "
          "units (--same-units overrules)",
          reading + 1, *abscissa + 1);
      return units;
    }
  }
  units.decision =
      "different, so errors are shares of the columns' ranges (--same-units overrules)";
  return units;
}

}  // namespace skerry::engine
