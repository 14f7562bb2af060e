#include "proto/mapping/splines.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"
#include "core/spline/segments.h"

namespace skerry::mapping {
namespace {

using NumberList = google::protobuf::RepeatedField<double>;

template <class... Parts>
absl::Status Malformed(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

void AddPoint(const double* point, int dimension, PointList& list) {
  list.Add()->mutable_coordinates()->Assign(point, point + dimension);
}

// For each of the schema's control points, the distinct one that it stands for.
std::vector<int> ControlRows(const Curve& curve) {
  std::vector<int> rows(curve.knots.count());
  for (int i = 0; i < curve.knots.count(); ++i) rows[i] = curve.knots.Wrap(i);
  return rows;
}

std::vector<int> ControlRows(const Surface& surface) {
  std::vector<int> rows;
  for (int i = 0; i < surface.u.count(); ++i) {
    for (int j = 0; j < surface.v.count(); ++j) rows.push_back(surface.Index(i, j));
  }
  return rows;
}

template <class Spline, class Message>
void WriteControl(const Spline& spline, Message& message) {
  for (const int row : ControlRows(spline)) {
    AddPoint(spline.control[row], spline.control.dimension(), *message.mutable_control_points());
    if (!spline.weights.empty()) message.add_weights(spline.weights[row]);
  }
}

absl::StatusOr<KnotVector> ReadKnots(const char* field, int degree, const NumberList& knots,
                                     bool closed, int count) {
  if (int64_t{count} + degree + 1 != knots.size()) {
    return Malformed(field, " has ", knots.size(), " values, but ", count,
                     " control points of degree ", degree, " need ", int64_t{count} + degree + 1);
  }
  absl::StatusOr<KnotVector> basis =
      KnotVector::Create(degree, {knots.begin(), knots.end()}, closed);
  if (!basis.ok()) return Malformed(field, ": ", basis.status().message());
  return basis;
}

// Requires the spline's knots, and as many control points in the message as they call for.
template <class Message, class Spline>
absl::Status ReadControl(const Message& message, Spline& spline) {
  SKERRY_ASSIGN_OR_RETURN(const Points all, ReadPoints("control_points", message.control_points()));
  const NumberList& weights = message.weights();
  const auto usable = [](double weight) { return std::isfinite(weight) && weight > 0; };
  if (!weights.empty() &&
      (weights.size() != all.size() || !std::all_of(weights.begin(), weights.end(), usable))) {
    return Malformed("weights must be one positive number for each control point, or none");
  }
  spline.control = Points(all.dimension());
  const std::vector<int> rows = ControlRows(spline);
  for (int k = 0; k < all.size(); ++k) {
    if (rows[k] == spline.control.size()) {
      spline.control.Append(all[k]);
      if (!weights.empty()) spline.weights.push_back(weights[k]);
    } else if (!std::equal(all[k], all[k] + all.dimension(), spline.control[rows[k]]) ||
               (!weights.empty() && weights[k] != spline.weights[rows[k]])) {
      return Malformed("control_points[", k, "] must repeat the one across the closed seam");
    }
  }
  return absl::OkStatus();
}

}  // namespace

void WritePoints(const Points& points, PointList& list) {
  list.Reserve(points.size());
  for (int row = 0; row < points.size(); ++row) AddPoint(points[row], points.dimension(), list);
}

void WriteCurve(const Curve& curve, v1::Curve& message) {
  message.set_degree(curve.knots.degree());
  message.mutable_knots()->Assign(curve.knots.knots().begin(), curve.knots.knots().end());
  message.set_closed(curve.closed());
  WriteControl(curve, message);
}

void WriteSegments(const Curve& curve, v1::Curve& message) {
  const auto write = [&curve](Vec3 point, NumberList* list) {
    const double coordinates[] = {point.x, point.y, point.z};
    list->Assign(coordinates, coordinates + curve.dimension());
  };
  const std::vector<Segment> segments = SegmentsOf(curve);
  for (size_t k = 0; k < segments.size(); ++k) {
    const Segment& segment = segments[k];
    v1::Segment& written = *message.add_segments();
    write(segment.start, written.mutable_start());
    write(segment.end, written.mutable_end());
    written.set_length(segment.Length());
    written.set_tangent((k > 0 || curve.closed()) &&
                        AreTangent(k > 0 ? segments[k - 1] : segments.back(), segment));
    if (segment.kind() == Segment::Kind::kLine) continue;
    written.set_kind(segment.kind() == Segment::Kind::kArc ? v1::Segment::KIND_ARC
                                                           : v1::Segment::KIND_CIRCLE);
    write(segment.centre, written.mutable_centre());
    written.set_radius(segment.radius);
    written.set_sweep(segment.sweep);
  }
}

void WriteSurface(const Surface& surface, v1::Surface& message) {
  message.set_degree_u(surface.u.degree());
  message.set_degree_v(surface.v.degree());
  message.set_count_u(surface.u.count());
  message.set_count_v(surface.v.count());
  message.mutable_knots_u()->Assign(surface.u.knots().begin(), surface.u.knots().end());
  message.mutable_knots_v()->Assign(surface.v.knots().begin(), surface.v.knots().end());
  message.set_closed_u(surface.u.closed());
  message.set_closed_v(surface.v.closed());
  WriteControl(surface, message);
  for (const Curve& loop : surface.trim_loops) WriteCurve(loop, *message.add_trim_loops());
}

absl::StatusOr<Points> ReadPoints(const char* field, const PointList& list) {
  if (list.empty()) return Points();
  const int dimension = list[0].coordinates_size();
  if (dimension < 2 || dimension > kMaxDimension) {
    return Malformed(field, "[0] must have 2 to ", kMaxDimension, " coordinates");
  }
  Points points(dimension);
  const auto finite = [](double x) { return std::isfinite(x); };
  for (int row = 0; row < list.size(); ++row) {
    const NumberList& point = list[row].coordinates();
    if (point.size() != dimension || !std::all_of(point.begin(), point.end(), finite)) {
      return Malformed(field, "[", row, "] must have ", dimension, " finite coordinates");
    }
    points.Append(point.data());
  }
  return points;
}

absl::StatusOr<Curve> ReadCurve(const v1::Curve& message) {
  Curve curve;
  SKERRY_ASSIGN_OR_RETURN(curve.knots, ReadKnots("knots", message.degree(), message.knots(),
                                                 message.closed(), message.control_points_size()));
  SKERRY_RETURN_IF_ERROR(ReadControl(message, curve));
  return curve;
}

absl::StatusOr<Surface> ReadSurface(const v1::Surface& message) {
  Surface surface;
  SKERRY_ASSIGN_OR_RETURN(surface.u, ReadKnots("knots_u", message.degree_u(), message.knots_u(),
                                               message.closed_u(), message.count_u()));
  SKERRY_ASSIGN_OR_RETURN(surface.v, ReadKnots("knots_v", message.degree_v(), message.knots_v(),
                                               message.closed_v(), message.count_v()));
  if (int64_t{message.count_u()} * message.count_v() != message.control_points_size()) {
    return Malformed("control_points must hold count_u * count_v points");
  }
  SKERRY_RETURN_IF_ERROR(ReadControl(message, surface));
  if (surface.control.dimension() != 3) return Malformed("control_points must have 3 coordinates");
  for (int k = 0; k < message.trim_loops_size(); ++k) {
    absl::StatusOr<Curve> loop = ReadCurve(message.trim_loops(k));
    if (!loop.ok()) return Within("trim_loops", k, loop.status());
    if (loop->dimension() != 2) return Malformed("trim_loops[", k, "] must be a curve in (u, v)");
    surface.trim_loops.push_back(*std::move(loop));
  }
  return surface;
}

absl::Status Within(const char* field, int index, const absl::Status& error) {
  return Malformed(field, "[", index, "].", error.message());
}

}  // namespace skerry::mapping
