// Approximates points with Open CASCADE's defaults for cubics.
#include <GeomAPI_PointsToBSpline.hxx>
#include <GeomAPI_PointsToBSplineSurface.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>

#include "tests/bench/peers/interface.h"

namespace skerry::peers {
namespace {

std::vector<double> Listed(const TColStd_Array1OfReal& knots) {
  return {knots.begin(), knots.end()};
}

void AddPole(const gp_Pnt& pole, Spline& spline) {
  spline.control.insert(spline.control.end(), {pole.X(), pole.Y(), pole.Z()});
}

Spline ApproximateCurve(const TColgp_Array1OfPnt& points, double tolerance) {
  const auto curve = GeomAPI_PointsToBSpline(points, kCubic, kCubic, GeomAbs_C2, tolerance).Curve();
  Spline spline{{Listed(curve->KnotSequence())}, {}};
  for (const gp_Pnt& pole : curve->Poles()) AddPole(pole, spline);
  return spline;
}

Spline ApproximateGrid(const TColgp_Array2OfPnt& points, double tolerance) {
  const auto surface =
      GeomAPI_PointsToBSplineSurface(points, kCubic, kCubic, GeomAbs_C2, tolerance).Surface();
  Spline spline{{Listed(surface->UKnotSequence()), Listed(surface->VKnotSequence())}, {}};
  for (int i = 1; i <= surface->NbUPoles(); ++i) {
    for (int j = 1; j <= surface->NbVPoles(); ++j) AddPole(surface->Pole(i, j), spline);
  }
  return spline;
}

Spline Approximate(const Task& task) {
  std::vector<gp_Pnt> points;
  for (auto x = task.coordinates.begin(); x != task.coordinates.end(); x += 3) {
    points.emplace_back(x[0], x[1], x[2]);
  }
  const int count = static_cast<int>(points.size());
  return task.columns == 0 ? ApproximateCurve({points[0], 1, count}, task.tolerance)
                           : ApproximateGrid({points[0], 1, count / task.columns, 1, task.columns},
                                             task.tolerance);
}

}  // namespace
}  // namespace skerry::peers

int main(int argc, char** argv) {
  return skerry::peers::RunPeer(argc, argv, skerry::peers::Approximate);
}
