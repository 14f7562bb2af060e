// Core keeps each control point of a closed spline once; the schema repeats them across the seam.
// A reader's error is InvalidArgument, and starts with the name of the field at fault.
#pragma once

#include "absl/status/statusor.h"
#include "core/spline/curve.h"
#include "core/spline/surface.h"
#include "proto/skerry/v1/result.pb.h"

namespace skerry::mapping {

using PointList = google::protobuf::RepeatedPtrField<v1::Point>;

void WritePoints(const Points& points, PointList& list);
void WriteCurve(const Curve& curve, v1::Curve& message);
// Adds the lines and arcs of an outline.
void WriteSegments(const Curve& curve, v1::Curve& message);
void WriteSurface(const Surface& surface, v1::Surface& message);

absl::StatusOr<Points> ReadPoints(const char* field, const PointList& list);
absl::StatusOr<Curve> ReadCurve(const v1::Curve& message);
absl::StatusOr<Surface> ReadSurface(const v1::Surface& message);

// The error of the element `field[index]`, as its parent reports it.
absl::Status Within(const char* field, int index, const absl::Status& error);

}  // namespace skerry::mapping
