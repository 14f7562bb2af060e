#include <algorithm>
#include <cmath>
#include <utility>

#include "core/evolve/genetic.h"
#include "core/job/parameters.h"
#include "core/papers/curve_search.h"
#include "core/papers/methods.h"

namespace skerry::papers {
namespace {

constexpr int kMostControlPoints = 200;

// The paper's crossover and mutations, on lists of control points. Each chance is for a whole
// child.
class ControlPointVariation : public Variation {
 public:
  ControlPointVariation(const Settings& settings, int dimension)
      : dimension_(dimension),
        fewest_(DegreeOf(settings) + 1),
        crossover_(NumberParameter(settings, "crossover")),
        number_(NumberParameter(settings, "number")),
        location_(NumberParameter(settings, "location")),
        swap_(NumberParameter(settings, "swap")),
        sigma_(NumberParameter(settings, "sigma")) {}

  void Breed(Genes& first, Genes& second, Rng& rng) const override {
    if (rng.Chance(crossover_)) Cross(first, second, rng);
    for (Genes* child : {&first, &second}) {
      if (rng.Chance(number_)) AddOrRemove(*child, rng);
      if (rng.Chance(location_)) Move(*child, rng.Below(Size(*child)), rng);
      if (rng.Chance(swap_)) Swap(*child, rng);
    }
  }

 private:
  int Size(const Genes& genes) const { return static_cast<int>(genes.size()) / dimension_; }
  Genes::iterator At(Genes& genes, int index) const { return genes.begin() + index * dimension_; }
  bool Allows(int size) const { return size >= fewest_ && size <= kMostControlPoints; }

  // Each parent is cut at a place of its own. A child of a size not allowed stays as its parent.
  void Cross(Genes& first, Genes& second, Rng& rng) const {
    const auto first_cut = At(first, 1 + rng.Below(Size(first) - 1));
    const auto second_cut = At(second, 1 + rng.Below(Size(second) - 1));
    Genes first_child(first.begin(), first_cut);
    Genes second_child(second.begin(), second_cut);
    first_child.insert(first_child.end(), second_cut, second.end());
    second_child.insert(second_child.end(), first_cut, first.end());
    if (Allows(Size(first_child))) first = std::move(first_child);
    if (Allows(Size(second_child))) second = std::move(second_child);
  }

  // A new control point starts midway between its neighbours, and moves.
  void AddOrRemove(Genes& genes, Rng& rng) const {
    const int size = Size(genes);
    if (!Allows(size + 1) || (Allows(size - 1) && rng.Chance(0.5))) {
      const int index = rng.Below(size);
      genes.erase(At(genes, index), At(genes, index + 1));
      return;
    }
    const int index = rng.Below(size + 1);
    const auto before = At(genes, std::max(index - 1, 0));
    const auto after = At(genes, std::min(index, size - 1));
    Genes middle(dimension_);
    for (int k = 0; k < dimension_; ++k) middle[k] = (before[k] + after[k]) / 2;
    genes.insert(At(genes, index), middle.begin(), middle.end());
    Move(genes, index, rng);
  }

  void Move(Genes& genes, int index, Rng& rng) const {
    for (int k = 0; k < dimension_; ++k) At(genes, index)[k] += sigma_ * rng.Normal();
  }

  void Swap(Genes& genes, Rng& rng) const {
    const int first = rng.Below(Size(genes));
    const int second = (first + 1 + rng.Below(Size(genes) - 1)) % Size(genes);
    std::swap_ranges(At(genes, first), At(genes, first + 1), At(genes, second));
  }

  int dimension_;
  int fewest_;
  double crossover_;
  double number_;
  double location_;
  double swap_;
  double sigma_;
};

class EaFit : public CurveSearch {
 public:
  EaFit(const Settings& settings, Points sample)
      : CurveSearch(settings, std::move(sample), CountParameter(settings, "samples")),
        settings_(settings),
        variation_(settings, points().dimension()),
        niching_(Chose(settings, "selection", "nsga2") ? Niching::kCrowding
                                                       : Niching::kDirections) {}

  int Steps() const override { return CountParameter(settings_, "generations"); }

  Solutions Start(Lineage& lineage, Rng& rng) override {
    const int count = CountParameter(settings_, "population");
    const int largest = std::max(degree() + 1, CountParameter(settings_, "start-size"));
    Solutions population;
    for (int i = 0; i < count; ++i) {
      const int size = degree() + 1 + rng.Below(largest - degree());
      population.push_back(lineage.Create(*this, RandomWalk(size, rng)));
    }
    KeepBest(population, count);
    return population;
  }

  void Step(Solutions& population, Lineage& lineage, Rng& rng) override {
    NsgaGeneration(*this, variation_, niching_, population, lineage, rng);
  }

 private:
  // `size` points of the cloud, each near the one before and far from the earlier ones. Curves
  // that leap to and fro across the cloud seldom untangle.
  Genes RandomWalk(int size, Rng& rng) const {
    constexpr int kDraws = 300;
    const int dimension = points().dimension();
    const double reach = Square(NumberParameter(settings_, "start-step") * rng.Uniform(0.25, 1));
    const auto draw = [&] { return points()[rng.Below(points().size())]; };
    Points walk(dimension);
    for (const double* next = draw(); walk.size() < size;) {
      walk.Append(next);
      double widest = -HUGE_VAL;
      for (int i = 0; i < kDraws; ++i) {
        const double* place = draw();
        const double step = SquaredDistance(place, walk[walk.size() - 1], dimension);
        double room = step <= reach ? step : -step;  // With none in reach, the nearest wins.
        for (int j = 0; j < walk.size() && room > widest; ++j) {
          room = std::min(room, SquaredDistance(place, walk[j], dimension));
        }
        if (room <= widest || step == 0) continue;
        widest = room;
        next = place;
      }
    }
    return walk.coordinates();
  }

  const Settings& settings_;
  ControlPointVariation variation_;
  Niching niching_;
};

}  // namespace

MethodInfo EaFitMethod() {
  return {
      .name = "ea-fit",
      .shape = Shape::kCurve,
      .options = {"degree", "islands", "topology"},
      .objectives = {Objective::kError, Objective::kSize, Objective::kLength},
      .default_objectives = {Objective::kError, Objective::kSize},
      .parameters =
          {CountKey("population", 100, 2, kLargestPopulation, "Curves on each island"),
           CountKey("generations", 1000, 0, kMostSteps, "Generations to run"),
           NumberKey("crossover", 0.1, 0, 1, "Chance that two parents cross at one point"),
           NumberKey("number", 0.01, 0, 1, "Chance that a child gains or loses a control point"),
           NumberKey("location", 0.25, 0, 1, "Chance that one of a child's control points moves"),
           NumberKey("sigma", 0.05, 0, 1, "Deviation of that move, as a share of the cloud's size"),
           NumberKey("swap", 0, 0, 1, "Chance that two of a child's control points change places"),
           CountKey("samples", 200, 2, 100'000, "Points on the curve to which distances are taken"),
           CountKey("start-size", 30, 2, kMostControlPoints,
                    "Most control points of a first curve"),
           NumberKey("start-step", 0.25, 0, 8,
                     "Their longest step, as a share of the cloud's size"),
           ChoiceKey("selection", {"nsga2", "nsga3"}, "How survivors are chosen")},
      .method = MethodFor<EaFit>()};
}

}  // namespace skerry::papers
