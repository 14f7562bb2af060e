#include "core/surface/size_front.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace skerry {
namespace {

constexpr double kRoughest = 12;  // In errors of the best.
constexpr size_t kRunnersUp = 4;

int SizeOf(const SurfaceIndividual& individual) { return individual.genome.patch.surface.size(); }

// The size of the largest individual that is too rough, or else 0.
int RoughSize(const Settings& settings, const Population<SurfaceGenome>& population) {
  int size = 0;
  for (const SurfaceIndividual& one : population) {
    if (IsTooRough(settings, one, population[0])) size = std::max(size, SizeOf(one));
  }
  return size;
}

}  // namespace

bool TradesOnlySize(const Settings& settings) {
  return !settings.net && settings.objectives.size() == 2 && settings.Wants(Objective::kSize) &&
         (settings.Wants(Objective::kError) || settings.Wants(Objective::kMaxError));
}

double LogError(const Settings& settings, const SurfaceIndividual& individual) {
  return individual.objectives[settings.objectives[0] == Objective::kSize ? 1 : 0];
}

bool IsTooRough(const Settings& settings, const SurfaceIndividual& individual,
                const SurfaceIndividual& best) {
  return LogError(settings, individual) > LogError(settings, best) + std::log(kRoughest);
}

void TrimToSizeFront(const Settings& settings, Population<SurfaceGenome>& population) {
  std::ranges::stable_sort(population, {}, &SurfaceIndividual::score);
  const std::vector<int> front = NonDominatedFronts(ObjectiveRows(population))[0];
  Population<SurfaceGenome> kept;
  for (int row = 0; row < population.size(); ++row) {
    const bool runner_up =
        row < kRunnersUp && !IsTooRough(settings, population[row], population[0]);
    if (runner_up || std::ranges::binary_search(front, row)) kept.push_back(population[row]);
  }
  std::erase_if(kept, [least = std::min(RoughSize(settings, kept), SizeOf(kept[0])),
                       most = std::max(2 * SizeOf(kept[0]), 100)](const SurfaceIndividual& one) {
    return SizeOf(one) < least || SizeOf(one) > most;
  });
  population = std::move(kept);
}

double SizeAlongFront(const Settings& settings, const Population<SurfaceGenome>& population,
                      double share) {
  const int order = population[0].genome.patch.surface.u.degree() + 1;
  const double least = std::max(order * order, RoughSize(settings, population));
  return least * std::pow(1.3 * SizeOf(population[0]) / least, share);
}

std::optional<int> BestWithin(const Settings& settings, const Population<SurfaceGenome>& population,
                              double size) {
  const auto rank = [&](const SurfaceIndividual& one) {
    return std::pair(SizeOf(one) > size, LogError(settings, one));
  };
  const auto found = std::ranges::min_element(population, {}, rank);
  if (SizeOf(*found) > size) return std::nullopt;
  return found - population.begin();
}

std::optional<int> NextAbove(const Settings& settings, const Population<SurfaceGenome>& population,
                             double size) {
  const auto rank = [&](const SurfaceIndividual& one) {
    return std::tuple(SizeOf(one) <= size, SizeOf(one), LogError(settings, one));
  };
  const auto found = std::ranges::min_element(population, {}, rank);
  if (SizeOf(*found) <= size) return std::nullopt;
  return found - population.begin();
}

}  // namespace skerry
