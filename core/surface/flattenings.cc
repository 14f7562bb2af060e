#include "core/surface/flattenings.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>

#include "core/base/statistics.h"
#include "core/cloud/survey.h"
#include "core/surface/cylindrical.h"
#include "core/surface/geodesics.h"

namespace skerry {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;

// The lines about which a shape may be a tube or a cup: its principal axes, and the directions that
// its normals most avoid and most follow.
std::vector<Vec3> LikelyAxes(const PrincipalAxes& principal,
                             const std::vector<LocalPlane>& planes) {
  std::vector<Vec3> axes;
  axes.reserve(5);
  for (int k = 0; k < 3; ++k) axes.push_back(Vec3::Load(principal.spread.vectors[k]));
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
  Chart chart{Points(2, about.size()), kFullTurn * radius};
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

// Each node lies at its height on the spine, and as far to one side as it is along the direction in
// which that stretch of the strip is widest.
Chart StripChart(const Cylindrical& about) {
  constexpr int kStretches = 40;
  const auto [first, last] = std::minmax_element(about.height.begin(), about.height.end());
  const auto place = [&, low = *first, high = *last](int row) {
    return (kStretches - 1) * (about.height[row] - low) /
           (high - low + 1e-9 * (high - low) + 1e-100);
  };
  std::vector<std::complex<double>> spreads(kStretches);  // A line's direction, at twice its angle.
  for (int row = 0; row < about.size(); ++row) {
    spreads[std::lround(place(row))] += std::polar(Square(about.radius[row]), 2 * about.angle[row]);
  }
  std::vector<double> directions = {std::arg(spreads[0]) / 2};
  for (int k = 1; k < kStretches; ++k) {
    directions.push_back(directions.back() +
                         std::arg(spreads[k] * std::polar(1.0, -2 * directions.back())) / 2);
  }
  Chart chart{Points(2, about.size())};
  for (int row = 0; row < about.size(); ++row) {
    const int k = static_cast<int>(place(row));
    const double direction = std::lerp(directions[k], directions[k + 1], place(row) - k);
    chart.places[row][0] = about.height[row];
    chart.places[row][1] = about.radius[row] * std::cos(about.angle[row] - direction);
  }
  return chart;
}

bool IsTube(const Cylindrical& about, double spacing) {
  const double bore = Quantile(about.radius, 0.002);
  return bore > std::min(2 * spacing, 0.4 * Quantile(about.radius, 0.5)) && about.Surround(spacing);
}

// A cup has a bottom that faces the axis, and walls all round it.
std::optional<Chart> CupAbout(const Sheet& sheet, const Geodesics& geodesics,
                              const Cylindrical& about, Vec3 axis) {
  const int pole = about.NearestToAxis();
  const bool faces_axis = std::abs(Dot(sheet.planes[pole].normal, axis)) > 0.7;
  if (about.radius[pole] > 2 * sheet.spacing || !faces_axis || !about.Surround(sheet.spacing))
    return std::nullopt;
  return CupChart(AboutLine(sheet.nodes, Vec3::Load(sheet.nodes[pole]), axis),
                  geodesics.From(pole));
}

}  // namespace

std::vector<Flattening> Flatten(const Sheet& sheet, Closure closure) {
  std::vector<Flattening> flattenings;
  const auto add_open = [&](const char* name, Chart chart) {
    if (closure != Closure::kClosed) flattenings.push_back({name, std::move(chart)});
  };
  const auto add_tube = [&](const char* name, const Cylindrical& about) {
    if (closure != Closure::kClosed && !IsTube(about, sheet.spacing)) return false;
    flattenings.push_back({name, TubeChart(about)});
    if (closure == Closure::kOpen) flattenings.back().chart.period = 0;
    return true;
  };
  add_open("the principal plane", PrincipalChart(sheet.nodes));

  const Geodesics geodesics(sheet);
  const Chart unrolled{geodesics.Unrolled()};
  add_open("the sheet unrolled", Squared(unrolled));

  const PrincipalAxes principal = FindPrincipalAxes(sheet.nodes);
  for (const Vec3 axis : LikelyAxes(principal, sheet.planes)) {
    const Cylindrical about = AboutLine(sheet.nodes, Vec3::Load(principal.centre.data()), axis);
    add_tube("a tube", about);
    if (auto cup = CupAbout(sheet, geodesics, about, axis))
      add_open("the sheet spread out from its middle", *cup);
  }

  std::vector<double> along(sheet.nodes.size());
  for (int row = 0; row < sheet.nodes.size(); ++row) along[row] = unrolled.places[row][0];
  const double length = Quantile(along, 1) - Quantile(along, 0);
  const double girth = sheet.nodes.size() * Square(sheet.spacing) / (length + 1e-100);
  if (girth < length) {
    const Cylindrical about = AboutSpine(sheet.nodes, along, girth);
    if (!add_tube("a bent tube", about)) add_open("a winding strip", StripChart(about));
  }
  return flattenings;
}

}  // namespace skerry
