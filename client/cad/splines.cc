#include "client/cad/splines.h"

#include <algorithm>

namespace skerry::cad {
namespace {

struct DistinctKnots {
  explicit DistinctKnots(const KnotVector& clamped) {
    const std::vector<double> breaks = clamped.Breaks();
    values.Resize(1, breaks.size(), false);
    repeats.Resize(1, breaks.size(), false);
    for (int i = 0; i < breaks.size(); ++i) {
      values(i + 1) = breaks[i];
      const auto [first, last] =
          std::equal_range(clamped.knots().begin(), clamped.knots().end(), breaks[i]);
      repeats(i + 1) = last - first;
    }
  }

  TColStd_Array1OfReal values;
  TColStd_Array1OfInteger repeats;
};

double WeightOf(const std::vector<double>& weights, int row) {
  return weights.empty() ? 1 : weights[row];
}

template <class Spline, class MakePoint>
opencascade::handle<Spline> ConvertCurve(const Curve& original, MakePoint make_point) {
  const Curve curve = Clamped(original);
  NCollection_Array1<decltype(make_point(nullptr))> poles(1, curve.size());
  TColStd_Array1OfReal weights(1, curve.size());
  for (int row = 0; row < curve.size(); ++row) {
    poles(row + 1) = make_point(curve.control[row]);
    weights(row + 1) = WeightOf(curve.weights, row);
  }
  if (original.closed()) poles.ChangeLast() = poles.First();
  const DistinctKnots knots(curve.knots);
  return new Spline(poles, weights, knots.values, knots.repeats, curve.knots.degree());
}

gp_Pnt SpacePoint(const double* p) { return {p[0], p[1], p[2]}; }

}  // namespace

Handle(Geom2d_BSplineCurve) PlaneCurve(const Curve& original) {
  return ConvertCurve<Geom2d_BSplineCurve>(original,
                                           [](const double* p) { return gp_Pnt2d(p[0], p[1]); });
}

Handle(Geom_BSplineCurve) SpaceCurve(const Curve& original) {
  return ConvertCurve<Geom_BSplineCurve>(original, SpacePoint);
}

Handle(Geom_BSplineSurface) Patch(const Surface& original) {
  const Surface surface = Clamped(original);
  const int count_u = surface.u.count();
  const int count_v = surface.v.count();
  TColgp_Array2OfPnt poles(1, count_u, 1, count_v);
  TColStd_Array2OfReal weights(1, count_u, 1, count_v);
  for (int i = 0; i < count_u; ++i) {
    for (int j = 0; j < count_v; ++j) {
      const int row = surface.Index(original.u.closed() ? i % (count_u - 1) : i,
                                    original.v.closed() ? j % (count_v - 1) : j);
      poles(i + 1, j + 1) = SpacePoint(surface.control[row]);
      weights(i + 1, j + 1) = WeightOf(surface.weights, row);
    }
  }
  const DistinctKnots u(surface.u);
  const DistinctKnots v(surface.v);
  return new Geom_BSplineSurface(poles, weights, u.values, v.values, u.repeats, v.repeats,
                                 surface.u.degree(), surface.v.degree());
}

}  // namespace skerry::cad
