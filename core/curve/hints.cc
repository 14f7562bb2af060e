#include "core/curve/hints.h"

#include <algorithm>
#include <cmath>

#include "core/curve/calm.h"

namespace skerry::curve_fit {
namespace {

constexpr int kBins = 3;  // To a span.

Hints LargestDistances(const Fit& fit, const CurvePieces& pieces) {
  Hints hints;
  for (int piece = 0; piece < pieces.size(); ++piece) hints.Add(pieces.Parameter(piece, 0.5), 0);
  for (const Foot& foot : FeetOf(fit, pieces)) {
    const double squared = SquaredExcess(foot.squared_distance, fit.sites[foot.row].slack);
    if (squared <= hints.weights[foot.piece]) continue;
    hints.weights[foot.piece] = squared;
    hints.places[foot.piece] = pieces.Parameter(foot.piece, std::clamp(foot.s, 0.25, 0.75));
  }
  return hints;
}

// Noise cancels in the sum of a bin's residuals, and shape does not.
Hints CoherentResiduals(const Fit& fit, const CurvePieces& pieces) {
  const int dimension = pieces.dimension;
  Points sums(dimension, pieces.size() * kBins);
  std::vector<int> counts(sums.size(), 0);
  std::vector<double> place(dimension);
  for (const Foot& foot : FeetOf(fit, pieces)) {
    const double excess = SquaredExcess(foot.squared_distance, fit.sites[foot.row].slack);
    if (excess == 0) continue;
    const int bin = foot.piece * kBins + std::min(static_cast<int>(foot.s * kBins), kBins - 1);
    const Site& site = fit.sites[foot.row];
    const double share = std::sqrt(site.guard() ? excess / foot.squared_distance : site.weight);
    pieces.PointAt(foot.piece, foot.s, place.data());
    for (int k = 0; k < dimension; ++k)
      sums[bin][k] += share * (fit.points[foot.row][k] - place[k]);
    ++counts[bin];
  }
  Hints hints;
  for (int piece = 0; piece < pieces.size(); ++piece) {
    double total = 1e-300;
    double moment = total / 2;
    for (int i = 0, bin = piece * kBins; i < kBins; ++i, ++bin) {
      const double squares = Dot(sums[bin], sums[bin], dimension) / std::max(counts[bin], 1);
      total += squares;
      moment += squares * (i + 0.5) / kBins;
    }
    hints.Add(pieces.Parameter(piece, std::clamp(moment / total, 0.25, 0.75)), total);
  }
  return hints;
}

}  // namespace

Hints Misfits(const Fit& fit, bool minimax) {
  CurvePieces pieces;
  Tabulate(fit.curve, pieces);
  Hints hints = minimax ? LargestDistances(fit, pieces) : CoherentResiduals(fit, pieces);
  for (double& place : hints.places) place += fit.seam;
  return hints;
}

// Without a knot, the curve is off by about the jump in its highest derivative there, times the
// matching power of the room about it.
Hints IdleKnots(const Fit& fit) {
  CurvePieces pieces;
  Tabulate(fit.curve, pieces);
  const int degree = pieces.order - 1;
  const int count = pieces.size();
  const auto width = [&](int piece) {
    if (!pieces.closed && (piece < 0 || piece >= count)) return 0.0;
    piece = (piece + 2 * count) % count;
    return pieces.breaks[piece + 1] - pieces.breaks[piece];
  };
  Hints hints;
  for (int piece = pieces.closed ? 0 : 1; piece < count; ++piece) {
    const double room =
        std::sqrt((width(piece - 2) + width(piece - 1)) * (width(piece) + width(piece + 1)));
    const double before = std::pow(room / width(piece - 1), degree);
    const double after = std::pow(room / width(piece), degree);
    double jump = 1e-30;
    for (int k = 0, top = degree; k < pieces.dimension; ++k, top += pieces.order) {
      jump +=
          Square(after * pieces[piece][top] - before * pieces[(piece + count - 1) % count][top]);
    }
    if (degree > 1 && IsCorner(fit.curve.knots, pieces.breaks[piece])) jump += 1;
    hints.Add(pieces.breaks[piece] + fit.seam, 1 / jump);
  }
  return hints;
}

Hints SharpBends(const Fit& fit) {
  constexpr int kSteps = ArcTable::kSteps;
  CurvePieces pieces;
  Tabulate(fit.curve, pieces);
  const ArcTable arc(pieces);
  const int count = arc.line().size() - 1;
  const auto squared = [&](int a, int b) {
    return SquaredDistance(arc.line()[a], arc.line()[b], pieces.dimension) + 1e-30;
  };
  std::vector<double> curvatures(count, 0);
  for (int i = pieces.closed ? 0 : 1; i < count; ++i) {
    const int before = (i + count - 1) % count;
    const double in = squared(before, i);
    const double out = squared(i, i + 1);
    const double cosine = (squared(before, i + 1) - in - out) / (2 * std::sqrt(in * out));
    curvatures[i] = std::sqrt(std::max(0.0, 1 - cosine) / (in + out));
  }
  Hints hints;
  for (int i = 0; i < count; ++i) {
    const double u = pieces.Parameter(i / kSteps, static_cast<double>(i % kSteps) / kSteps);
    if (curvatures[i] >
            std::max(curvatures[(i + 1) % count], curvatures[(i + count - 1) % count]) &&
        !IsCorner(fit.curve.knots, u)) {
      // The angle that it would turn through in a span of the mean length.
      hints.Add(u + fit.seam, 2 * curvatures[i] * arc.total() / pieces.size());
    }
  }
  return hints;
}

}  // namespace skerry::curve_fit
