#include "core/curve/arc_table.h"

#include <algorithm>
#include <cmath>

namespace skerry::curve_fit {

ArcTable::ArcTable(const CurvePieces& pieces)
    : closed_(pieces.closed),
      line_(pieces.dimension, pieces.size() * kSteps + 1),
      along_(line_.size(), 0) {
  pieces.PointAt(0, 0, line_[0]);
  for (int i = 1; i < along_.size(); ++i) {
    pieces.PointAt((i - 1) / kSteps, ((i - 1) % kSteps + 1.0) / kSteps, line_[i]);
    along_[i] =
        along_[i - 1] + std::sqrt(SquaredDistance(line_[i - 1], line_[i], pieces.dimension));
  }
}

// Richardson's extrapolation, from these chords and from chords twice as long.
double ArcTable::Length() const {
  double coarse = 0;
  for (int i = 2; i < along_.size(); i += 2) {
    coarse += std::sqrt(SquaredDistance(line_[i - 2], line_[i], line_.dimension()));
  }
  return (4 * total() - coarse) / 3;
}

void ArcTable::Place(double along, Foot& foot) const {
  if (closed_ && total() > 0) along -= total() * std::floor(along / total());
  const auto next = std::upper_bound(along_.begin() + 1, along_.end() - 1, along);
  const int chord = static_cast<int>(next - along_.begin()) - 1;
  const double length = next[0] - next[-1];
  const double share = length > 0 ? std::clamp((along - next[-1]) / length, 0.0, 1.0) : 0;
  foot.piece = chord / kSteps;
  foot.s = (chord % kSteps + share) / kSteps;
}

Points ArcTable::EvenPlaces(const CurvePieces& pieces, int count) const {
  Points places(pieces.dimension, count);
  Foot foot;
  for (int i = 0; i < count; ++i) {
    Place(total() * (i + 0.5) / count, foot);
    pieces.PointAt(foot.piece, foot.s, places[i]);
  }
  return places;
}

}  // namespace skerry::curve_fit
