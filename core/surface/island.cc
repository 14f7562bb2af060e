#include "core/surface/island.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/job/island_epoch.h"
#include "core/surface/bending.h"
#include "core/surface/effort.h"
#include "core/surface/net.h"
#include "core/surface/size_front.h"
#include "core/surface/variation.h"

namespace skerry {
namespace {

constexpr int kSurfacePopulation = 14;
constexpr int kSizeFrontPopulation = 32;
constexpr int kSurfaceElites = 2;
constexpr int kFixedNetStarts = 8;
constexpr int kMostBands = 8;
constexpr int kSmallNet = 64;
constexpr double kStreakGain = 0.006;  // In score.
// Work for each point that is not an iteration, in IterationCost's units.
constexpr double kColdStartCost = 100;
constexpr double kOffspringCost = 70;

class SurfaceIsland {
 public:
  SurfaceIsland(const Settings& settings, const SurfacePlan& plan, Origin here)
      : settings_(settings),
        plan_(plan),
        here_(here),
        rng_({settings.seed, uint64_t(here.island), uint64_t(here.epoch)}) {}

  void Settle(Population<SurfaceGenome> natives, Population<SurfaceGenome> immigrants) {
    population_ = std::move(natives);
    if (population_.empty()) Found();
    std::ranges::move(immigrants, std::back_inserter(population_));
    Select();
  }

  // While the best is on a streak of gains, the rest of the front would soon be out of date.
  bool Breed() {
    if (TradesOnlySize(settings_) && !population_[0].genome.streak && rng_.Chance(0.5)) {
      TendBand();
    } else {
      Improve();
    }
    Select();
    return true;
  }

  const Population<SurfaceGenome>& population() const { return population_; }
  double work() const { return work_; }

  EpochReport Report() const {
    const SurfaceGenome& best = population_.front().genome;
    return {evaluations_,
            std::sqrt(best.quality.mean_square),
            best.patch.surface.size(),
            {foreign_parents_.begin(), foreign_parents_.end()}};
  }

 private:
  // The islands share the starts out, so that each is tried and each island has one.
  void Found() {
    const int starts = settings_.net ? kFixedNetStarts : static_cast<int>(plan_.seeds.size());
    for (int start = here_.island % starts; start < starts; start += *settings_.islands) {
      Admit(Founder(start), {.max_iterations = 8});
    }
  }

  // A seed at its own size, or on the fixed net. Some starts lay that the other way round.
  SurfaceGenome Founder(int start) const {
    const int seeds = static_cast<int>(plan_.seeds.size());
    SurfaceGenome genome;
    genome.seed = start % seeds;
    genome.patch = plan_.seeds[genome.seed].patch;
    genome.streak = settings_.net ? SurfaceMove::kSpread : SurfaceMove::kGrow;
    Surface& surface = genome.patch.surface;
    if (settings_.rational) surface.weights.assign(surface.size(), 1);
    if (!settings_.net) return genome;
    const std::array<double, 2> sides = SideLengths(surface);
    std::array<int, 2> net = *settings_.net;
    const bool turned = start / seeds % 2 == 1 || start % 4 == 3;
    if (((net[0] < net[1]) != (sides[0] < sides[1])) != turned) std::swap(net[0], net[1]);
    const int slit = SlitControlPoints(settings_, surface.u);
    if (surface.u.closed() && net[0] - slit <= std::max(slit, 2)) std::swap(net[0], net[1]);
    net[0] -= slit;
    surface = Resized(surface, net);
    return genome;
  }

  void Select() {
    DropSprawlers(settings_, plan_, population_);
    const bool by_size = TradesOnlySize(settings_);
    if (by_size) TrimToSizeFront(settings_, population_);
    Survive(population_, by_size ? kSizeFrontPopulation : kSurfacePopulation, kSurfaceElites, rng_);
  }

