#include "core/solid/meshing/surfels.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/cloud/spread.h"
#include "core/cloud/thinning.h"
#include "core/geometry/delaunay.h"
#include "core/surface/sheet.h"

namespace skerry::solid {
namespace {

struct SurfelTuning {
  int neighbours = 14;  // Enough for a plane, and few enough to stay on one side of a thin wall.
  int probes = 1500;
  int fewest_points = 2000;  // Thinning stops here.
  // The share of a part's neighbourhoods that can be counted on to be flat.
  double flat_share = 0.3;
  // At that share, a plane through 14 points is this thick, in standard deviations of the noise.
  double thickness_of_noise = 0.77;
  // A neighbourhood whose second variance is below this share of its first lies on a scan line.
  double scan_line_width = 0.2;
  double line_width = 0.03;  // And below this, it spans no plane at all.
  // In standard deviations: closer pairs of points say nothing about the normal.
  double least_separation = 2.5;
  double flat_thickness = 0.13;  // As a share of the radius; a right-angled edge reaches 0.2.
  double stray_height = 6;       // Above its neighbours' plane, in that plane's thicknesses.
  // A stray beside the surface reaches farther for its neighbours than they do, by this factor.
  double stray_reach = 2;
  double lonely_radius = 2;  // In median radii: thick neighbourhoods this wide are clutter.
};
constexpr SurfelTuning kSurfel;

struct Probes {
  double thickness = 0;
  double relative_thickness = 0;
  double radius = 0;
  double width = 0;
};

// Calls visit(row, neighbours) for the first `count` rows.
template <class Visit>
void ForNeighbourhoods(const Points& points, int count, Visit visit) {
  const NeighbourIndex index(points);
  ParallelChunks(count, 2048, [&](int begin, int end) {
    std::vector<Neighbour> found(std::min(kSurfel.neighbours + 1, points.size()));
    for (int row = begin; row < end; ++row) {
      index.Nearest(points[row], found);
      visit(row, std::span<const Neighbour>(found).subspan(1));
    }
  });
}

// The neighbours' second principal variance over their first.
double WidthOf(const Points& points, int row, std::span<const Neighbour> neighbours) {
  survey::Spread spread;
  for (const Neighbour& other : neighbours)
    spread.Add(Vec3::Load(points[other.row]) - Vec3::Load(points[row]));
  return spread.proportions().width;
}

Probes Probe(const Points& sample) {
  const int count = std::min(kSurfel.probes, sample.size());
  std::vector<double> thicknesses(count), ratios(count), radii(count), widths(count);
  ForNeighbourhoods(sample, count, [&](int row, std::span<const Neighbour> neighbours) {
    const LocalPlane plane = FitLocalPlane(sample[row], sample, neighbours);
    thicknesses[row] = plane.thickness;
    ratios[row] = plane.thickness / plane.radius;
    radii[row] = plane.radius;
    widths[row] = WidthOf(sample, row, neighbours);
  });
  return {Quantile(thicknesses, kSurfel.flat_share), Quantile(ratios, kSurfel.flat_share),
          Quantile(radii, 0.5), Quantile(widths, kSurfel.flat_share)};
}

Probes Thin(Points& sample) {
  Probes probes = Probe(sample);
  while (sample.size() > 2 * kSurfel.fewest_points) {
    if (probes.width < kSurfel.scan_line_width) {
      sample = sample.Rows(PoissonDiskRows(sample, probes.radius / 3));
    } else if (probes.relative_thickness > kClearThickness) {
      sample = sample.Rows(Indices(sample.size() * 2 / 3));
    } else {
      break;
    }
    const Probes before = std::exchange(probes, Probe(sample));
    if (probes.radius <= before.radius) break;
  }
  return probes;
}

std::vector<Vec3> AsVectors(const Points& points) {
  std::vector<Vec3> vectors(points.size());
  for (int row = 0; row < points.size(); ++row) vectors[row] = Vec3::Load(points[row]);
  return vectors;
}

}  // namespace

double RelativeThickness(const Points& sample) { return Probe(sample).relative_thickness; }

Surfels MakeSurfels(Points sample) {
  const Probes probes = Thin(sample);
  Surfels surfels;
  surfels.noise = std::max(kLeastNoise, probes.thickness / kSurfel.thickness_of_noise);
  sample = sample.Rows(MortonOrder(AsVectors(sample)));
  sample = sample.Rows(PoissonDiskRows(
      sample, std::min(kSurfel.least_separation * surfels.noise, probes.radius / 4)));

  std::vector<LocalPlane> planes(sample.size());
  std::vector<double> widths(sample.size());
  std::vector<std::array<int, 3>> witnesses(sample.size());
  ForNeighbourhoods(sample, sample.size(), [&](int row, std::span<const Neighbour> neighbours) {
    planes[row] = FitLocalPlane(sample[row], sample, neighbours);
    widths[row] = WidthOf(sample, row, neighbours);
    for (int k = 0; k < 3; ++k)
      witnesses[row][k] = neighbours[(k + 2) * (neighbours.size() - 1) / 4].row;
  });
  const double spacing_of_radius = std::sqrt(std::numbers::pi / kSurfel.neighbours);
  for (int row = 0; row < sample.size(); ++row) {
    const LocalPlane& plane = planes[row];
    const bool flat =
        widths[row] > kSurfel.line_width && plane.thickness < kSurfel.flat_thickness * plane.radius;
    const bool stray =
        plane.height > kSurfel.stray_height * std::max(plane.thickness, surfels.noise) ||
        std::ranges::count_if(witnesses[row], [&](int other) {
          return plane.radius > kSurfel.stray_reach * planes[other].radius;
        }) >= 2;
    const bool lonely =
        plane.radius > kSurfel.lonely_radius * probes.radius &&
        std::max(plane.thickness, plane.height / 2) > kClearThickness * plane.radius;
    if (stray || lonely) continue;
    surfels.elements.push_back(
        {Vec3::Load(sample[row]), plane.normal, spacing_of_radius * plane.radius, flat});
  }
  return surfels;
}

}  // namespace skerry::solid
