// One island's population, for any kind of genome.
#pragma once

#include <algorithm>
#include <compare>
#include <tuple>
#include <utility>
#include <vector>

#include "core/base/points.h"
#include "core/evolve/rng.h"
#include "core/evolve/selection.h"

namespace skerry {

// Where and when an individual was born.
struct Origin {
  int island = 0;
  int epoch = 0;

  auto operator<=>(const Origin&) const = default;  // NOLINT(modernize-use-nullptr): no pointer.
  auto Fields() { return std::tie(island, epoch); }
};

template <class Genome>
struct Individual {
  Genome genome;
  std::vector<double> objectives;  // As selection should see them: take logarithms first.
  double score = 0;                // Of the individuals, the lowest is the one to recommend.
  Origin origin;

  auto Fields() { return std::tie(genome, objectives, score, origin); }
};

template <class Genome>
using Population = std::vector<Individual<Genome>>;

template <class Genome>
Points ObjectiveRows(const Population<Genome>& population) {
  Points rows(population.empty() ? 0 : static_cast<int>(population[0].objectives.size()));
  for (const auto& individual : population) rows.Append(individual.objectives.data());
  return rows;
}

// Whether `one` beats each of `others` by more than `margin` in some objective.
template <class Genome>
bool IsAhead(const Individual<Genome>& one, const Population<Genome>& others, double margin) {
  return std::ranges::none_of(others, [&](const Individual<Genome>& other) {
    return std::ranges::equal(other.objectives, one.objectives,
                              [margin](double a, double b) { return a <= b + margin; });
  });
}

// Cuts the population to at most `count`, sorted by score. Twins count once. The `elites` lowest
// scores always stay, and Pareto selection fills the other places.
template <class Genome>
void Survive(Population<Genome>& population, int count, int elites, Rng& rng) {
  std::stable_sort(population.begin(), population.end(),
                   [](const auto& a, const auto& b) { return a.score < b.score; });
  const auto twins = [](const auto& a, const auto& b) { return a.objectives == b.objectives; };
  population.erase(std::unique(population.begin(), population.end(), twins), population.end());
  if (population.size() <= count) return;
  std::vector<char> stays(population.size(), 0);
  std::fill_n(stays.begin(), elites, 1);
  int places = count - elites;
  for (const int row : SelectSurvivors(ObjectiveRows(population), count, rng)) {
    if (stays[row] == 0 && places-- > 0) stays[row] = 1;
  }
  Population<Genome> survivors;
  for (size_t row = 0; row < population.size(); ++row) {
    if (stays[row] != 0) survivors.push_back(std::move(population[row]));
  }
  population = std::move(survivors);
}

}  // namespace skerry
