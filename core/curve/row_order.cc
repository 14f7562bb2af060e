#include "core/curve/row_order.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/statistics.h"
#include "core/curve/polyline.h"

namespace skerry::curve_fit {
namespace {

constexpr double kInLine = 0.5;        // The cosine of 60 degrees: a noisy bend may turn so far.
constexpr double kRoundingGap = 1e-4;  // Ends this near may differ only in their last digit.

std::vector<double> StepLengths(const Points& rows) {
  std::vector<double> steps;
  for (int row = 1; row < rows.size(); ++row) steps.push_back(RowDistance(rows, row - 1, row));
  return steps;
}

// The usual distance of a row from the chord between its neighbours: about the noise.
double Jitter(const Points& rows) {
  std::vector<double> offsets;
  for (int row = 1; row + 1 < rows.size(); ++row) {
    const double in = RowDistance(rows, row - 1, row);
    const double chord = RowDistance(rows, row - 1, row + 1) + 1e-300;
    const double along =
        (in * in + chord * chord - Square(RowDistance(rows, row, row + 1))) / (2 * chord);
    const double foot = std::clamp(along, 0.0, chord);
    offsets.push_back(std::sqrt(std::max(0.0, in * in - along * along + Square(along - foot))));
  }
  return Quantile(offsets, 0.5);
}

// Whether the rows on one side lead up to `row` in like steps, as on a steep peak.
bool IsLedUpTo(const Points& rows, int row) {
  const auto leads_up = [&](int far, int near) {
    if (far < 0 || far >= rows.size() || TurnCosine(rows, far, near, row) < 0.7) return false;
    const double ratio = RowDistance(rows, far, near) / RowDistance(rows, near, row);
    return ratio > 0.25 && ratio < 4;
  };
  return leads_up(row - 2, row - 1) || leads_up(row + 2, row + 1);
}

// The first row from `end` inwards that is at least `distance` from it, or else the farthest. The
// way from there shows where the rows are heading, in spite of their noise.
int RowBehind(const Points& rows, int end, int inward, double distance) {
  int farthest = end + inward;
  for (int row = farthest; row >= 0 && row < rows.size(); row += inward) {
    if (RowDistance(rows, end, row) > RowDistance(rows, end, farthest)) farthest = row;
    if (RowDistance(rows, end, farthest) >= distance) break;
  }
  return farthest;
}

// Whether the path comes back from `row` to about where it left, within `around` rows. A lone row
// that lies on the way between the others is no spike.
bool IsExcursion(const Points& rows, int row, int around) {
  if (row == 0 || row + 1 == rows.size()) return !ContinuesRows(rows, row);
  if (IsLedUpTo(rows, row)) return false;
  for (int before = std::max(0, row - around); before < row; ++before) {
    for (int after = row + 1; after <= std::min(rows.size() - 1, row + around); ++after) {
      const double out = std::min(RowDistance(rows, before, row), RowDistance(rows, row, after));
      if (RowDistance(rows, before, after) < 0.6 * out) return true;
    }
  }
  return false;
}

// Averages each row with its neighbours, where those hardly get anywhere.
Points SmoothWhereSlow(const Points& rows, double radius) {
  constexpr int kHalf = 2;
  Points smooth = rows;
  for (int row = 0; row < rows.size() && rows.size() > 4 * kHalf; ++row) {
    const int first = std::clamp(row - kHalf, 0, rows.size() - 1 - 2 * kHalf);
    if (RowDistance(rows, first, first + 2 * kHalf) > 1.5 * radius) continue;
    for (int k = 0; k < rows.dimension(); ++k) {
      smooth[row][k] = 0;
      for (int i = 0; i <= 2 * kHalf; ++i) smooth[row][k] += rows[first + i][k] / (2 * kHalf + 1);
    }
  }
  return smooth;
}

// Whether the step from the last node back to the first is like the steps about it. One that
// carries on in line with both ends may be longer. One that is square to two smooth ends, as across
// a blunt trailing edge, continues neither.
bool ReturnsToStart(const Points& nodes) {
  const int last = nodes.size() - 1;
  if (last < 3) return false;
  const std::vector<double> steps = StepLengths(nodes);
  const double gap = RowDistance(nodes, last, 0);
  if (gap > 0.2 * std::accumulate(steps.begin(), steps.end(), 0.0) + 1e-9) return false;
  const double leaving = TurnCosine(nodes, RowBehind(nodes, last, -1, gap), last, 0);
  const double arriving = TurnCosine(nodes, last, 0, RowBehind(nodes, 0, 1, gap));
  const bool in_line = std::min(leaving, arriving) > kInLine;
  const bool smooth_ends =
      std::min(TurnCosine(nodes, last - 2, last - 1, last), TurnCosine(nodes, 0, 1, 2)) > 0.95;
  const bool turns_back =
      TurnCosine(nodes, last - 1, last, 1) < 0 && TurnCosine(nodes, last - 1, 0, 1) < 0;
  if (smooth_ends && turns_back && gap > kRoundingGap &&
      std::max(std::abs(leaving), std::abs(arriving)) < kInLine)
    return false;
  double longest = 0;
  for (int i = 0; i < std::min(in_line ? 20 : 2, last); ++i) {
    longest = std::max({longest, steps[i], steps[last - 1 - i]});
  }
  return gap <= (in_line ? 2.2 : 1.5) * longest;
}

}  // namespace

bool ContinuesRows(const Points& rows, int end) {
  constexpr double kOnward = 0.7;  // The cosine of the widest turn, 45 degrees.
  const int inward = end == 0 ? 1 : -1;
  const int next = end + inward;
  const double gap = RowDistance(rows, end, next);
  if (RowDistance(rows, next, RowBehind(rows, next, inward, gap)) < gap) return false;
  return TurnCosine(rows, RowBehind(rows, next, inward, gap / 3), next, end) > kOnward;
}

RowOrder JudgeRowOrder(const Points& rows) {
  const int count = rows.size();
  if (count < 3) return {.flowing = true};
  const std::vector<double> steps = StepLengths(rows);
  const double length = std::accumulate(steps.begin(), steps.end(), 0.0);
  double apart = 0;
  for (int row = 0; row < count; ++row) {
    apart += RowDistance(rows, row, static_cast<int>(std::fmod(0.618034 * row, 1.0) * count));
  }
  double onward = 0;
  const double leap = 6 * Quantile(steps, 0.9);
  RowOrder order{.shuffled = count >= 40 && length > 0.5 * apart,
                 .creeping = length < 0.12 * apart};
  for (int row = 1; row + 1 < count; ++row) {
    const double cosine = TurnCosine(rows, row - 1, row, row + 1);
    onward += cosine * (steps[row - 1] + steps[row]) / 2;
    order.pieced |= steps[row] > leap && cosine < 0.5 && row + 2 < count &&
                    TurnCosine(rows, row, row + 1, row + 2) < 0.5;
  }
  order.flowing = onward > 0.4 * length;
  return order;
}

std::vector<int> SteadyRows(const Points& rows) {
  constexpr int kAround = 3;
  constexpr int kStepsAround = 10;
  const int count = rows.size();
  if (count < 4 * kAround) return Indices(count);
  const std::vector<double> steps = StepLengths(rows);
  const double usual = Quantile(steps, 0.5);
  std::vector<int> steady;
  std::vector<double> distances;
  for (int row = 0; row < count; ++row) {
    const int first = std::clamp(row - kAround, 0, count - 1 - 2 * kAround);
    distances.clear();
    for (int i = first; i <= first + 2 * kAround; ++i)
      distances.push_back(RowDistance(rows, row, i));
    std::sort(distances.begin(), distances.end());
    const double reach = distances[2];  // To its second nearest, so that a pair is caught too.
    const auto local = [&] {
      return Quantile({steps.begin() + std::max(0, row - kStepsAround),
                       steps.begin() + std::min(count - 1, row + kStepsAround)},
                      0.4);
    };

    const double factor = row == 0 || row + 1 == count ? 12 : 4;
    if (reach <= factor * usual || reach <= factor * local() || !IsExcursion(rows, row, kAround))
      steady.push_back(row);
  }
  return steady;
}

Path FollowRows(const Sample& sample, Closure closure, bool fix_ends) {
  const int last = sample.size() - 1;
  double radius = 4 * Jitter(sample.points);
  if (JudgeRowOrder(sample.points).flowing || last < 12) {
    radius = std::min(radius, Quantile(StepLengths(sample.points), 0.5) / 2);
  }
  Points smooth = SmoothWhereSlow(sample.points, radius);
  for (const int end : {0, last}) {
    if (fix_ends) std::copy_n(sample.points[end], smooth.dimension(), smooth[end]);
  }
  std::vector<int> nodes = {0};
  for (int row = 1; row < last; ++row) {
    if (RowDistance(smooth, nodes.back(), row) > radius) nodes.push_back(row);
  }
  if (nodes.size() > 1 && RowDistance(smooth, nodes.back(), last) < radius / 2) nodes.pop_back();
  nodes.push_back(last);
  Path path{smooth.Rows(nodes), sample.Subset(nodes).rows, closure == Closure::kClosed, radius};
  if (closure == Closure::kAuto) path.closed = ReturnsToStart(path.nodes);
  return path;
}

}  // namespace skerry::curve_fit
