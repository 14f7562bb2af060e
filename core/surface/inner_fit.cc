#include "core/surface/inner_fit.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/parallel.h"
#include "core/kernel/surface_descent.h"
#include "core/kernel/surface_system.h"
#include "core/surface/bending.h"
#include "core/surface/fixed_rim.h"
#include "core/surface/folds.h"
#include "core/surface/net.h"

namespace skerry {
namespace {

constexpr double kLeastTangentWeight = 1e-7;
constexpr double kHeavyDamping = 0.04;
// A larger net's matrix is too much for an idle thread to hold.
constexpr int kLargestKeptNet = 2500;
constexpr double kMostCaution = 1e4;
constexpr double kLeastWeight = 0.05;  // NURBS weights stay within this factor of 1.

// The cost of a distance d: d^2, and for a minimax fit d^2 (1 + (d / knee)^6 / 4).
class Loss {
 public:
  explicit Loss(double knee) : inverse_knee_(knee > 0 ? 1 / knee : 0) {}

  double Total(const std::vector<double>& distances) const {
    double sums[4] = {};
    const size_t whole = distances.size() / 4 * 4;
    for (size_t i = 0; i < whole; i += 4) {
#pragma GCC unroll 4
      for (size_t k = 0; k < 4; ++k) sums[k] += Cost(distances[i + k]);
    }
    for (size_t i = whole; i < distances.size(); ++i) sums[i % 4] += Cost(distances[i]);
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }

  // Newton's weights: the loss's second derivative, and its slope over the distance.
  PointTerms Terms(const std::vector<double>& distances, double tangent_weight) {
    if (inverse_knee_ == 0) return {tangent_weight, {}, {}};
    weights_.clear();
    pulls_.clear();
    for (const double distance : distances) {
      weights_.push_back(1.5 + 7 * Excess(distance));
      pulls_.push_back(1 + Excess(distance));
    }
    return {tangent_weight, weights_, pulls_};
  }

 private:
  double Cost(double distance) const {
    return inverse_knee_ == 0 ? Square(distance) : Square(distance) * (1 + Excess(distance) / 4);
  }
  double Excess(double distance) const {
    const double square = Square(distance * inverse_knee_);
    return square * square * square;
  }

  double inverse_knee_;
  std::vector<double> weights_;
  std::vector<double> pulls_;
};

double MeanSquare(const SurfaceFeet& feet) {
  return Loss(0).Total(feet.distance) / feet.distance.size();
}

double Largest(const SurfaceFeet& feet) {
  return *std::max_element(feet.distance.begin(), feet.distance.end());
}

FitQuality ErrorsOf(const InnerFitOptions& options, const SurfaceFeet& feet) {
  FitQuality quality{MeanSquare(feet), Largest(feet)};
  for (size_t i = 0; i < feet.distance.size() && options.dead_zone > 0; ++i) {
    quality.excess +=
        Square(std::max(0.0, feet.distance[i] - options.dead_zone)) / feet.distance.size();
  }
  return quality;
}

// Memory that every fit on a thread reuses.
struct FitWorkspace {
  SurfaceCells cells;
  CellOrder order;
  SurfaceSystem system;
  SurfaceFeet trial_feet;
  Surface trial;

  // Requires `order` to be sorted for `feet`.
  void Project(const Surface& surface, const Points& points, int steps, SurfaceFeet& feet) {
    cells.Assign(surface);
    Descend(cells, order, points, steps, feet);
    order.Sort(cells, feet);
  }
  void Rest(const Surface& surface, SurfaceFeet& feet) {
    cells.Assign(surface);
    order.Sort(cells, feet);
  }

