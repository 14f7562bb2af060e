#include "core/surface/folds.h"

#include <algorithm>
#include <cmath>

#include "core/kernel/surface_grid.h"
#include "core/surface/net.h"

namespace skerry {
namespace {

constexpr double kTightArea = 0.5;
constexpr double kCollapsedArea = 0.04;  // Below this the barrier goes on along its tangent.

struct BarrierTerm {
  double value;
  double slope;
};

BarrierTerm BarrierAt(double area) {
  const double anchor = std::max(area, kCollapsedArea);
  const double slope = -kTightArea / Square(anchor);
  return {kTightArea / anchor - 1 + slope * (area - anchor), slope};
}

}  // namespace

int CountFolds(const Surface& surface, int per_span) {
  const std::vector<double> u = surface.u.Samples(per_span);
  const std::vector<double> v = surface.v.Samples(per_span);
  const Points grid = EvaluateGrid(surface, u, v);
  const int columns = static_cast<int>(v.size()) - 1;
  const auto at = [&](int i, int j) { return Vec3::Load(grid[i * (columns + 1) + j]); };
  std::vector<Vec3> normals(columns);  // Of this row up to j, and of the last row from there.
  int folds = 0;
  for (int i = 0; i + 1 < u.size(); ++i) {
    for (int j = 0; j < columns; ++j) {
      const Vec3 normal = Cross(at(i + 1, j + 1) - at(i, j), at(i, j + 1) - at(i + 1, j));
      if (Dot(normal, normals[j]) < 0 || (j > 0 && Dot(normal, normals[j - 1]) < 0)) ++folds;
      normals[j] = normal;
    }
  }
  return folds;
}

FoldBarrier::FoldBarrier(const Surface& surface, double weight) : weight_(weight) {
  const std::vector<double> u_steps = GrevilleSteps(surface.u);
  const std::vector<double> v_steps = GrevilleSteps(surface.v);
  const int rows = static_cast<int>(u_steps.size());
  const int columns = static_cast<int>(v_steps.size());
  std::vector<Vec3> areas;
  double total_area = 1e-150;
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) {
      cells_.push_back({{surface.Index(i, j), surface.Index(i + 1, j), surface.Index(i + 1, j + 1),
                         surface.Index(i, j + 1)},
                        {}});
      const auto corner = [&](int k) {
        return Vec3::Load(surface.control[cells_.back().corners[k]]);
      };
      areas.push_back(0.5 * Cross(corner(2) - corner(0), corner(3) - corner(1)));
      total_area += Norm(areas.back());
    }
  }
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) {
      Vec3 around;
      for (int a = std::max(0, i - 1); a < std::min(rows, i + 2); ++a) {
        for (int b = std::max(0, j - 1); b < std::min(columns, j + 2); ++b)
          around += areas[a * columns + b];
      }
      // A cell's neighbours outvote it only if it has turned over, not if it is a steep wall.
      around = Unit(around);
      const Vec3 own = Unit(areas[i * columns + j]);
      const Vec3 up = Unit(own + 2 * around);
      cells_[i * columns + j].up = 1 / (total_area * u_steps[i] * v_steps[j]) * up;
    }
  }
}

template <class Visit>
void FoldBarrier::VisitCorners(const Surface& surface, Visit visit) const {
  for (const NetCell& cell : cells_) {
    for (int k = 0; k < 4; ++k) {
      const std::array<int, 3> corners = {cell.corners[k], cell.corners[(k + 1) % 4],
                                          cell.corners[(k + 3) % 4]};
      const Vec3 apex = Vec3::Load(surface.control[corners[0]]);
      const double area = Dot(cell.up, Cross(Vec3::Load(surface.control[corners[1]]) - apex,
                                             Vec3::Load(surface.control[corners[2]]) - apex));
      visit(corners, area, cell.up);
    }
  }
}

double FoldBarrier::Cost(const Surface& surface) const {
  double cost = 0;
  VisitCorners(surface, [&](const std::array<int, 3>& /*corners*/, double area, Vec3 /*up*/) {
    if (area < kTightArea) cost += Square(BarrierAt(area).value);
  });
  return weight_ * cost;
}

void FoldBarrier::AddTo(const Surface& surface, SurfaceSystem& system) const {
  const double root = std::sqrt(weight_);
  VisitCorners(surface, [&](const std::array<int, 3>& corners, double area, Vec3 up) {
    const auto at = [&](int k) { return Vec3::Load(surface.control[corners[k % 3]]); };
    // J is far from linear in the control points, so damp each edge's step by how much it can
    // change J.
    const double damping =
        10 * weight_ * Dot(up, up) / Square(std::max(std::abs(area), kCollapsedArea));
    for (const int k : {1, 2}) {
      const Vec3 other = at(3 - k) - at(0);
      const double value = damping * Dot(other, other);
      system.Couple(corners[0], corners[0], value);
      system.Couple(corners[k], corners[k], value);
      system.Couple(corners[0], corners[k], -value);
    }
    if (area >= kTightArea) return;
    const BarrierTerm term = BarrierAt(area);
    std::array<std::array<double, 4>, 3> slopes;
    for (int k = 0; k < 3; ++k) {
      const double weight = surface.weights.empty() ? 1 : surface.weights[corners[k]];
      const Vec3 slope = root * term.slope / weight * Cross(at(k + 1) - at(k + 2), up);
      slopes[k] = {slope.x, slope.y, slope.z, -Dot(slope, at(k))};
    }
    system.AddResidual(corners, slopes, root * term.value);
  });
}

}  // namespace skerry
