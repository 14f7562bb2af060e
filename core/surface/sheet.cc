#include "core/surface/sheet.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <utility>

#include "core/base/statistics.h"
#include "core/cloud/survey.h"
#include "core/cloud/thinning.h"

namespace skerry {
namespace {

constexpr int kPlaneNeighbours = 12;

// The eigenvector of the least eigenvalue: the adjugate turns it into the dominant one.
Vec3 FlattestDirection(const std::array<Vec3, 3>& scatter) {
  const std::array<Vec3, 3> adjugate = {
      Cross(scatter[1], scatter[2]), Cross(scatter[2], scatter[0]), Cross(scatter[0], scatter[1])};
  Vec3 direction = Unit(*std::max_element(adjugate.begin(), adjugate.end(),
                                          [](Vec3 a, Vec3 b) { return Dot(a, a) < Dot(b, b); }));
  for (int step = 0; step < 3; ++step) {
    direction = Unit(
        {Dot(adjugate[0], direction), Dot(adjugate[1], direction), Dot(adjugate[2], direction)});
  }
  return direction;
}

std::vector<LocalPlane> FitLocalPlanes(const Points& points, const NeighbourTable& neighbours) {
  std::vector<LocalPlane> planes(points.size());
  for (int row = 0; row < points.size(); ++row) {
    planes[row] = FitLocalPlane(points[row], points, neighbours[row]);
  }
  return planes;
}

double MedianOf(const std::vector<LocalPlane>& planes, double LocalPlane::*field) {
  std::vector<double> values;
  values.reserve(planes.size());
  for (const LocalPlane& plane : planes) values.push_back(plane.*field);
  return Quantile(std::move(values), 0.5);
}

std::vector<char> OffTheSheet(const Points& points) {
  const NeighbourTable neighbours = NearestNeighbours(points, kPlaneNeighbours);
  const std::vector<LocalPlane> planes = FitLocalPlanes(points, neighbours);
  const double typical = MedianOf(planes, &LocalPlane::thickness);
  std::vector<char> off(points.size(), 0);
  for (int row = 0; row < points.size(); ++row) {
    const LocalPlane& plane = planes[row];
    const double least = std::max(typical, 1e-3 * plane.radius);
    if (plane.height <= 3 * least && plane.thickness <= 3 * least) continue;
    std::vector<double> heights, radii;
    for (const Neighbour& other : neighbours[row]) {
      heights.push_back(planes[other.row].height);
      radii.push_back(planes[other.row].radius);
    }
    // An edge or a tight bend lifts a point's neighbours off their planes too. A stray stands
    // alone.
    const double scale = std::max({least, 0.6 * plane.thickness, Quantile(heights, 0.7)});
    const bool aloof = plane.radius > 2 * Quantile(radii, 0.3);
    off[row] = static_cast<char>(plane.height > 6 * scale || aloof);
  }
  return off;
}

// The radius of a neighbourhood in most of the sheet's area, if most of its points are much closer
// together than that, as in a close-up. Otherwise 0.
double SparseRadius(const NeighbourTable& neighbours, int count) {
  constexpr int kFewestSparse = 4 * kPlaneNeighbours;  // Fewer may be strays.
  constexpr double kPlainlySparser = 2.5;
  if (count < 2 * kFewestSparse) return 0;
  std::vector<double> areas(count);
  for (int row = 0; row < count; ++row) areas[row] = neighbours[row].back().squared_distance;
  std::ranges::sort(areas);
  double left = std::accumulate(areas.begin(), areas.end(), 0.0) / 2;
  int rank = 0;
  while (rank < count - kFewestSparse && (left -= areas[rank]) > 0) ++rank;
  return areas[rank] > Square(kPlainlySparser) * areas[count / 2] ? std::sqrt(areas[rank]) : 0;
}

}  // namespace

LocalPlane FitLocalPlane(const double* point, const Points& points,
                         std::span<const Neighbour> neighbours) {
  const double share = 1.0 / neighbours.size();
  Vec3 centre;
  for (const Neighbour& other : neighbours) centre += share * Vec3::Load(points[other.row]);
  std::array<Vec3, 3> scatter;
  for (const Neighbour& other : neighbours) {
    const Vec3 offset = Vec3::Load(points[other.row]) - centre;
    scatter[0] += offset.x * offset;
    scatter[1] += offset.y * offset;
    scatter[2] += offset.z * offset;
  }
  const Vec3 normal = FlattestDirection(scatter);
  const Vec3 offset = Vec3::Load(point) - centre;
  const double height = Dot(offset, normal);
  const Vec3 spread = {Dot(scatter[0], normal), Dot(scatter[1], normal), Dot(scatter[2], normal)};
  return {normal, std::abs(height), std::sqrt(std::max(0.0, share * Dot(spread, normal))),
          std::sqrt(neighbours.back().squared_distance), Norm(offset - height * normal)};
}

std::vector<int> FlatRows(const Points& points) {
  // In radii of a neighbourhood. Clutter is about 0.27 thick.
  constexpr double kMostThickness = 0.15;
  constexpr double kMostHeight = 0.4;
  if (points.size() < 4 * kPlaneNeighbours) return {};
  const NeighbourTable neighbours = NearestNeighbours(points, kPlaneNeighbours);
  const std::vector<LocalPlane> planes = FitLocalPlanes(points, neighbours);
  const auto flat = [&planes](const Neighbour& other) {
    return planes[other.row].thickness < kMostThickness * planes[other.row].radius;
  };
  std::vector<int> rows;
  for (int row = 0; row < points.size(); ++row) {
    if (planes[row].height < kMostHeight * planes[row].radius &&
        3 * std::ranges::count_if(neighbours[row], flat) >= 2 * kPlaneNeighbours) {
      rows.push_back(row);
    }
  }
  return rows;
}

std::vector<int> SheetRows(const Points& points) {
  if (points.size() < 4 * kPlaneNeighbours) return Indices(points.size());
  std::vector<int> rows = CrowdedRows(points);
  std::vector<int> lonely;
  std::ranges::set_difference(Indices(points.size()), rows, std::back_inserter(lonely));
  for (const int row : FlatRows(points.Rows(lonely))) rows.push_back(lonely[row]);
  std::ranges::sort(rows);
  // Strays shelter each other, so where many have gone, look again.
  for (size_t before = points.size(), pass = 0; pass < 4; ++pass) {
    const std::vector<char> off = OffTheSheet(points.Rows(rows));
    size_t kept = 0;
    for (size_t k = 0; k < rows.size(); ++k) {
      if (off[k] == 0) rows[kept++] = rows[k];
    }
    rows.resize(kept);
    if (std::exchange(before, rows.size()) - rows.size() <= rows.size() / 1000) break;
  }
  return rows;
}

bool Sheet::Encloses() const {
  const auto on_edge = [](const LocalPlane& plane) { return plane.lean > 0.4 * plane.radius; };
  return nodes.size() >= 200 &&
         std::count_if(planes.begin(), planes.end(), on_edge) < 0.1 * std::sqrt(nodes.size());
}

Sheet ThinSheet(const Points& points, int most) {
  Sheet sheet;
  sheet.nodes = points;
  // Thinning by distance also evens out scan lines and clumps. It starts from the spacing of a
  // random subset, and grows as the count asks.
  const Points subset = points.Rows(Indices(std::min(points.size(), most / 2)));
  std::vector<double> gaps;
  for (const Neighbour& nearest : NearestNeighbours(subset, 1).entries) {
    gaps.push_back(std::sqrt(nearest.squared_distance));
  }
  for (double radius = Quantile(gaps, 0.5); radius > 0 && sheet.nodes.size() > most / 4;) {
    sheet.nodes = sheet.nodes.Rows(PoissonDiskRows(sheet.nodes, radius));
    if (sheet.nodes.size() <= most) break;
    radius *= 1.1 * std::sqrt(1.0 * sheet.nodes.size() / most);
  }
  sheet.neighbours = NearestNeighbours(sheet.nodes, kPlaneNeighbours);
  if (const double radius = SparseRadius(sheet.neighbours, sheet.nodes.size()); radius > 0) {
    // A neighbourhood's radius is about two spacings, and thinning by half of one drops few points.
    sheet.nodes = sheet.nodes.Rows(PoissonDiskRows(sheet.nodes, radius / 4));
    sheet.neighbours = NearestNeighbours(sheet.nodes, kPlaneNeighbours);
  }
  sheet.planes = FitLocalPlanes(sheet.nodes, sheet.neighbours);
  sheet.spacing = MedianOf(sheet.planes, &LocalPlane::radius) / 2;
  sheet.thickness = MedianOf(sheet.planes, &LocalPlane::thickness);
  return sheet;
}

}  // namespace skerry
