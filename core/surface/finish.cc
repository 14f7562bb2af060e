#include "core/surface/finish.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>

#include "core/base/parallel.h"
#include "core/cloud/errors.h"
#include "core/cloud/thinning.h"
#include "core/surface/effort.h"
#include "core/surface/fitness.h"
#include "core/surface/folds.h"
#include "core/surface/measure.h"
#include "core/surface/reknot.h"
#include "core/surface/variation.h"

namespace skerry {
namespace {

class SurfaceFinisher {
 public:
  SurfaceFinisher(const Settings& settings, const CloudView& cloud, const SurfacePlan& plan,
                  SurfaceCandidate candidate, std::span<const int> outliers)
      : settings_(settings),
        cloud_(cloud),
        plan_(plan),
        outliers_(outliers),
        patch_(std::move(candidate.patch)) {
    const SurfaceEffort effort = SurfaceEffortOf(settings);
    work_ = effort.finish_work / (candidate.favourite ? 1 : 5);
    const int count =
        std::max(effort.finish_sample / (candidate.favourite ? 1 : 2), 16 * patch_.surface.size());
    std::vector<int> rows = SampleRows(cloud.raw(), count);
    if (!plan.sparse_rows.empty()) {
      const std::set<int> drawn(rows.begin(), rows.end());
      std::ranges::copy_if(plan.sparse_rows, std::back_inserter(rows),
                           [&](int row) { return !drawn.contains(row); });
    }
    std::erase_if(rows, [this](int row) { return IsOutlier(row); });
    sample_ = cloud.Rows(rows);
    for (int row = 0; row < plan.skin.size(); ++row) sample_.Append(plan.skin[row]);
    links_ = NeighbourLinks(sample_);
    Polish();
  }

  void PursueTolerance(double tolerance) {
    constexpr int kMostRounds = 40;
    constexpr int kPatientRounds = 5;
    Rng rng({settings_.seed});
    Finished best = finished_;
    for (int round = 0, stalled = 0; round < kMostRounds && stalled < kPatientRounds; ++round) {
      if (best.errors.max <= tolerance || TaskOverdue()) break;
      // Knots are worth adding only once the sample holds the points that miss.
      const bool sample_misses = quality_.max > tolerance;
      if (quality_.max < finished_.errors.max)
        TakeInMisses(std::max(0.9 * tolerance, 0.9 * quality_.max));
      if (sample_misses && round > 0 && !settings_.net) Grow(quality_.max / tolerance, rng);
      Polish();
      stalled = finished_.errors.max < 0.97 * best.errors.max ? 0 : stalled + 1;
      if (finished_.errors.max < best.errors.max && finished_.folds <= best.folds) best = finished_;
    }
    finished_ = std::move(best);
  }

  Member Measure() && {
    const double score = Score();
    Settings measured = settings_;
    measured.trim &= plan_.skin.empty();  // A skin is its whole patch.
    Member member = MeasureSurface(measured, cloud_, std::move(finished_.surface),
                                   std::move(finished_.feet), outliers_, plan_.terrace_step);
    member.score = score;
    if (Surface& surface = member.surfaces[0]; SlitControlPoints(settings_, surface.u) > 0) {
      surface = Clamped(surface);
      member.metrics[Objective::kSize] = surface.size();
    }
    return member;
  }

 private:
  struct Finished {
    Surface surface;
    SurfaceFeet feet;  // Of the whole cloud.
    Errors errors;
    int folds = 0;
  };

  bool IsOutlier(int row) const {
    return std::binary_search(outliers_.begin(), outliers_.end(), row);
  }

  double Score() const {
    FitQuality quality{Square(finished_.errors.rms), finished_.errors.max, finished_.folds,
                       quality_.area, quality_.excess};
    // The cloud's own error hardly sees its sparse parts, and not at all the skin.
    if (!plan_.sparse_rows.empty() || !plan_.skin.empty()) {
      quality.mean_square =
          Square(SummariseErrors(ColdFeet(plan_, finished_.surface, plan_.sample).distance).rms);
    }
    return SurfaceScore(settings_, plan_, finished_.surface.size(), quality);
  }

