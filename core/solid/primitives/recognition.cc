#include "core/solid/primitives/recognition.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "core/base/dense.h"
#include "core/cloud/spread.h"
#include "core/solid/primitives/primitive_fit.h"

namespace skerry::solid {
namespace {

struct RecognitionTuning {
  // By kind. About 10 for each free number, except that a narrow ring fits a sphere as well as a
  // cone, and is far more often a cone.
  std::array<double, 6> prices = {30, 46, 58, 60, 78, 0};
  // Likewise for one that shares a neighbour's axis, and so has only its profile to be fitted.
  std::array<double, 6> coaxial_prices = {0, 31, 40, 33, 44, 0};
  double coaxial_ratio = 3;
  double same_radius = 0.1;  // A sphere this near a neighbour's radius is the corner of a fillet.
  size_t trial_points = 90;  // On which the starts compete.
  int trial_steps = 12;
  int final_steps = 15;
  // No fit is expected to get its mean square below this share of the noise's.
  double least_mean_square = 0.7;
};
constexpr RecognitionTuning kRecognition;

// A linear least-squares problem of up to seven unknowns.
class SmallLeastSquares {
 public:
  explicit SmallLeastSquares(int size) : size_(size) {}

  void Add(const PrimitiveStep& row, double target) {
    for (int i = 0; i < size_; ++i) {
      sums_[i] += row[i] * target;
      for (int j = 0; j <= i; ++j) matrix_[i][j] += row[i] * row[j];
    }
  }
  // All zeros if the rows leave an unknown free.
  PrimitiveStep Solve() {
    for (int i = 0; i < size_; ++i) matrix_[i][i] *= 1 + 1e-12;
    PrimitiveStep x = sums_;
    return SolveSmall(size_, matrix_, x) ? x : PrimitiveStep{};
  }

 private:
  int size_;
  std::array<PrimitiveStep, 7> matrix_{};
  PrimitiveStep sums_{};
};

struct Axis {
  Vec3 point;
  Vec3 direction;
};

struct Circle {
  double x, y, radius;
};

// Kasa's algebraic fit, to the points (x, y) of `places`.
Circle FitCircle(std::span<const Vec3> places) {
  const Vec3 origin = places[0];
  SmallLeastSquares problem(3);
  for (const Vec3 place : places) {
    const Vec3 p = place - origin;
    problem.Add({2 * p.x, 2 * p.y, 1}, p.x * p.x + p.y * p.y);
  }
  const PrimitiveStep c = problem.Solve();
  return {origin.x + c[0], origin.y + c[1], std::sqrt(c[2] + c[0] * c[0] + c[1] * c[1])};
}

survey::Spread SpreadOf(std::span<const Vec3> vectors, Vec3 origin = {}) {
  survey::Spread spread;
  for (const Vec3 vector : vectors) spread.Add(vector - origin);
  return spread;
}

// First guesses at each kind of primitive.
class Starts {
 public:
  Starts(const OrientedPoints& sample, std::span<const Primitive> hints)
      : points_(sample.points), normals_(sample.normals), hints_(hints) {
    const survey::Spread spread = SpreadOf(points_, points_[0]);
    centre_ = points_[0] + spread.Mean();
    flattest_ = spread.Axes()[2];
  }

  Primitive About(const Primitive& neighbour, FaceKind kind) const {
    return Revolved(kind, {neighbour.origin, neighbour.axis});
  }

  // `cylinder` is the best one found so far.
  std::vector<Primitive> Of(FaceKind kind, const std::optional<Primitive>& cylinder) {
    if (kind == FaceKind::kPlane) return {{kind, centre_, flattest_}};
    std::vector<Primitive> starts;
    for (const Primitive& hint : hints_) {
      if (hint.kind == kind) starts.push_back(hint);
    }
    if (kind == FaceKind::kSphere) return starts.push_back(Sphere()), starts;
    if (kind == FaceKind::kCylinder) {
      survey::Spread both_ways = SpreadOf(normals_);
      for (const Vec3 normal : normals_) both_ways.Add(-normal);
      starts.push_back(Revolved(kind, AxisOfCircle(both_ways.Axes()[2])));
    } else if (cylinder) {
      starts.push_back(kind == FaceKind::kTorus ? Bent(*cylinder) : *cylinder);
      starts.back().kind = kind;
    }
    if (kind == FaceKind::kCone) {
      starts.push_back(Revolved(kind, AxisOfNormals(SpreadOf(normals_).Axes()[2])));
    }
    for (const Axis& axis : Axes()) starts.push_back(Revolved(kind, axis));
    return starts;
  }

