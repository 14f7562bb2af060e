#include "core/curve/island.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/status_macros.h"
#include "core/curve/editor.h"
#include "core/curve/measure.h"
#include "core/curve/polygon.h"

namespace skerry::curve_fit {
namespace {

constexpr int kPopulation = 20;
constexpr int kElites = 2;
constexpr int kPatience = 4;       // Epochs without progress, after which an island stops.
constexpr double kAttachWork = 3;  // For each point.
constexpr int kMostShares = 3;     // So an island and its two neighbours on a ring cover them all.
constexpr double kOwnShareOdds = 5;
constexpr double kExact = 1e-10;

class Island {
 public:
  Island(const Settings& settings, const SearchPlan& plan, const EpochInput& input,
         Population<Genome> population)
      : settings_(settings),
        problem_(plan.problem),
        here_{input.island, input.epoch},
        rng_({settings.seed, static_cast<uint64_t>(input.island),
              static_cast<uint64_t>(input.epoch)}),
        population_(std::move(population)) {
    if (population_.empty())
      Bear(Editor(problem_, plan.seeds[input.island % plan.seeds.size()], rng_));
  }

  Population<Genome>& population() { return population_; }
  double work() const { return work_; }

  // The immigrants compete for places, and the best of them is crossed with ours even if it wins
  // none.
  void Welcome(Population<Genome> immigrants) {
    Specimen mother = population_[0];
    Specimen father = std::ranges::min(immigrants, {}, [&](const Specimen& immigrant) {
      return std::pair(immigrant.score == mother.score, immigrant.score);
    });
    std::ranges::move(immigrants, std::back_inserter(population_));
    Select();
    if (father.score < mother.score) std::swap(father, mother);
    const int size = mother.genome.curve.size();
    if (father.score == mother.score || size <= 2 * problem_.degree + 1) return;
    Editor editor = Recruit(mother);
    editor.KeepSize(!SearchesSize(mother.genome.style));
    if (editor.Cross(Donor(FitOf(father)), 1 + size / 4)) NoteParent(father);
    if (editor.evaluations() > 0) Bear(editor);
  }

  void Breed() {
    const double resizes = settings_.control_points ? 0 : 1;
    const std::array<double, 4> odds = {3, 2, 3 * resizes, VariesStyle(settings_) ? 6.0 : 0};
    static constexpr std::array kWays = {&Island::RefineBest, &Island::JoltBest, &Island::FillFront,
                                         &Island::Restyle};
    (this->*kWays[rng_.Weighted(odds)])();
  }

  EpochReport Report() const {
    const Genome& best = population_[0].genome;

    return {evaluations_,
            best.error,
            best.curve.size(),
            {foreign_parents_.begin(), foreign_parents_.end()}};
  }

 private:
  bool SearchesSize(const Style& style) const {
    return !settings_.control_points && style.minimax == settings_.tolerance.has_value();
  }
  int BestSize() const { return population_[0].genome.curve.size(); }
  int MutationCount() const { return 2 + BestSize() / 6; }

  void NoteParent(const Specimen& parent) {
    if (parent.origin.island != here_.island) foreign_parents_.insert(parent.origin);
  }

  Editor Recruit(const Specimen& parent) { return Recruit(parent, parent.genome.style); }
  Editor Recruit(const Specimen& parent, const Style& style) {
    NoteParent(parent);
    return {problem_, FitOf(parent), style, rng_};
  }

  const Fit& FitOf(const Specimen& specimen) {
    auto known = fits_.find(specimen.objectives);
    if (known == fits_.end()) {
      work_ += kAttachWork * problem_.sample.size();
      known = fits_.emplace(specimen.objectives, Attach(problem_, specimen.genome)).first;
    }
    return known->second;
  }

  // The likeliest of those whose size is nearest to `size`.
  const Specimen& NearestTo(int size) const {
    return *std::ranges::min_element(population_, {}, [size](const Specimen& specimen) {
      return std::abs(specimen.genome.curve.size() - size - 0.1);
    });
  }

  void RefineBest() {
    const Specimen& parent = population_[0];
    Editor editor = Recruit(parent);
    editor.KeepSize(!SearchesSize(parent.genome.style));
    editor.Mutate(MutationCount());
    editor.Polish(2);
    Bear(editor);
  }

