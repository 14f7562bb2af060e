#include "core/brep/solid.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/cloud/disjoint_sets.h"
#include "core/geometry/box.h"
#include "core/geometry/segment.h"

namespace skerry {
namespace {

// A quarter turn at most, and a little more so that rounding adds no piece.
int ArcPieces(double angle) {
  return std::max(1, static_cast<int>(std::ceil(angle / (std::numbers::pi / 2) - 1e-6)));
}

Vec3 SpacePoint(const Curve& curve, double u) {
  std::array<double, 3> point{};
  Evaluate(curve, u, point.data());
  return Vec3::Load(point.data());
}

}  // namespace

std::string_view RelationName(RelationKind kind) {
  constexpr std::array<std::string_view, 6> kNames = {"parallel", "square",   "coaxial",
                                                      "tangent",  "coplanar", "equal radius"};
  return kNames[static_cast<int>(kind)];
}

bool Solid::Closed() const {
  return !faces.empty() && std::ranges::none_of(edges, &SolidEdge::open);
}

void Transform(double scale, Vec3 shift, Solid& solid) {
  const auto move = [&](Points& points) {
    for (int row = 0; row < points.size(); ++row) {
      (scale * Vec3::Load(points[row]) + shift).Store(points[row]);
    }
  };
  for (Vec3& vertex : solid.vertices) vertex = scale * vertex + shift;
  for (SolidEdge& edge : solid.edges) {
    move(edge.curve.control);
    if (edge.kind == EdgeKind::kCircle) edge.centre = scale * edge.centre + shift;
    edge.radius *= scale;
    edge.gap *= scale;
  }
  for (SolidFace& face : solid.faces) {
    Primitive& primitive = face.surface.primitive;
    if (primitive.kind != FaceKind::kSpline) primitive.origin = scale * primitive.origin + shift;
    primitive.radius *= scale;
    primitive.major_radius *= scale;
    move(face.surface.spline.control);
    face.rms_error *= scale;
    face.max_error *= scale;
  }
}

double Diagonal(const Solid& solid) {
  Box box;
  for (const SolidEdge& edge : solid.edges) {
    for (int row = 0; row < edge.curve.size(); ++row) {
      box.Include(Vec3::Load(edge.curve.control[row]));
    }
  }
  double extent = solid.edges.empty() ? 0 : box.Diagonal();
  for (const SolidFace& face : solid.faces) {
    const Primitive& primitive = face.surface.primitive;
    if (face.loops.empty()) {
      extent = std::max(extent, 2 * std::sqrt(3) * (primitive.radius + primitive.major_radius));
    }
  }
  return extent;
}

std::vector<std::vector<int>> ConnectedShells(const Solid& solid) {
  DisjointSets sets(static_cast<int>(solid.faces.size()));
  for (const SolidEdge& edge : solid.edges) {
    if (!edge.open()) sets.Join(edge.left, edge.right);
  }
  return sets.Sets(1);
}

Curve CircularArc(Vec3 centre, Vec3 axis, Vec3 start, double angle) {
  const int pieces = ArcPieces(angle);
  const double half_step = angle / pieces / 2;
  std::vector<double> inner;
  for (int piece = 1; piece < pieces; ++piece) inner.insert(inner.end(), 2, 1.0 * piece / pieces);
  Curve arc{KnotVector::FromInner(2, inner, false), Points(3, 2 * pieces + 1), {}};
  for (int row = 0; row < arc.size(); ++row) {
    const double weight = row % 2 == 0 ? 1 : std::cos(half_step);
    const Vec3 radial =
        std::cos(row * half_step) * start + std::sin(row * half_step) * Cross(axis, start);
    (centre + (1 / weight) * radial).Store(arc.control[row]);
    arc.weights.push_back(weight);
  }
  return arc;
}

double ArcParameter(double angle, double at) {
  const int pieces = ArcPieces(angle);
  const double step = angle / pieces;
  const double piece = std::clamp(std::floor(at / step), 0.0, pieces - 1.0);
  const double within = 0.5 + std::tan((at - (piece + 0.5) * step) / 2) / (2 * std::tan(step / 4));
  return std::clamp((piece + within) / pieces, 0.0, 1.0);
}

std::vector<Vec3> ChordPoints(const Curve& curve, double tolerance, int least_steps) {
  constexpr double kMostTurn = 0.2;  // In radians for each chord, however small the curve is.
  constexpr double kMostSteps = 2000;
  const std::vector<double> breaks = curve.knots.Breaks();
  std::vector<Vec3> points = {SpacePoint(curve, breaks[0])};
  for (size_t span = 1; span < breaks.size(); ++span) {
    const auto at = [&](double share) {
      return SpacePoint(curve, std::lerp(breaks[span - 1], breaks[span], share));
    };
    const Vec3 start = points.back();
    const Vec3 end = at(1);
    double sagitta = 0;
    for (const double share : {0.25, 0.5, 0.75}) {
      const Vec3 point = at(share);
      sagitta = std::max(sagitta, Norm(point - NearestOnSegment(point, start, end)));
    }
    // A circular arc turns by 8 sagitta / chord, and n steps divide its sagitta by n^2.
    const double turn = 8 * sagitta / std::max(Norm(end - start), 1e-300);
    const double wanted = std::max(std::sqrt(sagitta / tolerance), turn / kMostTurn);
    const int steps = std::max(least_steps, static_cast<int>(std::min(wanted, kMostSteps)) + 1);
    for (int step = 1; step < steps; ++step) points.push_back(at(1.0 * step / steps));
    points.push_back(end);
  }
  return points;
}

}  // namespace skerry
