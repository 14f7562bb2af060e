#include "core/papers/scan_distance.h"

#include <algorithm>
#include <array>

#include "core/base/dense.h"
#include "core/kernel/surface_grid.h"
#include "core/kernel/surface_projection.h"
#include "core/papers/sheet.h"

namespace skerry::papers {
namespace {

constexpr double kLeastSingularRatio = 1e-3;  // Weaker directions would throw the net far off.

std::vector<double> EvenSamples(int count) { return KnotVector().Samples(count - 1); }

// The normal equations C'C x = C'r of a move x of the control points. The eigenvectors of C'C are
// the right singular vectors of C.
class MoveEquations {
 public:
  explicit MoveEquations(const Surface& surface)
      : surface_(surface), matrix_(surface.size(), surface.size()), pulls_(surface.size()) {}

  // Asks that the surface at (u, v) be at `target`.
  void Add(double u, double v, Vec3 target) {
    const Basis along_u = surface_.u.At(u);
    const Basis along_v = surface_.v.At(v);
    terms_.clear();
    double total = 0;
    for (int i = 0; i <= surface_.u.degree(); ++i) {
      for (int j = 0; j <= surface_.v.degree(); ++j) {
        const int row = surface_.Index(along_u.first + i, along_v.first + j);
        const double weight = surface_.weights.empty() ? 1 : surface_.weights[row];
        terms_.emplace_back(row, weight * along_u.value[0][i] * along_v.value[0][j]);
        total += terms_.back().second;
      }
    }
    Vec3 residual = target;
    for (auto& [row, share] : terms_) {
      share /= total;
      residual += -share * Vec3::Load(surface_.control[row]);
    }
    for (const auto& [row, share] : terms_) {
      pulls_[row] += share * residual;
      for (const auto& [column, other] : terms_) matrix_[row][column] += share * other;
    }
  }

  std::vector<Vec3> Solve(std::span<const int> pinned) {
    const int size = matrix_.size();
    for (const int row : pinned) {
      for (int other = 0; other < size; ++other) matrix_[row][other] = matrix_[other][row] = 0;
    }
    const EigenSystem system = SymmetricEigen(size, matrix_.coordinates());
    std::vector<Vec3> moves(size);
    for (int k = 0; k < size; ++k) {
      if (system.values[k] <= Square(kLeastSingularRatio) * system.values[0]) break;
      Vec3 amount;
      for (int row = 0; row < size; ++row) amount += system.vectors[k][row] * pulls_[row];
      for (int row = 0; row < size; ++row) {
        moves[row] += system.vectors[k][row] / system.values[k] * amount;
      }
    }
    for (const int row : pinned) moves[row] = {};
    return moves;
  }

 private:
  const Surface& surface_;
  Points matrix_;
  std::vector<Vec3> pulls_;
  std::vector<std::pair<int, double>> terms_;  // One row of C: control points and their shares.
};

}  // namespace

ScanDistance::ScanDistance(const Points& points, const CandidateGrid& grid, int samples_u,
                           int samples_v)
    : points_(points),
      nearest_(points, grid),
      u_(EvenSamples(samples_u)),
      v_(EvenSamples(samples_v)) {}

void ScanDistance::Anchor(const Surface& surface) { feet_ = RoughFeet(surface, points_); }

double ScanDistance::MeanSquare(const Surface& surface, Direction direction) const {
  if (direction == Direction::kF2) return WarmMeanSquare(surface, points_, feet_);
  return nearest_.MeanSquare(EvaluateGrid(surface, u_, v_));
}

void ScanDistance::Reposition(std::span<const Direction> directions, std::span<const int> pinned,
                              Surface& surface) const {
  MoveEquations equations(surface);
  for (const Direction direction : directions) {
    if (direction == Direction::kF1) {
      const Points samples = EvaluateGrid(surface, u_, v_);
      for (int i = 0; i < samples.size(); ++i) {
        const int row = nearest_.Row(samples[i]);
        equations.Add(u_[i / v_.size()], v_[i % v_.size()], Vec3::Load(points_[row]));
      }
    } else {
      for (int row = 0; row < points_.size(); ++row) {
        equations.Add(feet_.u[row], feet_.v[row], Vec3::Load(points_[row]));
      }
    }
  }
  const std::vector<Vec3> moves = equations.Solve(pinned);
  for (int row = 0; row < surface.size(); ++row) {
    (Vec3::Load(surface.control[row]) + moves[row]).Store(surface.control[row]);
  }
}

}  // namespace skerry::papers
