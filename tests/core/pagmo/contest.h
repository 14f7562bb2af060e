// Our NSGA-II and pagmo's, on pagmo's own test problems, with equal settings and evaluations.
#pragma once

#include <ctime>
#include <pagmo/algorithms/nsga2.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>
#include <pagmo/problems/dtlz.hpp>
#include <pagmo/problems/zdt.hpp>
#include <pagmo/utils/hypervolume.hpp>
#include <vector>

#include "core/base/statistics.h"
#include "core/evolve/genetic.h"
#include "core/evolve/variation.h"

namespace skerry::contest {

inline constexpr int kSeeds = 11;
inline constexpr int kPopulation = 100;
inline constexpr int kGenerations = 200;
inline constexpr double kCrossoverChance = 0.95;
inline constexpr double kDistributionIndex = 20;

using Rows = std::vector<std::vector<double>>;

inline std::vector<pagmo::problem> Problems() {
  return {pagmo::problem(pagmo::zdt(1, 30)), pagmo::problem(pagmo::zdt(2, 30)),
          pagmo::problem(pagmo::zdt(3, 30)), pagmo::problem(pagmo::dtlz(2, 12, 3))};
}

class Borrowed : public Problem {
 public:
  explicit Borrowed(const pagmo::problem& problem) : problem_(problem) {}
  void Evaluate(Solution& solution) const override {
    solution.objectives = problem_.fitness(solution.genome.genes);
  }

 private:
  const pagmo::problem& problem_;
};

inline Rows RunOurs(const pagmo::problem& problem, unsigned seed) {
  const Borrowed borrowed(problem);
  const RealVariation variation({problem.get_lb(), problem.get_ub(), kCrossoverChance,
                                 kDistributionIndex, kDistributionIndex});
  Rng rng({seed});
  Lineage lineage;
  Solutions population;
  for (int i = 0; i < kPopulation; ++i) {
    Genes genes(problem.get_nx());
    for (double& gene : genes) gene = rng.Uniform();
    population.push_back(lineage.Create(borrowed, genes));
  }
  KeepBest(population, kPopulation);
  for (int generation = 0; generation < kGenerations; ++generation) {
    NsgaGeneration(borrowed, variation, Niching::kCrowding, population, lineage, rng);
  }
  Rows rows;
  for (const Solution& solution : population) rows.push_back(solution.objectives);
  return rows;
}

inline Rows RunPagmo(const pagmo::problem& problem, unsigned seed) {
  const pagmo::nsga2 algorithm(kGenerations, kCrossoverChance, kDistributionIndex,
                               1.0 / static_cast<double>(problem.get_nx()), kDistributionIndex,
                               seed);
  return algorithm.evolve(pagmo::population(problem, kPopulation, seed)).get_f();
}

struct Outcome {
  double hypervolume = 0;  // The median over the seeds, by pagmo, below 1.1 in each objective.
  double cpu_seconds = 0;  // Of one run, on average.
};

inline Outcome Judge(Rows (*run)(const pagmo::problem&, unsigned), const pagmo::problem& problem) {
  constexpr double kReference = 1.1;
  std::vector<double> volumes;
  const std::clock_t start = std::clock();
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    Rows rows = run(problem, seed);
    std::erase_if(rows, [](const auto& row) { return std::ranges::max(row) >= kReference; });
    volumes.push_back(pagmo::hypervolume(rows).compute(Genes(problem.get_nobj(), kReference)));
  }
  return {Quantile(volumes, 0.5),
          static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / kSeeds};
}

}  // namespace skerry::contest
