#include "core/solid/genome.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/archive.h"
#include "core/base/parallel.h"
#include "core/solid/topology/embedding.h"

namespace skerry::solid {
namespace {

struct ScoreTuning {
  size_t relation_points = 4000;  // Of each face.
  size_t least_detail = 8;        // In vertices. Strays seldom come in larger clumps.
  // In chi-square. A closed solid beats any shell, and a loose edge costs about what a face does.
  double open_price = 1e7;
  double loose_price = 50;
  double control_point_price = 5;
  // On the vertices' chi-square, so that it takes more than a slight error of form to split a face.
  double likelihood_weight = 0.5;
};
constexpr ScoreTuning kScore;

std::vector<double> LabelDistances(const MeshGraph& graph, const Partition& partition) {
  std::vector<double> distances(graph.size(), INFINITY);
  ParallelChunks(graph.size(), 8192, [&](int begin, int end) {
    for (int vertex = begin; vertex < end; ++vertex) {
      const int label = partition.labels[vertex];
      if (label >= 0)
        distances[vertex] =
            std::abs(partition.regions[label].surface.Offset(graph.point(vertex)).distance);
    }
  });
  return distances;
}

// The connected sets of vertices that lie too far from their surfaces for noise or strays.
std::vector<std::vector<int>> MissedDetails(const MeshGraph& graph,
                                            std::span<const double> distances, double noise) {
  std::vector<int> far(graph.size());
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    far[vertex] = !graph.mesh().IsFar(vertex) && distances[vertex] > kStrayDistance * noise ? 1 : 0;
  }
  // A rim runs through the outermost points, so half of them lie beyond it.
  for (const ScanGap& gap : graph.mesh().gaps) {
    for (const int vertex : gap.rim) far[vertex] = 0;
  }
  std::vector<std::vector<int>> details = LabelComponents(graph, far);
  std::erase_if(details, [&](const auto& set) {
    return far[set[0]] == 0 || set.size() < kScore.least_detail;
  });
  return details;
}

}  // namespace

int SizeOf(const Solid& solid, int freedom) {
  int size = (freedom + 2) / 3;
  for (const SolidFace& face : solid.faces) size += face.surface.spline.size();
  return size;
}

SolidGenome MakeGenome(const MeshGraph& graph, Partition partition) {
  const auto build = [&](Partition& own) {
    RelationSummary related =
        Relate(graph, RelationScope::kAll, RegionPoints(graph, own, kScore.relation_points), own);
    return std::pair(std::move(related), AssembleMending(graph, own));
  };
  auto built = build(partition);
  if (Partition trial = partition; InsertNarrowFaces(graph, built.second, trial)) {
    auto rebuilt = build(trial);
    if (rebuilt.second.faults.size() < built.second.faults.size()) {
      built = std::move(rebuilt);
      partition = std::move(trial);
    }
  }
  const RelationSummary& summary = built.first;
  Assembly& assembly = built.second;
  SolidGenome genome;
  std::set<int> doubtful;
  for (const Fault& fault : assembly.faults) {
    for (const int face : fault.faces) doubtful.insert(assembly.labels[face]);
  }
  for (const std::vector<int>& detail :
       MissedDetails(graph, LabelDistances(graph, partition), partition.noise)) {
    for (const int vertex : detail) doubtful.insert(partition.labels[vertex]);
  }
  for (const SolidEdge& edge : assembly.solid.edges) {
    if (edge.gap < kTightGap * partition.noise) continue;
    for (const int face : {edge.left, edge.right}) {
      if (face != kNoFace && assembly.solid.faces[face].surface.kind() != FaceKind::kSpline)
        doubtful.insert(assembly.labels[face]);
    }
  }
  genome.doubtful.assign(doubtful.lower_bound(0), doubtful.end());
  genome.cut_faults = static_cast<int>(assembly.faults.size());
  assembly = OpenAtFaults(graph, std::move(assembly), partition);

  for (const Region& region : partition.regions)
    genome.surfaces.push_back(region.surface.surface());
  genome.labels.assign(partition.labels.begin(), partition.labels.end());
  genome.noise = partition.noise;
  genome.solid = WithRelations(assembly, summary.relations);
  genome.face_labels = assembly.labels;
  genome.freedom = summary.freedom;
  genome.loose_count = assembly.loose_count;
  // Rivals may assume different noise, so they are compared on the mesh's own estimate.
  const double noise = graph.mesh().noise;
  for (const double distance : LabelDistances(graph, partition)) {
    const double cost = std::min(Square(distance / noise), Square(kStrayDistance));
    genome.score += kScore.likelihood_weight * cost;
    genome.mean_square += cost * Square(noise) / graph.size();
  }
  for (const SolidFace& face : genome.solid.faces) {
    genome.score +=
        PriceOf(face.surface.kind()) + kScore.control_point_price * face.surface.spline.size();
  }
  genome.score +=
      kScore.loose_price * genome.loose_count + (genome.cut_faults > 0 ? kScore.open_price : 0);
  return genome;
}

absl::StatusOr<Partition> PartitionOf(const MeshGraph& graph, const SolidGenome& genome) {
  Partition partition{{}, {genome.labels.begin(), genome.labels.end()}, genome.noise};
  if (genome.labels.size() != graph.size() ||
      std::ranges::max(partition.labels) >= std::ssize(genome.surfaces)) {
    return DamagedInput();
  }
  for (const FaceSurface& surface : genome.surfaces)
    partition.regions.push_back({ImplicitSurface(surface), {}});
  SetMembers(partition.labels, partition.regions);
  return partition;
}

}  // namespace skerry::solid
