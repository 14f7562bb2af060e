#include "core/solid/topology/embedding.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/geometry/segment.h"
#include "core/solid/primitives/primitive_fit.h"
#include "core/solid/topology/edge_curve.h"
#include "core/solid/topology/seams.h"

namespace skerry::solid {
namespace {

struct EmbeddingTuning {
  // In the guide's reaches: how far most of a guide may lie from its edge, and any point of an edge
  // from the guide. An edge past these follows the wrong branch of an intersection.
  double guide_to_edge = 5;
  double edge_to_guide = 16;
  double simplified_reach = 0.25;  // In normalised lengths, where faces were left out.
  // In standard deviations of the noise.
  double shortest_edge = 0.5;
  double chord_error = 0.1;
  size_t probes = 40;
  size_t inside_points = 400;
};
constexpr EmbeddingTuning kEmbedding;

template <class T>
const T& Keep(std::shared_ptr<const T>& slot, T value) {
  slot = std::make_shared<const T>(std::move(value));
  return *slot;
}

}  // namespace

Embedding::Embedding(const AssemblyOptions& options, const MeshGraph& mesh,
                     std::span<const Region> regions, BorderGraph graph)
    : options_(options),
      mesh_(&mesh),
      regions_(regions),
      graph_(std::move(graph)),
      contacts_(graph_.border_count()),
      junctions_(graph_.junction_count()),
      borders_(graph_.border_count()),
      faces_(graph_.face_count()) {}

const ImplicitSurface* Embedding::SurfaceOf(int face) const {
  const int label = graph_.LabelOf(face);
  return label < 0 ? nullptr : &regions_[label].surface;
}

Fitness Embedding::FitnessOfGap(double gap) const {
  if (gap < kTightGap * options_.noise) return Fitness::kTight;
  return gap < kLargestGap * options_.noise ? Fitness::kLoose : Fitness::kFaulty;
}

const Contact& Embedding::ContactOf(int border) {
  if (contacts_[border]) return *contacts_[border];
  return Keep(contacts_[border], ClassifyContact(SurfaceOf(graph_.Face(2 * border)),
                                                 SurfaceOf(graph_.Face(2 * border + 1)),
                                                 graph_.GuideOf(border), options_.noise));
}

const EmbeddedJunction& Embedding::JunctionOf(int half) {
  const int junction = graph_.Origin(half);
  if (junctions_[junction]) return *junctions_[junction];
  std::vector<Contact> contacts;
  for (const int leaving : graph_.Fan(half)) contacts.push_back(ContactOf(leaving / 2));
  const auto [start, reach] = graph_.PlaceOf(junction);
  const Meeting meeting = Meet(contacts, start);
  const double allowed =
      options_.simplified ? kEmbedding.simplified_reach : kEmbedding.edge_to_guide * reach;
  if (Norm(meeting.position - start) < allowed) {
    return Keep(junctions_[junction], {meeting, FitnessOfGap(meeting.gap)});
  }
  return Keep(junctions_[junction], {{start, INFINITY, INFINITY}, Fitness::kFaulty});
}

bool Embedding::StraysFromGuide(int border, std::span<const Vec3> points) const {
  const Guide& guide = graph_.GuideOf(border);
  const double slack = options_.simplified ? kEmbedding.simplified_reach : 0;
  const Guide probes = EvenSubset<GuidePoint>(guide, kEmbedding.probes);
  const auto far = std::ranges::count_if(probes, [&](const GuidePoint& probe) {
    return DistanceToPolyline(probe.position, points) >
           kEmbedding.guide_to_edge * probe.reach + slack;
  });
  if (2 * far > probes.size()) return true;
  return std::ranges::any_of(EvenSubset(points, kEmbedding.probes), [&](Vec3 point) {
    return std::ranges::all_of(guide, [&](const GuidePoint& near) {
      return Norm(point - near.position) > kEmbedding.edge_to_guide * near.reach + slack;
    });
  });
}

const EmbeddedBorder& Embedding::BorderOf(int border) {
  if (borders_[border]) return *borders_[border];
  std::optional<std::array<Vec3, 2>> ends;
  if (graph_.Origin(2 * border) != BorderGraph::kNoJunction) {
    ends = {JunctionOf(2 * border).meeting.position, JunctionOf(2 * border + 1).meeting.position};
  }
  const Contact& contact = ContactOf(border);
  SolidEdge edge = MakeEdge(contact, graph_.GuideOf(border), ends, options_.noise);
  const auto is_spline = [](const ImplicitSurface* side) {
    return side != nullptr && side->kind() == FaceKind::kSpline;
  };
  std::vector<Vec3> points =
      EdgePoints(edge.curve, is_spline(contact.left) || is_spline(contact.right),
                 kEmbedding.chord_error * options_.noise);
  if (ends) points.front() = (*ends)[0];
  points.back() = ends ? (*ends)[1] : points.front();
  const bool sound = PolylineLength(points) > kEmbedding.shortest_edge * options_.noise &&
                     !StraysFromGuide(border, points);
  const Fitness fitness = sound ? FitnessOfGap(edge.gap) : Fitness::kFaulty;
  return Keep(borders_[border], {std::move(edge), std::move(points), fitness});
}

const EmbeddedFace& Embedding::FaceOf(int face) {
  if (faces_[face]) return *faces_[face];
  SpaceLoops loops;
  for (const std::vector<int>& halves : graph_.Loops(face)) {
    std::vector<Vec3>& loop = loops.emplace_back();
    for (const int half : halves) AppendEdge(BorderOf(half / 2).points, half % 2 == 1, loop);
  }
  const ImplicitSurface& surface = *SurfaceOf(face);
  FaceSurface placed = WithSeamsPlaced(
      surface.surface(), loops,
      SampleOf(*mesh_, graph_.MembersOf(face), kEmbedding.inside_points).points, face);
  const FaceDomain domain(surface.kind() == FaceKind::kSpline ? surface : ImplicitSurface(placed),
                          loops);
  return Keep(
      faces_[face],
      {std::move(placed), domain.crossing(),
       domain.valid() && !IsDegenerate(surface.primitive()) ? Fitness::kTight : Fitness::kFaulty});
}

int Embedding::Cost(std::span<const int> faces) {
  int cost = 0;
  std::set<int> borders;
  std::set<int> junctions = {BorderGraph::kNoJunction};
  for (const int face : faces) {
    if (!graph_.HasFace(face)) continue;
    cost += static_cast<int>(FaceOf(face).fitness);
    for (const std::vector<int>& loop : graph_.Loops(face)) {
      for (const int half : loop) {
        if (borders.insert(half / 2).second) cost += static_cast<int>(BorderOf(half / 2).fitness);
        if (junctions.insert(graph_.Origin(half)).second)
          cost += static_cast<int>(JunctionOf(half).fitness);
      }
    }
  }
  return cost;
}

void Embedding::Edit(void (BorderGraph::*edit)(int), int border) {
  for (const int end : {2 * border, 2 * border + 1}) {
    if (graph_.Origin(end) != BorderGraph::kNoJunction) junctions_[graph_.Origin(end)] = nullptr;
    for (const int half : graph_.Fan(end)) {
      borders_[half / 2] = nullptr;
      faces_[graph_.Face(half)] = nullptr;
      if (edit == &BorderGraph::Reconnect) contacts_[half / 2] = nullptr;
    }
  }
  contacts_[border] = nullptr;
  (graph_.*edit)(border);
}

}  // namespace skerry::solid
