// Closest points on the trimmed faces of a solid or shell.
#pragma once

#include <optional>
#include <vector>

#include "core/brep/face_domain.h"
#include "core/cloud/neighbours.h"
#include "core/geometry/box.h"

namespace skerry {

// A face with all that queries on it need.
struct TrimmedFace {
  TrimmedFace(const FaceSurface& surface, const SpaceLoops& loops);

  // Whether the foot of `point` on the surface lies within the loops.
  bool Covers(Vec3 point) const { return domain.Contains(surface.Parameters(point)); }

  ImplicitSurface surface;
  FaceDomain domain;
  Box box;  // Holds the face.
};

struct SolidFoot {
  int face = 0;
  Vec3 position;
  double distance = INFINITY;  // Negative inside the material.
};

class SolidProjector {  // Thread-safe.
 public:
  // Requires a face.
  explicit SolidProjector(const Solid& solid);
  SolidProjector(const SolidProjector&) = delete;
  SolidProjector& operator=(const SolidProjector&) = delete;

  SolidFoot Project(Vec3 point) const;

 private:
  struct Chord {
    Vec3 from, to;
    int left, right;
  };

  SolidFoot NearestOnEdges(Vec3 point) const;

  std::vector<TrimmedFace> faces_;
  std::vector<Chord> chords_;
  Points middles_{3};  // Of the chords.
  std::optional<NeighbourIndex> index_;
};

}  // namespace skerry
