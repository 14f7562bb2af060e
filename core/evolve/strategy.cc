#include "core/evolve/strategy.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/parallel.h"

namespace skerry {
namespace {

constexpr int kChildrenPerChunk = 10;
constexpr double kLeastStep = 1e-100;
constexpr double kGreatestStep = 1e100;

// Two independent standard normal numbers, by Marsaglia's polar method.
std::array<double, 2> NormalPair(Rng& rng) {
  while (true) {
    const double x = rng.Uniform(-1, 1);
    const double y = rng.Uniform(-1, 1);
    const double square = x * x + y * y;
    if (square >= 1 || square == 0) continue;
    const double scale = std::sqrt(-2 * std::log(square) / square);
    return {scale * x, scale * y};
  }
}

Genotype StrategyChild(const Genotype& first, const Genotype& second,
                       const StrategyOptions& options, Rng& rng) {
  Genotype child = {first.genes, first.steps};
  const double common = options.common_rate * rng.Normal();
  for (size_t i = 0; i < child.genes.size(); ++i) {
    const auto [for_step, for_gene] = NormalPair(rng);
    const double step =
        (first.steps[i] + second.steps[i]) / 2 * std::exp(common + options.own_rate * for_step);
    child.steps[i] = std::clamp(step, kLeastStep, kGreatestStep);
    child.genes[i] = (first.genes[i] + second.genes[i]) / 2 + child.steps[i] * for_gene;
  }
  return child;
}

}  // namespace

void StrategyGeneration(const Problem& problem, const StrategyOptions& options,
                        Solutions& population, Lineage& lineage, Rng& rng) {
  const int count = static_cast<int>(population.size());
  std::vector<std::array<int, 2>> couples(options.offspring);
  for (std::array<int, 2>& couple : couples) {
    couple = {rng.Below(count), rng.Below(count)};
    for (const int parent : couple) lineage.NoteParent(population[parent]);
  }
  const uint64_t key = rng.Next();
  Solutions next(options.offspring);
  ParallelChunks(options.offspring, kChildrenPerChunk, [&](int begin, int end) {
    for (int i = begin; i < end; ++i) {
      Rng own({key, static_cast<uint64_t>(i)});
      const auto [first, second] = couples[i];
      next[i].genome =
          StrategyChild(population[first].genome, population[second].genome, options, own);
      next[i].origin = lineage.now;
      problem.Evaluate(next[i]);
    }
  });
  lineage.evaluations += options.offspring;

  std::erase_if(next, [](const Solution& child) { return !std::isfinite(child.score); });
  const bool barren = next.empty();
  for (Solution& parent : population) {
    if (barren) {
      for (double& step : parent.genome.steps) step /= 2;
    }
    if (++parent.genome.age < options.lifespan || options.lifespan == 0 || barren) {
      next.push_back(std::move(parent));
    }
  }
  std::ranges::stable_sort(next, {}, &Solution::score);
  next.resize(std::min<size_t>(next.size(), options.parents));
  population = std::move(next);
}

}  // namespace skerry
