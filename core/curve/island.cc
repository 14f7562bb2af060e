#include "core/curve/island.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "core/curve/editor.h"
#include "core/curve/ladder.h"
#include "core/curve/measure.h"
#include "core/curve/polygon.h"
#include "core/job/island_epoch.h"

namespace skerry::curve_fit {
namespace {

constexpr int kPopulation = 20;
constexpr int kElites = 2;
constexpr double kAttachWork = 3;  // For each point.
constexpr int kMostRungOwners = 8;
constexpr int kLongestWalk = 3;  // Rungs.
constexpr double kExact = 1e-10;

class Island {
 public:
  Island(const Settings& settings, const SearchPlan& plan, Origin here)
      : settings_(settings),
        plan_(plan),
        problem_(plan.problem),
        here_(here),
        rng_({settings.seed, uint64_t(here.island), uint64_t(here.epoch)}) {}

  const Population<Genome>& population() const { return population_; }
  double work() const { return work_; }

  void Settle(Population<Genome> natives, Population<Genome> immigrants) {
    population_ = std::move(natives);
    if (population_.empty()) Found();
    if (!immigrants.empty()) Welcome(std::move(immigrants));
  }

  bool Breed() {
    const Genome& best = population_[0].genome;
    if (best.error < kExact && best.curve.size() == problem_.degree + 1 && !VariesStyle(settings_))
      return false;
    const double resizes = settings_.control_points ? 0 : 1;
    const std::array<double, 4> odds = {3, 2, 6 * resizes, VariesStyle(settings_) ? 6.0 : 0};
    static constexpr std::array kWays = {&Island::RefineBest, &Island::JoltBest, &Island::FillFront,
                                         &Island::Restyle};
    (this->*kWays[rng_.Weighted(odds)])();
    return true;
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
    const Bytes key = Pack(specimen.genome);
    auto known = fits_.find(key);
    if (known == fits_.end()) {
      work_ += kAttachWork * problem_.sample.size();
      known = fits_.emplace(key, Attach(problem_, specimen.genome)).first;
    }
    return known->second;
  }

  // The likeliest of those whose size is nearest to `size`.
  const Specimen& NearestTo(int size) const {
    return *std::ranges::min_element(population_, {}, [size](const Specimen& specimen) {
      return std::abs(specimen.genome.curve.size() - size - 0.1);
    });
  }

  // The islands share the seeds out, so that each seed is tried and each island has one.
  void Found() {
    for (size_t seed = here_.island % plan_.seeds.size(); seed < plan_.seeds.size();
         seed += *settings_.islands) {
      Bear(Editor(problem_, plan_.seeds[seed], rng_));
    }
  }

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

