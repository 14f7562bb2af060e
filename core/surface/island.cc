#include "core/surface/island.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/parallel.h"
#include "core/base/status_macros.h"
#include "core/kernel/surface_projection.h"
#include "core/surface/bending.h"
#include "core/surface/effort.h"
#include "core/surface/net.h"
#include "core/surface/variation.h"

namespace skerry {
namespace {

constexpr int kSurfacePopulation = 14;
constexpr int kSurfaceElites = 2;
// An island stops when its best score has fallen by less than this over so many epochs.
constexpr double kLeastProgress = 0.006;
constexpr int kPatientEpochs = 3;
// Work for each point that is not an iteration, in IterationCost's units.
constexpr double kColdStartCost = 100;
constexpr double kOffspringCost = 70;

class SurfaceIsland {
 public:
  SurfaceIsland(const Settings& settings, const SurfacePlan& plan, Origin here,
                Population<SurfaceGenome>& population)
      : settings_(settings), plan_(plan), here_(here), population_(population) {}

  // Starts from this island's seed: at the fixed net, or at the seed's own size and some smaller.
  void Found() {
    const int seed = here_.island % static_cast<int>(plan_.seeds.size());
    SurfaceGenome genome;
    genome.patch = plan_.seeds[seed].patch;
    genome.seed = seed;
    genome.streak = SurfaceMove::kGrow;
    Surface& surface = genome.patch.surface;
    if (settings_.rational) surface.weights.assign(surface.size(), 1);
    const std::array<double, 2> sides = SideLengths(surface);
    if (settings_.net) {
      std::array<int, 2> net = *settings_.net;
      const bool rival = here_.island / plan_.seeds.size() % 2 == 1 || here_.island % 4 == 3;
      if (((net[0] < net[1]) != (sides[0] < sides[1])) != rival) std::swap(net[0], net[1]);
      if (surface.u.closed() && net[0] < 3) std::swap(net[0], net[1]);
      surface = Resized(surface, net);
      genome.streak = SurfaceMove::kSpread;
    }
    Admit(genome, {.max_iterations = 8});
    if (settings_.net) return;
    genome = population_.front().genome;
    const int least = genome.patch.surface.u.degree() + 1;
    const double size = least * least * std::pow(1.7, here_.island % 4);
    if (size >= genome.patch.surface.size()) return;
    genome.patch.surface =
        Resized(genome.patch.surface, NetOfSize(static_cast<int>(size), sides, least));
    Admit(genome, {.max_iterations = 8});
  }

  void Breed(double budget) {
    for (uint64_t child = 0; work_ < budget && !TaskCancelled(); ++child) {
      Rng rng({settings_.seed, uint64_t(here_.island), uint64_t(here_.epoch), child});
      BreedOne(rng);
      Survive(population_, kSurfacePopulation, kSurfaceElites, rng);
    }
  }

  double work() const { return work_; }

  EpochReport Report() const {
    const SurfaceGenome& best = population_.front().genome;
    return {evaluations_,
            std::sqrt(best.quality.mean_square),
            best.patch.surface.size(),
            {foreign_parents_.begin(), foreign_parents_.end()}};
  }

 private:
  // Fits the genome, and adds it to the population.
  SurfaceIndividual& Admit(SurfaceGenome genome, InnerFitOptions options) {
    FindFeet(genome);
    auto feet = std::make_shared<SurfaceFeet>(*genome.feet);
    SuitToJob(settings_, options);
    const InnerFitSummary summary = FitPatch(options, plan_.sample, genome.patch, *feet);
    genome.quality = summary.quality;
    genome.feet = std::move(feet);
    genome.advice = nullptr;
    ++evaluations_;
    work_ += summary.iterations * IterationCost(genome.patch.surface, plan_.sample.size()) +
             kOffspringCost * plan_.sample.size() + 2e5;
    population_.push_back({std::move(genome), {}, 0, here_});
    Assess(settings_, plan_, population_.back());
    return population_.back();
  }

