#include "core/solid/reconstruction.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <set>

#include "core/base/parallel.h"
#include "core/brep/face_domain.h"
#include "core/geometry/box.h"
#include "core/solid/patches/spline_face.h"
#include "core/solid/primitives/primitive_fit.h"
#include "core/solid/regions/competition.h"
#include "core/solid/topology/embedding.h"

namespace skerry::solid {
namespace {

struct ReconstructionTuning {
  int most_mendings = 10;
  // A face with more vertices is too well attested to be given up for a fault beside it.
  size_t largest_dissolved = 400;
  // A narrow face is sought along a faulty edge of this many guide points, among the vertices
  // within so many reaches, which must fit it within so many standard deviations.
  size_t least_narrow_face = 30;
  double narrow_reach = 0.9;
  double narrow_fit = 1.3;
  size_t narrow_points = 800;
  size_t spline_points = 40'000;
  double farthest_pull = 12;  // In standard deviations. A spline farther from its edge is wrong.
  int most_openings = 8;
  double first_opening = 2;      // In reaches around a fault. It grows while faults remain.
  size_t least_shell_face = 12;  // In vertices.
};
constexpr ReconstructionTuning kReconstruction;

std::vector<SharedBorder> SharedBorders(const MeshGraph& graph, std::span<const int> labels) {
  const BorderGraph borders(graph, labels);
  std::vector<SharedBorder> shared;
  for (int border = 0; border < borders.border_count(); ++border) {
    const int first = borders.LabelOf(borders.Face(2 * border));
    const int second = borders.LabelOf(borders.Face(2 * border + 1));
    if (first >= 0 && second >= 0)
      shared.push_back({first, second, PositionsOf(borders.GuideOf(border))});
  }
  std::ranges::stable_sort(shared, std::greater(),
                           [](const SharedBorder& one) { return one.points.size(); });
  return shared;
}

// Whether any spline moved.
bool PullSplines(const MeshGraph& graph, const Assembly& assembly, Partition& partition) {
  std::map<int, std::vector<Vec3>> edge_points;  // By region.
  bool loose = false;
  for (const int index : assembly.smooth_edges) {
    const SolidEdge& edge = assembly.solid.edges[index];
    if (edge.gap > kReconstruction.farthest_pull * partition.noise) continue;
    loose |= edge.gap > kTightGap / 2 * partition.noise;
    const std::vector<Vec3> points = ChordPoints(edge.curve, INFINITY, 4);
    for (const int face : {edge.left, edge.right}) {
      if (assembly.solid.faces[face].surface.kind() != FaceKind::kSpline) continue;
      std::vector<Vec3>& own = edge_points[assembly.labels[face]];
      own.insert(own.end(), points.begin(), points.end());
    }
  }
  if (!loose) return false;
  const std::vector<std::vector<Vec3>> points =
      RegionPoints(graph, partition, kReconstruction.spline_points);
  for (const auto& [label, on_edges] : edge_points) {
    ImplicitSurface& surface = partition.regions[label].surface;
    FaceSurface pulled = surface.surface();
    pulled.spline = FollowEdges(surface, partition.noise, points[label], on_edges);
    surface = ImplicitSurface(pulled);
  }
  return true;
}

std::pair<size_t, int> Standing(const Assembly& assembly) {
  return {assembly.faults.size(), assembly.loose_count};
}

// For each fault, the smallest of its faces that has not been tried.
std::vector<std::vector<int>> FacesToDissolve(const Assembly& assembly,
                                              const std::set<int>& tried) {
  std::set<int> chosen;
  for (const Fault& fault : assembly.faults) {
    std::vector<int> faces = fault.faces;
    std::erase_if(faces, [&](int face) {
      return assembly.members[face].size() > kReconstruction.largest_dissolved ||
             assembly.solid.faces[face].surface.kind() == FaceKind::kSpline ||
             tried.contains(assembly.members[face][0]);
    });
    if (faces.empty()) continue;
    chosen.insert(
        std::ranges::min(faces, {}, [&](int face) { return assembly.members[face].size(); }));
  }
  std::vector<std::vector<int>> members;
  members.reserve(chosen.size());
  for (const int face : chosen) members.push_back(assembly.members[face]);
  std::ranges::stable_sort(members, {}, &std::vector<int>::size);
  return members;
}

}  // namespace

Partition CompletePartition(const MeshGraph& graph, std::vector<Region> regions, double noise,
                            bool keep_gaps) {
  std::vector<int> labels = LabelsOf(regions, graph.size());
  std::fill(labels.end() - ScanMesh::kFarVertices, labels.end(), kBeyondRim);
  for (const ScanGap& gap : graph.mesh().gaps) {
    if (gap.kind == GapKind::kSpot && !keep_gaps) continue;
    for (const int vertex : gap.rim) labels[vertex] = kBeyondRim;
  }
  CompleteLabels(graph, regions, noise, labels);
  std::ranges::replace(labels, kNoRegion, kBeyondRim);
  SetMembers(labels, regions);
  for (int region = 0, kept = 0; region < regions.size(); ++region) {
    for (const int vertex : regions[region].members) labels[vertex] = kept;
    kept += regions[region].members.empty() ? 0 : 1;
  }
  std::erase_if(regions, [](const Region& region) { return region.members.empty(); });
  return {std::move(regions), std::move(labels), noise};
}

void Dissolve(const MeshGraph& graph, std::span<const std::vector<int>> faces,
              Partition& partition) {
  for (const std::vector<int>& members : faces) {
    for (const int vertex : members) partition.labels[vertex] = kNoRegion;
  }
  FillLabels(graph, partition.regions, partition.labels);
  std::ranges::replace(partition.labels, kNoRegion, kBeyondRim);
  SetMembers(partition.labels, partition.regions);
}

std::vector<std::vector<Vec3>> RegionPoints(const MeshGraph& graph, const Partition& partition,
                                            size_t most) {
  std::vector<std::vector<Vec3>> points(partition.regions.size());
  ParallelFor(static_cast<int>(points.size()), [&](int index) {
    const Region& region = partition.regions[index];
    points[index] =
        SampleOf(graph,
                 SureMembers(graph, partition.regions, partition.labels, index, partition.noise),
                 most)
            .points;
    std::erase_if(points[index], [&](Vec3 point) {
      return std::abs(region.surface.Offset(point).distance) > kFitWidth * partition.noise;
    });
  });
  return points;
}

RelationSummary Relate(const MeshGraph& graph, RelationScope scope,
                       std::vector<std::vector<Vec3>> points, Partition& partition) {
  std::vector<MeasuredSurface> surfaces;
  for (size_t region = 0; region < points.size(); ++region) {
    surfaces.push_back({partition.regions[region].surface, std::move(points[region])});
  }
  RelationSummary summary =
      ImposeRelations(SharedBorders(graph, partition.labels), partition.noise, scope, surfaces);
  for (size_t region = 0; region < surfaces.size(); ++region)
    partition.regions[region].surface = surfaces[region].surface;
  return summary;
}

Assembly AssembleClosely(const MeshGraph& graph, bool simplified, Partition& partition) {
  constexpr int kMostPulls = 2;
  const AssemblyOptions options = {partition.noise, simplified};
  Assembly assembly = Assemble(options, graph, partition.regions, partition.labels);
  for (int pull = 0; pull < kMostPulls; ++pull) {
    Partition pulled = partition;
    if (!PullSplines(graph, assembly, pulled)) break;
    Assembly closer = Assemble(options, graph, pulled.regions, pulled.labels);
    if (Standing(closer) > Standing(assembly)) break;
    partition = std::move(pulled);
    assembly = std::move(closer);
  }
  return assembly;
}

bool InsertNarrowFaces(const MeshGraph& graph, const Assembly& assembly, Partition& partition) {
  const size_t before = partition.regions.size();
  for (const Fault& fault : assembly.faults) {
    if (fault.faces.size() != 2 || fault.places.size() < kReconstruction.least_narrow_face)
      continue;
    Box box;
    for (const GuidePoint& place : fault.places) box.Include(place.position);
    std::vector<int> members;
    std::vector<Primitive> hints;
    for (const int face : fault.faces) {
      const Primitive& shape = assembly.solid.faces[face].surface.primitive;
      if (shape.kind != FaceKind::kSpline) hints.push_back(shape);
      std::ranges::copy_if(assembly.members[face], std::back_inserter(members), [&](int vertex) {
        const Vec3 point = graph.point(vertex);
        return box.SquaredDistance(point) < Square(graph.mesh().spacings[vertex]) &&
               std::ranges::any_of(fault.places, [&](const GuidePoint& place) {
                 return Norm(point - place.position) < kReconstruction.narrow_reach * place.reach;
               });
      });
    }
    if (members.size() < kReconstruction.least_narrow_face / 2) continue;
    const OrientedPoints sample = SampleOf(graph, members, kReconstruction.narrow_points);
    const Recognition fit = Recognise(sample, partition.noise, hints, hints);
    if (!(fit.squared_error <
          Square(kReconstruction.narrow_fit * partition.noise) * sample.points.size()))
      continue;
    for (const int vertex : members)
      partition.labels[vertex] = static_cast<int>(partition.regions.size());
    partition.regions.push_back({Facing(fit.primitive, sample), {}});
  }
  SetMembers(partition.labels, partition.regions);
  return partition.regions.size() > before;
}

Assembly AssembleMending(const MeshGraph& graph, Partition& partition) {
  Assembly assembly = AssembleClosely(graph, false, partition);
  std::set<int> tried;  // The first vertex of each face.
  bool together = true;
  for (int attempt = 0; attempt < kReconstruction.most_mendings && !TaskCancelled(); ++attempt) {
    std::vector<std::vector<int>> faces = FacesToDissolve(assembly, tried);
    if (faces.empty()) break;
    if (!together) faces.resize(1);
    Partition trial = partition;
    Dissolve(graph, faces, trial);
    Assembly mended = AssembleClosely(graph, false, trial);
    if (mended.faults.size() < assembly.faults.size()) {
      partition = std::move(trial);
      assembly = std::move(mended);
    } else if (faces.size() == 1) {
      tried.insert(faces[0][0]);
    } else {
      together = false;
    }
  }
  // A detail that the points are too few for may have to go whole, through states with more faults.
  Partition trial = partition;
  Assembly last = assembly;
  for (int attempt = 0; attempt < kReconstruction.most_mendings && !TaskCancelled(); ++attempt) {
    const std::vector<std::vector<int>> faces = FacesToDissolve(last, {});
    if (faces.empty()) break;
    Dissolve(graph, faces, trial);
    last = AssembleClosely(graph, false, trial);
    if (last.faults.size() >= assembly.faults.size()) continue;
    partition = trial;
    assembly = last;
  }
  return assembly;
}

Assembly OpenAtFaults(const MeshGraph& graph, Assembly assembly, Partition& partition) {
  double reaches = kReconstruction.first_opening;
  for (int round = 1; !assembly.faults.empty(); ++round, reaches *= 1.5) {
    if (TaskCancelled()) return {};
    for (const Fault& fault : assembly.faults) {
      const bool whole = fault.places.empty() || round >= kReconstruction.most_openings;
      const Guide places = EvenSubset<GuidePoint>(fault.places, 1 + fault.places.size() / 2);
      bool cut = false;
      for (const int face : fault.faces) {
        for (const int vertex : assembly.members[face]) {
          const auto near = [&](const GuidePoint& place) {
            return Norm(graph.point(vertex) - place.position) < reaches * place.reach;
          };
          if (!whole && std::ranges::none_of(places, near)) continue;
          partition.labels[vertex] = kBeyondRim;
          cut = true;
        }
        if (whole && cut) break;
      }
    }
    // The cut may leave crumbs of faces, too small to have a rim of their own.
    for (const std::vector<int>& piece : LabelComponents(graph, partition.labels)) {
      if (piece.size() >= kReconstruction.least_shell_face) continue;
      for (const int vertex : piece) partition.labels[vertex] = kBeyondRim;
    }
    SetMembers(partition.labels, partition.regions);
    assembly = Assemble({partition.noise}, graph, partition.regions, partition.labels);
  }
  return assembly;
}

Solid WithRelations(const Assembly& assembly, std::span<const FaceRelation> relations) {
  Solid solid = assembly.solid;
  std::map<int, int> first_face;  // Of each region.
  for (int face = 0; face < solid.faces.size(); ++face) {
    const auto [entry, added] = first_face.emplace(assembly.labels[face], face);
    const FaceKind kind = solid.faces[face].surface.kind();
    if (added || kind == FaceKind::kSpline) continue;
    solid.relations.push_back(
        {kind == FaceKind::kPlane ? RelationKind::kCoplanar : RelationKind::kCoaxial, entry->second,
         face});
  }
  for (const auto [kind, first, second] : relations) {
    if (first_face.contains(first) && first_face.contains(second)) {
      solid.relations.push_back({kind, first_face[first], first_face[second]});
    }
  }
  return solid;
}

}  // namespace skerry::solid
