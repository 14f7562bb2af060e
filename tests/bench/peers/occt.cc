// Approximates points with Open CASCADE's defaults for cubics, and prints the spline as JSON.
// Usage: occt_bench POINTS TOLERANCE [COLUMNS]. POINTS has x y z rows: an ordered sequence, or with
// COLUMNS a grid, row by row.
#include <GeomAPI_PointsToBSpline.hxx>
#include <GeomAPI_PointsToBSplineSurface.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <chrono>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace {

constexpr int kCubic = 3;

void AppendItem(std::string* out, double x) { absl::StrAppendFormat(out, "%.17g", x); }
void AppendItem(std::string* out, const gp_Pnt& p) {
  absl::StrAppendFormat(out, "[%.17g, %.17g, %.17g]", p.X(), p.Y(), p.Z());
}

template <class Items>
std::string JsonList(const Items& items) {
  const auto append = [](std::string* out, const auto& item) { AppendItem(out, item); };
  return "[" + absl::StrJoin(items, ", ", append) + "]";
}

std::string ApproximateCurve(const TColgp_Array1OfPnt& points, double tolerance) {
  const auto curve = GeomAPI_PointsToBSpline(points, kCubic, kCubic, GeomAbs_C2, tolerance).Curve();
  return absl::StrFormat(R"("knots": [%s], "control": %s)", JsonList(curve->KnotSequence()),
                         JsonList(curve->Poles()));
}

std::string ApproximateGrid(const TColgp_Array2OfPnt& points, double tolerance) {
  const auto surface =
      GeomAPI_PointsToBSplineSurface(points, kCubic, kCubic, GeomAbs_C2, tolerance).Surface();
  std::vector<gp_Pnt> poles;
  for (int i = 1; i <= surface->NbUPoles(); ++i) {
    for (int j = 1; j <= surface->NbVPoles(); ++j) poles.push_back(surface->Pole(i, j));
  }
  return absl::StrFormat(R"("knots": [%s, %s], "control": %s)", JsonList(surface->UKnotSequence()),
                         JsonList(surface->VKnotSequence()), JsonList(poles));
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 3) return 2;
  std::vector<gp_Pnt> points;
  std::ifstream file(argv[1]);
  for (double x = 0, y = 0, z = 0; file >> x >> y >> z;) points.emplace_back(x, y, z);
  const int count = static_cast<int>(points.size());
  const double tolerance = std::stod(argv[2]);
  const int columns = argc > 3 ? std::stoi(argv[3]) : 0;

  const auto start = std::chrono::steady_clock::now();
  const std::string spline =
      columns == 0 ? ApproximateCurve({points[0], 1, count}, tolerance)
                   : ApproximateGrid({points[0], 1, count / columns, 1, columns}, tolerance);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::cout << absl::StrFormat(R"({"seconds": %g, %s})", seconds.count(), spline) << '\n';
}
