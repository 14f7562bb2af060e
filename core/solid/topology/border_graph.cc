#include "core/solid/topology/border_graph.h"

#include <algorithm>
#include <map>
#include <utility>

#include "core/base/statistics.h"

namespace skerry::solid {
namespace {

// Follows borders through the triangles. They cross the sides whose ends have different faces, and
// meet in the triangles with three faces. A side is named 3 t + i, as in ScanMesh::twins.
class BorderWalker {
 public:
  BorderWalker(const ScanMesh& mesh, std::span<const int> faces, std::span<const int> labels)
      : mesh_(mesh), faces_(faces), labels_(labels), crossed_(3 * mesh.triangles.size(), 0) {}

  int Start(int side) const { return mesh_.triangles[side / 3][side % 3]; }
  int End(int side) const { return mesh_.triangles[side / 3][(side + 1) % 3]; }
  bool Parts(int side) const { return faces_[Start(side)] != faces_[End(side)]; }
  bool Awaits(int side) const { return Parts(side) && crossed_[side] == 0; }
  bool IsJunction(int triangle) const {
    return Parts(3 * triangle) && Parts(3 * triangle + 1) && Parts(3 * triangle + 2);
  }

  // Leaves a triangle through `side`, with that side's end on the left. Returns the side by which
  // it enters a junction, or -1 on coming back to the start.
  int Walk(int side, Guide& guide) {
    while (crossed_[side] == 0) {
      guide.push_back(Crossing(side));
      const int entry = mesh_.twins[side / 3][side % 3];
      crossed_[side] = crossed_[entry] = 1;
      const int triangle = entry / 3;
      if (IsJunction(triangle)) return entry;
      side = 3 * triangle + (entry + 1) % 3;
      if (!Parts(side)) side = 3 * triangle + (entry + 2) % 3;
    }
    return -1;
  }

  GuidePoint Crossing(int side) const {
    int a = Start(side);
    int b = End(side);
    if (labels_[a] == kBeyondRim) std::swap(a, b);
    const double spacing = std::max(mesh_.spacings[a], mesh_.spacings[b]);
    // The points that lie beyond a rim are the outermost of the scan, and so mark the rim itself.
    if (labels_[b] == kBeyondRim) return {mesh_.points[mesh_.IsFar(b) ? a : b], spacing};
    return {0.5 * (mesh_.points[a] + mesh_.points[b]),
            std::max(spacing, Norm(mesh_.points[a] - mesh_.points[b]) / 2)};
  }

  GuidePoint Centre(int triangle) const {
    GuidePoint centre;
    for (int i = 0; i < 3; ++i) {
      const GuidePoint crossing = Crossing(3 * triangle + i);
      centre = {centre.position + (1.0 / 3) * crossing.position,
                std::max(centre.reach, crossing.reach)};
    }
    return centre;
  }

