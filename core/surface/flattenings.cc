#include "core/surface/flattenings.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/statistics.h"
#include "core/cloud/survey.h"
#include "core/surface/geodesics.h"

namespace skerry {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;

// Points in cylindrical coordinates about a line.
struct Cylindrical {
  std::vector<double> angle;  // From 0 to a full turn.
  std::vector<double> radius;
  std::vector<double> height;

  Cylindrical(const Points& points, Vec3 origin, Vec3 axis) {
    const Vec3 across = Unit(Cross(axis, std::abs(axis.x) < 0.7 ? Vec3{1, 0, 0} : Vec3{0, 1, 0}));
    const Vec3 up = Cross(axis, across);
    for (int row = 0; row < points.size(); ++row) {
      const Vec3 offset = Vec3::Load(points[row]) - origin;
      angle.push_back(std::atan2(Dot(offset, up), Dot(offset, across)) + kFullTurn / 2);
      radius.push_back(Norm(Cross(offset, axis)));
      height.push_back(Dot(offset, axis));
    }
  }

  int NearestToAxis() const {
    return std::min_element(radius.begin(), radius.end()) - radius.begin();
  }

  // Whether the points go all the way round, with no slit wider than their sampling explains.
  bool Surround(double spacing) const {
    std::vector<double> sorted = angle;
    std::sort(sorted.begin(), sorted.end());
    double widest = sorted.front() + kFullTurn - sorted.back();
    for (size_t i = 1; i < sorted.size(); ++i) widest = std::max(widest, sorted[i] - sorted[i - 1]);
    return widest < 1 && widest * Quantile(radius, 0.5) < 2 * spacing;
  }
};

// The lines about which a shape may be a tube or a cup: its principal axes, and if it has normals,
// the directions that they most avoid and most follow.
std::vector<Vec3> LikelyAxes(const PrincipalAxes& principal,
                             const std::vector<LocalPlane>& planes) {
  std::vector<Vec3> axes;
  axes.reserve(5);
  for (int k = 0; k < 3; ++k) axes.push_back(Vec3::Load(principal.spread.vectors[k]));
  if (planes.empty()) return axes;
  std::vector<double> scatter(9);
  for (const LocalPlane& plane : planes) {
    const double normal[3] = {plane.normal.x, plane.normal.y, plane.normal.z};
    for (int e = 0; e < 9; ++e) scatter[e] += normal[e / 3] * normal[e % 3];
  }
  const EigenSystem directions = SymmetricEigen(3, scatter);
  for (const int k : {2, 0}) {
    const Vec3 axis = Vec3::Load(directions.vectors[k]);
    const auto alike = [axis](Vec3 other) { return std::abs(Dot(axis, other)) > 0.995; };
    if (std::none_of(axes.begin(), axes.end(), alike)) axes.push_back(axis);
  }
  return axes;
}

Chart TubeChart(const Cylindrical& about) {
  const double radius = std::max(Quantile(about.radius, 0.5), 1e-100);
  Chart chart{Points(2, static_cast<int>(about.angle.size())), kFullTurn * radius};
  for (int row = 0; row < chart.places.size(); ++row) {
    chart.places[row][0] = radius * about.angle[row];
    chart.places[row][1] = about.height[row];
  }
  return chart;
}

// Each node lies at its angle about the pole, and as far out as it is along the sheet.
Chart CupChart(const Cylindrical& about_pole, const std::vector<double>& from_pole) {
  Chart chart{Points(2, static_cast<int>(from_pole.size()))};
  for (int row = 0; row < chart.places.size(); ++row) {
    chart.places[row][0] = from_pole[row] * std::cos(about_pole.angle[row]);
    chart.places[row][1] = from_pole[row] * std::sin(about_pole.angle[row]);
  }
  return Squared(chart);
}

void AddTubes(const Points& points, const std::vector<LocalPlane>& planes, double spacing,
              bool forced, const std::string& name, std::vector<Flattening>& flattenings) {
  const PrincipalAxes principal = FindPrincipalAxes(points);
  for (const Vec3 axis : LikelyAxes(principal, planes)) {
    const Cylindrical about(points, Vec3::Load(principal.centre.data()), axis);
    const double bore = about.radius[about.NearestToAxis()];
    const bool hollow = bore > std::min(1.5 * spacing, 0.4 * Quantile(about.radius, 0.5));
    if (forced || (hollow && about.Surround(spacing)))
      flattenings.push_back({name, TubeChart(about)});
  }
}

void AddCups(const Sheet& sheet, const Geodesics& geodesics, std::vector<Flattening>& flattenings) {
  const PrincipalAxes principal = FindPrincipalAxes(sheet.nodes);
  for (const Vec3 axis : LikelyAxes(principal, sheet.planes)) {
    const Cylindrical about(sheet.nodes, Vec3::Load(principal.centre.data()), axis);
    const int pole = about.NearestToAxis();
    const bool faces_axis = std::abs(Dot(sheet.planes[pole].normal, axis)) > 0.7;
    if (about.radius[pole] > 2 * sheet.spacing || !faces_axis || !about.Surround(sheet.spacing)) {
      continue;
    }
    const Cylindrical about_pole(sheet.nodes, Vec3::Load(sheet.nodes[pole]), axis);
    flattenings.push_back(
        {"a cup spread out from its bottom", CupChart(about_pole, geodesics.From(pole))});
  }
}

}  // namespace

std::vector<Flattening> Flatten(const Sheet& sheet, Closure closure) {
  const Geodesics geodesics(sheet);
  const Points unrolled = geodesics.Unrolled();
  std::vector<Flattening> flattenings;
  if (closure != Closure::kClosed) {
    flattenings.push_back({"the principal plane", PrincipalChart(sheet.nodes)});
    Chart flat{Points(2)};
    for (int row = 0; row < unrolled.size(); ++row) flat.places.Append(unrolled[row]);
    flattenings.push_back({"the sheet unrolled", Squared(flat)});
    AddCups(sheet, geodesics, flattenings);
  }
  const size_t open_count = flattenings.size();
  const bool forced = closure == Closure::kClosed;
  AddTubes(sheet.nodes, sheet.planes, sheet.spacing, forced, "a tube", flattenings);
  AddTubes(unrolled, {}, sheet.spacing, forced, "a bent tube", flattenings);
  for (size_t k = open_count; closure == Closure::kOpen && k < flattenings.size(); ++k) {
    flattenings[k] = {"a tube slit open", {flattenings[k].chart.places, 0}};
  }
  return flattenings;
}

}  // namespace skerry
