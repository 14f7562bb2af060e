#include "core/solid/primitives/primitive_fit.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/points.h"

namespace skerry::solid {
namespace {

// Every way in which a primitive can change. Shifts and tilts are along and about the frame
// (Perpendicular(axis), axis x that, axis).
enum Freedom { kShiftX, kShiftY, kShiftZ, kTiltX, kTiltY, kRadius, kMajorRadius, kHalfAngle };
using Freedoms = std::array<double, 8>;

std::span<const Freedom> FreedomsOf(FaceKind kind) {
  static constexpr std::array<std::array<Freedom, 7>, 6> kTable = {
      {{kShiftZ, kTiltX, kTiltY},
       {kShiftX, kShiftY, kTiltX, kTiltY, kRadius},
       {kShiftX, kShiftY, kTiltX, kTiltY, kRadius, kHalfAngle},
       {kShiftX, kShiftY, kShiftZ, kRadius},
       {kShiftX, kShiftY, kShiftZ, kTiltX, kTiltY, kRadius, kMajorRadius},
       {}}};
  return std::span(kTable[static_cast<int>(kind)]).first(FreeNumbers(kind));
}

}  // namespace

bool IsDegenerate(const Primitive& primitive) {
  // In normalised lengths. Flatter surfaces than this are left to the next simpler kind.
  constexpr double kLargestRadius = 100;
  constexpr double kLeastAngle = 1e-3;
  constexpr double kLeastRing = 0.05;  // Of the tube's radius. A torus with less is a sphere.
  if (primitive.kind == FaceKind::kPlane || primitive.kind == FaceKind::kSpline) return false;
  if (!(primitive.radius > 0 && primitive.radius < kLargestRadius)) return true;
  if (primitive.kind == FaceKind::kTorus) {
    return !(primitive.major_radius > kLeastRing * primitive.radius &&
             primitive.major_radius < kLargestRadius);
  }
  return primitive.kind == FaceKind::kCone &&
         !(primitive.half_angle > kLeastAngle &&
           primitive.half_angle < std::numbers::pi / 2 - kLeastAngle);
}

Primitive Stepped(const Primitive& primitive, const PrimitiveStep& step) {
  Freedoms change{};
  int index = 0;
  for (const Freedom freedom : FreedomsOf(primitive.kind)) change[freedom] = step[index++];
  const Vec3 x = Perpendicular(primitive.axis);
  const Vec3 y = Cross(primitive.axis, x);
  Primitive moved = primitive;
  moved.origin += change[kShiftX] * x + change[kShiftY] * y + change[kShiftZ] * primitive.axis;
  moved.axis = Unit(primitive.axis + change[kTiltY] * x - change[kTiltX] * y);
  moved.radius += change[kRadius];
  moved.major_radius += change[kMajorRadius];
  moved.half_angle += change[kHalfAngle];
  if (moved.half_angle < 0) {
    moved.half_angle = -moved.half_angle;
    moved.axis = -moved.axis;
  }
  return moved;
}

PrimitiveEquations::PrimitiveEquations(const Primitive& primitive, std::span<const Vec3> points) {
  const std::span<const Freedom> freedoms = FreedomsOf(primitive.kind);
  const Vec3 z = primitive.axis;
  const Vec3 x = Perpendicular(z);
  const Vec3 y = Cross(z, x);
  const double sine = std::sin(primitive.half_angle);
  const double cosine = std::cos(primitive.half_angle);
  for (const Vec3 point : points) {
    const auto [distance, normal] = OffsetFrom(primitive, point);
    const Vec3 offset = point - primitive.origin;
    const Vec3 moment = Cross(offset, normal);
    Freedoms slopes = {-Dot(normal, x), -Dot(normal, y), -Dot(normal, z),
                       -Dot(moment, x), -Dot(moment, y), -cosine};
    if (freedoms.size() > 5) {
      const Vec3 outward = Rejection(offset, z);
      const double reach = Norm(outward) + 1e-300;
      slopes[kMajorRadius] = -Dot(normal, outward) / reach;
      slopes[kHalfAngle] = -(reach - primitive.radius) * sine - Dot(offset, z) * cosine;
    }
    PrimitiveStep row{};
    for (size_t i = 0; i < freedoms.size(); ++i) {
      row[i] = slopes[freedoms[i]];
      descent[i] -= row[i] * distance;
      for (size_t j = 0; j <= i; ++j) matrix[i][j] += row[i] * row[j];
    }
    squared_error += Square(distance);
  }
}

double SquaredError(const Primitive& primitive, std::span<const Vec3> points) {
  double sum = 0;
  for (const Vec3 point : points) sum += Square(OffsetFrom(primitive, point).distance);
  return sum;
}

Primitive Centred(Primitive primitive, std::span<const Vec3> points) {
  Vec3 offset;
  for (const Vec3 point : points) offset += (1.0 / points.size()) * (point - primitive.origin);
  if (primitive.kind == FaceKind::kPlane) {
    primitive.origin += Rejection(offset, primitive.axis);
  } else if (primitive.kind == FaceKind::kCylinder || primitive.kind == FaceKind::kCone) {
    const double height = Dot(offset, primitive.axis);
    primitive.origin += height * primitive.axis;
    primitive.radius += height * std::tan(primitive.half_angle);
  }
  return primitive;
}

bool SolveSmall(int size, std::array<PrimitiveStep, 7> matrix, PrimitiveStep& x) {
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j <= i; ++j) {
      const double rest = matrix[i][j] - Dot(matrix[i].data(), matrix[j].data(), j);
      if (i == j && !(rest > 0)) return false;
      matrix[i][j] = i == j ? std::sqrt(rest) : rest / matrix[j][j];
    }
    x[i] = (x[i] - Dot(matrix[i].data(), x.data(), i)) / matrix[i][i];
  }
  for (int i = size - 1; i >= 0; --i) {
    for (int j = i + 1; j < size; ++j) x[i] -= matrix[j][i] * x[j];
    x[i] /= matrix[i][i];
  }
  return true;
}

