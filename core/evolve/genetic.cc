#include "core/evolve/genetic.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/evolve/hypervolume.h"
#include "core/evolve/scaling.h"
#include "core/evolve/selection.h"

namespace skerry {
namespace {

constexpr int kEvaluationsPerChunk = 8;

void KeepRows(Solutions& population, const std::vector<int>& rows) {
  Solutions kept;
  kept.reserve(2 * rows.size() + 1);
  for (const int row : rows) kept.push_back(std::move(population[row]));
  population = std::move(kept);
}

// Appends `count` children of the two parents, one or two. Adds the rows of those that differ from
// their parent to `unknown`: the others keep its objectives.
void AddChildren(const Variation& variation, std::array<int, 2> parents, int count,
                 Solutions& population, std::vector<int>& unknown, Lineage& lineage, Rng& rng) {
  std::array<Solution, 2> children = {population[parents[0]], population[parents[1]]};
  for (const Solution& parent : children) lineage.NoteParent(parent);
  variation.Breed(children[0].genome.genes, children[1].genome.genes, rng);
  for (int i = 0; i < count; ++i) {
    if (children[i].genome.genes != population[parents[i]].genome.genes) {
      unknown.push_back(static_cast<int>(population.size()));
      children[i].origin = lineage.now;
    }
    population.push_back(std::move(children[i]));
  }
  lineage.evaluations += count;
}

// Everyone enters two tournaments, so the best is a parent twice and the worst never. Of only two,
// that would leave nothing to cross.
std::vector<int> MatingPool(int count, Niching niching, Rng& rng) {
  std::vector<int> pool = Indices(count);
  rng.Shuffle(pool);
  if (niching == Niching::kDirections || count == 2) return pool;
  std::vector<int> winners(count);
  for (int i = 0; i < count; ++i) winners[i] = std::min(pool[i], pool[(i + 1) % count]);
  rng.Shuffle(winners);
  return winners;
}

}  // namespace

void KeepBest(Solutions& population, int count) {
  KeepRows(population, SelectNsga2(ObjectiveRows(population), count));
}

void NsgaGeneration(const Problem& problem, const Variation& variation, Niching niching,
                    Solutions& population, Lineage& lineage, Rng& rng) {
  const int count = static_cast<int>(population.size());
  const std::vector<int> pool = MatingPool(count, niching, rng);
  std::vector<int> unknown;
  for (int i = 0; i < count; i += 2) {
    AddChildren(variation, {pool[i], pool[(i + 1) % count]}, std::min(2, count - i), population,
                unknown, lineage, rng);
  }
  ParallelChunks(static_cast<int>(unknown.size()), kEvaluationsPerChunk, [&](int begin, int end) {
    for (int i = begin; i < end; ++i) problem.Evaluate(population[unknown[i]]);
  });
  if (niching == Niching::kCrowding) {
    KeepBest(population, count);
  } else {
    KeepRows(population, SelectNsga3(ObjectiveRows(population), count, rng));
  }
}

void SmsEmoaStep(const Problem& problem, const Variation& variation, Solutions& population,
                 Lineage& lineage, Rng& rng) {
  const int count = static_cast<int>(population.size());
  const int first = rng.Below(count);
  const int second = (first + 1 + rng.Below(count - 1)) % count;
  std::vector<int> unknown;
  AddChildren(variation, {first, second}, 1, population, unknown, lineage, rng);
  if (!unknown.empty()) problem.Evaluate(population.back());

  const Points objectives = ObjectiveRows(population);
  const std::vector<int> last = NonDominatedFronts(objectives).back();
  // So distant a reference point keeps the ends of the front.
  const std::vector<double> reference(objectives.dimension(), 1000);
  const std::vector<double> shares =
      HypervolumeContributions(ScaledToRange(objectives.Rows(last)), reference);
  population.erase(population.begin() + last[std::ranges::min_element(shares) - shares.begin()]);
}

}  // namespace skerry
