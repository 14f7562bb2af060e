#include "core/solid/meshing/scan_mesh.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/parallel.h"
#include "core/cloud/disjoint_sets.h"
#include "core/evolve/rng.h"
#include "core/geometry/delaunay.h"
#include "core/solid/meshing/orientation.h"
#include "core/solid/meshing/surfels.h"

namespace skerry::solid {
namespace {

struct MeshTuning {
  // In spacings. It keeps points on a regular grid from sharing circumspheres by the thousand.
  double jitter = 0.02;
  int fewest_surfels = 50;
  // A piece of the mesh with a smaller share of the triangles is a bubble around a few strays.
  double least_piece = 0.002;
  // In spacings. Random sampling leaves triangles with sides of up to 5.
  double gap_side = 7;
  double gap_height = 1.5;   // In spacings: lower triangles are slivers along an edge.
  double wide_share = 0.05;  // Of the scanned area.
  // A tube's end has less than this mean cosine between its triangles and the surface at their
  // corners. A spot on a right-angled edge has about 0.5.
  double tube_alignment = 0.2;
  double tube_share = 0.005;  // Of the scanned area. A smaller gap is a spot, whatever its shape.
};
constexpr MeshTuning kMesh;

Vec3 AreaVector(const ScanMesh& mesh, const std::array<int, 3>& triangle) {
  const Vec3 origin = mesh.points[triangle[0]];
  return 0.5 * Cross(mesh.points[triangle[1]] - origin, mesh.points[triangle[2]] - origin);
}

double SpacingAt(const ScanMesh& mesh, const std::array<int, 3>& triangle) {
  return std::max(
      {mesh.spacings[triangle[0]], mesh.spacings[triangle[1]], mesh.spacings[triangle[2]]});
}

bool SpansGap(const ScanMesh& mesh, const std::array<int, 3>& triangle) {
  double longest = 0;
  for (int i = 0; i < 3; ++i) {
    longest =
        std::max(longest, Norm(mesh.points[triangle[i]] - mesh.points[triangle[(i + 1) % 3]]));
  }
  return longest > kMesh.gap_side * SpacingAt(mesh, triangle);
}

int CornerOf(const Tetrahedron& cell, int vertex) {
  return static_cast<int>(std::ranges::find(cell.corners, vertex) - cell.corners.begin());
}

// Adds the facets between inside and outside cells. Where more than two meet at a side, those that
// bound the same wedge of inside cells become twins, so that the mesh is a manifold.
void AddBoundary(const std::vector<Tetrahedron>& cells, const std::vector<char>& inside,
                 ScanMesh& mesh) {
  const auto bounds = [&](int cell, int side) {
    return inside[cell] != 0 && inside[cells[cell].neighbours[side]] == 0;
  };
  std::vector<int> first_triangle(cells.size());
  std::vector<std::pair<int, int>> facets;
  for (int cell = 0; cell < cells.size(); ++cell) {
    first_triangle[cell] = static_cast<int>(facets.size());
    for (int side = 0; side < 4; ++side) {
      if (!bounds(cell, side)) continue;
      facets.emplace_back(cell, side);
      const auto [i, j, k] = kFacetCorners[side];
      const std::array<int, 4>& corners = cells[cell].corners;
      mesh.triangles.push_back({corners[i], corners[j], corners[k]});
    }
  }
  mesh.twins.resize(facets.size());
  for (int triangle = 0; triangle < facets.size(); ++triangle) {
    for (int i = 0; i < 3; ++i) {
      const std::array<int, 3>& corners = mesh.triangles[triangle];
      int cell = facets[triangle].first;
      // Turning about the side, leave each cell by the facet opposite `behind`.
      int behind = corners[(i + 2) % 3];
      int side = CornerOf(cells[cell], behind);
      while (!bounds(cell, side)) {
        behind = std::accumulate(cells[cell].corners.begin(), cells[cell].corners.end(), 0) -
                 corners[i] - corners[(i + 1) % 3] - behind;
        cell = cells[cell].neighbours[side];
        side = CornerOf(cells[cell], behind);
      }
      int other = first_triangle[cell];
      while (facets[other].second != side) ++other;
      const auto start = std::ranges::find(mesh.triangles[other], corners[(i + 1) % 3]);
      mesh.twins[triangle][i] = 3 * other + static_cast<int>(start - mesh.triangles[other].begin());
    }
  }
}

// The connected sets of the triangles that `chosen` accepts.
template <class Chosen>
std::vector<std::vector<int>> ConnectedTriangles(const ScanMesh& mesh, Chosen chosen) {
  std::vector<char> open(mesh.triangles.size());
  for (int triangle = 0; triangle < open.size(); ++triangle) open[triangle] = chosen(triangle);
  std::vector<std::vector<int>> pieces;
  for (int start = 0; start < open.size(); ++start) {
    if (std::exchange(open[start], 0) == 0) continue;
    std::vector<int>& piece = pieces.emplace_back(1, start);
    for (size_t next = 0; next < piece.size(); ++next) {
      for (const int twin : mesh.twins[piece[next]]) {
        if (std::exchange(open[twin / 3], 0) != 0) piece.push_back(twin / 3);
      }
    }
  }
  return pieces;
}

// Drops the small pieces, and the scanned points that no triangle uses. Returns the old index of
// each vertex.
std::vector<int> Compact(ScanMesh& mesh) {
  std::vector<int> new_triangle(mesh.triangles.size(), -1);
  std::vector<int> new_vertex(mesh.size(), -1);
  for (const std::vector<int>& piece : ConnectedTriangles(mesh, [](int) { return true; })) {
    if (piece.size() < std::max(kMesh.least_piece * mesh.triangles.size(), 20.0)) continue;
    for (const int triangle : piece) {
      new_triangle[triangle] = 0;
      for (const int vertex : mesh.triangles[triangle]) new_vertex[vertex] = 0;
    }
  }
  ScanMesh kept;
  kept.noise = mesh.noise;
  std::vector<int> old_vertex;
  for (int vertex = 0; vertex < mesh.size(); ++vertex) {
    if (new_vertex[vertex] < 0 && !mesh.IsFar(vertex)) continue;
    new_vertex[vertex] = kept.size();
    old_vertex.push_back(vertex);
    kept.points.push_back(mesh.points[vertex]);
    kept.spacings.push_back(mesh.spacings[vertex]);
  }
  int count = 0;
  for (int& index : new_triangle) index = index < 0 ? -1 : count++;
  for (int triangle = 0; triangle < new_triangle.size(); ++triangle) {
    if (new_triangle[triangle] < 0) continue;
    for (int& vertex : kept.triangles.emplace_back(mesh.triangles[triangle])) {
      vertex = new_vertex[vertex];
    }
    for (int& twin : kept.twins.emplace_back(mesh.twins[triangle])) {
      twin = 3 * new_triangle[twin / 3] + twin % 3;
    }
  }
  mesh = std::move(kept);
  return old_vertex;
}

void FindGaps(std::span<const Vec3> planes, ScanMesh& mesh) {
  const auto spans_gap = [&](int triangle) { return SpansGap(mesh, mesh.triangles[triangle]); };
  for (int triangle = 0; triangle < mesh.triangles.size(); ++triangle) {
    if (!spans_gap(triangle)) mesh.area += Norm(AreaVector(mesh, mesh.triangles[triangle]));
  }
  for (const std::vector<int>& piece : ConnectedTriangles(mesh, spans_gap)) {
    ScanGap gap;
    double alignment = 0;
    double spacing = 0;
    for (const int triangle : piece) {
      const Vec3 area = AreaVector(mesh, mesh.triangles[triangle]);
      gap.area += Norm(area);
      spacing += SpacingAt(mesh, mesh.triangles[triangle]) / piece.size();
      for (const int vertex : mesh.triangles[triangle]) {
        gap.rim.push_back(vertex);
        alignment += std::abs(Dot(area, planes[vertex])) / 3;
      }
    }
    if (gap.area < kMesh.gap_side * kMesh.gap_height * Square(spacing)) continue;
    std::ranges::sort(gap.rim);
    gap.rim.erase(std::unique(gap.rim.begin(), gap.rim.end()), gap.rim.end());
    if (gap.area > kMesh.wide_share * mesh.area || mesh.IsFar(gap.rim.back()))
      gap.kind = GapKind::kWide;
    if (alignment < kMesh.tube_alignment * gap.area && gap.area > kMesh.tube_share * mesh.area) {
      gap.kind = GapKind::kTubeEnd;
    }
    mesh.gaps.push_back(std::move(gap));
  }
  std::ranges::stable_sort(mesh.gaps, std::greater(), &ScanGap::area);
}

}  // namespace

bool ScanMesh::Closed() const {
  return !triangles.empty() &&
         std::ranges::count(gaps, GapKind::kSpot, &ScanGap::kind) == std::ssize(gaps);
}

ScanMesh MeshScan(Points sample) {
  ScanMesh mesh;
  if (sample.size() < kMesh.fewest_surfels) return mesh;
  const Surfels surfels = MakeSurfels(std::move(sample));
  if (surfels.elements.size() < kMesh.fewest_surfels) return mesh;
  mesh.noise = surfels.noise;
  Rng rng({0});
  std::vector<Vec3> sites;
  for (const Surfel& surfel : surfels.elements) {
    mesh.points.push_back(surfel.position);
    mesh.spacings.push_back(static_cast<float>(surfel.spacing));
    const Vec3 shift = {rng.Uniform(-1, 1), rng.Uniform(-1, 1), rng.Uniform(-1, 1)};
    sites.push_back(surfel.position + kMesh.jitter * surfel.spacing * shift);
  }
  {
    const Tetrahedralisation delaunay = Delaunay(sites);
    if (TaskCancelled()) return {};
    mesh.points.insert(mesh.points.end(), delaunay.vertices.end() - ScanMesh::kFarVertices,
                       delaunay.vertices.end());
    mesh.spacings.resize(mesh.size(), 0);
    AddBoundary(delaunay.cells, InsideCells(delaunay, surfels.elements), mesh);
  }
  std::vector<Vec3> planes;
  for (const int vertex : Compact(mesh)) {
    planes.push_back(vertex < sites.size() ? surfels.elements[vertex].normal : Vec3{});
  }
  FindGaps(planes, mesh);
  return mesh;
}

MeshGraph::MeshGraph(const ScanMesh& mesh)
    : mesh_(mesh),
      starts_(mesh.size() + 1, 0),
      neighbours_(3 * mesh.triangles.size()),
      normals_(mesh.size()) {
  for (const auto& triangle : mesh.triangles) {
    for (const int vertex : triangle) ++starts_[vertex];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (const auto& triangle : mesh.triangles) {
    const Vec3 area = SpansGap(mesh, triangle) ? Vec3{} : AreaVector(mesh, triangle);
    for (int i = 0; i < 3; ++i) {
      neighbours_[--starts_[triangle[i]]] = triangle[(i + 1) % 3];
      normals_[triangle[i]] += area;
    }
  }
  for (Vec3& normal : normals_) normal = Unit(normal);
}

}  // namespace skerry::solid
