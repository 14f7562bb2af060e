// A closed, oriented triangle mesh through a scan's points. It gives a solid its topology.
#pragma once

#include <array>
#include <span>
#include <tuple>
#include <vector>

#include "core/base/points.h"
#include "core/base/vec3.h"

namespace skerry::solid {

enum class GapKind {
  kSpot,     // Small, and the surface around it leads into it. A solid is closed over it.
  kTubeEnd,  // The surface around it runs on past it, so closing it would invent a face.
  kWide,
};

// Connected triangles that span a place without points.
struct ScanGap {
  GapKind kind = GapKind::kSpot;
  double area = 0;
  std::vector<int> rim;  // The vertices of its triangles.

  auto Fields() { return std::tie(kind, area, rim); }
};

struct ScanMesh {
  // Points of the scan and, last, kFarVertices that close the mesh behind an open scan.
  std::vector<Vec3> points;
  std::vector<float> spacings;                // Of the points about each vertex.
  std::vector<std::array<int, 3>> triangles;  // Anticlockwise, seen from outside.
  // For each side, from corner i to i + 1: 3 t + j, where it is side j of triangle t.
  std::vector<std::array<int, 3>> twins;
  std::vector<ScanGap> gaps;
  double noise = 0;  // The standard deviation of the points across the surface.
  double area = 0;   // Less the gaps.

  static constexpr int kFarVertices = 4;
  int size() const { return static_cast<int>(points.size()); }
  bool IsFar(int vertex) const { return vertex >= size() - kFarVertices; }
  bool Closed() const;

  auto Fields() { return std::tie(points, spacings, triangles, twins, gaps, noise, area); }
};

// `sample` is normalised, distinct and in random order. The mesh has no triangle if the sample
// shows no surface.
ScanMesh MeshScan(Points sample);

// A mesh with the neighbours and the outward normal of each vertex.
class MeshGraph {
 public:
  // `mesh` must outlive this.
  explicit MeshGraph(const ScanMesh& mesh);

  const ScanMesh& mesh() const { return mesh_; }
  int size() const { return mesh_.size(); }
  Vec3 point(int vertex) const { return mesh_.points[vertex]; }
  Vec3 normal(int vertex) const { return normals_[vertex]; }
  // All the vertices that share a side with it, across gaps too.
  std::span<const int> Neighbours(int vertex) const {
    return {neighbours_.data() + starts_[vertex], neighbours_.data() + starts_[vertex + 1]};
  }

 private:
  const ScanMesh& mesh_;
  std::vector<int> starts_;
  std::vector<int> neighbours_;
  std::vector<Vec3> normals_;
};

}  // namespace skerry::solid