  void FindFeet(SurfaceGenome& genome) {
    if (genome.feet != nullptr) return;
    genome.feet = std::make_shared<SurfaceFeet>(RoughFeet(genome.patch.surface, plan_.sample));
    work_ += kColdStartCost * plan_.sample.size() + 1e6;
  }

  KnotEditor Edit(SurfaceGenome& genome) {
    if (genome.advice == nullptr) {
      genome.advice = std::make_shared<KnotAdvice>(
          AdviseOnKnots(genome.patch.surface, plan_.sample, *genome.feet, IsMinimax(settings_)));
      work_ += kColdStartCost * plan_.sample.size();
    }
    return {genome.patch.surface, *genome.advice};
  }

  // Most work goes to the member that would be recommended, and the rest keeps the front alive.
  int ChooseParent(Rng& rng) const {
    const int count = static_cast<int>(population_.size());
    if (rng.Chance(0.55)) return 0;
    return rng.Chance(0.4) ? rng.Below(std::min(count, 4)) : rng.Below(count);
  }

  SurfaceMove ChooseMove(const SurfaceGenome& parent, Rng& rng) const {
    const double resize = settings_.net ? 0 : 1;
    const bool trades_shape =
        std::any_of(settings_.objectives.begin(), settings_.objectives.end(), [](Objective o) {
          return o != Objective::kError && o != Objective::kMaxError && o != Objective::kSize;
        });
    const double weights[] = {1, resize * 2, resize * 2, 1, 2, 0.5, trades_shape ? 1.0 : 0};
    if (parent.streak && weights[static_cast<int>(*parent.streak)] > 0 && rng.Chance(0.7))
      return *parent.streak;
    return static_cast<SurfaceMove>(rng.Weighted(weights));
  }

  // Another member from the same seed, whose parameters therefore mean much the same.
  const SurfaceIndividual* ChooseMate(int parent, Rng& rng) const {
    const int mate = rng.Below(static_cast<int>(population_.size()));
    const bool related = population_[mate].genome.seed == population_[parent].genome.seed;
    return mate != parent && related ? &population_[mate] : nullptr;
  }

  Surface VaryKnots(SurfaceMove move, int parent, Rng& rng) {
    KnotEditor editor = Edit(population_[parent].genome);
    const int axis = rng.Below(2);
    const int steps =
        1 + static_cast<int>(Square(rng.Uniform()) * (editor.count(0) + editor.count(1)) / 4);
    if (move == SurfaceMove::kGrow) {
      for (int step = 0; step < steps && editor.size() < plan_.largest_net; ++step)
        editor.Insert(KnotEditor::kEitherAxis, rng);
    } else if (move == SurfaceMove::kShrink) {
      for (int step = 0; step < steps; ++step) editor.Remove(KnotEditor::kEitherAxis, rng);
    } else if (move == SurfaceMove::kShift) {
      const int from = editor.Remove(KnotEditor::kEitherAxis, rng);
      const bool shifted = from != KnotEditor::kEitherAxis &&
                           editor.Insert(settings_.net ? from : KnotEditor::kEitherAxis, rng);
      if (!shifted) return population_[parent].genome.patch.surface;
    } else if (move == SurfaceMove::kSpread) {
      const double factor = settings_.net ? 1 : std::exp(0.15 * rng.Normal());
      const int count =
          std::min<int>(std::lround(factor * editor.count(axis)),
                        std::max(editor.count(axis), plan_.largest_net / editor.count(1 - axis)));
      editor.Spread(axis, count, rng.Uniform(0.03, 0.25));
    } else if (const SurfaceIndividual* mate = ChooseMate(parent, rng)) {
      const Surface& other = mate->genome.patch.surface;
      const KnotVector& knots = axis == 0 ? other.u : other.v;
      if (settings_.net ? knots.distinct_count() == editor.count(axis)
                        : knots.distinct_count() * editor.count(1 - axis) <= plan_.largest_net) {
        editor.Adopt(axis, knots);
        NoteParent(*mate);
      }
    }
    return editor.Apply();
  }