 private:
  // The axes that any surface of revolution through the points might have.
  const std::vector<Axis>& Axes() {
    if (!axes_.empty()) return axes_;
    axes_ = {AxisOfCircle(flattest_), AxisOfNormals(DirectionOfRevolution())};
    for (const Primitive& hint : hints_) {
      if (hint.kind == FaceKind::kPlane) axes_.push_back(AxisOfNormals(hint.axis));
      if (hint.kind != FaceKind::kPlane && hint.kind != FaceKind::kSphere) {
        axes_.push_back({hint.origin, hint.axis});
      }
    }
    return axes_;
  }

  // Through the centre of the circle that the points make when seen along `direction`.
  Axis AxisOfCircle(Vec3 direction) const {
    const Vec3 x = Perpendicular(direction);
    const Vec3 y = Cross(direction, x);
    std::vector<Vec3> seen;
    for (const Vec3 point : points_)
      seen.push_back({Dot(point - centre_, x), Dot(point - centre_, y)});
    const Circle circle = FitCircle(seen);
    return {centre_ + circle.x * x + circle.y * y, direction};
  }

  // The line along `direction` that comes nearest to meeting every normal.
  Axis AxisOfNormals(Vec3 direction) const {
    const Vec3 x = Perpendicular(direction);
    const Vec3 y = Cross(direction, x);
    SmallLeastSquares problem(2);
    for (size_t i = 0; i < points_.size(); ++i) {
      const Vec3 across = Cross(direction, normals_[i]);
      problem.Add({Dot(across, x), Dot(across, y)}, Dot(across, points_[i] - centre_));
    }
    const PrimitiveStep shift = problem.Solve();
    return {centre_ + shift[0] * x + shift[1] * y, direction};
  }

  // The normals of a surface of revolution all meet its axis (a, m): a . (p x n) + m . n = 0
  // (Pottmann and Randrup, 1998). With m eliminated, a is the flattest direction of what remains.
  Vec3 DirectionOfRevolution() const {
    std::array<SmallLeastSquares, 3> problems = {SmallLeastSquares(3), SmallLeastSquares(3),
                                                 SmallLeastSquares(3)};
    std::vector<Vec3> moments;
    for (size_t i = 0; i < points_.size(); ++i) {
      const Vec3 n = normals_[i];
      const Vec3 moment = moments.emplace_back(Cross(points_[i] - centre_, n));
      problems[0].Add({n.x, n.y, n.z}, moment.x);
      problems[1].Add({n.x, n.y, n.z}, moment.y);
      problems[2].Add({n.x, n.y, n.z}, moment.z);
    }
    std::array<Vec3, 3> map;
    for (int k = 0; k < 3; ++k) map[k] = Vec3::Load(problems[k].Solve().data());
    survey::Spread rest;
    for (size_t i = 0; i < points_.size(); ++i) {
      const Vec3 n = normals_[i];
      const Vec3 left = moments[i] - Vec3{Dot(map[0], n), Dot(map[1], n), Dot(map[2], n)};
      rest.Add(left);
      rest.Add(-left);
    }
    return rest.Axes()[2];
  }

  // Fits the profile of the points about a given axis.
  Primitive Revolved(FaceKind kind, const Axis& axis) const {
    Primitive shape{kind, axis.point + Dot(centre_ - axis.point, axis.direction) * axis.direction,
                    axis.direction};
    std::vector<Vec3> profile;
    for (const Vec3 point : points_) {
      const Vec3 offset = point - shape.origin;
      profile.push_back({Norm(Rejection(offset, shape.axis)), Dot(offset, shape.axis)});
      shape.radius += profile.back().x / points_.size();
    }
    if (kind == FaceKind::kCone) {
      Vec3 side = SpreadOf(profile, {shape.radius, 0, 0}).Axes()[0];
      if (side.x * side.y < 0) shape.axis = -shape.axis;
      shape.half_angle = std::atan2(std::abs(side.x), std::abs(side.y));
    } else if (kind == FaceKind::kTorus) {
      const Circle tube = FitCircle(profile);
      shape.origin += tube.y * shape.axis;
      shape.major_radius = tube.x;
      shape.radius = tube.radius;
    }
    return shape;
  }

  Primitive Sphere() const {
    SmallLeastSquares problem(4);
    for (const Vec3 point : points_) {
      const Vec3 p = point - centre_;
      problem.Add({2 * p.x, 2 * p.y, 2 * p.z, 1}, Dot(p, p));
    }
    const PrimitiveStep c = problem.Solve();
    const Vec3 shift = Vec3::Load(c.data());
    return {FaceKind::kSphere, centre_ + shift, {0, 0, 1}, std::sqrt(c[3] + Dot(shift, shift))};
  }

