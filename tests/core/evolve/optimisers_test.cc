#include <gmock/gmock.h>

#include <algorithm>
#include <functional>

#include "core/evolve/genetic.h"
#include "core/evolve/hypervolume.h"
#include "core/evolve/strategy.h"
#include "core/evolve/variation.h"

namespace skerry {
namespace {

class Formula : public Problem {
 public:
  explicit Formula(std::function<std::vector<double>(const Genes&)> objectives)
      : objectives_(std::move(objectives)) {}

  void Evaluate(Solution& solution) const override {
    solution.objectives = objectives_(solution.genome.genes);
    solution.score = solution.objectives[0];
  }

 private:
  std::function<std::vector<double>(const Genes&)> objectives_;
};

double SumOfSquares(const Genes& x) { return Dot(x.data(), x.data(), static_cast<int>(x.size())); }

Solutions RandomSolutions(const Problem& problem, int count, int genes, Lineage& lineage) {
  Rng rng({5});
  Solutions population;
  for (int i = 0; i < count; ++i) {
    Genes x(genes);
    for (double& gene : x) gene = rng.Uniform();
    population.push_back(lineage.Create(problem, x));
    population.back().genome.steps.assign(genes, 0.1);
  }
  return population;
}

TEST(VariationTest, CrossoverKeepsTheMeanAndHasTheSpreadOfItsIndex) {
  constexpr int kGenes = 40'000;
  Genes first(kGenes, -1);
  Genes second(kGenes, 1);
  Rng rng({1});
  RealVariation({Genes(kGenes, -1e6), Genes(kGenes, 1e6), 1, 15, 20, 0}).Breed(first, second, rng);
  double near = 0;
  for (int i = 0; i < kGenes; ++i) {
    ASSERT_NEAR(first[i] + second[i], 0, 1e-12);
    near += std::abs(first[i]) < 0.95 ? 1 : 0;
  }
  // Half of the genes cross, and of those b^(index + 1) / 2 spread by less than b.
  EXPECT_NEAR(near / kGenes, std::pow(0.95, 16) / 4, 0.005);
}

TEST(VariationTest, MutationStaysInBoundsAndHasTheStepOfItsIndex) {
  constexpr int kGenes = 40'000;
  Genes middle(kGenes, 0.5);
  Genes edge(kGenes, 0.01);
  Rng rng({1});
  RealVariation({Genes(kGenes, 0), Genes(kGenes, 1), 0, 15, 20, kGenes}).Breed(middle, edge, rng);
  double step = 0;
  for (const double gene : middle) step += std::abs(gene - 0.5) / kGenes;
  EXPECT_NEAR(step, 1 / 22.0, 0.001);
  EXPECT_GT(std::ranges::min(edge), 0);
}

TEST(GeneticTest, SmsEmoaSpreadsEvenlyOverAStraightFront) {
  const Formula line([](const Genes& x) { return std::vector{x[0] + x[1], 1 - x[0] + x[1]}; });
  const RealVariation variation({Genes(2, 0), Genes(2, 1)});
  Lineage lineage;
  Solutions population = RandomSolutions(line, 11, 2, lineage);
  Rng rng({1});
  for (int step = 0; step < 5000; ++step) SmsEmoaStep(line, variation, population, lineage, rng);
  EXPECT_EQ(lineage.evaluations, 5011);
  EXPECT_NEAR(Hypervolume(ObjectiveRows(population), std::vector{1.0, 1.0}), 0.45, 0.002);
}

TEST(GeneticTest, BothNsgasReachAPlanarFront) {
  const Formula plane([](const Genes& x) {
    const double lift = 1 + x[2] + x[3];
    return std::vector{lift * x[0] * x[1], lift * x[0] * (1 - x[1]), lift * (1 - x[0])};
  });
  const RealVariation variation({Genes(4, 0), Genes(4, 1)});
  for (const Niching niching : {Niching::kCrowding, Niching::kDirections}) {
    Lineage lineage;
    Solutions population = RandomSolutions(plane, 45, 4, lineage);
    Rng rng({1});
    for (int i = 0; i < 400; ++i)
      NsgaGeneration(plane, variation, niching, population, lineage, rng);
    EXPECT_EQ(lineage.evaluations, 45 * 401);
    // The 45 reference directions dominate 1 - C(10, 3) / 8^3 = 0.766 of the unit cube.
    EXPECT_GT(Hypervolume(ObjectiveRows(population), std::vector{1.0, 1.0, 1.0}),
              niching == Niching::kDirections ? 0.76 : 0.7);
  }
}

TEST(StrategyTest, AdaptsItsStepsAndRespectsTheLifespan) {
  const Formula sphere([](const Genes& x) { return std::vector{SumOfSquares(x)}; });
  for (const int lifespan : {1, 0, 3}) {
    Lineage lineage;
    Solutions population = RandomSolutions(sphere, 15, 10, lineage);
    Rng rng({1});
    int oldest = 0;
    for (int generation = 0; generation < 300; ++generation) {
      StrategyGeneration(sphere, {.lifespan = lifespan}, population, lineage, rng);
      for (const Solution& parent : population) oldest = std::max(oldest, parent.genome.age);
    }
    EXPECT_LT(population[0].score, 1e-20);
    EXPECT_TRUE(lifespan == 0 ? oldest > 2 : oldest == lifespan - 1) << oldest;
  }
}

TEST(StrategyTest, LethalChildrenNeverSurvive) {
  const Formula fatal([](const Genes& /*x*/) { return std::vector{HUGE_VAL}; });
  Solutions population = {{{{1, 2}, {0.5, 0.5}}, {3}, 3, {4, 0}}};
  Lineage lineage;
  Rng rng({1});
  StrategyGeneration(fatal, {}, population, lineage, rng);
  ASSERT_EQ(population.size(), 1);
  EXPECT_EQ(population[0].score, 3);
  EXPECT_THAT(population[0].genome.steps, testing::Each(0.25));
  EXPECT_THAT(lineage.foreign_parents, testing::ElementsAre(Origin{4, 0}));
}

}  // namespace
}  // namespace skerry
