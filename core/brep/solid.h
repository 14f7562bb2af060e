// A boundary representation: faces that share edges, and edges that share vertices.
#pragma once

#include <string_view>
#include <tuple>
#include <vector>

#include "core/brep/primitive.h"
#include "core/spline/curve.h"
#include "core/spline/surface.h"

namespace skerry {

// The untrimmed surface on which a face lies.
struct FaceSurface {
  Primitive primitive;    // Of a spline, only the kind.
  Surface spline;         // Of a spline alone. It has no trim loops.
  bool reversed = false;  // The surface's own normal points into the material.
  // A primitive's angle about its axis starts in this unit direction, which is square to the axis.
  Vec3 reference = {1, 0, 0};
  double tube_start = 0;  // Where a torus's angle about its tube starts, from the outer equator.

  FaceKind kind() const { return primitive.kind; }

  bool operator==(const FaceSurface&) const = default;
  auto Fields() { return std::tie(primitive, spline, reversed, reference, tube_start); }
};

enum class EdgeKind { kLine, kCircle, kSpline };

inline constexpr int kNoFace = -1;

struct SolidEdge {
  EdgeKind kind = EdgeKind::kLine;
  int from = 0;  // Vertices. A closed edge has the same one twice.
  int to = 0;
  // Faces, as seen from outside along the edge. The rim of a shell has kNoFace on one side.
  int left = kNoFace;
  int right = kNoFace;
  Curve curve;  // Exact for every kind, from `from` to `to`.
  // Of a circle, which runs anticlockwise about the unit vector `axis`.
  Vec3 centre;
  Vec3 axis;
  double radius = 0;
  double gap = 0;  // Its largest distance from the surfaces of its faces.

  bool open() const { return left == kNoFace || right == kNoFace; }

  bool operator==(const SolidEdge&) const = default;
  auto Fields() { return std::tie(kind, from, to, left, right, curve, centre, axis, radius, gap); }
};

struct EdgeUse {
  int edge = 0;
  bool reversed = false;

  bool operator==(const EdgeUse&) const = default;
  auto Fields() { return std::tie(edge, reversed); }
};

// Runs with its face on the left, as seen from outside.
using EdgeLoop = std::vector<EdgeUse>;

struct SolidFace {
  FaceSurface surface;
  std::vector<EdgeLoop> loops;  // None on a whole sphere or torus.
  // Of the points that are nearest to this face.
  int point_count = 0;
  double rms_error = 0;
  double max_error = 0;

  bool operator==(const SolidFace&) const = default;
  auto Fields() { return std::tie(surface, loops, point_count, rms_error, max_error); }
};

// Parallel and square are said of the axes, and a plane's axis is its normal.
enum class RelationKind { kParallel, kSquare, kCoaxial, kTangent, kCoplanar, kEqualRadius };

// "parallel", "equal radius", ...
std::string_view RelationName(RelationKind kind);

struct FaceRelation {
  RelationKind kind = RelationKind::kParallel;
  int first = 0;
  int second = 0;

  bool operator==(const FaceRelation&) const = default;
  auto Fields() { return std::tie(kind, first, second); }
};

// A solid if it is closed, and otherwise a shell.
struct Solid {
  std::vector<Vec3> vertices;
  std::vector<SolidEdge> edges;
  std::vector<SolidFace> faces;
  // Enough of those that hold exactly to imply the rest.
  std::vector<FaceRelation> relations;

  bool Closed() const;

  bool operator==(const Solid&) const = default;
  auto Fields() { return std::tie(vertices, edges, faces, relations); }
};

// Maps each point p to scale p + shift, with scale > 0. Lengths and errors scale with it.
void Transform(double scale, Vec3 shift, Solid& solid);

// The diagonal of a box around the edges, or around a face without any.
double Diagonal(const Solid& solid);

// The sets of faces that hang together by edges.
std::vector<std::vector<int>> ConnectedShells(const Solid& solid);

// The arc about the unit vector `axis` from centre + start, through `angle` in (0, 2 pi], as an
// open rational quadratic on [0, 1].
Curve CircularArc(Vec3 centre, Vec3 axis, Vec3 start, double angle);
// The parameter of such an arc at the angle `at`.
double ArcParameter(double angle, double at);

// Points along a curve in space, ends included, whose chords stay within about `tolerance` of it.
// Each span gets at least `least_steps`.
std::vector<Vec3> ChordPoints(const Curve& curve, double tolerance, int least_steps = 1);

}  // namespace skerry