  // Forces a knot in or out, or across the curve, which no single change would pay for. Under a
  // tolerance, it works on the size below the one that meets it.
  void JoltBest() {
    const int best = BestSize();
    const bool shrinks = !settings_.control_points && best > problem_.degree + 1 &&
                         (settings_.tolerance || rng_.Chance(0.4));
    const int size = best - (shrinks ? 1 : 0);
    Editor editor = Recruit(rng_.Chance(0.7) ? NearestTo(size) : population_[0]);
    editor.KeepSize(true);
    if (rng_.Chance(0.6))
      editor.Resize(size + (rng_.Chance(0.7) || size < problem_.degree + 2 ? 1 : -1));
    editor.Resize(size);
    editor.Mutate(MutationCount() / 2);
    editor.Polish(4);
    Bear(editor);
  }

  // Each island looks after its own share of the sizes first, and gets the others by migration.
  int DrawRung(const std::vector<int>& sizes) {
    const int shares = std::min(*settings_.islands, kMostShares);
    std::vector<double> odds(sizes.size());
    for (int rung = 0; rung < odds.size(); ++rung) {
      odds[rung] = rung % shares == here_.island % shares ? kOwnShareOdds : 1;
    }
    return rng_.Weighted(odds);
  }

  // Makes a member of one of the front's sizes, from its own size or from the next.
  void FillFront() {
    const std::vector<int> sizes = FrontSizes(settings_, problem_, BestSize());
    const int rung = DrawRung(sizes);
    const int source = std::clamp<int>(rung + rng_.Below(3) - 1, 0, sizes.size() - 1);
    Editor editor = Recruit(NearestTo(sizes[source]), FrontStyle());
    editor.KeepSize(true);
    if (editor.fit().curve.size() == sizes[rung]) editor.Mutate(MutationCount() / 2 + 1);
    editor.Resize(sizes[rung]);
    editor.Polish(4);
    Bear(editor);
  }

  Style FrontStyle() {
    return {settings_.Wants(Objective::kMaxError) &&
            (!settings_.Wants(Objective::kError) || rng_.Chance(0.5))};
  }

  // Refits a member with other penalties, which are drawn about its own sum of squares.
  void Restyle() {
    const Specimen& parent = population_[rng_.Below(static_cast<int>(population_.size()))];
    const double squares =
        problem_.sample.size() * Square(std::max(population_[0].genome.error, problem_.floor));
    const Polygon polygon(parent.genome.curve);
    const auto draw = [&](double old, double usual) {
      return old > 0 && rng_.Chance(0.5) ? old * std::pow(10, rng_.Uniform(-0.5, 0.5))
                                         : usual * std::pow(10, rng_.Uniform(-1, 2));
    };
    Style style = FrontStyle();
    if (settings_.Wants(Objective::kStrain)) {
      const double strain = polygon.Penalty({.stiffness = 1}) + 1 / polygon.Length();
      style.stiffness = draw(parent.genome.style.stiffness, squares / strain);
    }
    if (settings_.Wants(Objective::kLength) || settings_.Wants(Objective::kOverhang)) {
      style.tension = draw(parent.genome.style.tension, 3 * squares / polygon.Length());
    }
    Editor editor = Recruit(parent, style);
    editor.KeepSize(true);
    editor.Polish(10);
    Bear(editor);
  }

  double Rate(Objective objective, const Curve& curve, const Totals& totals) {
    const int count = problem_.sample.size();
    switch (objective) {
      case Objective::kError:
        return std::sqrt(totals.squares / count);
      case Objective::kMaxError:
        return totals.worst;
      case Objective::kLength:
        return totals.length;
      case Objective::kStrain:
        work_ += 300 * totals.size;
        return Strain(curve);
      case Objective::kOverhang:
        work_ += 10 * count;
        return Overhang(curve, problem_.sample.points, 200 + 8 * totals.size);
      default:
        return totals.size;
    }
  }