 private:
  const ScanMesh& mesh_;
  std::span<const int> faces_;
  std::span<const int> labels_;
  std::vector<char> crossed_;
};

}  // namespace

std::vector<Vec3> PositionsOf(std::span<const GuidePoint> guide) {
  std::vector<Vec3> positions;
  positions.reserve(guide.size());
  for (const GuidePoint& point : guide) positions.push_back(point.position);
  return positions;
}

BorderGraph::BorderGraph(const MeshGraph& graph, std::span<const int> labels)
    : members_(
          std::make_shared<const std::vector<std::vector<int>>>(LabelComponents(graph, labels))),
      merged_into_(Indices(face_count())) {
  std::vector<int> faces(graph.size());
  for (const std::vector<int>& members : *members_) {
    for (const int vertex : members) faces[vertex] = static_cast<int>(face_labels_.size());
    face_labels_.push_back(labels[members[0]]);
  }
  BorderWalker walker(graph.mesh(), faces, labels);
  const int side_count = 3 * static_cast<int>(graph.mesh().triangles.size());
  std::map<int, int> leaving;  // The half-edge that leaves a junction through each of its sides.
  for (const bool loops : {false, true}) {
    for (int side = 0; side < side_count; ++side) {
      if (!walker.Awaits(side) || (!loops && !walker.IsJunction(side / 3))) continue;
      const int half = static_cast<int>(halves_.size());
      halves_.push_back({faces[walker.End(side)], half, kNoJunction});
      halves_.push_back({faces[walker.Start(side)], half + 1, kNoJunction});
      Guide guide;
      const int entry = walker.Walk(side, guide);
      guides_.push_back(std::make_shared<const Guide>(std::move(guide)));
      if (!loops) leaving.insert({{side, half}, {entry, half + 1}});
    }
  }
  for (const auto& [side, half] : leaving) {
    if (side % 3 == 0) junctions_.push_back(walker.Centre(side / 3));
    halves_[half].origin = junction_count() - 1;
    halves_[half ^ 1].next = leaving.at(side - side % 3 + (side + 2) % 3);
  }
}

std::vector<int> BorderGraph::MembersOf(int face) const {
  std::vector<int> members;
  for (int part = 0; part < face_count(); ++part) {
    if (merged_into_[part] != face) continue;
    members.insert(members.end(), (*members_)[part].begin(), (*members_)[part].end());
  }
  return members;
}

std::vector<int> BorderGraph::Fan(int half) const {
  std::vector<int> fan = {half};
  while (Next(fan.back() ^ 1) != half) fan.push_back(Next(fan.back() ^ 1));
  return fan;
}

std::vector<std::vector<int>> BorderGraph::Loops(int face) const {
  std::vector<std::vector<int>> loops;
  std::vector<char> seen(halves_.size(), 0);
  for (int first = 0; first < halves_.size(); ++first) {
    if (Face(first) != face || !HasBorder(first / 2) || seen[first] != 0) continue;
    std::vector<int>& loop = loops.emplace_back();
    for (int half = first; std::exchange(seen[half], 1) == 0; half = Next(half))
      loop.push_back(half);
  }
  return loops;
}

int BorderGraph::Previous(int half) const { return Fan(half).back() ^ 1; }

Guide BorderGraph::GuideAlong(int half) const {
  Guide guide = GuideOf(half / 2);
  if (half % 2 == 1) std::ranges::reverse(guide);
  return guide;
}

void BorderGraph::Collapse(int border) {
  const int forward = 2 * border;
  const int backward = forward + 1;
  const int kept = Origin(forward);
  const GuidePoint a = junctions_[kept];
  const GuidePoint b = junctions_[Origin(backward)];
  junctions_[kept] = {0.5 * (a.position + b.position),
                      std::max({a.reach, b.reach, Norm(a.position - b.position) / 2})};
  const std::array<int, 2> before = {Previous(forward), Previous(backward)};
  for (const int half : Fan(backward)) halves_[half].origin = kept;
  halves_[before[0]].next = Next(forward);
  halves_[before[1]].next = Next(backward);
  guides_[border] = nullptr;
}

void BorderGraph::Flip(int border) {
  const int forward = 2 * border;
  const int backward = forward + 1;
  const std::array<int, 2> before = {Previous(forward), Previous(backward)};
  const std::array<int, 2> after = {Next(forward), Next(backward)};
  const Guide& guide = GuideOf(border);
  const GuidePoint middle = guide[guide.size() / 2];
  // Each new junction keeps one of the two faces that the border parted.
  for (const int side : {0, 1}) {
    const int half = forward + side;
    const int junction = Origin(half);
    junctions_[junction] = middle;
    halves_[before[side]].next = after[side];
    halves_[after[side]].origin = junction;
    halves_[after[side] ^ 1].next = half;
    halves_[half].face = Face(after[side] ^ 1);
    halves_[half].next = before[1 - side] ^ 1;
  }
  guides_[border] = std::make_shared<const Guide>(1, middle);
}

void BorderGraph::JoinWithNext(int half, const Guide& between) {
  const int next = Next(half);
  Guide guide = GuideAlong(half);
  guide.insert(guide.end(), between.begin(), between.end());
  if (next == half) {
    halves_[half].origin = halves_[half ^ 1].origin = kNoJunction;
  } else {
    const Guide rest = GuideAlong(next);
    guide.insert(guide.end(), rest.begin(), rest.end());
    halves_[Previous(next ^ 1)].next = half ^ 1;
    halves_[half ^ 1].origin = Origin(next ^ 1);
    halves_[half].next = Next(next);
    guides_[next / 2] = nullptr;
  }
  if (half % 2 == 1) std::ranges::reverse(guide);
  guides_[half / 2] = std::make_shared<const Guide>(std::move(guide));
}

void BorderGraph::Reconnect(int border) {
  const int forward = 2 * border;
  const std::array<int, 2> before = {Previous(forward), Previous(forward + 1)};
  const std::array<Guide, 2> between = {GuideAlong(forward), GuideAlong(forward + 1)};
  const int kept = Face(before[0] ^ 1);
  const int merged = Face(before[1] ^ 1);
  std::ranges::replace(merged_into_, merged, kept);
  for (HalfEdge& half : halves_) half.face = merged_into_[half.face];
  for (const int side : {0, 1}) {
    const int after = Next(forward + side);
    halves_[before[side]].next = after;
    halves_[after ^ 1].next = before[side] ^ 1;
  }
  guides_[border] = nullptr;
  for (const int side : {0, 1}) JoinWithNext(before[side], between[side]);
}

}  // namespace skerry::solid