  // Fits the genome, and adds it to the population.
  SurfaceIndividual& Admit(SurfaceGenome genome, InnerFitOptions options) {
    FindFeet(genome);
    auto feet = std::make_shared<SurfaceFeet>(*genome.feet);
    SuitToJob(settings_, plan_, options);
    options.links = plan_.links;
    // A small net's long spans can hide a fold from a coarse look.
    if (genome.patch.surface.size() <= kSmallNet) options.fold_samples = kFinalFoldSamples;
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
    genome.feet =
        std::make_shared<SurfaceFeet>(ColdFeet(plan_, genome.patch.surface, plan_.sample));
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

  // Most work goes to the member that would be recommended. Where no bands are tended, the rest
  // keeps the front alive.
  int ChooseParent() {
    const int count = static_cast<int>(population_.size());
    const bool banded = TradesOnlySize(settings_);
    if (rng_.Chance(banded ? 0.8 : 0.55)) return 0;
    return rng_.Below(banded || rng_.Chance(0.4) ? std::min(count, 4) : count);
  }

  SurfaceMove ChooseMove(std::optional<SurfaceMove> streak) {
    const double resize = settings_.net ? 0 : 1;
    const bool trades_shape =
        std::any_of(settings_.objectives.begin(), settings_.objectives.end(), [](Objective o) {
          return o != Objective::kError && o != Objective::kMaxError && o != Objective::kSize;
        });
    const double weights[] = {1, resize * 2, resize * 2, 1, 2, 0.5, trades_shape ? 1.0 : 0};
    if (streak && weights[static_cast<int>(*streak)] > 0 && rng_.Chance(0.7)) return *streak;
    return static_cast<SurfaceMove>(rng_.Weighted(weights));
  }

  // Another member from the same seed, whose parameters therefore mean much the same.
  const SurfaceIndividual* ChooseMate(int parent) {
    const int mate = rng_.Below(static_cast<int>(population_.size()));
    const bool related = population_[mate].genome.seed == population_[parent].genome.seed;
    return mate != parent && related ? &population_[mate] : nullptr;
  }

  Surface VaryKnots(SurfaceMove move, int parent) {
    KnotEditor editor = Edit(population_[parent].genome);
    const int axis = rng_.Below(2);
    const int steps =
        1 + static_cast<int>(Square(rng_.Uniform()) * (editor.count(0) + editor.count(1)) / 4);
    if (move == SurfaceMove::kGrow) {
      for (int step = 0; step < steps && editor.size() < plan_.largest_net; ++step)
        editor.Insert(KnotEditor::kEitherAxis, rng_);
    } else if (move == SurfaceMove::kShrink) {
      for (int step = 0; step < steps; ++step) editor.Remove(KnotEditor::kEitherAxis, rng_);
    } else if (move == SurfaceMove::kShift) {
      const int from = editor.Remove(KnotEditor::kEitherAxis, rng_);
      const bool shifted = from != KnotEditor::kEitherAxis &&
                           editor.Insert(settings_.net ? from : KnotEditor::kEitherAxis, rng_);
      if (!shifted) return population_[parent].genome.patch.surface;
    } else if (move == SurfaceMove::kSpread) {
      const double factor = settings_.net ? 1 : std::exp(0.15 * rng_.Normal());
      const int count =
          std::min<int>(std::lround(factor * editor.count(axis)),
                        std::max(editor.count(axis), plan_.largest_net / editor.count(1 - axis)));
      editor.Spread(axis, count, rng_.Uniform(0.03, 0.25));
    } else if (const SurfaceIndividual* mate = ChooseMate(parent)) {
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

  // A copy of the parent, with its feet, that is ready to be changed.
  SurfaceGenome Conceive(int parent) {
    NoteParent(population_[parent]);
    FindFeet(population_[parent].genome);
    SurfaceGenome child = population_[parent].genome;
    child.streak.reset();
    child.patch.caution = std::max(1.0, 0.6 * child.patch.caution);
    return child;
  }

  static void Reshape(Surface surface, Patch& patch) {
    patch.surface = std::move(surface);
    patch.tangent_weight = std::max(patch.tangent_weight, 1e-3);
  }

  void Apply(SurfaceMove move, int parent, SurfaceGenome& child) {
    Patch& patch = child.patch;
    if (move == SurfaceMove::kSmooth) {
      patch.smoothing =
          rng_.Chance(0.2) ? 0 : BalancedSmoothing(patch, child.quality) * std::exp(rng_.Normal());
      patch.rounding =
          patch.smoothing > 0 && settings_.Wants(Objective::kEllipticity) && rng_.Chance(0.7);
    } else if (move != SurfaceMove::kPolish) {
      Reshape(VaryKnots(move, parent), patch);
    }
  }

  // Fits the child for as long as it gains fast, or might yet overtake its rival. `behind` says by
  // how much it trails, in logarithms of the squared error.
  SurfaceIndividual& Race(SurfaceGenome child, absl::FunctionRef<double(FitQuality)> behind) {
    int steps = 0;
    const auto hopeless = [&](const FitQuality& quality, double gain) {
      const double gap = behind(quality);
      return ++steps > 1 && (gap < 0 ? gain < 0.02 : gap > 8 * gain);
    };
    return Admit(std::move(child),
                 {.max_iterations = 12, .least_gain = 3e-4, .hopeless = hopeless});
  }

  // Tries for a better score.
  void Improve() {
    const int parent = ChooseParent();
    const SurfaceMove move = ChooseMove(std::exchange(population_[parent].genome.streak, {}));
    SurfaceGenome child = Conceive(parent);
    const double bar = SurfaceScore(settings_, plan_, child.patch.surface.size(), child.quality);
    Apply(move, parent, child);
    const int size = child.patch.surface.size();
    const double area = child.quality.area;
    SurfaceIndividual& born = Race(std::move(child), [&](FitQuality quality) {
      quality.area = area;
      return SurfaceScore(settings_, plan_, size, quality) - bar;
    });
    if (born.score < bar - kStreakGain) born.genome.streak = move;
  }

  // Tries for a lower error at some size in this island's band of the front. The other bands come
  // by migration.
  void TendBand() {
    const int bands = std::min(*settings_.islands, kMostBands);
    const double size =
        SizeAlongFront(settings_, population_, (here_.island % bands + rng_.Uniform()) / bands);
    const std::optional<int> below = BestWithin(settings_, population_, size);
    const std::optional<int> above = NextAbove(settings_, population_, size);
    const int parent = above && (!below || rng_.Chance(0.4)) ? *above : below.value_or(0);
    SurfaceGenome child = Conceive(parent);
    if (const int own = child.patch.surface.size(); own > size || 1.2 * own < size) {
      KnotEditor editor = Edit(population_[parent].genome);
      editor.Approach(std::min<double>(size, plan_.largest_net), rng_);
      Reshape(editor.Apply(), child.patch);
    } else {
      Apply(ChooseMove(std::nullopt), parent, child);
    }
    const std::optional<int> rival = BestWithin(settings_, population_, child.patch.surface.size());
    const double bar = rival ? LogError(settings_, population_[*rival]) : HUGE_VAL;
    const bool by_largest = settings_.Wants(Objective::kMaxError);
    Race(std::move(child), [&](FitQuality quality) {
      return std::log(by_largest ? Square(quality.max) : quality.mean_square) - 2 * bar;
    });
  }

  void NoteParent(const SurfaceIndividual& parent) {
    if (parent.origin.island != here_.island) foreign_parents_.insert(parent.origin);
  }

  const Settings& settings_;
  const SurfacePlan& plan_;
  const Origin here_;
  Rng rng_;
  Population<SurfaceGenome> population_;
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
  const IslandRules rules{.epoch_work = SurfaceEffortOf(settings).epoch_work,
                          .score_gain = 0.003,
                          .objective_gain = 0.05,
                          .patience = 3};
  return RunIslandEpoch<SurfaceGenome>(settings, rules, input,
                                       SurfaceIsland(settings, plan, {input.island, input.epoch}));
}

}  // namespace skerry
