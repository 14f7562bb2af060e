// IntrinsicDimension looks at balls of growing size. Noise makes the smallest look solid and bends
// make the largest look flat, so the first size at which most balls have a clear shape decides.
// Two cases need a second look: scan lines look like a curve from close by, and a plane curve's
// noise looks like a narrow sheet.

#include <algorithm>
#include <cmath>

#include "core/base/statistics.h"
#include "core/cloud/disjoint_sets.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/spread.h"
#include "core/cloud/survey.h"
#include "core/cloud/thinning.h"

namespace skerry {
namespace survey {
namespace {

constexpr int kSurveyed = 1500;
constexpr int kProbes = 40;
constexpr int kSmallestBall = 5;
constexpr double kLineWidth = 0.16;
constexpr double kSheetDepth = 0.15;

// A sample without clutter, in which a place where a track stood still counts for little.
Points EvenSample(const Points& points) {
  const Points sample = points.Rows(SampleRows(points, kSurveyed));
  std::vector<double> squared_gaps;
  for (int row = 1; row < sample.size(); ++row) {
    squared_gaps.push_back(SquaredDistance(sample[row - 1], sample[row], sample.dimension()));
  }
  const double size = std::sqrt(Quantile(squared_gaps, 0.8));
  const Points even = sample.Rows(PoissonDiskRows(sample, 0.004 * size));
  return even.Rows(CrowdedRows(even));
}

// Balls of growing size about some of the points.
class Balls {
 public:
  explicit Balls(const std::vector<Vec3>& places)
      : probes_(std::min<size_t>(kProbes, places.size())) {
    for (size_t i = 0; i < probes_.size(); ++i) {
      probes_[i].offsets.reserve(places.size());
      for (const Vec3 place : places) probes_[i].offsets.push_back(place - places[i]);
    }
  }

  int count() const { return count_; }

  // Makes each hold the `count` nearest points. Returns their median proportions.
  Proportions Grow(int count) {
    std::vector<double> widths;
    std::vector<double> depths;
    const auto nearer = [](Vec3 a, Vec3 b) { return Dot(a, a) < Dot(b, b); };
    for (auto& [offsets, spread] : probes_) {
      // One pass over all the points sets aside enough for the next few sizes.
      const int reserve = count <= reserve_ ? reserve_ : std::min<int>(6 * count, offsets.size());
      const auto first = offsets.begin();
      if (reserve != reserve_) {
        std::nth_element(first + count_, first + reserve, offsets.end(), nearer);
      }
      std::nth_element(first + count_, first + count, first + reserve, nearer);
      for (int i = count_; i < count; ++i) spread.Add(offsets[i]);
      const Proportions shape = spread.proportions();
      widths.push_back(shape.width);
      depths.push_back(shape.depth);
    }
    if (count > reserve_) reserve_ = std::min<int>(6 * count, probes_[0].offsets.size());
    count_ = count;
    return {Quantile(widths, 0.5), Quantile(depths, 0.5)};
  }

  // The median kurtosis across the balls' main axes: 1.8 for an evenly filled strip, 3 for noise.
  double CrossKurtosis() const {
    std::vector<double> kurtoses;
    for (const Probe& probe : probes_) {
      double second = 0;
      double fourth = 0;
      for (const double offset : CrossOffsets(probe)) {
        second += Square(offset);
        fourth += Square(Square(offset));
      }
      if (Square(second) > 0) kurtoses.push_back(count_ * fourth / Square(second));
    }
    return Quantile(kurtoses, 0.5);
  }

 private:
  struct Probe {
    std::vector<Vec3> offsets;  // The ball is the first count_; the next nearest end at reserve_.
    Spread spread;
  };

  // Along the second axis, less the parabola that a bend adds.
  std::vector<double> CrossOffsets(const Probe& probe) const {
    const std::array<Vec3, 3> axes = probe.spread.Axes();
    std::vector<double> cross(count_);
    std::vector<double> bend(count_);
    double mean_bend = 0;
    for (int i = 0; i < count_; ++i) {
      const Vec3 offset = probe.offsets[i] - probe.spread.Mean();
      cross[i] = Dot(offset, axes[1]);
      bend[i] = Square(Dot(offset, axes[0]));
      mean_bend += bend[i] / count_;
    }
    for (double& value : bend) value -= mean_bend;
    const double norm = Dot(bend.data(), bend.data(), count_);
    const double slope = norm > 0 ? Dot(bend.data(), cross.data(), count_) / norm : 0;
    for (int i = 0; i < count_; ++i) cross[i] -= slope * bend[i];
    return cross;
  }

