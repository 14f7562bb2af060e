// The borders between the faces of a labelled mesh, as a half-edge structure. It holds which faces
// meet where, and roughly along which path, but no exact geometry.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/solid/regions/region.h"

namespace skerry::solid {

// The label of a vertex that lies beyond the rim of a shell.
inline constexpr int kBeyondRim = -2;

// A place near a border, and about how far from the border it may be.
struct GuidePoint {
  Vec3 position;
  double reach = 0;
};
using Guide = std::vector<GuidePoint>;

std::vector<Vec3> PositionsOf(std::span<const GuidePoint> guide);

// Border b has the half-edges 2 b and 2 b + 1, each with its face on the left as seen from
// outside. A junction is where three or more faces meet. Copies are cheap.
class BorderGraph {
 public:
  static constexpr int kNoJunction = -1;  // At the ends of a border that is a loop by itself.

  // Each connected set of vertices with one label becomes a face.
  BorderGraph(const MeshGraph& graph, std::span<const int> labels);

  // These count the removed ones too.
  int face_count() const { return static_cast<int>(members_->size()); }
  int border_count() const { return static_cast<int>(guides_.size()); }
  int junction_count() const { return static_cast<int>(junctions_.size()); }

  bool HasFace(int face) const { return merged_into_[face] == face && LabelOf(face) >= 0; }
  bool HasBorder(int border) const { return guides_[border] != nullptr; }
  int LabelOf(int face) const { return face_labels_[face]; }
  std::vector<int> MembersOf(int face) const;

  int Face(int half) const { return halves_[half].face; }
  int Next(int half) const { return halves_[half].next; }
  int Origin(int half) const { return halves_[half].origin; }
  // Along the half-edge 2 border.
  const Guide& GuideOf(int border) const { return *guides_[border]; }
  GuidePoint PlaceOf(int junction) const { return junctions_[junction]; }

  // The half-edges that leave where `half` does, itself first.
  std::vector<int> Fan(int half) const;
  // Each loop of half-edges around the face.
  std::vector<std::vector<int>> Loops(int face) const;

  // Shrinks a border between two junctions to the first of them.
  void Collapse(int border);
  // Replaces a border, whose junctions join three faces each, by one between the two faces at its
  // ends.
  void Flip(int border);
  // As Flip, where those two lie on one surface: they become one face, which parts the others.
  void Reconnect(int border);
  // Drops a border that is a loop by itself, as is one around a false bridge between two
  // faces, or a false tunnel through a thin wall.
  void Remove(int border) { guides_[border] = nullptr; }

 private:
  struct HalfEdge {
    int face, next, origin;
  };

  int Previous(int half) const;
  Guide GuideAlong(int half) const;
  // Makes one border of `half`, the stretch `between`, and the next half-edge.
  void JoinWithNext(int half, const Guide& between);

  std::shared_ptr<const std::vector<std::vector<int>>> members_;
  std::vector<int> face_labels_;
  std::vector<int> merged_into_;
  std::vector<HalfEdge> halves_;
  std::vector<std::shared_ptr<const Guide>> guides_;
  std::vector<GuidePoint> junctions_;
};

}  // namespace skerry::solid