  void BreedOne(Rng& rng) {
    const int parent = ChooseParent(rng);
    NoteParent(population_[parent]);
    FindFeet(population_[parent].genome);
    const SurfaceMove move = ChooseMove(population_[parent].genome, rng);
    population_[parent].genome.streak.reset();
    SurfaceGenome child = population_[parent].genome;
    Patch& patch = child.patch;
    patch.caution = std::max(1.0, 0.6 * patch.caution);
    if (move == SurfaceMove::kSmooth) {
      patch.smoothing =
          rng.Chance(0.2) ? 0 : BalancedSmoothing(patch, child.quality) * std::exp(rng.Normal());
      patch.rounding =
          patch.smoothing > 0 && settings_.Wants(Objective::kEllipticity) && rng.Chance(0.7);
    } else if (move != SurfaceMove::kPolish) {
      patch.surface = VaryKnots(move, parent, rng);
      patch.tangent_weight = std::max(patch.tangent_weight, 1e-3);
    }
    // The fit goes on while it gains fast, or might yet overtake its parent.
    const double parent_score = SurfaceScore(
        settings_, plan_, population_[parent].genome.patch.surface.size(), child.quality);
    const int size = patch.surface.size();
    int steps = 0;
    const auto hopeless = [&, area = child.quality.area](FitQuality quality, double gain) {
      quality.area = area;
      const double behind = SurfaceScore(settings_, plan_, size, quality) - parent_score;
      return ++steps > 1 && (behind < 0 ? gain < 0.02 : behind > 8 * gain);
    };
    SurfaceIndividual& born =
        Admit(std::move(child), {.max_iterations = 12, .least_gain = 3e-4, .hopeless = hopeless});
    if (born.score < parent_score - kLeastProgress) born.genome.streak = move;
  }

  void NoteParent(const SurfaceIndividual& parent) {
    if (parent.origin.island != here_.island) foreign_parents_.insert(parent.origin);
  }

  const Settings& settings_;
  const SurfacePlan& plan_;
  const Origin here_;
  Population<SurfaceGenome>& population_;
  double work_ = 0;
  int64_t evaluations_ = 0;
  std::set<Origin> foreign_parents_;
};

}  // namespace

double BalancedSmoothing(const Patch& patch, const FitQuality& quality) {
  const Bending bending(patch.surface, SideLengths(patch.surface), 1, 1);
  return quality.mean_square / (bending.Energy(patch.surface) + 1e-3);
}

absl::StatusOr<EpochOutput> EvolveSurfaces(const Settings& settings, const SurfacePlan& plan,
                                           const EpochInput& input) {
  SurfaceIslandState state;
  if (!input.state.empty()) {
    SKERRY_ASSIGN_OR_RETURN(state, Unpack<SurfaceIslandState>(input.state));
  }
  Population<SurfaceGenome>& population = state.population;
  for (const std::string_view bytes : input.immigrants) {
    SKERRY_ASSIGN_OR_RETURN(auto immigrants, Unpack<Population<SurfaceGenome>>(bytes));
    std::move(immigrants.begin(), immigrants.end(), std::back_inserter(population));
  }
  SurfaceIsland island(settings, plan, {input.island, input.epoch}, population);
  if (population.empty()) island.Found();
  Rng rng({settings.seed, uint64_t(input.island), uint64_t(input.epoch)});
  Survive(population, kSurfacePopulation, kSurfaceElites, rng);
  const SurfaceEffort effort = SurfaceEffortOf(settings);
  const double budget = effort.epoch_work / std::min(*settings.islands, 16);
  island.Breed(budget);
  // An epoch finishes the offspring that it has begun, which on a very large net is far too much.
  state.work += island.work();
  const bool overspent = state.work > 1.5 * budget * effort.epochs;

  std::vector<double>& scores = state.best_scores;
  scores.push_back(population.front().score);
  const bool stalled = scores.size() > kPatientEpochs &&
                       scores[scores.size() - 1 - kPatientEpochs] - scores.back() < kLeastProgress;
  const Population<SurfaceGenome> emigrants = {
      population.front(), population[rng.Below(static_cast<int>(population.size()))]};
  return EpochOutput{Pack(state), Pack(emigrants), stalled || overspent, island.Report()};
}

}  // namespace skerry
