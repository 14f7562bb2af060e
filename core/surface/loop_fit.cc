#include "core/surface/loop_fit.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/statistics.h"
#include "core/kernel/curve_least_squares.h"

namespace skerry {
namespace {

// A contour, as a ring of points that starts at a corner if it has one.
class Ring {
 public:
  Ring(const LoopOptions& options, const Points& contour) : options_(options), points_(contour) {
    FindCorners();
    if (!corners_.empty()) {
      const int first = corners_.front();
      auto& coordinates = points_.coordinates();
      std::rotate(coordinates.begin(), coordinates.begin() + 2 * first, coordinates.end());
      for (int& corner : corners_) corner -= first;
    }
    // The length of chords a few steps long does not count the pixels' stairs.
    const int reach = std::clamp(static_cast<int>(options.spacing), 1, std::max(1, size() / 16));
    along_.push_back(0);
    for (int i = 0; i < size(); ++i) {
      const auto next = std::upper_bound(corners_.begin(), corners_.end(), i);
      const int from = corners_.empty() ? i - reach : std::max(i - reach, *(next - 1));
      const int to = corners_.empty()
                         ? i + 1 + reach
                         : std::min(i + 1 + reach, next == corners_.end() ? size() : *next);
      along_.push_back(along_.back() + 0.02 +
                       std::sqrt(SquaredDistance(At(from), At(to), 2)) / (to - from));
    }
    for (double& t : along_) t /= along_.back();
    along_.pop_back();
  }

  int size() const { return points_.size(); }
  const Points& points() const { return points_; }
  const std::vector<double>& along() const { return along_; }
  const std::vector<int>& corners() const { return corners_; }
  const double* At(int i) const { return points_[(i % size() + size()) % size()]; }
  bool OnSeam(int i) const {
    return options_.seams && (At(i)[0] == 0 || At(i)[0] == options_.box[0]);
  }

 private:
  double Turn(int i, int reach) const {
    const double in[2] = {At(i)[0] - At(i - reach)[0], At(i)[1] - At(i - reach)[1]};
    const double out[2] = {At(i + reach)[0] - At(i)[0], At(i + reach)[1] - At(i)[1]};
    return std::abs(std::atan2(in[0] * out[1] - in[1] * out[0], Dot(in, out, 2)));
  }

  // At a corner the contour turns as much over a short reach as over a long one; on an arc, half.
  void FindCorners() {
    const int reach = std::min(static_cast<int>(6 + 4 * options_.spacing), size() / 14);
    std::vector<double> bluntness(size(), 0);
    for (int i = 0; i < size(); ++i) {
      if (OnSeam(i) && !(OnSeam(i - 1) && OnSeam(i + 1))) corners_.push_back(i);
      if (OnSeam(i) || reach < 4) continue;
      const double near = Turn(i, reach);
      const double far = Turn(i, 2 * reach);
      if (far > 0.8 && near > 0.78 * far) bluntness[i] = -near - far;
    }
    for (const int i : SortedIndices(bluntness)) {
      if (bluntness[i] == 0) break;
      const auto close = [&](int corner) {
        return std::min(std::abs(corner - i), size() - std::abs(corner - i)) < 1.5 * reach;
      };
      if (std::none_of(corners_.begin(), corners_.end(), close)) corners_.push_back(i);
    }
    std::sort(corners_.begin(), corners_.end());
  }

  const LoopOptions& options_;
  Points points_;
  std::vector<int> corners_;
  std::vector<double> along_;
};

// Brings the control points into the box, and those of a stretch along a seam onto it.
void ConfineLoop(const LoopOptions& options, const Ring& ring, Curve& loop) {
  for (int index = 0; index < loop.size(); ++index) {
    double* point = loop.control[index];
    for (int k = 0; k < 2; ++k) point[k] = std::clamp(point[k], 0.0, options.box[k]);
    const double t = loop.knots.Confine(loop.knots.Greville(index));
    const int after = std::lower_bound(ring.along().begin(), ring.along().end(), t - 1e-12) -
                      ring.along().begin();
    const bool exactly = after == ring.size() ? t > 1 - 1e-12 : ring.along()[after] < t + 1e-12;
    if (ring.OnSeam(after) && (exactly || ring.OnSeam(after - 1))) point[0] = ring.At(after)[0];
  }
}

// Least squares towards targets that follow the loop wherever it stands off by little, which leaves
// it resting on the outer bumps. Returns, for each point, how far the loop strays past its bounds.
std::vector<double> HugRing(const LoopOptions& options, const Ring& ring, const KnotVector& knots,
                            Points& targets, Curve& loop) {
  constexpr int kPasses = 6;
  std::vector<double> faults(ring.size());
  for (int pass = 0; pass < kPasses; ++pass) {
    loop = FitCurveAt(knots, targets, ring.along());
    ConfineLoop(options, ring, loop);
    for (int i = 0; i < ring.size(); ++i) {
      double at[2], tangent[2];
      Evaluate(loop, ring.along()[i], at, tangent);
      const double speed = std::sqrt(Dot(tangent, tangent, 2)) + 1e-100;
      const double outward[2] = {tangent[1] / speed, -tangent[0] / speed};
      const double gap[2] = {at[0] - ring.At(i)[0], at[1] - ring.At(i)[1]};
      const double height = Dot(gap, outward, 2);
      const double slide = std::abs(Dot(gap, tangent, 2)) / speed;
      faults[i] = std::max(
          {-height - options.inward, height - options.outward, slide - 3 * options.outward});
      const double offset = height < 0 ? std::min(-0.5 * height, options.inward)
                                       : std::min(0.9 * height, 0.7 * options.outward);
      for (int k = 0; k < 2; ++k) targets[i][k] = ring.At(i)[k] + offset * outward[k];
    }
  }
  return faults;
}

}  // namespace

Curve FitLoop(const LoopOptions& options, const Points& contour) {
  constexpr int kRounds = 14;
  constexpr int kLeastSpanPoints = 6;
  const Ring ring(options, contour);
  std::vector<double> inner;
  for (const int corner : ring.corners())
    inner.insert(inner.end(), corner == 0 ? 2 : 3, ring.along()[corner]);
  if (ring.corners().size() < 2) inner.insert(inner.end(), {0.2, 0.4, 0.6, 0.8});
  Points targets = ring.points();
  Curve loop;
  for (int round = 0; round < kRounds; ++round) {
    const KnotVector knots = KnotVector::FromInner(3, inner, true);
    const std::vector<double> faults = HugRing(options, ring, knots, targets, loop);
    const std::vector<double> breaks = knots.Breaks();
    std::vector<double> worst(breaks.size() - 1, 0);
    std::vector<int> counts(worst.size(), 0);
    for (int i = 0, span = 0; i < ring.size(); ++i) {
      while (ring.along()[i] >= breaks[span + 1]) ++span;
      worst[span] = std::max(worst[span], faults[i]);
      ++counts[span];
    }
    // One fault also bends the spans beside it, so split only the worst of each run.
    const int spans = static_cast<int>(worst.size());
    const auto fault = [&](int span) {
      return counts[span % spans] < kLeastSpanPoints ? 0 : worst[span % spans];
    };
    const size_t before = inner.size();
    for (int span = 0; span < spans; ++span) {
      if (fault(span) > 0 &&
          1.5 * fault(span) >= std::max(fault(span + spans - 1), fault(span + 1))) {
        inner.push_back((breaks[span] + breaks[span + 1]) / 2);
      }
    }
    if (inner.size() == before) break;
    std::sort(inner.begin(), inner.end());
  }
  return loop;
}

}  // namespace skerry
