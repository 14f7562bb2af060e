#include "core/spline/surface.h"

#include <array>
#include <utility>

#include "core/spline/clamping.h"

namespace skerry {
namespace {

using Homogeneous = std::array<double, 4>;  // (wx, wy, wz, w).
using RowJet = std::array<Homogeneous, 3>;  // By order of derivative in v.

void AddScaled(double scale, const Homogeneous& term, Homogeneous& sum) {
  for (int k = 0; k < 4; ++k) sum[k] += scale * term[k];
}

// Control row `i` of the net as a curve in v.
RowJet EvaluateRow(const Surface& surface, int i, const Basis& v, int derivatives) {
  RowJet jet{};
  const int row = surface.Index(i, 0);
  for (int j = 0; j <= surface.v.degree(); ++j) {
    const int index = row + surface.v.Wrap(v.first + j);
    const double* p = surface.control[index];
    const double w = surface.weights.empty() ? 1 : surface.weights[index];
    const Homogeneous lifted = {w * p[0], w * p[1], w * p[2], w};
    for (int d = 0; d <= derivatives; ++d) AddScaled(v.value[d][j], lifted, jet[d]);
  }
  return jet;
}

// Blends the rows that `row_at` gives across u, and applies the quotient rule.
template <class RowAt>
SurfacePoint BlendRows(const Surface& surface, const Basis& u, int derivatives, RowAt row_at) {
  std::array<Homogeneous, 6> sums{};
  auto& [s, su, sv, suu, suv, svv] = sums;
  for (int i = 0; i <= surface.u.degree(); ++i) {
    const RowJet& row = row_at(u.first + i);
    AddScaled(u.value[0][i], row[0], s);
    if (derivatives < 1) continue;
    AddScaled(u.value[1][i], row[0], su);
    AddScaled(u.value[0][i], row[1], sv);
    if (derivatives < 2) continue;
    AddScaled(u.value[2][i], row[0], suu);
    AddScaled(u.value[1][i], row[1], suv);
    AddScaled(u.value[0][i], row[2], svv);
  }
  const auto xyz = [](const Homogeneous& sum) { return Vec3::Load(sum.data()); };
  SurfacePoint p = {xyz(s), xyz(su), xyz(sv), xyz(suu), xyz(suv), xyz(svv)};
  if (surface.weights.empty()) return p;
  const double scale = 1 / s[3];
  p.position = scale * p.position;
  if (derivatives < 1) return p;
  p.du = scale * (p.du - su[3] * p.position);
  p.dv = scale * (p.dv - sv[3] * p.position);
  if (derivatives < 2) return p;
  p.duu = scale * (p.duu - 2 * su[3] * p.du - suu[3] * p.position);
  p.duv = scale * (p.duv - su[3] * p.dv - sv[3] * p.du - suv[3] * p.position);
  p.dvv = scale * (p.dvv - 2 * sv[3] * p.dv - svv[3] * p.position);
  return p;
}

}  // namespace

SurfacePoint Evaluate(const Surface& surface, double u, double v, int derivatives) {
  const Basis along_v = surface.v.At(v, derivatives);
  return BlendRows(surface, surface.u.At(u, derivatives), derivatives,
                   [&](int i) { return EvaluateRow(surface, i, along_v, derivatives); });
}

IsoLine::IsoLine(const Surface& surface, int derivatives)
    : surface_(surface), derivatives_(derivatives), rows_(surface.u.distinct_count()) {}

void IsoLine::MoveTo(const Basis& v) {
  for (int i = 0; i < surface_.u.distinct_count(); ++i) {
    rows_[i] = EvaluateRow(surface_, i, v, derivatives_);
  }
}

SurfacePoint IsoLine::At(const Basis& u) const {
  return BlendRows(surface_, u, derivatives_,
                   [this](int i) -> const RowJet& { return rows_[surface_.u.Wrap(i)]; });
}

Surface Transposed(const Surface& surface) {
  Surface flipped = surface;
  std::swap(flipped.u, flipped.v);
  for (int i = 0; i < surface.u.distinct_count(); ++i) {
    for (int j = 0; j < surface.v.distinct_count(); ++j) {
      const int from = surface.Index(i, j);
      const int to = flipped.Index(j, i);
      Vec3::Load(surface.control[from]).Store(flipped.control[to]);
      if (!surface.weights.empty()) flipped.weights[to] = surface.weights[from];
    }
  }
  for (Curve& loop : flipped.trim_loops) {
    for (int i = 0; i < loop.size(); ++i) std::swap(loop.control[i][0], loop.control[i][1]);
  }
  return flipped;
}

Surface Clamped(const Surface& surface) {
  Surface open = surface;
  for (int direction = 0; direction < 2; ++direction) {
    ClampSpline(open.u, open.control, open.weights);
    open = Transposed(open);
  }
  return open;
}

}  // namespace skerry
