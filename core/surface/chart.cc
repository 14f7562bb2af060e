#include "core/surface/chart.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/cloud/survey.h"

namespace skerry {
namespace {

struct Extent {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  double width() const { return high - low; }
};

// Of the places' components along the direction (x, y).
Extent ExtentAlong(const Points& places, double x, double y) {
  Extent extent;
  for (int row = 0; row < places.size(); ++row) {
    const double along = x * places[row][0] + y * places[row][1];
    extent = {std::min(extent.low, along), std::max(extent.high, along)};
  }
  return extent;
}

double BoxArea(const Points& places, double angle) {
  const double cosine = std::cos(angle);
  const double sine = std::sin(angle);
  return ExtentAlong(places, cosine, -sine).width() * ExtentAlong(places, sine, cosine).width();
}

}  // namespace

Chart PrincipalChart(const Points& points) {
  const PrincipalAxes axes = FindPrincipalAxes(points);
  Chart chart{Points(2, points.size())};
  for (int row = 0; row < points.size(); ++row) {
    const Vec3 offset = Vec3::Load(points[row]) - Vec3::Load(axes.centre.data());
    for (int k = 0; k < 2; ++k)
      chart.places[row][k] = Dot(offset, Vec3::Load(axes.spread.vectors[k]));
  }
  return Squared(chart);
}

Chart Turned(const Chart& chart, double angle) {
  const double cosine = std::cos(angle);
  const double sine = std::sin(angle);
  Chart turned = chart;
  for (int row = 0; row < chart.places.size(); ++row) {
    const double* place = chart.places[row];
    turned.places[row][0] = cosine * place[0] - sine * place[1];
    turned.places[row][1] = sine * place[0] + cosine * place[1];
  }
  return turned;
}

Chart Squared(const Chart& chart) {
  double best = 0;
  double least_area = BoxArea(chart.places, best);
  double step = std::numbers::pi / 48;
  for (const int reach : {12, 3, 3, 3}) {
    const double centre = best;
    for (int k = -reach; k <= reach; ++k) {
      const double area = BoxArea(chart.places, centre + k * step);
      if (area >= least_area) continue;
      least_area = area;
      best = centre + k * step;
    }
    step /= 4;
  }
  return Turned(chart, best);
}

ChartParameters Parameterise(const Chart& chart, double margin) {
  std::array<Extent, 2> box = {ExtentAlong(chart.places, 1, 0), ExtentAlong(chart.places, 0, 1)};
  const double least = std::max(1e-9 * (box[0].width() + box[1].width()), 1e-100);
  for (Extent& extent : box) {
    const double room = margin * extent.width() + (extent.width() < least ? least : 0);
    extent = {extent.low - room, extent.high + room};
  }
  if (chart.period > 0) box[0] = {0, chart.period};
  ChartParameters parameters{{}, {box[0].width(), box[1].width()}};
  for (int row = 0; row < chart.places.size(); ++row) {
    parameters.feet.u.push_back((chart.places[row][0] - box[0].low) / box[0].width());
    parameters.feet.v.push_back((chart.places[row][1] - box[1].low) / box[1].width());
  }
  return parameters;
}

}  // namespace skerry