double RefinePrimitive(std::span<const Vec3> points, int most_steps, Primitive& primitive) {
  // A step that gains less than this many times one point's mean square changes nothing.
  constexpr double kSettled = 0.05;
  // The damping of a second step, which brings a long one back to the floor of a curved valley.
  constexpr double kCorrection = 1e-3;
  const int size = FreeNumbers(primitive.kind);
  const auto solve = [size](const PrimitiveEquations& equations, double damping) {
    auto matrix = equations.matrix;
    for (int i = 0; i < size; ++i) matrix[i][i] += damping * matrix[i][i] + 1e-18;
    PrimitiveStep step = equations.descent;
    return SolveSmall(size, matrix, step) ? step : PrimitiveStep{};
  };
  primitive = Centred(primitive, points);
  PrimitiveEquations equations(primitive, points);
  double damping = 1e-9;
  for (int count = 0; count < most_steps && damping < 1e3; ++count) {
    const PrimitiveStep step = solve(equations, damping);
    const double promised = Dot(step.data(), equations.descent.data(), size);
    const bool settled = promised < kSettled * equations.squared_error / points.size();
    Primitive trial = Stepped(primitive, step);
    PrimitiveEquations next(trial, points);
    if (!settled && !(next.squared_error < equations.squared_error)) {
      trial = Stepped(trial, solve(next, kCorrection));
      next = {trial, points};
    }
    const bool better = next.squared_error < equations.squared_error;
    if (better) std::tie(primitive, equations) = std::pair(trial, next);
    if (settled) break;
    damping *= better ? 0.1 : 30;
  }
  return IsDegenerate(primitive) || std::isnan(equations.squared_error) ? INFINITY
                                                                        : equations.squared_error;
}

}  // namespace skerry::solid
