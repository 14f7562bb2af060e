#include "core/solid/simplification.h"

#include <algorithm>
#include <map>

#include "core/base/parallel.h"
#include "core/brep/face_domain.h"
#include "core/cloud/disjoint_sets.h"
#include "core/solid/topology/embedding.h"
#include "core/solid/topology/piercing.h"

namespace skerry::solid {
namespace {

struct SimplificationTuning {
  int most_trials = 10;
  double small_face = 0.12;  // As a share of the vertices.
};
constexpr SimplificationTuning kSimplification;

// Sets of regions to dissolve together: each run of fillets of one radius, then single small faces.
std::vector<std::vector<int>> BlendCandidates(const Partition& partition,
                                              std::span<const FaceRelation> relations) {
  const std::vector<Region>& regions = partition.regions;
  std::vector<int> tangents(regions.size(), 0);
  for (const auto [kind, first, second] : relations) {
    if (kind != RelationKind::kTangent) continue;
    ++tangents[first];
    ++tangents[second];
  }
  std::map<long, std::vector<int>> by_radius;
  std::vector<int> singles;
  for (int region = 0; region < regions.size(); ++region) {
    const Primitive& shape = regions[region].surface.primitive();
    const size_t size = regions[region].members.size();
    if (size == 0 || size > kSimplification.small_face * partition.labels.size()) continue;
    if (tangents[region] >= 2 && shape.radius > 0 && shape.kind != FaceKind::kCone) {
      by_radius[std::lround(shape.radius / partition.noise)].push_back(region);
    } else if (shape.kind != FaceKind::kCylinder && shape.kind != FaceKind::kSpline) {
      singles.push_back(region);
    }
  }
  std::vector<std::vector<int>> candidates;
  candidates.reserve(by_radius.size() + singles.size());
  for (auto& [radius, run] : by_radius) candidates.push_back(std::move(run));
  // Cones and tori are most often chamfers and fillets.
  std::ranges::stable_sort(singles, {}, [&](int region) {
    const FaceKind kind = regions[region].surface.kind();
    return std::pair(kind != FaceKind::kCone && kind != FaceKind::kTorus,
                     regions[region].members.size());
  });
  for (const int region : singles) candidates.push_back({region});
  return candidates;
}

int OtherFace(const Solid& solid, EdgeUse use) {
  return use.reversed ? solid.edges[use.edge].left : solid.edges[use.edge].right;
}

// For each face, which of its loops it could do without.
std::vector<std::vector<char>> InnerLoops(const Solid& solid, double tolerance) {
  const std::vector<std::vector<Vec3>> edges = EdgePoints(solid, tolerance);
  std::vector<std::vector<char>> inner(solid.faces.size());
  ParallelFor(static_cast<int>(solid.faces.size()), [&](int index) {
    const SolidFace& face = solid.faces[index];
    inner[index].assign(face.loops.size(), 0);
    const FaceKind kind = face.surface.kind();
    if (kind != FaceKind::kPlane && kind != FaceKind::kCylinder) return;
    const ImplicitSurface surface(face.surface);
    const SpaceLoops loops = LoopPoints(face, edges);
    for (size_t loop = 0; loop < loops.size(); ++loop) {
      // Run backwards, a hole's loop bounds a face of its own.
      const SpaceLoops filling = {{loops[loop].rbegin(), loops[loop].rend()}};
      inner[index][loop] = static_cast<char>(FaceDomain(surface, filling).valid());
    }
  });
  return inner;
}

// The assembly's faces with `kept` set, less the loops that they share with the others.
Assembly Restricted(const Assembly& whole, std::span<const char> kept) {
  Assembly part;
  std::map<int, int> faces = {{kNoFace, kNoFace}};
  for (int face = 0; face < kept.size(); ++face) {
    if (kept[face] != 0) faces.emplace(face, faces.size() - 1);
  }
  std::map<int, int> edges;
  std::map<int, int> vertices;
  const auto vertex = [&](int old) {
    const auto [entry, added] = vertices.emplace(old, vertices.size());
    if (added) part.solid.vertices.push_back(whole.solid.vertices[old]);
    return entry->second;
  };
  for (int index = 0; index < kept.size(); ++index) {
    if (kept[index] == 0) continue;
    part.labels.push_back(whole.labels[index]);
    part.members.push_back(whole.members[index]);
    SolidFace& face = part.solid.faces.emplace_back(whole.solid.faces[index]);
    std::erase_if(face.loops, [&](const EdgeLoop& loop) {
      return !faces.contains(OtherFace(whole.solid, loop[0]));
    });
    for (EdgeLoop& loop : face.loops) {
      for (EdgeUse& use : loop) {
        const auto [entry, added] = edges.emplace(use.edge, edges.size());
        if (added) {
          SolidEdge& edge = part.solid.edges.emplace_back(whole.solid.edges[use.edge]);
          edge.from = vertex(edge.from);
          edge.to = vertex(edge.to);
          edge.left = faces.at(edge.left);
          edge.right = faces.at(edge.right);
        }
        use.edge = entry->second;
      }
    }
  }
  return part;
}

}  // namespace

std::optional<Assembly> WithoutBlends(const MeshGraph& graph,
                                      std::span<const FaceRelation> relations, Assembly assembly,
                                      Partition& partition) {
  const size_t face_count = assembly.solid.faces.size();
  int trials = 0;
  for (const std::vector<int>& regions : BlendCandidates(partition, relations)) {
    if (++trials > kSimplification.most_trials || TaskCancelled()) break;
    Partition trial = partition;
    std::vector<std::vector<int>> faces;
    faces.reserve(regions.size());
    for (const int region : regions) faces.push_back(trial.regions[region].members);
    Dissolve(graph, faces, trial);
    Assembly plainer =
        Assemble({trial.noise, /*simplified=*/true}, graph, trial.regions, trial.labels);
    if (!plainer.faults.empty() || plainer.loose_count > assembly.loose_count ||
        plainer.solid.Closed() != assembly.solid.Closed()) {
      continue;
    }
    assembly = std::move(plainer);
    partition = std::move(trial);
  }
  if (assembly.solid.faces.size() >= face_count) return std::nullopt;
  return assembly;
}

std::optional<Assembly> WithoutFeatures(const Assembly& assembly, double share, double noise) {
  const Solid& solid = assembly.solid;
  const int count = static_cast<int>(solid.faces.size());
  const std::vector<std::vector<char>> inner = InnerLoops(solid, kTightGap * noise);
  // A feature is a set of faces that hang together by their outer loops. It stands on the faces in
  // whose inner loops it sits, and cannot outlast them.
  std::vector<char> on_inner_loop(solid.edges.size(), 0);
  std::vector<std::pair<int, int>> stands_on;
  DisjointSets features(count);
  for (int face = 0; face < count; ++face) {
    for (size_t loop = 0; loop < inner[face].size(); ++loop) {
      const EdgeLoop& uses = solid.faces[face].loops[loop];
      const auto open = [&](EdgeUse use) { return solid.edges[use.edge].open(); };
      if (inner[face][loop] == 0 || std::ranges::any_of(uses, open)) continue;
      for (const EdgeUse use : uses) {
        on_inner_loop[use.edge] = 1;
        features.Join(OtherFace(solid, uses[0]), OtherFace(solid, use));
      }
      stands_on.emplace_back(OtherFace(solid, uses[0]), face);
    }
  }
  for (size_t edge = 0; edge < solid.edges.size(); ++edge) {
    if (on_inner_loop[edge] == 0 && !solid.edges[edge].open())
      features.Join(solid.edges[edge].left, solid.edges[edge].right);
  }
  std::vector<double> sizes(count, 0);
  double total = 0;
  for (int face = 0; face < count; ++face) {
    sizes[features.Find(face)] += assembly.members[face].size();
    total += assembly.members[face].size();
  }
  std::vector<char> gone(count, 0);
  for (const auto& [face, base] : stands_on) {
    gone[features.Find(face)] = static_cast<char>(sizes[features.Find(face)] < share * total);
  }
  for (bool changed = true; std::exchange(changed, false);) {
    for (const auto& [face, base] : stands_on) {
      changed |= gone[features.Find(base)] != 0 && std::exchange(gone[features.Find(face)], 1) == 0;
    }
  }
  std::vector<char> kept(count);
  for (int face = 0; face < count; ++face)
    kept[face] = static_cast<char>(gone[features.Find(face)] == 0);
  const auto kept_count = std::ranges::count(kept, 1);
  if (kept_count == 0 || kept_count == count) return std::nullopt;
  Assembly plainer = Restricted(assembly, kept);
  if (!FindPiercings(plainer.solid, kLargestGap * noise).empty()) return std::nullopt;
  return plainer;
}

}  // namespace skerry::solid