  // Sets `trial` to `surface` moved by `length` times the solved step.
  void TakeStep(const Surface& surface, double length) {
    trial = surface;
    for (int index = 0; index < surface.size(); ++index) {
      double share = length;
      if (!surface.weights.empty()) {
        trial.weights[index] =
            std::clamp(surface.weights[index] + length * system.WeightStep(index), kLeastWeight,
                       1 / kLeastWeight);
        share *= surface.weights[index] / trial.weights[index];  // The step is in (wx, wy, wz, w).
      }
      (Vec3::Load(surface.control[index]) + share * system.Step(index)).Store(trial.control[index]);
    }
  }
};

// Takes one damped step if it lowers the cost, and returns the share by which it does.
double TryStep(const InnerFitOptions& options, std::array<double, 2> sides, const Points& points,
               Patch& patch, SurfaceFeet& feet, FitWorkspace& work) {
  Surface& surface = patch.surface;
  // Weights in proportion to the residual calm empty spans, yet let exact data converge.
  const double variance = MeanSquare(feet);
  const double smoothing = patch.smoothing * points.size();
  const double calm = std::sqrt(std::sqrt(patch.caution)) * variance;
  Bending bending(surface, sides, calm + smoothing, options.swerving * calm + smoothing);
  if (patch.rounding) bending.RestOnMeanCurvature(surface);
  const double steadiness = variance + smoothing;
  const FoldBarrier barrier(surface, patch.caution * (1.2 * variance + smoothing));
  Loss loss(options.minimax ? 0.5 * Largest(feet) : 0);
  const auto cost_of = [&](const Surface& shape, const SurfaceFeet& its_feet) {
    double cost = loss.Total(its_feet.distance) + bending.Energy(shape) + barrier.Cost(shape);
    for (const double weight : shape.weights) cost += steadiness * Square(weight - 1);
    return cost;
  };

  work.system.Reset(surface);
  work.system.AddPoints(work.cells, work.order, points, feet,
                        loss.Terms(feet.distance, patch.tangent_weight));
  bending.AddTo(surface, work.system);
  barrier.AddTo(surface, work.system);
  if (options.hold_rim) HoldRim(surface, points.size(), work.system);
  work.system.SteadyWeights(steadiness);
  work.system.Damp(0.1 * patch.tangent_weight);
  if (!work.system.Solve()) return 0;

  const double cost = cost_of(surface, feet);
  // A shorter step costs one projection, where more damping costs a whole iteration.
  for (const double length : {1.0, 0.35}) {
    work.TakeStep(surface, length);
    work.trial_feet = feet;
    work.cells.Assign(work.trial);
    Descend(work.cells, work.order, points, 2, work.trial_feet);
    const double trial_cost = cost_of(work.trial, work.trial_feet);
    if (trial_cost < cost) {
      std::swap(surface, work.trial);
      std::swap(feet, work.trial_feet);
      work.order.Sort(work.cells, feet);
      patch.tangent_weight *= length < 1 ? 2.5 : patch.tangent_weight > kHeavyDamping ? 0.25 : 0.5;
      return 1 - trial_cost / cost;
    }
  }
  work.cells.Assign(surface);
  return 0;
}

// Returns the number of iterations. `work` must be at rest on the patch, and is left so.
int Iterate(const InnerFitOptions& options, const Points& points, Patch& patch, SurfaceFeet& feet,
            FitWorkspace& work) {
  const std::array<double, 2> sides = SideLengths(patch.surface);
  int iterations = 0;
  while (iterations < options.max_iterations && !TaskOverdue()) {
    ++iterations;
    const double damping = patch.tangent_weight;
    const double gain = TryStep(options, sides, points, patch, feet, work);
    patch.tangent_weight =
        std::clamp(patch.tangent_weight * (gain > 0 ? 1 : 8), kLeastTangentWeight, 1.0);
    if (gain == 0 && damping == 1) break;
    // Only a lightly damped step that went through says how much is left to gain.
    if (damping > kHeavyDamping || patch.tangent_weight > damping) continue;
    if (gain < options.least_gain) break;
    if (options.hopeless && options.hopeless(ErrorsOf(options, feet), gain)) break;
  }
  return iterations;
}

}  // namespace

InnerFitSummary FitPatch(const InnerFitOptions& options, const Points& points, Patch& patch,
                         SurfaceFeet& feet) {
  thread_local FitWorkspace work;
  work.Rest(patch.surface, feet);
  work.Project(patch.surface, points, 2, feet);
  InnerFitSummary summary;
  summary.iterations = Iterate(options, points, patch, feet, work);
  PatchShape shape = SurveyPatch(patch.surface, options.fold_samples);
  InnerFitOptions repairing = options;
  repairing.max_iterations = 3;
  repairing.least_gain = 0;
  repairing.hopeless = nullptr;
  for (int repair = 0; shape.folds > 0 && repair < options.repairs; ++repair) {
    patch.caution = std::min(kMostCaution, 6 * patch.caution);
    summary.iterations += Iterate(repairing, points, patch, feet, work);
    shape = SurveyPatch(patch.surface, options.fold_samples);
  }
  work.Project(patch.surface, points, 2, feet);
  Descend(work.cells, work.order, points, 0, feet);
  summary.quality = ErrorsOf(options, feet);
  summary.quality.folds = shape.folds + CountTears(patch.surface, points, feet, options.links);
  summary.quality.area = shape.area;
  if (patch.surface.size() > kLargestKeptNet) work = {};
  return summary;
}

double IterationCost(const Surface& surface, int point_count) {
  const double block = surface.weights.empty() ? 3 : 4;
  const double band = SurfaceSystem::Bandwidth(surface);
  const double orders = (surface.u.degree() + 1) * (surface.v.degree() + 1) / 16.0;
  return (block - 2) * (point_count * (20 + 20 * Square(orders)) + 1500 * orders * surface.size()) +
         block * surface.size() * band * (0.7 + band / 115);
}

}  // namespace skerry
