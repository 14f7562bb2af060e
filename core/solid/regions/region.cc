#include "core/solid/regions/region.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/solid/primitives/primitive_fit.h"

namespace skerry::solid {

std::vector<int> LabelsOf(std::span<const Region> regions, int vertex_count) {
  std::vector<int> labels(vertex_count, kNoRegion);
  for (int region = 0; region < regions.size(); ++region) {
    for (const int vertex : regions[region].members) labels[vertex] = region;
  }
  return labels;
}

void SetMembers(std::span<const int> labels, std::vector<Region>& regions) {
  for (Region& region : regions) region.members.clear();
  for (int vertex = 0; vertex < labels.size(); ++vertex) {
    if (labels[vertex] >= 0) regions[labels[vertex]].members.push_back(vertex);
  }
}

OrientedPoints SampleOf(const MeshGraph& graph, std::span<const int> vertices, size_t most) {
  OrientedPoints sample;
  for (const int vertex : EvenSubset(vertices, most)) {
    sample.points.push_back(graph.point(vertex));
    sample.normals.push_back(graph.normal(vertex));
  }
  return sample;
}

std::vector<int> SureMembers(const MeshGraph& graph, std::span<const Region> regions,
                             std::span<const int> labels, int region, double noise) {
  const std::vector<int>& members = regions[region].members;
  std::vector<int> sure;
  for (const int vertex : members) {
    // Judged at the foot, so that the vertex's own noise has no say.
    const auto near = [&](int other) {
      const int label = labels[other];
      return label >= 0 && label != region &&
             std::abs(regions[label]
                          .surface.Offset(regions[region].surface.Foot(graph.point(vertex)))
                          .distance) < (kFitWidth + 1) * noise;
    };
    if (std::ranges::none_of(graph.Neighbours(vertex), near)) sure.push_back(vertex);
  }
  return 2 * sure.size() > members.size() ? sure : members;
}

ImplicitSurface Facing(const Primitive& primitive, const OrientedPoints& sample) {
  double agreement = 0;
  for (size_t i = 0; i < sample.points.size(); ++i) {
    agreement += Dot(OffsetFrom(primitive, sample.points[i]).normal, sample.normals[i]);
  }
  return {primitive, agreement < 0};
}

std::vector<Adjacency> FindAdjacencies(const MeshGraph& graph, std::span<const Region> regions,
                                       std::span<const int> labels) {
  // The cosine of 14 degrees. A side may lie a spacing away from where a small fillet is tangent.
  constexpr double kSmoothCosine = 0.97;
  std::map<std::pair<int, int>, Adjacency> found;
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    const int first = labels[vertex];
    if (first < 0) continue;
    for (const int other : graph.Neighbours(vertex)) {
      const int second = labels[other];
      if (second <= first) continue;
      Adjacency& pair = found.try_emplace({first, second}, Adjacency{first, second}).first->second;
      const Vec3 middle = 0.5 * (graph.point(vertex) + graph.point(other));
      const double cosine = Dot(regions[first].surface.Offset(middle).normal,
                                regions[second].surface.Offset(middle).normal);
      ++pair.sides;
      pair.smooth_sides += cosine > kSmoothCosine ? 1 : 0;
    }
  }
  std::vector<Adjacency> adjacencies;
  adjacencies.reserve(found.size());
  for (const auto& [key, pair] : found) adjacencies.push_back(pair);
  return adjacencies;
}

std::vector<std::vector<int>> LabelComponents(const MeshGraph& graph, std::span<const int> labels) {
  std::vector<std::vector<int>> components;
  std::vector<char> seen(graph.size(), 0);
  for (int start = 0; start < graph.size(); ++start) {
    if (std::exchange(seen[start], 1) != 0) continue;
    std::vector<int>& component = components.emplace_back(1, start);
    for (size_t next = 0; next < component.size(); ++next) {
      for (const int other : graph.Neighbours(component[next])) {
        if (labels[other] == labels[start] && std::exchange(seen[other], 1) == 0) {
          component.push_back(other);
        }
      }
    }
  }
  return components;
}

}  // namespace skerry::solid
