#include "core/evolve/variation.h"

#include <algorithm>
#include <cmath>

namespace skerry {
namespace {

// How far a child lies from its parents' middle, in half gaps: the `quantile` of SBX's
// distribution, cut off at a bound that lies `room` whole gaps past the nearer parent.
double SbxSpread(double quantile, double room, double index) {
  const double mass = quantile * (2 - std::pow(1 + 2 * std::max(room, 0.0), -(index + 1)));
  return std::pow(mass <= 1 ? mass : 1 / (2 - mass), 1 / (index + 1));
}

}  // namespace

void RealVariation::Breed(Genes& first, Genes& second, Rng& rng) const {
  if (rng.Chance(options_.crossover_chance)) Cross(first, second, rng);
  Mutate(first, rng);
  Mutate(second, rng);
}

void RealVariation::Cross(Genes& first, Genes& second, Rng& rng) const {
  for (size_t i = 0; i < first.size(); ++i) {
    const double lesser = std::min(first[i], second[i]);
    const double greater = std::max(first[i], second[i]);
    const double gap = greater - lesser;
    if (gap < 1e-14 || rng.Chance(0.5)) continue;
    const double low = options_.low[i];
    const double high = options_.high[i];
    const double quantile = rng.Uniform();
    const double down = SbxSpread(quantile, (lesser - low) / gap, options_.crossover_index);
    const double up = SbxSpread(quantile, (high - greater) / gap, options_.crossover_index);
    first[i] = std::clamp((lesser + greater - down * gap) / 2, low, high);
    second[i] = std::clamp((lesser + greater + up * gap) / 2, low, high);
    if (rng.Chance(0.5)) std::swap(first[i], second[i]);
  }
}

void RealVariation::Mutate(Genes& genes, Rng& rng) const {
  const double chance = options_.mutated_genes / static_cast<double>(genes.size());
  const double power = options_.mutation_index + 1;
  for (size_t i = 0; i < genes.size(); ++i) {
    const double low = options_.low[i];
    const double high = options_.high[i];
    if (!rng.Chance(chance) || low == high) continue;
    const double gene = std::clamp(genes[i], low, high);
    const bool rises = rng.Chance(0.5);
    const double room = (rises ? high - gene : gene - low) / (high - low);
    const double quantile = rng.Uniform();
    const double step =
        1 - std::pow(quantile + (1 - quantile) * std::pow(1 - room, power), 1 / power);
    genes[i] = std::clamp(gene + (rises ? step : -step) * (high - low), low, high);
  }
}

}  // namespace skerry
