#include "core/solid/topology/assembly.h"

#include <algorithm>
#include <map>

#include "core/solid/topology/embedding.h"
#include "core/solid/topology/piercing.h"
#include "core/solid/topology/repair.h"

namespace skerry::solid {
namespace {

// Numbers the faces, edges and vertices of an embedding, and lists its faults.
class Collector {
 public:
  explicit Collector(Embedding& embedding)
      : embedding_(embedding), graph_(embedding.graph()), faces_(graph_.face_count(), kNoFace) {}

  Assembly Collect(double spacing) {
    int count = 0;
    for (int face = 0; face < graph_.face_count(); ++face) {
      if (graph_.HasFace(face)) faces_[face] = count++;
    }
    for (int face = 0; face < graph_.face_count(); ++face) {
      if (graph_.HasFace(face)) AddFace(face, spacing);
    }
    return std::move(assembly_);
  }

 private:
  void Note(Fitness fitness, Guide places, std::span<const int> halves) {
    assembly_.loose_count += fitness == Fitness::kLoose ? 1 : 0;
    if (fitness != Fitness::kFaulty) return;
    Fault& fault = assembly_.faults.emplace_back(Fault{std::move(places), {}});
    for (const int half : halves) {
      if (faces_[graph_.Face(half)] != kNoFace) fault.faces.push_back(faces_[graph_.Face(half)]);
    }
  }

  int AddVertex(Vec3 position) {
    assembly_.solid.vertices.push_back(position);
    return static_cast<int>(assembly_.solid.vertices.size()) - 1;
  }

  int VertexOf(int half) {
    const int junction = graph_.Origin(half);
    if (const auto known = vertices_.find(junction); known != vertices_.end()) return known->second;
    const EmbeddedJunction& own = embedding_.JunctionOf(half);
    Note(own.fitness, {graph_.PlaceOf(junction)}, graph_.Fan(half));
    return vertices_[junction] = AddVertex(own.meeting.position);
  }

  int EdgeOf(int border) {
    if (const auto known = edges_.find(border); known != edges_.end()) return known->second;
    const EmbeddedBorder& own = embedding_.BorderOf(border);
    const int index = static_cast<int>(assembly_.solid.edges.size());
    SolidEdge edge = own.edge;
    const bool loop = graph_.Origin(2 * border) == BorderGraph::kNoJunction;
    edge.from = loop ? AddVertex(own.points[0]) : VertexOf(2 * border);
    edge.to = loop ? edge.from : VertexOf(2 * border + 1);
    edge.left = faces_[graph_.Face(2 * border)];
    edge.right = faces_[graph_.Face(2 * border + 1)];
    assembly_.solid.edges.push_back(std::move(edge));
    Note(own.fitness, graph_.GuideOf(border), std::array{2 * border, 2 * border + 1});
    if (embedding_.ContactOf(border).kind == Contact::Kind::kSmooth)
      assembly_.smooth_edges.push_back(index);
    return edges_[border] = index;
  }

  void AddFace(int face, double spacing) {
    const EmbeddedFace& own = embedding_.FaceOf(face);
    SolidFace made{own.surface, {}};
    bool sound_edges = true;
    for (const std::vector<int>& halves : graph_.Loops(face)) {
      EdgeLoop& loop = made.loops.emplace_back();
      for (const int half : halves) {
        loop.push_back({EdgeOf(half / 2), half % 2 == 1});
        sound_edges &= embedding_.BorderOf(half / 2).fitness != Fitness::kFaulty;
      }
    }
    assembly_.solid.faces.push_back(std::move(made));
    assembly_.labels.push_back(graph_.LabelOf(face));
    assembly_.members.push_back(graph_.MembersOf(face));
    // A faulty edge is reason enough for its faces to fail.
    if (own.fitness != Fitness::kFaulty || !sound_edges) return;
    assembly_.faults.push_back(
        {own.crossing ? Guide{{*own.crossing, spacing}} : Guide{}, {faces_[face]}});
  }

  Embedding& embedding_;
  const BorderGraph& graph_;
  std::vector<int> faces_;
  std::map<int, int> edges_;
  std::map<int, int> vertices_;
  Assembly assembly_;
};

}  // namespace

Assembly Assemble(const AssemblyOptions& options, const MeshGraph& graph,
                  std::span<const Region> regions, std::span<const int> labels) {
  Embedding embedding(options, graph, regions, BorderGraph(graph, labels));
  RepairBorders(options.noise, embedding);
  const double spacing = std::sqrt(graph.mesh().area / graph.size());
  Assembly assembly = Collector(embedding).Collect(spacing);
  if (assembly.faults.empty()) {
    for (const Piercing& piercing : FindPiercings(assembly.solid, kLargestGap * options.noise)) {
      const SolidEdge& edge = assembly.solid.edges[piercing.edge];
      assembly.faults.push_back(
          {{{piercing.position, spacing}}, {piercing.face, edge.left, edge.right}});
      std::erase(assembly.faults.back().faces, kNoFace);
    }
  }
  return assembly;
}

}  // namespace skerry::solid
