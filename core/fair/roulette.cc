#include "core/fair/roulette.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/fair/sequence.h"
#include "core/job/limits.h"

namespace skerry::fairing {
namespace {

constexpr int kPatience = 40;       // Generations in which the cost must fall ...
constexpr double kProgress = 2e-3;  // ... by this share.
constexpr double kInset = 0.1;      // Keeps a point from landing on its neighbour.
constexpr double kJitter = 0.05;    // Of the noise.

class Roulette {
 public:
  Roulette(const RouletteOptions& options, const Points& run, Rng& rng)
      : options_(options),
        run_(run),
        rng_(rng),
        parents_(options.population, run),
        children_(parents_),
        costs_(options.population) {
    // The first chromosome stays the run itself, so the answer is never worse than no fairing.
    for (size_t index = 1; index < parents_.size(); ++index) Mutate(parents_[index], 1);
    Evaluate();
  }

  const Points& best() const { return parents_[best_]; }
  double best_cost() const { return costs_[best_]; }

  void Breed() {
    const std::vector<double> wheel = Wheel();
    const auto spin = [&]() -> const Points& {
      const auto slot =
          std::upper_bound(wheel.begin(), wheel.end() - 1, rng_.Uniform() * wheel.back());
      return parents_[slot - wheel.begin()];
    };
    for (size_t index = 0; index < children_.size(); ++index) {
      children_[index] = spin();
      if (index % 2 == 1 && rng_.Chance(options_.crossover)) {
        Cross(children_[index - 1].coordinates(), children_[index].coordinates());
      }
    }
    for (Points& child : children_) Mutate(child, options_.mutation);
    children_.back() = best();
    std::swap(parents_, children_);
    Evaluate();
  }

 private:
  void Evaluate() {
    const int numbers = static_cast<int>(run_.coordinates().size());
    for (size_t index = 0; index < parents_.size(); ++index) {
      costs_[index] = options_.alpha * DiscreteStrain(parents_[index], false) / 2 +
                      SquaredDistance(parents_[index][0], run_[0], numbers);
    }
    best_ = std::min_element(costs_.begin(), costs_.end()) - costs_.begin();
  }

  // The running sum of the fitness, which falls as the cost rises. It is scaled to the spread of
  // the costs, or the wheel would be all but even.
  std::vector<double> Wheel() const {
    const double spread = Quantile(costs_, 0.1) - best_cost() + 1e-9 * best_cost() + 1e-100;
    std::vector<double> wheel;
    wheel.reserve(costs_.size());
    double sum = 0;
    for (const double cost : costs_) {
      wheel.push_back(sum += 1 / Square(1 + (cost - best_cost()) / spread));
    }
    return wheel;
  }

  void Cross(std::vector<double>& a, std::vector<double>& b) {
    const double share = rng_.Uniform();
    for (size_t k = 0; k < a.size(); ++k) {
      const double shift = share * (b[k] - a[k]);
      a[k] += shift;
      b[k] -= shift;
    }
  }

  // Moves each point, with this probability, a random part of the way to its neighbours' chord (or
  // back towards where it was measured) and a little in any direction.
  void Mutate(Points& genes, double probability) {
    const int last = genes.size() - 1;
    std::array<double, kMaxDimension> step;
    for (int i = options_.fix_first ? 1 : 0; i <= last - (options_.fix_last ? 1 : 0); ++i) {
      if (!rng_.Chance(probability)) continue;
      const bool inner = i > 0 && i < last;
      if (inner && rng_.Chance(0.8)) {
        StepToChord(genes, i, i - 1, i + 1, kInset, step.data());
      } else {
        for (int k = 0; k < genes.dimension(); ++k) step[k] = (run_[i][k] - genes[i][k]) / 8;
      }
      const double share = rng_.Uniform();
      const double jitter = options_.noise * (inner ? kJitter : 8 * kJitter);
      for (int k = 0; k < genes.dimension(); ++k) {
        genes[i][k] += share * step[k] + jitter * rng_.Uniform(-1, 1);
      }
    }
    if (options_.tolerance) LimitMoves(run_, *options_.tolerance, genes);
  }

  const RouletteOptions& options_;
  const Points& run_;
  Rng& rng_;
  std::vector<Points> parents_;
  std::vector<Points> children_;
  std::vector<double> costs_;
  size_t best_ = 0;
};

}  // namespace

RouletteSummary FairByRoulette(const RouletteOptions& options, const Points& run, Rng& rng) {
  Roulette roulette(options, run, rng);
  double bar = roulette.best_cost();
  int generation = 0;
  for (int idle = 0; generation < options.generations && idle < kPatience && !TaskCancelled();
       ++generation, ++idle) {
    roulette.Breed();
    if (roulette.best_cost() < bar) {
      bar = roulette.best_cost() * (1 - kProgress);
      idle = 0;
    }
  }
  return {roulette.best(), int64_t{options.population} * (generation + 1)};
}

}  // namespace skerry::fairing
