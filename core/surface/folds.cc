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

PatchShape SurveyPatch(const Surface& surface, int per_span) {
  const std::vector<double> u = surface.u.Samples(per_span);
  const std::vector<double> v = surface.v.Samples(per_span);
  const Points grid = EvaluateGrid(surface, u, v);
  const int columns = static_cast<int>(v.size()) - 1;
  const auto at = [&](int i, int j) { return Vec3::Load(grid[i * (columns + 1) + j]); };
  std::vector<Vec3> normals(columns);  // Of this row up to j, and of the last row from there.
  PatchShape shape;
  for (int i = 0; i + 1 < u.size(); ++i) {
    for (int j = 0; j < columns; ++j) {
      const Vec3 normal = Cross(at(i + 1, j + 1) - at(i, j), at(i, j + 1) - at(i + 1, j));
      if (Dot(normal, normals[j]) < 0 || (j > 0 && Dot(normal, normals[j - 1]) < 0)) ++shape.folds;
      shape.area += Norm(normal) / 2;
      normals[j] = normal;
    }
  }
  return shape;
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
  // At a control point, up is the mean normal of its cells. So a sharp crease also lowers J.
  std::vector<Vec3> normals(surface.size());
  for (size_t cell = 0; cell < cells_.size(); ++cell) {
    for (const int corner : cells_[cell].corners) normals[corner] += Unit(areas[cell]);
  }
  for (size_t cell = 0; cell < cells_.size(); ++cell) {
    Vec3 around;  // Breaks the tie where a whole row of cells has turned over.
    for (const int corner : cells_[cell].corners) around += 0.1 * normals[corner];
    const double even_area = total_area * u_steps[cell / columns] * v_steps[cell % columns];
    const auto at = [&](int k) { return Vec3::Load(surface.control[cells_[cell].corners[k % 4]]); };
    for (int k = 0; k < 4; ++k) {
      const double square_area = Norm(at(k + 1) - at(k)) * Norm(at(k + 3) - at(k));
      cells_[cell].ups[k] =
          1 / std::max(even_area, square_area) * Unit(normals[cells_[cell].corners[k]] + around);
    }
  }
}

double FoldBarrier::Cost(const Surface& surface) const {
  double cost = 0;
  for (const NetCell& cell : cells_) {
    const auto at = [&](int k) { return Vec3::Load(surface.control[cell.corners[k % 4]]); };
    for (int k = 0; k < 4; ++k) {
      const double area = Dot(cell.ups[k], Cross(at(k + 1) - at(k), at(k + 3) - at(k)));
      if (area < kTightArea) cost += Square(BarrierAt(area).value);
    }
  }
  return weight_ * cost;
}

void FoldBarrier::AddTo(const Surface& surface, SurfaceSystem& system) const {
  constexpr SurfaceSystem::Block kIdentity = {Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}};
  std::vector<double> own_damping(surface.size());
  for (const NetCell& cell : cells_) {
    const auto at = [&](int k) { return Vec3::Load(surface.control[cell.corners[k % 4]]); };
    std::array<double, 4> edge_damping{};  // Edge k leaves corner k.
    for (int k = 0; k < 4; ++k) {
      const Vec3 forward = at(k + 1) - at(k);
      const Vec3 backward = at(k + 3) - at(k);
      const double area = Dot(cell.ups[k], Cross(forward, backward));
      // J is far from linear in the points, so damp each edge's step by how much it can change J.
      const double damping = 2 * weight_ * Dot(cell.ups[k], cell.ups[k]) /
                             Square(std::max(std::abs(area), kCollapsedArea));
      edge_damping[k] += damping * Dot(backward, backward);
      edge_damping[(k + 3) % 4] += damping * Dot(forward, forward);
      if (area >= kTightArea) continue;
      const BarrierTerm term = BarrierAt(area);
      const int points[3] = {cell.corners[k], cell.corners[(k + 1) % 4], cell.corners[(k + 3) % 4]};
      const Vec3 slopes[3] = {term.slope * Cross(forward - backward, cell.ups[k]),
                              term.slope * Cross(backward, cell.ups[k]),
                              term.slope * Cross(cell.ups[k], forward)};
      for (int a = 0; a < 3; ++a) {
        system.Pull(points[a], -weight_ * term.value * slopes[a]);
        for (int b = 0; b <= a; ++b) {
          system.Couple(
              points[a], points[b], weight_,
              {slopes[a].x * slopes[b], slopes[a].y * slopes[b], slopes[a].z * slopes[b]});
        }
      }
    }
    for (int k = 0; k < 4; ++k) {
      system.Couple(cell.corners[k], cell.corners[(k + 1) % 4], -edge_damping[k], kIdentity);
      own_damping[cell.corners[k]] += edge_damping[k] + edge_damping[(k + 3) % 4];
    }
  }
  for (int index = 0; index < surface.size(); ++index)
    system.Couple(index, index, own_damping[index], kIdentity);
}

}  // namespace skerry