  void Bear(const Editor& editor) {
    const Totals totals = editor.totals();
    Specimen child{editor.genome(), {}, 0, here_};
    child.score = Score(problem_, totals, !child.genome.curve.weights.empty());
    for (const Objective objective : settings_.objectives) {
      child.objectives.push_back(
          std::log(std::max(Rate(objective, child.genome.curve, totals), kExact)));
    }
    work_ += editor.work();
    evaluations_ += editor.evaluations();
    if (!std::isfinite(child.score) && !population_.empty()) return;
    fits_.insert_or_assign(child.objectives, editor.fit());
    population_.push_back(std::move(child));
    Select();
  }

  // Only the front's sizes compete, and only curves that agree with the best on being closed.
  void Select() {
    const Curve& best = std::ranges::min_element(population_, {}, &Specimen::score)->genome.curve;
    const std::vector<int> sizes = FrontSizes(settings_, problem_, best.size());
    std::erase_if(population_, [&, closed = best.closed()](const Specimen& specimen) {
      const Curve& curve = specimen.genome.curve;
      return curve.closed() != closed || !std::ranges::binary_search(sizes, curve.size());
    });
    Survive(population_, kPopulation, kElites, rng_);
    std::erase_if(fits_, [&](const auto& known) {
      return std::ranges::count(population_, known.first, &Specimen::objectives) == 0;
    });
  }

  const Settings& settings_;
  const Problem& problem_;
  Origin here_;
  Rng rng_;
  Population<Genome> population_;
  std::set<Origin> foreign_parents_;
  std::map<std::vector<double>, Fit> fits_;  // Of this epoch's specimens, by their objectives.
  double work_ = 0;
  int64_t evaluations_ = 0;
};

// Whether `after` has a clearly better best, or a member that is clearly ahead of all `before`.
bool Progressed(const Population<Genome>& before, const Population<Genome>& after) {
  constexpr double kScoreGain = 0.5;
  constexpr double kObjectiveGain = 0.02;
  if (before.empty() || after[0].score < before[0].score - kScoreGain) return true;
  return std::ranges::any_of(after, [&](const Specimen& child) {
    return std::ranges::none_of(before, [&](const Specimen& elder) {
      return std::ranges::equal(elder.objectives, child.objectives,
                                [](double a, double b) { return a <= b + kObjectiveGain; });
    });
  });
}

}  // namespace

std::vector<int> FrontSizes(const Settings& settings, const Problem& problem, int best) {
  constexpr size_t kFewestSizes = 8;
  if (settings.control_points) return {best};
  const int fewest = problem.degree + 1;
  const int most = std::min(problem.most, std::max(problem.sample.size(), fewest));
  std::set<int> sizes = {best, std::max(fewest, best - 1)};
  for (int size = fewest; size <= most; size += std::max(1, size / 7)) {
    if (size > 1.4 * best && sizes.size() >= kFewestSizes) break;
    if (size >= 0.5 * best) sizes.insert(size);
  }
  return {sizes.begin(), sizes.end()};
}

bool VariesStyle(const Settings& settings) {
  return settings.Wants(Objective::kStrain) || settings.Wants(Objective::kLength) ||
         settings.Wants(Objective::kOverhang) ||
         (settings.Wants(Objective::kError) && settings.Wants(Objective::kMaxError));
}

absl::StatusOr<EpochOutput> EvolveIsland(const Settings& settings, const SearchPlan& plan,
                                         const EpochInput& input) {
  IslandState state;
  if (!input.state.empty()) {
    SKERRY_ASSIGN_OR_RETURN(state, Unpack<IslandState>(input.state));
  }
  Island island(settings, plan, input, state.population);
  Population<Genome> immigrants;
  for (const std::string_view bytes : input.immigrants) {
    SKERRY_ASSIGN_OR_RETURN(auto sent, Unpack<Population<Genome>>(bytes));
    std::ranges::move(sent, std::back_inserter(immigrants));
  }
  if (!immigrants.empty()) island.Welcome(std::move(immigrants));
  do {
    island.Breed();
  } while (island.work() < plan.epoch_work && !TaskCancelled());

  const int idle = Progressed(state.population, island.population()) ? 0 : state.idle_epochs + 1;
  return EpochOutput{Pack(IslandState{island.population(), idle}), Pack(island.population()),
                     idle >= kPatience, island.Report()};
}

}  // namespace skerry::curve_fit