  void RefineBest() {
    const Specimen& parent = population_[0];
    Editor editor = Recruit(parent);
    editor.KeepSize(!SearchesSize(parent.genome.style));
    if (editor.totals().bends.kinks > 0 && rng_.Chance(0.5)) {
      editor.Sharpen();
    } else {
      editor.Mutate(MutationCount());
    }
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

  // Each island tends its own rungs, and gets the others by migration. Those past the best matter
  // less.
  int DrawRung(const std::vector<int>& sizes) {
    const int owners = std::min(*settings_.islands, kMostRungOwners);
    std::vector<double> odds;
    for (const int size : sizes) {
      const bool own = RungOf(size) % owners == here_.island % owners;
      odds.push_back((own ? 1 : 0.02) * (size > BestSize() ? 0.4 : 1));
    }
    return rng_.Weighted(odds);
  }

  // Makes a member of one of the front's sizes, from its own size or from the next. What gains
  // there is carried on along the ladder for as long as it gains.
  void FillFront() {
    const std::vector<int> sizes = FrontSizes(settings_, plan_, BestSize());
    int rung = DrawRung(sizes);
    const int source = std::clamp<int>(rung + rng_.Below(3) - 1, 0, sizes.size() - 1);
    const int step = source < rung || (source == rung && sizes[rung] > BestSize()) ? 1 : -1;
    const Style style = FrontStyle();
    const Specimen& parent = NearestTo(sizes[source]);
    NoteParent(parent);
    Fit fit = FitOf(parent);
    for (int left = kLongestWalk; left > 0 && rung >= 0 && rung < sizes.size();
         --left, rung += step) {
      Editor editor(problem_, std::move(fit), style, rng_);
      editor.KeepSize(true);
      if (editor.fit().curve.size() == sizes[rung]) editor.Mutate(MutationCount() / 2 + 1);
      editor.Resize(sizes[rung]);
      editor.Polish(4);
      if (!Bear(editor)) break;
      fit = editor.fit();
    }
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

  // A zigzag through the noise lowers the error, and no other objective may be there to punish it.
  // This factor then counts length and kinks against the error, as the likelihood does.
  double Unruliness(const Totals& totals) const {
    if (settings_.tolerance || VariesStyle(settings_)) return 1;
    const double blemishes = Price(problem_, false) * (Bulk(problem_, totals) - totals.size);
    return std::pow(totals.length * std::exp(blemishes / problem_.sample.size()),
                    1.0 / problem_.freedom);
  }

  double Rate(Objective objective, const Curve& curve, const Totals& totals) {
    const int count = problem_.sample.size();
    switch (objective) {
      case Objective::kError:
        return std::sqrt(totals.squares / count) * Unruliness(totals);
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

  // Returns whether the child is clearly ahead of all that are no larger.
  bool Bear(const Editor& editor) {
    const Totals totals = editor.totals();
    Specimen child{editor.genome(), {}, 0, here_};
    child.score = Score(problem_, totals, !child.genome.curve.weights.empty());
    for (const Objective objective : settings_.objectives) {
      child.objectives.push_back(
          std::log(std::max(Rate(objective, child.genome.curve, totals), kExact)));
    }
    work_ += editor.work();
    evaluations_ += editor.evaluations();
    if (!std::isfinite(child.score) && !population_.empty()) return false;
    const bool ahead = IsAhead(child, population_, 0.01);
    fits_.insert_or_assign(Pack(child.genome), editor.fit());
    population_.push_back(std::move(child));
    Select();
    return ahead;
  }

  // Only the front's sizes compete, and only curves that agree with the best on being closed.
  void Select() {
    const Curve& best = std::ranges::min_element(population_, {}, &Specimen::score)->genome.curve;
    const std::vector<int> sizes = FrontSizes(settings_, plan_, best.size());
    std::erase_if(population_, [&, closed = best.closed()](const Specimen& specimen) {
      const Curve& curve = specimen.genome.curve;
      return curve.closed() != closed || !std::ranges::binary_search(sizes, curve.size());
    });
    Survive(population_, kPopulation, kElites, rng_);
    std::map<Bytes, Fit> kept;
    for (const Specimen& specimen : population_) kept.insert(fits_.extract(Pack(specimen.genome)));
    fits_ = std::move(kept);
  }

  const Settings& settings_;
  const SearchPlan& plan_;
  const Problem& problem_;
  Origin here_;
  Rng rng_;
  Population<Genome> population_;
  std::set<Origin> foreign_parents_;
  std::map<Bytes, Fit> fits_;  // Of this epoch's specimens, by their packed genomes.
  double work_ = 0;
  int64_t evaluations_ = 0;
};

}  // namespace

absl::StatusOr<EpochOutput> EvolveIsland(const Settings& settings, const SearchPlan& plan,
                                         const EpochInput& input) {
  const IslandRules rules{
      .epoch_work = plan.epoch_work, .score_gain = 0.5, .objective_gain = 0.02, .patience = 4};
  return RunIslandEpoch<Genome>(settings, rules, input,
                                Island(settings, plan, {input.island, input.epoch}));
}

}  // namespace skerry::curve_fit
