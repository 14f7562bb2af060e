#include "proto/mapping/solid.h"

#include <algorithm>
#include <cmath>

#include "core/base/status_macros.h"
#include "proto/mapping/splines.h"

namespace skerry::mapping {
namespace {

using Coordinates = google::protobuf::RepeatedField<double>;

// The schema's enums list core's values in order, after an unspecified one.
template <class Wire, class Core>
Wire WireKind(Core kind) {
  return static_cast<Wire>(static_cast<int>(kind) + 1);
}

template <class Core>
absl::StatusOr<Core> CoreKind(int wire, Core last) {
  if (wire < 1 || wire > static_cast<int>(last) + 1) {
    return absl::InvalidArgumentError("kind is missing, or needs a newer Skerry");
  }
  return static_cast<Core>(wire - 1);
}

void WriteVector(Vec3 vector, Coordinates& list) {
  for (const double coordinate : {vector.x, vector.y, vector.z}) list.Add(coordinate);
}

absl::Status Demand(bool holds, const char* message) {
  return holds ? absl::OkStatus() : absl::InvalidArgumentError(message);
}

bool ReadVector(const Coordinates& list, Vec3& vector) {
  if (list.size() != 3) return false;
  vector = Vec3::Load(list.data());
  return std::isfinite(Norm(vector));
}

bool ReadDirection(const Coordinates& list, Vec3& vector) {
  return ReadVector(list, vector) && std::abs(Norm(vector) - 1) < 1e-9;
}

bool IsLength(double value) { return std::isfinite(value) && value >= 0; }
bool IsIndex(int index, int count) { return index >= 0 && index < count; }

void WriteEdge(const SolidEdge& edge, v1::Solid::Edge& message) {
  message.set_kind(WireKind<v1::Solid::Edge::Kind>(edge.kind));
  message.set_start(edge.from);
  message.set_end(edge.to);
  message.set_left_face(edge.left);
  message.set_right_face(edge.right);
  WriteCurve(edge.curve, *message.mutable_curve());
  message.set_gap(edge.gap);
  if (edge.kind != EdgeKind::kCircle) return;
  WriteVector(edge.centre, *message.mutable_centre());
  WriteVector(edge.axis, *message.mutable_axis());
  message.set_radius(edge.radius);
}

void WriteFace(const SolidFace& face, v1::Solid::Face& message) {
  const FaceSurface& surface = face.surface;
  message.set_kind(WireKind<v1::Solid::Face::Kind>(surface.kind()));
  for (const EdgeLoop& loop : face.loops) {
    v1::Solid::Loop& own = *message.add_loops();
    for (const auto [edge, reversed] : loop) {
      own.add_edges(edge);
      own.add_reversed(reversed);
    }
  }
  message.set_point_count(face.point_count);
  message.set_rms_error(face.rms_error);
  message.set_max_error(face.max_error);
  message.set_reversed(surface.reversed);
  if (surface.kind() == FaceKind::kSpline) return;
  WriteVector(surface.primitive.origin, *message.mutable_origin());
  WriteVector(surface.primitive.axis, *message.mutable_axis());
  WriteVector(surface.reference, *message.mutable_reference());
  message.set_radius(surface.primitive.radius);
  message.set_major_radius(surface.primitive.major_radius);
  message.set_half_angle(surface.primitive.half_angle);
  message.set_tube_start(surface.tube_start);
}

absl::Status ReadEdge(const v1::Solid::Edge& message, const v1::Solid& solid, SolidEdge& edge) {
  SKERRY_ASSIGN_OR_RETURN(edge.kind, CoreKind(message.kind(), EdgeKind::kSpline));
  SKERRY_ASSIGN_OR_RETURN(edge.curve, ReadCurve(message.curve()));
  edge.from = message.start();
  edge.to = message.end();
  edge.left = message.left_face();
  edge.right = message.right_face();
  edge.radius = message.radius();
  edge.gap = message.gap();
  SKERRY_RETURN_IF_ERROR(Demand(edge.curve.dimension() == 3 && IsLength(edge.gap),
                                "curve must lie in space, with a finite gap"));
  SKERRY_RETURN_IF_ERROR(
      Demand(IsIndex(edge.from, solid.vertices_size()) && IsIndex(edge.to, solid.vertices_size()),
             "start and end must be indices into vertices"));
  SKERRY_RETURN_IF_ERROR(
      Demand(std::min(edge.left, edge.right) >= kNoFace &&
                 IsIndex(std::max(edge.left, edge.right), solid.faces_size()),
             "left_face and right_face must be indices into faces, or one of them -1"));
  return Demand(edge.kind != EdgeKind::kCircle || (ReadVector(message.centre(), edge.centre) &&
                                                   ReadDirection(message.axis(), edge.axis) &&
                                                   std::isnormal(edge.radius) && edge.radius > 0),
                "centre, axis and radius must describe a circle");
}

absl::Status ReadSurfaceOf(const v1::Solid::Face& message, const Surface& trimmed,
                           FaceSurface& surface) {
  Primitive& shape = surface.primitive;
  SKERRY_ASSIGN_OR_RETURN(shape.kind, CoreKind(message.kind(), FaceKind::kSpline));
  surface.reversed = message.reversed();
  if (shape.kind == FaceKind::kSpline) {
    surface.spline = surface.reversed ? Transposed(trimmed) : trimmed;
    surface.spline.trim_loops.clear();
    return absl::OkStatus();
  }
  shape.radius = message.radius();
  shape.major_radius = message.major_radius();
  shape.half_angle = message.half_angle();
  surface.tube_start = message.tube_start();
  SKERRY_RETURN_IF_ERROR(Demand(
      ReadVector(message.origin(), shape.origin) && ReadDirection(message.axis(), shape.axis) &&
          ReadDirection(message.reference(), surface.reference) &&
          std::abs(Dot(shape.axis, surface.reference)) < 1e-9,
      "origin must be a point, and axis and reference square unit vectors"));
  return Demand(IsLength(shape.radius) && IsLength(shape.major_radius) &&
                    IsLength(shape.half_angle) && std::isfinite(surface.tube_start) &&
                    (shape.radius > 0) == (shape.kind != FaceKind::kPlane) &&
                    (shape.major_radius > 0) == (shape.kind == FaceKind::kTorus) &&
                    (shape.half_angle > 0) == (shape.kind == FaceKind::kCone),
                "radius, major_radius and half_angle must suit the kind");
}

absl::Status ReadFace(const v1::Solid::Face& message, int index, const Surface& trimmed,
                      Solid& solid) {
  SolidFace& face = solid.faces.emplace_back();
  SKERRY_RETURN_IF_ERROR(ReadSurfaceOf(message, trimmed, face.surface));
  face.point_count = message.point_count();
  face.rms_error = message.rms_error();
  face.max_error = message.max_error();
  SKERRY_RETURN_IF_ERROR(Demand(IsLength(face.rms_error) && IsLength(face.max_error),
                                "rms_error and max_error must be finite"));
  constexpr const char* kBadLoop = "loops must each be a closed chain of the face's own edges";
  for (const v1::Solid::Loop& own : message.loops()) {
    SKERRY_RETURN_IF_ERROR(
        Demand(own.edges_size() > 0 && own.edges_size() == own.reversed_size(), kBadLoop));
    EdgeLoop& loop = face.loops.emplace_back();
    for (int k = 0; k < own.edges_size(); ++k) {
      SKERRY_RETURN_IF_ERROR(Demand(IsIndex(own.edges(k), std::ssize(solid.edges)), kBadLoop));
      loop.push_back({own.edges(k), own.reversed(k)});
    }
    for (size_t k = 0; k < loop.size(); ++k) {
      const EdgeUse next = loop[(k + 1) % loop.size()];
      const SolidEdge& edge = solid.edges[loop[k].edge];
      const SolidEdge& after = solid.edges[next.edge];
      SKERRY_RETURN_IF_ERROR(Demand(
          (loop[k].reversed ? edge.right : edge.left) == index &&
              (loop[k].reversed ? edge.from : edge.to) == (next.reversed ? after.to : after.from),
          kBadLoop));
    }
  }
  return absl::OkStatus();
}

}  // namespace

void WriteSolid(const Solid& solid, v1::Solid& message) {
  message.set_closed(solid.Closed());
  for (const Vec3 vertex : solid.vertices)
    WriteVector(vertex, *message.add_vertices()->mutable_coordinates());
  for (const SolidEdge& edge : solid.edges) WriteEdge(edge, *message.add_edges());
  for (const SolidFace& face : solid.faces) WriteFace(face, *message.add_faces());
  for (const auto [kind, first, second] : solid.relations) {
    v1::Solid::Relation& relation = *message.add_relations();
    relation.set_kind(WireKind<v1::Solid::Relation::Kind>(kind));
    relation.set_first(first);
    relation.set_second(second);
  }
}

absl::StatusOr<Solid> ReadSolid(const v1::Solid& message, std::span<const Surface> surfaces) {
  SKERRY_RETURN_IF_ERROR(Demand(!surfaces.empty() && surfaces.size() == message.faces_size(),
                                "faces must be one for each surface"));
  Solid solid;
  for (const v1::Point& vertex : message.vertices()) {
    SKERRY_RETURN_IF_ERROR(Demand(ReadVector(vertex.coordinates(), solid.vertices.emplace_back()),
                                  "vertices must have 3 finite coordinates"));
  }
  for (int k = 0; k < message.edges_size(); ++k) {
    const absl::Status status = ReadEdge(message.edges(k), message, solid.edges.emplace_back());
    if (!status.ok()) return Within("edges", k, status);
  }
  for (int k = 0; k < message.faces_size(); ++k) {
    const absl::Status status = ReadFace(message.faces(k), k, surfaces[k], solid);
    if (!status.ok()) return Within("faces", k, status);
  }
  for (const v1::Solid::Relation& relation : message.relations()) {
    const absl::StatusOr<RelationKind> kind = CoreKind(relation.kind(), RelationKind::kEqualRadius);
    SKERRY_RETURN_IF_ERROR(
        Demand(kind.ok() && IsIndex(relation.first(), message.faces_size()) &&
                   IsIndex(relation.second(), message.faces_size()),
               "relations must each have a known kind and two indices into faces"));
    solid.relations.push_back({*kind, relation.first(), relation.second()});
  }
  return solid;
}

}  // namespace skerry::mapping