  // The torus whose spine bends the cylinder's axis as its residuals ask: at s along the axis, a
  // curvature vector k adds s^2 (k . n) / 2 to the distance.
  Primitive Bent(const Primitive& cylinder) const {
    const Vec3 x = Perpendicular(cylinder.axis);
    const Vec3 y = Cross(cylinder.axis, x);
    SmallLeastSquares problem(7);
    for (const Vec3 point : points_) {
      const auto [distance, normal] = OffsetFrom(cylinder, point);
      const double s = Dot(point - cylinder.origin, cylinder.axis);
      const double a = Dot(normal, x);
      const double b = Dot(normal, y);
      problem.Add({s * s / 2 * a, s * s / 2 * b, a, b, s * a, s * b, 1}, distance);
    }
    const PrimitiveStep c = problem.Solve();
    const Vec3 curvature = c[0] * x + c[1] * y;
    const double major_radius = 1 / std::max(Norm(curvature), 1e-3);
    return {FaceKind::kTorus,
            cylinder.origin + c[2] * x + c[3] * y + major_radius * Unit(curvature),
            Unit(Cross(cylinder.axis + c[4] * x + c[5] * y, curvature)), cylinder.radius + c[6],
            major_radius};
  }

  std::span<const Vec3> points_;
  std::span<const Vec3> normals_;
  std::span<const Primitive> hints_;
  Vec3 centre_;
  Vec3 flattest_;
  std::vector<Axis> axes_;
};

}  // namespace

double PriceOf(FaceKind kind) { return kRecognition.prices[static_cast<int>(kind)]; }

Recognition Recognise(const OrientedPoints& sample, double noise, std::span<const Primitive> hints,
                      std::span<const Primitive> neighbours) {
  const std::vector<Vec3> few = EvenSubset<Vec3>(sample.points, kRecognition.trial_points);
  const double count = static_cast<double>(sample.points.size());
  Starts starts(sample, hints);
  Recognition best;
  std::optional<Primitive> cylinder;
  std::optional<Recognition> sphere;
  for (const FaceKind kind : {FaceKind::kPlane, FaceKind::kCylinder, FaceKind::kCone,
                              FaceKind::kSphere, FaceKind::kTorus}) {
    if (best.cost < kRecognition.least_mean_square * count + PriceOf(kind)) break;
    Primitive leader;
    double least = INFINITY;
    for (Primitive start : starts.Of(kind, cylinder)) {
      const double error = RefinePrimitive(few, kRecognition.trial_steps, start);
      if (error < least) std::tie(least, leader) = std::pair(error, start);
      if (least < Square(noise) * few.size()) break;
    }
    if (std::isinf(least)) continue;
    const double error = RefinePrimitive(sample.points, kRecognition.final_steps, leader);
    if (kind == FaceKind::kCylinder && std::isfinite(error)) cylinder = leader;
    const double cost = error / Square(noise) + PriceOf(kind);
    if (kind == FaceKind::kSphere) sphere = {leader, error, cost};
    if (cost < best.cost) best = {leader, error, cost};
  }
  // A small face shows its kind only with the help of its neighbours.
  for (const Primitive& neighbour : neighbours) {
    if (neighbour.kind == FaceKind::kPlane || neighbour.kind == FaceKind::kSphere) continue;
    if (sphere &&
        std::abs(sphere->primitive.radius / neighbour.radius - 1) < kRecognition.same_radius) {
      sphere->cost = sphere->squared_error / Square(noise) +
                     kRecognition.coaxial_prices[static_cast<int>(FaceKind::kSphere)];
      if (sphere->cost < best.cost) best = *sphere;
    }
    for (const FaceKind kind : {FaceKind::kCylinder, FaceKind::kCone, FaceKind::kTorus}) {
      Primitive coaxial = starts.About(neighbour, kind);
      const double error = RefinePrimitive(sample.points, 0, coaxial);
      // A chamfer or fillet lies near the face whose axis it shares.
      const double ratio =
          (coaxial.radius + coaxial.major_radius) / (neighbour.radius + neighbour.major_radius);
      if (!(std::max(ratio, 1 / ratio) < kRecognition.coaxial_ratio)) continue;
      const double cost =
          error / Square(noise) + kRecognition.coaxial_prices[static_cast<int>(kind)];
      if (cost < best.cost) best = {coaxial, error, cost};
    }
  }
  return best;
}

}  // namespace skerry::solid
