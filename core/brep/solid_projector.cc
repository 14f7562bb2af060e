#include "core/brep/solid_projector.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/brep/trimmed_nurbs.h"
#include "core/geometry/segment.h"

namespace skerry {

TrimmedFace::TrimmedFace(const FaceSurface& own, const SpaceLoops& loops)
    : surface(own), domain(surface, loops) {
  for (const std::vector<Vec3>& loop : loops) {
    for (const Vec3 point : loop) box.Include(point);
  }
  // A plane or cylinder has its extremes on its edges. The others may bulge between them.
  const FaceKind kind = own.kind();
  if (kind == FaceKind::kPlane || kind == FaceKind::kCylinder || !domain.valid()) return;
  const Points net =
      kind == FaceKind::kSpline ? own.spline.control : TrimmedNurbs(own, domain).control;
  for (int row = 0; row < net.size(); ++row) box.Include(Vec3::Load(net[row]));
}

SolidProjector::SolidProjector(const Solid& solid) {
  // As shares of the extent: how far chords may stray from an edge, and how long they may be.
  constexpr double kChordError = 1e-6;
  constexpr double kChordLength = 2e-3;
  const double extent = Diagonal(solid);
  const std::vector<std::vector<Vec3>> edges = EdgePoints(solid, kChordError * extent);
  for (const SolidFace& face : solid.faces)
    faces_.emplace_back(face.surface, LoopPoints(face, edges));
  for (size_t edge = 0; edge < edges.size(); ++edge) {
    for (size_t i = 1; i < edges[edge].size(); ++i) {
      const Vec3 start = edges[edge][i - 1];
      const Vec3 step = edges[edge][i] - start;
      const int pieces = 1 + static_cast<int>(Norm(step) / (kChordLength * extent));
      for (int piece = 0; piece < pieces; ++piece) {
        chords_.push_back({start + (1.0 * piece / pieces) * step,
                           start + (piece + 1.0) / pieces * step, solid.edges[edge].left,
                           solid.edges[edge].right});
      }
    }
  }
  if (chords_.empty()) return;
  middles_ = Points(3, static_cast<int>(chords_.size()));
  for (int row = 0; row < middles_.size(); ++row) {
    (0.5 * (chords_[row].from + chords_[row].to)).Store(middles_[row]);
  }
  index_.emplace(middles_);
}

SolidFoot SolidProjector::NearestOnEdges(Vec3 point) const {
  std::array<Neighbour, 8> room;
  const auto found = std::span(room).first(std::min(room.size(), chords_.size()));
  index_->Nearest(std::array{point.x, point.y, point.z}.data(), found);
  SolidFoot best;
  const Chord* nearest = &chords_[found[0].row];
  for (const Neighbour& neighbour : found) {
    const Chord& chord = chords_[neighbour.row];
    const Vec3 foot = NearestOnSegment(point, chord.from, chord.to);
    if (Norm(point - foot) >= best.distance) continue;
    best = {0, foot, Norm(point - foot)};
    nearest = &chord;
  }
  // The point goes to the face that it is most squarely in front of, or behind.
  double height = 0;
  best.face = std::max(nearest->left, nearest->right);
  for (const int face : {nearest->left, nearest->right}) {
    if (face == kNoFace) continue;
    const double own =
        Dot(point - best.position, faces_[face].surface.Offset(best.position).normal);
    if (std::abs(own) > std::abs(height)) std::tie(height, best.face) = std::pair(own, face);
  }
  best.distance = std::copysign(best.distance, height);
  return best;
}

SolidFoot SolidProjector::Project(Vec3 point) const {
  // Faces are tried in the order of a lower bound on their distance: first that of their box, then
  // that of their untrimmed surface too.
  struct Candidate {
    double squared_bound;
    int face;
    bool measured = false;
    SurfaceOffset offset = {};
  };
  thread_local std::vector<Candidate> candidates;
  candidates.clear();
  for (int face = 0; face < faces_.size(); ++face) {
    candidates.push_back({faces_[face].box.SquaredDistance(point), face});
  }
  SolidFoot best;
  bool edges_tried = !index_;
  while (true) {
    Candidate& next = *std::ranges::min_element(candidates, {}, &Candidate::squared_bound);
    if (!(next.squared_bound < Square(best.distance))) return best;
    const TrimmedFace& face = faces_[next.face];
    if (!std::exchange(next.measured, true)) {
      next.offset = face.surface.Offset(point);
      next.squared_bound = std::max(next.squared_bound, Square(next.offset.distance));
      continue;
    }
    next.squared_bound = INFINITY;
    if (face.Covers(point)) {
      best = {next.face, point - next.offset.distance * next.offset.normal, next.offset.distance};
    } else if (!std::exchange(edges_tried, true)) {
      const SolidFoot on_edge = NearestOnEdges(point);
      if (std::abs(on_edge.distance) < std::abs(best.distance)) best = on_edge;
    }
  }
}

}  // namespace skerry
