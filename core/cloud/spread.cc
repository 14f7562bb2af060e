#include "core/cloud/spread.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/dense.h"
#include "core/cloud/survey.h"

namespace skerry::survey {

std::vector<Vec3> InThreeAxes(const Points& points) {
  const int dimension = points.dimension();
  const PrincipalAxes axes = dimension > 3 ? FindPrincipalAxes(points) : PrincipalAxes{};
  std::vector<Vec3> places(points.size());
  for (int row = 0; row < points.size(); ++row) {
    std::array<double, 3> place{};
    for (int k = 0; k < std::min(dimension, 3); ++k) {
      place[k] =
          dimension > 3 ? Dot(points[row], axes.spread.vectors[k], dimension) : points[row][k];
    }
    places[row] = Vec3::Load(place.data());
  }
  return places;
}

void Spread::Add(Vec3 point) {
  ++count_;
  sum_ += point;
  products_[0] += point.x * point;
  products_[1] += point.y * point;
  products_[2] += point.z * point;
}

std::array<double, 9> Spread::Covariance() const {
  const Vec3 mean = Mean();
  const double share = 1.0 / count_;
  std::array<double, 9> matrix{};
  (share * products_[0] - mean.x * mean).Store(&matrix[0]);
  (share * products_[1] - mean.y * mean).Store(&matrix[3]);
  (share * products_[2] - mean.z * mean).Store(&matrix[6]);
  return matrix;
}

// The eigenvalues come from the trigonometric solution of the characteristic cubic. It is good to
// about 1e-8 of the largest, and many times as fast as an iteration.
Proportions Spread::proportions() const {
  std::array<double, 9> matrix = Covariance();
  const double trace = matrix[0] + matrix[4] + matrix[8];
  if (!std::isnormal(trace)) return {};
  for (double& entry : matrix) entry /= trace;
  for (const int diagonal : {0, 4, 8}) matrix[diagonal] -= 1.0 / 3;
  const double radius = std::sqrt(Dot(matrix.data(), matrix.data(), 9) / 6);
  if (radius < 1e-9) return {1, 1};
  const double determinant =
      Dot(Vec3::Load(&matrix[0]), Cross(Vec3::Load(&matrix[3]), Vec3::Load(&matrix[6])));
  const double cosine = determinant / (2 * radius * radius * radius);
  const double angle = std::acos(std::clamp(cosine, -1.0, 1.0)) / 3;
  const double first = 1.0 / 3 + 2 * radius * std::cos(angle);
  const double third = 1.0 / 3 + 2 * radius * std::cos(angle + 2 * std::numbers::pi / 3);
  const double second = 1 - first - third;
  if (second < 1e-7) return {};
  return {second / first, std::max(third, 0.0) / second};
}

std::array<Vec3, 3> Spread::Axes() const {
  const Points axes = SymmetricEigen(3, Covariance()).vectors;
  return {Vec3::Load(axes[0]), Vec3::Load(axes[1]), Vec3::Load(axes[2])};
}

Spread SpreadAround(std::span<const Vec3> places, int row, std::span<const Neighbour> neighbours) {
  Spread spread;
  spread.Add({});
  for (const Neighbour& neighbour : neighbours) spread.Add(places[neighbour.row] - places[row]);
  return spread;
}

}  // namespace skerry::survey