  // A fold that has formed seldom comes out again, so a fit that ends with more than it began with
  // is repeated with far more caution, and then given up.
  void FitWithoutNewFolds() {
    const int affordable = static_cast<int>(work_ / IterationCost(patch_.surface, sample_.size()));
    const Patch before = patch_;
    const SurfaceFeet feet_before = ColdFeet(plan_, before.surface, sample_);
    const int folds_before = SurveyPatch(before.surface, kFinalFoldSamples).folds +
                             CountTears(before.surface, sample_, feet_before, links_);
    for (int attempt = 0; attempt < 3; ++attempt) {
      patch_ = before;
      patch_.tangent_weight = std::max(patch_.tangent_weight, 1e-3);
      if (attempt == 1) patch_.caution *= 30;
      InnerFitOptions options{.max_iterations = attempt < 2 ? std::clamp(affordable, 4, 60) : 0,
                              .least_gain = 2e-4,
                              .fold_samples = kFinalFoldSamples,
                              .repairs = attempt < 2 ? 3 : 0,
                              .links = links_};
      SuitToJob(settings_, plan_, options);
      feet_ = feet_before;
      quality_ = FitPatch(options, sample_, patch_, feet_).quality;
      if (quality_.folds <= folds_before) break;
    }
  }

  void Polish() {
    FitWithoutNewFolds();
    // A rim takes in the points just past the sample's edge, and gives the trim loops room.
    Surface widened = Widened(patch_.surface, 0.015);
    // A skin ends at its sections, and its sides may meet.
    const bool calm =
        plan_.skin.empty() && SurveyPatch(widened, kFinalFoldSamples).folds <= quality_.folds;
    finished_ = {calm ? std::move(widened) : patch_.surface, {}, {}, quality_.folds};
    finished_.feet = ProjectCloud(finished_.surface, cloud_);
    finished_.errors = SummariseErrors(finished_.feet.distance, outliers_);
  }

  // Adds the worst of the points beyond `bar` to the sample, whatever the order of the rows.
  void TakeInMisses(double bar) {
    constexpr size_t kMostAtOnce = 20'000;
    const std::vector<double>& distances = finished_.feet.distance;
    std::vector<int> rows;
    for (int row = 0; row < cloud_.size(); ++row) {
      if (distances[row] > bar && !IsOutlier(row)) rows.push_back(row);
    }
    const Points& raw = cloud_.raw();
    std::sort(rows.begin(), rows.end(), [&](int a, int b) {
      return std::tie(distances[b], raw[a][0], raw[a][1], raw[a][2]) <
             std::tie(distances[a], raw[b][0], raw[b][1], raw[b][2]);
    });
    rows.resize(std::min(rows.size(), kMostAtOnce));
    const Points misses = cloud_.Rows(rows);
    for (int row = 0; row < misses.size(); ++row) sample_.Append(misses[row]);
  }

  // Adds more knots the wider the miss, which is a ratio.
  void Grow(double miss, Rng& rng) {
    const Surface& surface = patch_.surface;
    const Points fitted(
        3, {sample_.coordinates().begin(), sample_.coordinates().begin() + 3 * feet_.u.size()});
    KnotEditor editor(surface, AdviseOnKnots(surface, fitted, feet_, true));
    const int most =
        std::min<int>(sample_.size() / 2, surface.size() * std::min(1.5, std::sqrt(miss)));
    while (editor.size() <= most && editor.Insert(KnotEditor::kEitherAxis, rng)) {
    }
    patch_.surface = editor.Apply();
  }

  const Settings& settings_;
  const CloudView& cloud_;
  const SurfacePlan& plan_;
  std::span<const int> outliers_;
  double work_ = 0;
  Patch patch_;
  Points sample_;
  std::vector<Link> links_;
  SurfaceFeet feet_;    // Of the sample at the last polish.
  FitQuality quality_;  // Likewise.
  Finished finished_;
};

}  // namespace

Member FinishSurface(const Settings& settings, const CloudView& cloud, const SurfacePlan& plan,
                     SurfaceCandidate candidate, std::span<const int> outliers) {
  const bool pursue = candidate.favourite && settings.tolerance;
  SurfaceFinisher finisher(settings, cloud, plan, std::move(candidate), outliers);
  if (pursue) finisher.PursueTolerance(*settings.tolerance);
  return std::move(finisher).Measure();
}

}  // namespace skerry
