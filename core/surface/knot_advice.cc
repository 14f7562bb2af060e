#include "core/surface/knot_advice.h"

#include <algorithm>
#include <cmath>

#include "core/kernel/surface_gaps.h"
#include "core/kernel/surface_grid.h"

namespace skerry {
namespace {

constexpr int kBins = AxisAdvice::kBinsPerSpan;

// The signed residuals, summed over a grid of kBins x kBins bins to a cell.
struct ResidualBins {
  std::array<int, 2> sides;
  std::vector<double> sums;
  std::vector<int> counts;
  std::vector<Vec3> normals;
  double noise = 0;  // The variance of the residuals within a bin.

  int At(int axis, int along, int across) const {
    return axis == 0 ? along * sides[1] + across : across * sides[1] + along;
  }
};

ResidualBins BinResiduals(const Surface& surface, const Points& points, const SurfaceFeet& feet,
                          bool minimax) {
  const SurfaceCells cells(surface);
  ResidualBins bins{{kBins * cells.u().size(), kBins * cells.v().size()}, {}, {}, {}};
  bins.sums.resize(bins.sides[0] * bins.sides[1]);
  bins.counts.resize(bins.sums.size());
  const Points grid = EvaluateGrid(surface, surface.u.Samples(kBins), surface.v.Samples(kBins));
  for (int i = 0; i < bins.sides[0]; ++i) {
    for (int j = 0; j < bins.sides[1]; ++j) {
      const auto corner = [&](int a, int b) {
        return Vec3::Load(grid[(i + a) * (bins.sides[1] + 1) + j + b]);
      };
      bins.normals.push_back(Unit(Cross(corner(1, 1) - corner(0, 0), corner(0, 1) - corner(1, 0))));
    }
  }
  const auto bin_of = [](const SpanTable& spans, double u) {
    const int span = spans.Find(u);
    return kBins * span + std::min(kBins - 1, static_cast<int>(kBins * (u - spans[span].low) *
                                                               spans[span].inverse_width));
  };
  const double largest = *std::max_element(feet.distance.begin(), feet.distance.end()) + 1e-100;
  const Points gaps = GapsFromFeet(cells, points, feet);
  double unexplained = 0;
  for (int row = 0; row < points.size(); ++row) {
    const int bin = bins.At(0, bin_of(cells.u(), feet.u[row]), bin_of(cells.v(), feet.v[row]));
    double residual = Dot(Vec3::Load(gaps[row]), bins.normals[bin]);
    if (minimax) residual *= Square(residual / largest);
    bins.sums[bin] += residual;
    ++bins.counts[bin];
    unexplained += Square(residual);
  }
  int freedom = points.size();
  for (size_t bin = 0; bin < bins.sums.size(); ++bin) {
    if (bins.counts[bin] == 0) continue;
    unexplained -= Square(bins.sums[bin]) / bins.counts[bin];
    --freedom;
  }
  bins.noise = minimax ? 0 : std::max(0.0, unexplained) / std::max(1, freedom);
  return bins;
}

// A knot can remove the part of the residual that keeps its sign across a span of the other
// direction.
std::vector<double> KnotGains(const ResidualBins& bins, int axis) {
  std::vector<double> gains(bins.sides[axis]);
  for (int along = 0; along < bins.sides[axis]; ++along) {
    for (int first = 0; first < bins.sides[1 - axis]; first += kBins) {
      double sum = 0;
      int count = 0;
      for (int across = first; across < first + kBins; ++across) {
        sum += bins.sums[bins.At(axis, along, across)];
        count += bins.counts[bins.At(axis, along, across)];
      }
      if (count > 0) gains[along] += Square(sum) / count - bins.noise;
    }
    gains[along] = std::max(gains[along], 0.0) + 0.3 * bins.noise + 1e-100;
  }
  return gains;
}

// The unit vector of shares by which the control points from `left.first` on make the highest
// derivative jump between two spans. It is zero for a spline that does not need that knot.
std::array<double, kMaxOrder + 1> JumpShares(const SpanTable::Span& left,
                                             const SpanTable::Span& right, int degree) {
  std::array<double, kMaxOrder + 1> shares{};
  for (int j = 0; j <= degree; ++j) {
    shares[j] -= left.polynomials[j][degree] * std::pow(left.inverse_width, degree);
    shares[j + 1] += right.polynomials[j][degree] * std::pow(right.inverse_width, degree);
  }
  const double norm = std::sqrt(Dot(shares.data(), shares.data(), degree + 2));
  for (double& share : shares) share /= norm;
  return shares;
}

// Removing a knot moves the surface along its normal by about that jump, wherever there are points.
std::vector<double> KnotCosts(const Surface& surface, const ResidualBins& bins, int axis) {
  const SurfaceCells cells(surface);
  const SpanTable& spans = axis == 0 ? cells.u() : cells.v();
  const SpanTable& others = axis == 0 ? cells.v() : cells.u();
  const int degree = spans.knots().degree();
  std::vector<double> costs;
  for (int knot = 1; knot < spans.size(); ++knot) {
    const auto shares = JumpShares(spans[knot - 1], spans[knot], degree);
    double cost = 0;
    for (int j = 0; j < others.knots().distinct_count(); ++j) {
      Vec3 jump;
      for (int k = 0; k <= degree + 1; ++k) {
        const int i = spans[knot - 1].first + k;
        jump += shares[k] *
                Vec3::Load(surface.control[axis == 0 ? surface.Index(i, j) : surface.Index(j, i)]);
      }
      double place = others.knots().Greville(j);
      const int first = kBins * others.Find(place);
      for (int bin = 0; bin < 2 * kBins * kBins; ++bin) {
        const int at = bins.At(axis, kBins * (knot - 1) + bin / kBins, first + bin % kBins);
        cost += bins.counts[at] * (Square(Dot(jump, bins.normals[at])) + 0.003 * Dot(jump, jump));
      }
    }
    costs.push_back(0.1 * cost);
  }
  return costs;
}

}  // namespace

KnotAdvice AdviseOnKnots(const Surface& surface, const Points& points, const SurfaceFeet& feet,
                         bool minimax) {
  const ResidualBins bins = BinResiduals(surface, points, feet, minimax);
  return {AxisAdvice{KnotGains(bins, 0), KnotCosts(surface, bins, 0)},
          AxisAdvice{KnotGains(bins, 1), KnotCosts(surface, bins, 1)}};
}

}  // namespace skerry
