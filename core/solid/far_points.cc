#include "core/solid/far_points.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/cloud/disjoint_sets.h"
#include "core/cloud/neighbours.h"
#include "core/solid/finish.h"

namespace skerry::solid {
namespace {

struct FarPointTuning {
  // A point is in a detail if so many other far ones lie within so many of the cloud's spacings.
  // That holds on a strip one spacing wide, and hardly ever in clutter.
  int neighbours = 6;
  double reach = 3;
  double rim_reach = 2;  // In the mesh's spacings. Half of a rim's points lie just beyond it.
};
constexpr FarPointTuning kFar;

// The mesh's spacing at each of the points, or 0 where the point lies at the rim of an opening.
std::vector<double> SpacingsAt(const MeshGraph& graph, const SolidGenome& genome,
                               const Points& points) {
  const ScanMesh& mesh = graph.mesh();
  Points vertices(3, mesh.size() - ScanMesh::kFarVertices);
  for (int vertex = 0; vertex < vertices.size(); ++vertex)
    mesh.points[vertex].Store(vertices[vertex]);
  std::vector<char> on_rim(mesh.size(), 0);
  for (const ScanGap& gap : mesh.gaps) {
    for (const int vertex : gap.rim)
      on_rim[vertex] = static_cast<char>(genome.labels[vertex] == kBeyondRim);
  }
  const NeighbourIndex index(vertices);
  std::vector<double> spacings(points.size());
  ParallelChunks(points.size(), 4096, [&](int begin, int end) {
    for (int row = begin; row < end; ++row) {
      const auto [vertex, squared_distance] = index.Nearest(points[row]);
      const bool at_rim =
          on_rim[vertex] != 0 && squared_distance < Square(kFar.rim_reach * mesh.spacings[vertex]);
      spacings[row] = at_rim ? 0 : mesh.spacings[vertex];
    }
  });
  return spacings;
}

}  // namespace

FarPoints ClassifyFarPoints(const CloudView& cloud, const MeshGraph& graph,
                            const SolidGenome& genome) {
  const std::vector<double> distances = ProjectCloud(genome.solid, cloud).distances;
  std::vector<int> rows;
  for (int row = 0; row < cloud.size(); ++row) {
    if (distances[row] > kStrayDistance * genome.noise) rows.push_back(row);
  }
  if (rows.size() <= kFar.neighbours) return {rows, {}};
  const Points points = cloud.Rows(rows);
  const NeighbourTable near = NearestNeighbours(points, kFar.neighbours);
  const std::vector<double> spacings = SpacingsAt(graph, genome, points);
  const double thinning = std::sqrt(1.0 * graph.size() / cloud.size());
  DisjointSets details(points.size());
  for (int row = 0; row < points.size(); ++row) {
    if (!(near[row].back().squared_distance < Square(kFar.reach * thinning * spacings[row])))
      continue;
    for (const Neighbour& other : near[row]) details.Join(row, other.row);
  }
  FarPoints far;
  for (const std::vector<int>& detail : details.Sets(1)) {
    if (detail.size() == 1) {
      far.strays.push_back(rows[detail[0]]);
      continue;
    }
    Box& box = far.details.emplace_back();
    for (const int row : detail) box.Include(Vec3::Load(points[row]));
  }
  std::ranges::sort(far.strays);
  return far;
}

}  // namespace skerry::solid
