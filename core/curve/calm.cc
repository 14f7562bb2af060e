#include "core/curve/calm.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace skerry::curve_fit {
namespace {

// The curve between two sites may be this many times their distance, as a half circle is.
constexpr double kLongestArc = 1.6;
constexpr double kKinkAngle = 1.2;

constexpr double kCornerAngle = 0.6;
constexpr double kCoarseAngle = 0.4;  // Chords that turn by more may hide a tighter turn.
constexpr int kMostZooms = 8;

// Two chords in a row, by their dot products.
struct Elbow {
  Elbow(const double* a, const double* b, const double* c, int dimension)
      : in(SquaredDistance(a, b, dimension)),
        out(SquaredDistance(b, c, dimension)),
        onward((SquaredDistance(a, c, dimension) - in - out) / 2),
        cross(std::sqrt(std::max(0.0, in * out - onward * onward))) {}

  double Angle() const { return std::atan2(cross, onward); }
  bool IsCoarse() const { return cross > kCoarseAngle * onward; }
  // Whether the circle through the three points is smaller than `radius`, or the chords themselves.
  bool IsTight(double radius) const {
    const double longer = std::max(in, out);
    return IsCoarse() ? longer < Square(radius) : longer * std::sqrt(longer) < radius * cross;
  }

  double in;
  double out;
  double onward;
  double cross;
};

// Between the tangents on either side of the start of `piece`.
double AngleAtBreak(const CurvePieces& pieces, int piece) {
  constexpr double kStep = 1e-3;
  Points line(pieces.dimension, 3);
  pieces.PointAt((piece + pieces.size() - 1) % pieces.size(), 1 - kStep, line[0]);
  pieces.PointAt(piece, 0, line[1]);
  pieces.PointAt(piece, kStep, line[2]);
  return Elbow(line[0], line[1], line[2], pieces.dimension).Angle();
}

// Whether the curve turns on less than `radius` near `place`, which counts in pieces. It closes in
// on the sharpest turn until the chords resolve it.
bool HidesTightTurn(const CurvePieces& pieces, double place, double radius) {
  Points line(pieces.dimension, 5);
  double step = 0.5 / ArcTable::kSteps;
  for (int zoom = 0; zoom < kMostZooms; ++zoom, step /= 2) {
    for (int i = 0; i < 5; ++i) {
      const double at = place + (i - 2) * step;
      const int piece = static_cast<int>(std::floor(at));
      pieces.PointAt((piece + pieces.size()) % pieces.size(), at - piece, line[i]);
    }
    const auto elbow = [&](int i) {
      return Elbow(line[i - 1], line[i], line[i + 1], pieces.dimension);
    };
    const int sharpest =
        std::ranges::max(std::array{1, 2, 3}, {}, [&](int i) { return elbow(i).Angle(); });
    if (elbow(sharpest).IsTight(radius)) return true;
    if (!elbow(sharpest).IsCoarse()) return false;
    place += (sharpest - 2) * step;
  }
  return true;
}

}  // namespace

Detours FindDetours(const Fit& fit, const CurvePieces& pieces, const ArcTable& arc) {
  const std::vector<Foot> feet = FeetOf(fit, pieces);
  Detours detours;
  if (feet.empty()) return detours;
  int before = fit.curve.closed() ? static_cast<int>(feet.size()) - 1 : 0;
  double last = arc.Along(feet[before]);
  for (int i = 0; i < feet.size(); before = i++) {
    const double along = arc.Along(feet[i]);
    const double way = arc.Step(last, along);
    last = along;
    const double chord = SquaredDistance(fit.points[before], fit.points[i], pieces.dimension);
    if (Square(way) <= Square(kLongestArc) * chord) continue;
    const double slack = std::max(fit.sites[before].slack, fit.sites[i].slack);
    const double detour = std::max(0.0, (way - kLongestArc * std::sqrt(chord)) / 3 - slack / 2);
    detours.longest = std::max(detours.longest, detour);
    detours.squares += Square(detour);
  }
  return detours;
}

double TopSpeed(const CurvePieces& pieces) {
  Points line(pieces.dimension, 3);
  double top = 0;
  for (int piece = 0; piece < pieces.size(); ++piece) {
    for (int i = 0; i < 3; ++i) pieces.PointAt(piece, i / 2.0, line[i]);
    const double length = std::sqrt(SquaredDistance(line[0], line[1], pieces.dimension)) +
                          std::sqrt(SquaredDistance(line[1], line[2], pieces.dimension));
    top = std::max(top, length / (pieces.breaks[piece + 1] - pieces.breaks[piece]));
  }
  return top;
}

bool IsCorner(const KnotVector& basis, double u) {
  const auto [first, last] = std::equal_range(basis.knots().begin(), basis.knots().end(), u);
  return last - first >= basis.degree();
}

Bends CountBends(const KnotVector& basis, const CurvePieces& pieces, const ArcTable& arc,
                 double small_radius) {
  constexpr int kSteps = ArcTable::kSteps;
  const Points& line = arc.line();
  const int count = line.size() - 1;
  Bends bends;
  std::vector<double> tight_turns(count, 0);
  for (int i = pieces.closed ? 0 : 1; i < count && basis.degree() > 1; ++i) {
    const Elbow elbow(line[i > 0 ? i - 1 : count - 1], line[i], line[i + 1], pieces.dimension);
    if (i % kSteps == 0 && IsCorner(basis, pieces.breaks[i / kSteps])) {
      ++(AngleAtBreak(pieces, i / kSteps) > kCornerAngle ? bends.corners : bends.creases);
    } else if (elbow.IsTight(small_radius) ||
               (elbow.IsCoarse() &&
                HidesTightTurn(pieces, static_cast<double>(i) / kSteps, small_radius))) {
      tight_turns[i] = elbow.Angle();
    }
  }
  // A loop's kink may lie across its seam.
  std::rotate(tight_turns.begin(), std::ranges::find(tight_turns, 0.0), tight_turns.end());
  double angle = 0;
  for (const double turn : tight_turns) {
    if (angle <= kKinkAngle && angle + turn > kKinkAngle) ++bends.kinks;
    angle = turn > 0 ? angle + turn : 0;
  }
  return bends;
}

}  // namespace skerry::curve_fit
