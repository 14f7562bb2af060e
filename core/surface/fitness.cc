#include "core/surface/fitness.h"

#include <algorithm>
#include <cmath>

#include "core/spline/face.h"

namespace skerry {
namespace {

// Errors below these shares of the cloud's size are not worth more control points, and are
// rounding.
constexpr double kNegligibleError = 1e-4;
constexpr double kRoundingError = 1e-11;

// What a control point counts for: its height, and a part of its freedom to slide.
constexpr double kFreedoms = 1.5;

// In steps. Rounding moves a height by up to half a step, and no fit finds the middle exactly.
constexpr double kRoundingReach = 0.55;

// The criterion asks a control point for several times what it could gain from white noise, so it
// needs no help against an inflation of up to this.
constexpr double kAbsorbedInflation = 3;

double FoldPenalty(int folds) { return folds > 0 ? 1 + 0.2 * std::log(folds) : 0; }

struct FaceEstimate {
  FaceIntegrals integrals;
  double overhang = 0;
};

// Stands in for the trimmed face by the cells of a coarse grid that hold a foot.
FaceEstimate EstimateFace(const Surface& surface, const Points& points, const SurfaceFeet& feet) {
  const int side = std::clamp(static_cast<int>(std::sqrt(points.size() / 5.0)), 2, 40);
  const auto step = [side](double u) { return std::min(side - 1, static_cast<int>(u * side)); };
  std::vector<std::vector<int>> rows(side * side);
  for (int row = 0; row < points.size(); ++row)
    rows[step(feet.u[row]) * side + step(feet.v[row])].push_back(row);
  FaceEstimate estimate;
  for (int cell = 0; cell < side * side; ++cell) {
    if (rows[cell].empty()) continue;
    const auto [i, j] = std::div(cell, side);
    const SurfacePoint at = Evaluate(surface, (i + 0.5) / side, (j + 0.5) / side, 2);
    const double area = Norm(Cross(at.du, at.dv)) / (side * side);
    const auto [high, low] = Curvatures(at);
    estimate.integrals.area += area;
    estimate.integrals.strain += area * (high * high + low * low);
    estimate.integrals.signed_strain += area * (high * std::abs(high) + low * std::abs(low));
    double nearest = HUGE_VAL;
    for (const int row : rows[cell])
      nearest = std::min(nearest, Norm(Vec3::Load(points[row]) - at.position));
    estimate.overhang += area * Square(nearest);
  }
  estimate.overhang = std::sqrt(estimate.overhang / (estimate.integrals.area + 1e-100));
  return estimate;
}

}  // namespace

bool IsMinimax(const Settings& settings) {
  return settings.tolerance ||
         (settings.Wants(Objective::kMaxError) && !settings.Wants(Objective::kError));
}

void SuitToJob(const Settings& settings, const SurfacePlan& plan, InnerFitOptions& options) {
  options.hold_rim = !plan.skin.empty();
  options.dead_zone = kRoundingReach * plan.terrace_step;
  options.minimax = IsMinimax(settings);
  // A free search buys accuracy with control points and keeps its net regular. A fixed net has to
  // buy it with freedom, and leaves the calmer fits to the rest of the front.
  options.swerving = settings.net ? 5 : 20;
}

double SurfaceScore(const Settings& settings, const SurfacePlan& plan, int size,
                    const FitQuality& quality) {
  if (settings.tolerance) {
    const double miss = std::log(quality.max / *settings.tolerance + 1e-9);
    return std::log(size) + (miss > 0 ? 0.03 + 3 * miss : 0.002 * miss) +
           2 * FoldPenalty(quality.folds);
  }
  const double floor = plan.extent * (settings.net ? kRoundingError : kNegligibleError);
  // The largest of some thousands of normal errors is about four times their RMS.
  double variance = IsMinimax(settings) ? Square(quality.max / 4) : quality.mean_square;
  // A surface gains nothing by coming nearer to rounded heights than their rounding.
  if (plan.terrace_step > 0 && !settings.net) {
    variance = Square(plan.terrace_step) / 12 + quality.excess;
  }
  const double count =
      plan.sample.size() / std::max(1.0, plan.noise_inflation / kAbsorbedInflation);
  // A patch can save control points by running far past the points, which no user wants.
  const double sprawl = settings.net ? 1 : std::max(1.0, quality.area / plan.area);
  // The last term only breaks ties below the floor.
  return std::log(std::max(variance, Square(floor))) +
         kFreedoms * size * sprawl * std::log(count) / count + FoldPenalty(quality.folds) +
         1e-6 * std::log(variance + Square(plan.extent * kRoundingError));
}

void DropSprawlers(const Settings& settings, const SurfacePlan& plan,
                   Population<SurfaceGenome>& population) {
  if (settings.net) return;
  const auto best = std::ranges::min_element(population, {}, &SurfaceIndividual::score);
  const double most = std::max(1.5 * plan.area, 1.2 * best->genome.quality.area);
  std::erase_if(population, [most](const auto& one) { return one.genome.quality.area > most; });
}

void Assess(const Settings& settings, const SurfacePlan& plan, SurfaceIndividual& individual) {
  const SurfaceGenome& genome = individual.genome;
  const Surface& surface = genome.patch.surface;
  // A patch that has only just been unfolded is still pinched there.
  individual.score = SurfaceScore(settings, plan, surface.size(), genome.quality) +
                     0.3 * std::log(genome.patch.caution);
  std::optional<FaceEstimate> estimate;
  const auto face = [&]() -> const FaceEstimate& {
    if (!estimate) estimate = EstimateFace(surface, plan.sample, *genome.feet);
    return *estimate;
  };
  const auto value = [&](Objective objective) -> double {
    switch (objective) {
      case Objective::kError:
        return std::sqrt(genome.quality.mean_square) + plan.extent * kRoundingError;
      case Objective::kMaxError:
        return genome.quality.max + plan.extent * kRoundingError;
      case Objective::kSize:
        return surface.size();
      case Objective::kOverhang:
        return face().overhang;
      case Objective::kLength:
        return face().integrals.area;
      case Objective::kStrain:
        return face().integrals.strain + 1e-6;
      case Objective::kEllipticity:
        return face().integrals.Ellipticity() + 1e-4;
      case Objective::kFaces:
        break;
    }
    return 0;
  };
  individual.objectives.clear();
  for (const Objective objective : settings.objectives) {
    individual.objectives.push_back(std::log(value(objective) + 1e-100) +
                                    FoldPenalty(genome.quality.folds));
  }
}

}  // namespace skerry
