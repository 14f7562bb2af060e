#include "core/solid/primitives/joint_fit.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/solid/primitives/tangency.h"

namespace skerry::solid {
namespace {

struct JointFitTuning {
  // No face counts for more points than this. A real one errs in form, so a relation that moves it
  // by a fifth of the noise is still to be accepted.
  double most_points = 400;
  size_t sample = 2000;  // Of a face's points, which is ample beside that.
  // An equation counts for this many points, which makes it hold to about 1e-10 of the part.
  double equation_weight = 1e9;
  // In normalised lengths or radians: how far a step may move what a tiny face leaves undecided.
  double trust = 0.03;
  // An equation whose value the others fix to within this share of the noise is implied by them.
  double implied = 3e-3;
  // And an implied one may be off by about this share, through what the linearisation leaves out.
  double slack = 0.05;
  // Tangencies start this light and gain tenfold with each step. Their equations repeat each other
  // only once they hold, and until then the small differences would throw a heavy step far off.
  double first_tangent_weight = 1e3;
  int most_steps = 10;
  double settled = 1e-9;
  double spoilt = 1;  // The rise of a face's mean square, in squared noise.
};
constexpr JointFitTuning kJoint;

double ValueOf(const Constraint& constraint, const ImplicitSurface& first,
               const ImplicitSurface& second) {
  const Primitive& a = first.primitive();
  const Primitive& b = second.primitive();
  const Vec3 apart = b.origin - a.origin;
  switch (constraint.relation.kind) {
    case RelationKind::kParallel:
      return Dot(Cross(a.axis, b.axis), constraint.where);
    case RelationKind::kSquare:
      return Dot(a.axis, b.axis);
    case RelationKind::kCoaxial:
      return Dot(a.kind == FaceKind::kSphere ? apart : Rejection(apart, a.axis), constraint.where);
    case RelationKind::kTangent:
      return first.Offset(constraint.where).distance - second.Offset(constraint.where).distance;
    case RelationKind::kCoplanar:
      return Dot(apart, a.axis);
    case RelationKind::kEqualRadius:
      break;
  }
  return a.radius - b.radius;
}

ImplicitSurface Moved(const ImplicitSurface& surface, const PrimitiveStep& step) {
  return {Stepped(surface.primitive(), step), surface.reversed()};
}

}  // namespace

JointFit::JointFit(std::span<MeasuredSurface> surfaces, double noise)
    : surfaces_(surfaces), noise_(noise), blocks_(surfaces.size()) {
  for (const MeasuredSurface& measured : surfaces) {
    firsts_.push_back(size_);
    size_ += measured.FreeNumbers();
    samples_.push_back(EvenSubset<Vec3>(measured.points, kJoint.sample));
  }
  if (size_ == 0) return;
  Step(kJoint.equation_weight, false);
  ResetCovariance();
}

JointFit::Linearised JointFit::Linearise(const Constraint& constraint) const {
  constexpr double kDifference = 1e-6;
  const std::array<int, 2> pair = {constraint.relation.first, constraint.relation.second};
  const ImplicitSurface& first = surfaces_[pair[0]].surface;
  const ImplicitSurface& second = surfaces_[pair[1]].surface;
  Linearised equation{ValueOf(constraint, first, second), {}};
  for (const int side : {0, 1}) {
    for (int k = 0; k < surfaces_[pair[side]].FreeNumbers(); ++k) {
      const auto value_at = [&](double change) {
        PrimitiveStep step{};
        step[k] = change;
        return side == 0 ? ValueOf(constraint, Moved(first, step), second)
                         : ValueOf(constraint, first, Moved(second, step));
      };
      const double slope = (value_at(kDifference) - value_at(-kDifference)) / (2 * kDifference);
      if (slope != 0) equation.slopes.emplace_back(firsts_[pair[side]] + k, slope);
    }
  }
  return equation;
}

double JointFit::Predicted(const Linearised& equation) const {
  double value = equation.value;
  for (const auto& [unknown, slope] : equation.slopes) value += slope * mean_[unknown];
  return value;
}

double JointFit::Covariance(const Linearised& a, const Linearised& b) const {
  double sum = 0;
  for (const auto& [i, slope_i] : a.slopes) {
    for (const auto& [j, slope_j] : b.slopes) sum += slope_i * covariance_[i][j] * slope_j;
  }
  return sum;
}

double JointFit::ChiSquare(std::span<const Constraint> equations) const {
  const int count = static_cast<int>(equations.size());
  std::vector<Linearised> rows;
  for (const Constraint& equation : equations) rows.push_back(Linearise(equation));
  std::array<PrimitiveStep, 7> matrix{};
  PrimitiveStep values{};
  for (int i = 0; i < count; ++i) {
    values[i] = Predicted(rows[i]) / noise_;
    for (int j = 0; j <= i; ++j) matrix[i][j] = Covariance(rows[i], rows[j]);
    matrix[i][i] += Square(kJoint.slack);
  }
  PrimitiveStep weighted = values;
  return SolveSmall(count, matrix, weighted) ? Dot(values.data(), weighted.data(), count)
                                             : INFINITY;
}

void JointFit::Impose(std::span<const Constraint> equations) {
  for (const Constraint& constraint : equations) {
    const Linearised equation = Linearise(constraint);
    const double variance = Covariance(equation, equation);
    if (!(variance > Square(kJoint.implied))) continue;
    constraints_.push_back(constraint);
    std::vector<double> gain(size_, 0);
    for (const auto& [unknown, slope] : equation.slopes) {
      for (int i = 0; i < size_; ++i) gain[i] += slope * covariance_[unknown][i];
    }
    const double miss = Predicted(equation);
    for (int i = 0; i < size_; ++i) {
      if (gain[i] == 0) continue;
      const double factor = gain[i] / variance;
      mean_[i] -= factor * miss;
      double* row = covariance_[i];
      for (int j = 0; j < size_; ++j) row[j] -= factor * gain[j];
    }
  }
}

double JointFit::Step(double tangent_weight, bool all_points) {
  matrix_.Reset(size_, size_ - 1);
  std::vector<double> x(size_, 0);
  ParallelFor(static_cast<int>(surfaces_.size()), [&](int index) {
    if (surfaces_[index].FreeNumbers() == 0) return;
    const ImplicitSurface& surface = surfaces_[index].surface;
    const std::vector<Vec3>& points = all_points ? surfaces_[index].points : samples_[index];
    const PrimitiveEquations equations(surface.primitive(), points);
    const double weight = all_points ? 1 : 1 / (1 + points.size() / kJoint.most_points);
    const int first = firsts_[index];
    for (int i = 0; i < FreeNumbers(surface.kind()); ++i) {
      x[first + i] = weight * equations.descent[i];
      for (int j = 0; j <= i; ++j) matrix_(first + i, first + j) = weight * equations.matrix[i][j];
      matrix_(first + i, first + i) += Square(noise_ / kJoint.trust);
      for (int j = 0; j <= i; ++j) blocks_[index][i][j] = matrix_(first + i, first + j);
    }
  });
  for (Constraint& constraint : constraints_) {
    const auto [kind, first, second] = constraint.relation;
    if (kind == RelationKind::kTangent) {
      const auto contact =
          FindTangency(surfaces_[first].surface, surfaces_[second].surface, constraint.where);
      if (contact) constraint.where = contact->position;
    }
    const double weight = kind == RelationKind::kTangent ? tangent_weight : kJoint.equation_weight;
    const Linearised equation = Linearise(constraint);
    for (const auto& [i, slope_i] : equation.slopes) {
      x[i] -= weight * slope_i * equation.value;
      for (const auto& [j, slope_j] : equation.slopes) {
        if (j <= i) matrix_(i, j) += weight * slope_i * slope_j;
      }
    }
  }
  // Rounding in the heavy equations must not make the matrix indefinite.
  for (int i = 0; i < size_; ++i) matrix_(i, i) *= 1 + 1e-14;
  if (!matrix_.Factor()) return INFINITY;
  matrix_.Solve(x);
  for (size_t index = 0; index < surfaces_.size(); ++index) {
    ImplicitSurface& surface = surfaces_[index].surface;
    if (surfaces_[index].FreeNumbers() == 0) continue;
    PrimitiveStep step{};
    std::copy_n(x.begin() + firsts_[index], FreeNumbers(surface.kind()), step.begin());
    surface = Moved(surface, step);
  }
  return std::abs(std::ranges::max(x, {}, [](double change) { return std::abs(change); }));
}

std::vector<double> JointFit::MeanSquares() const {
  std::vector<double> squares;
  for (size_t index = 0; index < surfaces_.size(); ++index) {
    const std::vector<Vec3>& points = samples_[index];
    const bool fixed = surfaces_[index].FreeNumbers() == 0;
    squares.push_back(
        fixed ? 0 : SquaredError(surfaces_[index].surface.primitive(), points) / points.size());
  }
  return squares;
}

void JointFit::ResetCovariance() {
  mean_.assign(size_, 0);
  covariance_ = Points(size_, size_);
  ParallelFor(size_, [&](int row) {
    covariance_[row][row] = 1;
    matrix_.Solve({covariance_[row], static_cast<size_t>(size_)});
  });
  // The trace of the hat matrix, which equations that repeat each other do not mislead.
  double trace = 0;
  for (size_t index = 0; index < surfaces_.size(); ++index) {
    for (int i = 0; i < surfaces_[index].FreeNumbers(); ++i) {
      for (int j = 0; j <= i; ++j) {
        trace += (i == j ? 1 : 2) * blocks_[index][i][j] *
                 covariance_[firsts_[index] + i][firsts_[index] + j];
      }
    }
  }
  freedom_ = static_cast<int>(std::lround(trace));
}

std::optional<int> JointFit::Solve() {
  if (constraints_.size() == solved_count_) return std::nullopt;
  std::vector<ImplicitSurface> before;
  for (const MeasuredSurface& measured : surfaces_) before.push_back(measured.surface);
  const std::vector<double> squares_before = MeanSquares();
  for (int step = 0; step < kJoint.most_steps; ++step) {
    const double weight =
        std::min(kJoint.equation_weight, kJoint.first_tangent_weight * std::pow(10, step));
    const double change = Step(weight, /*all_points=*/false);
    if (!(change < 1) || (change < kJoint.settled && weight == kJoint.equation_weight)) break;
  }
  std::optional<int> spoilt;
  double worst = 1;  // As a share of what is allowed.
  const std::vector<double> squares = MeanSquares();
  for (size_t index = 0; index < squares.size(); ++index) {
    // A small face gives up the chi-square of its free numbers, which is much for each point.
    constexpr double kSmallFaceChiSquare = 60;
    const double allowed = kJoint.spoilt + kSmallFaceChiSquare / (samples_[index].size() + 1);
    const double rise = (squares[index] - squares_before[index]) / (allowed * Square(noise_));
    if (!(rise <= worst)) std::tie(worst, spoilt) = std::pair(rise, index);
  }
  if (spoilt) {
    constraints_.resize(solved_count_);
    for (size_t index = 0; index < before.size(); ++index) surfaces_[index].surface = before[index];
    Step(kJoint.equation_weight, false);
  }
  solved_count_ = constraints_.size();
  ResetCovariance();
  return spoilt;
}

void JointFit::Polish() {
  constexpr int kPolishSteps = 3;
  for (int step = 0;
       step < kPolishSteps && size_ > 0 && Step(kJoint.equation_weight, true) > kJoint.settled;)
    ++step;
}

bool JointFit::Hold(std::span<const Constraint> equations) const {
  return std::ranges::all_of(equations, [&](const Constraint& equation) {
    const auto [kind, first, second] = equation.relation;
    const double value = ValueOf(equation, surfaces_[first].surface, surfaces_[second].surface);
    return std::abs(value) < kJoint.implied * noise_;
  });
}

}  // namespace skerry::solid
