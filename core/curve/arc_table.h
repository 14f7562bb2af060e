#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/kernel/curve_pieces.h"

namespace skerry::curve_fit {

// Converts between places on a curve and distances along it, to within about a percent.
class ArcTable {
 public:
  static constexpr int kSteps = 8;  // Chords to a piece.

  explicit ArcTable(const CurvePieces& pieces);

  // The ends of the chords.
  const Points& line() const { return line_; }
  // The sum of the chords.
  double total() const { return along_.back(); }
  // The true length, closely.
  double Length() const;

  double Along(const Foot& foot) const {
    const int step = std::min(static_cast<int>(foot.s * kSteps), kSteps - 1);
    const double* ends = &along_[foot.piece * kSteps + step];
    return ends[0] + (foot.s * kSteps - step) * (ends[1] - ends[0]);
  }
  // Moves `foot` to `along`, which a loop takes modulo total().
  void Place(double along, Foot& foot) const;
  // The middles of `count` stretches of equal length.
  Points EvenPlaces(const CurvePieces& pieces, int count) const;
  // `to - from`, the shorter way round a loop.
  double Step(double from, double to) const {
    const double step = to - from;
    if (!closed_ || 2 * std::abs(step) <= total()) return step;
    return step - std::copysign(total(), step);
  }

 private:
  bool closed_;
  Points line_;
  std::vector<double> along_;
};

}  // namespace skerry::curve_fit
