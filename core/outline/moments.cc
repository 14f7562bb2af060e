#include "core/outline/moments.h"

#include <algorithm>
#include <cmath>

namespace skerry::outline {

Moments::Misfits Moments::BestMisfits() const {
  if (count() < 2) return {};
  const double share = 1 / count();
  const auto covariance = [&](int i, int j) {
    return share * (sums_[i][j] - share * sums_[0][i] * sums_[0][j]);
  };
  const double xx = covariance(1, 1);
  const double xy = covariance(1, 2);
  const double yy = covariance(2, 2);
  const double spread = xx + yy;
  if (!(spread > 0)) return {};
  const double line = std::max(0.0, spread / 2 - std::sqrt((xx - yy) * (xx - yy) / 4 + xy * xy));

  // With z the squared distance from the centroid, the circle's misfit is the least eigenvalue of
  // the covariance of x, y and z / (2 sqrt(spread)).
  const double a = 2 * share * sums_[0][1];
  const double b = 2 * share * sums_[0][2];
  const double xz = covariance(1, 3) - a * xx - b * xy;
  const double yz = covariance(2, 3) - a * xy - b * yy;
  const double scale = 1 / (4 * spread);
  const double zz =
      scale * (covariance(3, 3) - a * (covariance(1, 3) + xz) - b * (covariance(2, 3) + yz));
  const double minor = xx * yy - xy * xy;
  const double c0 = zz * minor - scale * (xz * xz * yy - 2 * xz * yz * xy + yz * yz * xx);
  const double c1 = minor + zz * spread - scale * (xz * xz + yz * yz);
  const double c2 = spread + zz;
  double root = 0;
  for (int step = 0; step < 3; ++step) {  // Newton's method rises to it from below.
    const double slope = c1 - root * (2 * c2 - 3 * root);
    if (slope > 0) root += (c0 - root * (c1 - root * (c2 - root))) / slope;
  }
  return {count() * line, count() * std::clamp(root, 0.0, line), spread};
}

std::array<Quadric, 4> Moments::Root() const {
  constexpr double kRounding = 1e-14;
  std::array<Quadric, 4> rest = sums_;
  std::array<Quadric, 4> root{};
  std::array<bool, 4> taken{};
  // Cholesky's method with pivoting, as exact points leave the sums singular.
  for (Quadric& row : root) {
    int pivot = -1;
    double largest = kRounding;
    for (int i = 0; i < 4; ++i) {
      if (taken[i] || rest[i][i] <= largest * sums_[i][i]) continue;
      pivot = i;
      largest = rest[i][i] / sums_[i][i];
    }
    if (pivot < 0) break;
    const double inverse = 1 / std::sqrt(rest[pivot][pivot]);
    for (int j = 0; j < 4; ++j) row[j] = taken[j] ? 0 : inverse * rest[pivot][j];
    taken[pivot] = true;
    for (int i = 0; i < 4; ++i) {
      for (int j = 0; j < 4; ++j) rest[i][j] -= row[i] * row[j];
    }
  }
  return root;
}

}  // namespace skerry::outline