  std::vector<Probe> probes_;
  int count_ = 0;
  int reserve_ = 0;
};

// Whether the points lie on many separate strands that run side by side. Balls of up to
// `strand_count` points stay on one strand.
bool AreScanLines(const Points& points, const std::vector<Vec3>& places, int strand_count) {
  const NeighbourTable near = NearestNeighbours(points, std::min(4 * strand_count, 32));
  std::vector<Vec3> tangents(places.size());
  for (int row = 0; row < points.size(); ++row) {
    tangents[row] =
        SpreadAround(places, row, near[row].first(std::min(strand_count - 1, 8))).Axes()[0];
  }
  const auto aligned = [](Vec3 a, Vec3 b) { return std::abs(Dot(a, b)) > 0.9; };
  DisjointSets strands(points.size());
  for (int row = 0; row < points.size(); ++row) {
    for (const Neighbour& other : near[row]) {
      const Vec3 step = Unit(places[other.row] - places[row]);
      // The chord of an arc runs along the mean of its tangents.
      const Vec3 here = Dot(step, tangents[row]) * tangents[row];
      const Vec3 there = Dot(step, tangents[other.row]) * tangents[other.row];
      if (aligned(step, tangents[row]) && aligned(step, tangents[other.row]) &&
          Dot(step, Unit(here + there)) > 0.985) {
        strands.Join(row, other.row);
      }
    }
  }
  if (strands.Sets(1)[0].size() > 0.3 * points.size()) return false;

  const int probes = std::min(kProbes, points.size());
  int side_by_side = 0;
  for (int probe = 0; probe < probes; ++probe) {
    Neighbour beside{probe, INFINITY};
    for (int row = 0; row < points.size(); ++row) {
      const Vec3 step = places[row] - places[probe];
      if (row != probe && Dot(step, step) < beside.squared_distance &&
          Square(Dot(step, tangents[probe])) < 0.25 * Dot(step, step) &&
          strands.Find(row) != strands.Find(probe)) {
        beside = {row, Dot(step, step)};
      }
    }
    if (beside.row != probe && aligned(tangents[probe], tangents[beside.row])) ++side_by_side;
  }
  return side_by_side >= 0.7 * probes;
}

// The median proportions of balls of one size.
struct Scale {
  int count = 0;
  Proportions shape;

  bool IsLine() const { return shape.width < kLineWidth; }
  // Any few points are nearly flat, so the smallest balls must be flatter to count.
  bool IsSheet() const {
    return !IsLine() && shape.depth < kSheetDepth * std::min(1.0, Square(count / 14.0));
  }
};

}  // namespace
}  // namespace survey

int IntrinsicDimension(const Points& points) {
  using survey::Scale;
  if (points.dimension() <= 2) return 1;
  const Points sample = survey::EvenSample(points);
  const int size = sample.size();
  if (size < kFewestForSheet) return 1;
  const std::vector<Vec3> places = survey::InThreeAxes(sample);
  survey::Balls balls(places);
  const auto grow = [&] {
    const int count = std::clamp(balls.count() * 7 / 5, survey::kSmallestBall, size);
    return Scale{count, balls.Grow(count)};
  };

  Scale scale = grow();
  bool was_sheet = false;
  survey::Proportions least{1, 1};
  for (; !scale.IsLine() && scale.count < size; scale = grow()) {
    was_sheet |= scale.IsSheet();
    if (was_sheet && scale.count > 0.4 * size) return 2;
    least.width = std::min(least.width, scale.shape.width);
    if (scale.count >= 12) least.depth = std::min(least.depth, scale.shape.depth);
  }
  if (!scale.IsLine()) {
    if (was_sheet || scale.IsSheet()) return 2;
    return least.width < 0.25 ? 1 : least.depth < 0.35 ? 2 : 3;
  }
  if (was_sheet && scale.count > std::max(24.0, 0.04 * size)) {
    // Noise within a plane is as flat from afar as from close by, and thins out towards its edges.
    const bool is_profiled = scale.shape.depth > 0.03 + 1.5 * least.depth;
    return is_profiled || balls.CrossKurtosis() < 2.3 ? 2 : 1;
  }
  int strand_count = scale.count;
  for (; scale.IsLine(); scale = grow()) {
    strand_count = scale.count;
    if (scale.count > 0.25 * size) return 1;
  }
  // The very nearest points of a mesh or a grid may line up by chance.
  while (strand_count <= 7 && scale.count < 20 && size >= 200) scale = grow();
  if (scale.count >= 20 && strand_count <= 7 && scale.IsSheet() && scale.shape.width > 0.5) {
    return 2;
  }
  return survey::AreScanLines(sample, places, strand_count) ? 2 : 1;
}

}  // namespace skerry
