#include "core/surface/reknot.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/kernel/banded.h"
#include "core/surface/net.h"

namespace skerry {
namespace {

// Parameters that sample every span of both bases finely enough to fix a polynomial on it.
std::vector<double> JointSamples(const KnotVector& a, const KnotVector& b) {
  std::vector<double> breaks = a.Breaks();
  for (const double knot : b.Breaks()) breaks.push_back(knot);
  std::sort(breaks.begin(), breaks.end());
  breaks.erase(std::unique(breaks.begin(), breaks.end()), breaks.end());
  const int per_span = std::max(a.degree(), b.degree()) + 1;
  std::vector<double> samples;
  for (size_t span = 0; span + 1 < breaks.size(); ++span) {
    for (int k = 0; k < per_span; ++k) {
      samples.push_back(std::lerp(breaks[span], breaks[span + 1], (k + 0.5) / per_span));
    }
  }
  return samples;
}

// Each column of the net is a curve in u. They share one least-squares matrix.
Surface ReknottedInU(const Surface& surface, const KnotVector& knots) {
  if (knots == surface.u) return surface;
  const int count = knots.distinct_count();
  const int columns = surface.v.distinct_count();
  const int width = surface.weights.empty() ? 3 : 4;
  const auto place = [&](int i) { return knots.closed() ? FoldedPlace(knots.Wrap(i), count) : i; };
  BandedMatrix matrix;
  matrix.Reset(count, knots.degree() * (knots.closed() ? 2 : 1));
  Points sides(count, columns * width);  // One right-hand side to a row.
  for (const double u : JointSamples(surface.u, knots)) {
    const Basis from = surface.u.At(u);
    const Basis to = knots.At(u);
    for (int a = 0; a <= knots.degree(); ++a) {
      for (int b = 0; b <= a; ++b) {
        const auto [column, row] = std::minmax({place(to.first + a), place(to.first + b)});
        matrix(row, column) += to.value[0][a] * to.value[0][b];
      }
    }
    for (int j = 0; j < columns; ++j) {
      std::array<double, 4> point{};
      for (int a = 0; a <= surface.u.degree(); ++a) {
        const auto control = HomogeneousControl(surface, surface.Index(from.first + a, j));
        for (int k = 0; k < 4; ++k) point[k] += from.value[0][a] * control[k];
      }
      for (int a = 0; a <= knots.degree(); ++a) {
        const int row = place(to.first + a);
        for (int k = 0; k < width; ++k) sides[j * width + k][row] += to.value[0][a] * point[k];
      }
    }
  }
  if (!matrix.Factor()) return surface;
  for (int side = 0; side < sides.size(); ++side) matrix.Solve({sides[side], size_t(count)});
  Surface fitted{knots, surface.v, Points(3, count * columns), {}, {}};
  for (int index = 0; index < fitted.size(); ++index) {
    const auto solved = [&](int k) {
      return sides[index % columns * width + k][place(index / columns)];
    };
    if (width == 4) fitted.weights.push_back(std::max(solved(3), 0.05));
    for (int k = 0; k < 3; ++k) {
      fitted.control[index][k] = width == 4 ? solved(k) / fitted.weights.back() : solved(k);
    }
  }
  return fitted;
}

// Replaces the clamped knots at each end by ones farther out: de Boor's algorithm, extrapolating.
Surface WidenedInU(Surface surface, double margin) {
  if (surface.u.closed()) return surface;
  const int degree = surface.u.degree();
  const int last = surface.u.count() - 1;
  std::vector<double> knots = surface.u.knots();
  const auto blend = [&surface](int row, int towards, double share) {
    for (int j = 0; j < surface.v.distinct_count(); ++j) {
      const int index = surface.Index(row, j);
      std::array<double, 4> point = HomogeneousControl(surface, index);
      const std::array<double, 4> other = HomogeneousControl(surface, surface.Index(towards, j));
      for (int k = 0; k < 4; ++k) point[k] += share * (other[k] - point[k]);
      point[3] = std::max(point[3], 1e-3);
      if (!surface.weights.empty()) surface.weights[index] = point[3];
      for (int k = 0; k < 3; ++k) surface.control[index][k] = point[k] / point[3];
    }
  };
  const double start = -std::min(margin, knots[degree + 1] / 4);
  const double end = 1 + std::min(margin, (1 - knots[last]) / 4);
  for (int level = degree; level > 0; --level) {
    for (int i = 0; i < level; ++i) blend(i, i + 1, start / knots[degree + 1 + i]);
  }
  std::fill_n(knots.begin(), degree + 1, start);
  for (int level = degree; level > 0; --level) {
    for (int i = 0; i < level; ++i)
      blend(last - i, last - i - 1, (end - 1) / (knots[last - i] - 1));
  }
  std::vector<double> inner = surface.u.Inner();
  for (double& knot : inner) knot = (knot - start) / (end - start);
  surface.u = KnotVector::FromInner(degree, inner, false);
  return surface;
}

}  // namespace

Surface Widened(const Surface& surface, double margin) {
  return Transposed(WidenedInU(Transposed(WidenedInU(surface, margin)), margin));
}

Surface Reknotted(const Surface& surface, const KnotVector& u, const KnotVector& v) {
  return Transposed(ReknottedInU(Transposed(ReknottedInU(surface, u)), v));
}

}  // namespace skerry
