#include "core/fair/structure.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/parallel.h"
#include "core/fair/features.h"
#include "core/fair/pacing.h"

namespace skerry::fairing {
namespace {

constexpr double kPinWeight = 1e6;
constexpr double kPeakPrice = 8;  // In the units of the score.

double Sum(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

// For each edge, the sum of `values` over about one degree of freedom to either side.
std::vector<double> SumNearby(const std::vector<double>& values, const Smoothed& smoothed,
                              bool closed) {
  const int count = static_cast<int>(values.size());
  std::vector<double> sums = values;
  for (const int direction : {1, -1}) {
    double carried = 0;
    for (int step = closed ? -count : 0; step < count; ++step) {
      const int i = Around(direction > 0 ? step : count - 1 - step, count);
      if (step >= 0) sums[i] += carried;
      carried = (carried + values[i]) / (1 + 1.5 * smoothed.edge_freedom[i]);
    }
  }
  return sums;
}

// A track, its smoothing and its score, which improve together.
class Search {
 public:
  Search(Track track, int64_t& evaluations)
      : track_(std::move(track)), evaluations_(&evaluations) {}

  Track& track() { return track_; }
  const Points& points() const { return smoothed_.points; }
  double freedom() const { return smoothed_.freedom; }

  // Gives every edge the same give, and sweeps it from near interpolation to a stiff arc.
  void Sweep() {
    const int count = track_.size();
    const double spacing = Sum(track_.gaps) / count;
    track_.give.assign(count, std::pow(spacing, -5));
    track_.Widen(0.35);
    Evaluate();
    Search trial = *this;
    for (double width = 0.7; width < count / 2.0 && !TaskCancelled(); width *= 2) {
      trial.track_.Widen(2);
      trial.Evaluate();
      if (trial.score_ < score_) *this = trial;
      // Far past the best, the curve has left the points and will not come back.
      if (trial.score_ > score_ + 3.0 * count && width > 4) break;
    }
    Tune(1.4);
  }

  // Widens or narrows the smoothing by `step` for as long as that helps.
  void Tune(double step) {
    if (!Walk(step)) Walk(1 / step);
  }

  void RepaceAndTune(double step) {
    Repace(smoothed_, track_);
    Evaluate();
    Tune(step);
  }

  // Lets the give vary along the track, if that is clearly better.
  void Adapt(int rounds) {
    Search trial = *this;
    // Noise alone can be made to pay for a peak or two.
    const auto priced = [](const Search& search) {
      return search.score_ + kPeakPrice * CountPeaks(search.track_);
    };
    const double bar = priced(*this) - kPeakPrice - 0.2 * freedom();
    for (int round = 0; round < rounds && !TaskCancelled(); ++round) {
      trial.MoveGive();
      trial.Evaluate();
      trial.RepaceAndTune(1.25);
      // A slightly worse score is within chance, and later rounds have the sharper peaks.
      if (priced(trial) < bar && trial.score_ < score_ + 4) *this = trial;
      if (round >= 3 && priced(trial) > bar) break;
    }
  }

  // The score is n log GCV, plus 1 for each degree of freedom: GCV alone now and then fits noise.
  void Evaluate() {
    ++*evaluations_;
    smoothed_ = Smooth(track_);
    const double count = track_.size();
    const double spare = std::max(count - freedom(), 1e-3);
    score_ = count * std::log((smoothed_.misfit + 1e-20 * count) / Square(spare)) + freedom();
    if (!std::isfinite(score_)) score_ = INFINITY;
  }

 private:
  bool Walk(double factor) {
    int steps = 0;
    for (; steps < 6 && (factor > 1 || freedom() < 0.97 * track_.size()); ++steps) {
      Smoothed before = std::move(smoothed_);
      const double score_before = score_;
      track_.Widen(factor);
      Evaluate();
      if (score_ < score_before - 0.01) continue;
      track_.Widen(1 / factor);
      smoothed_ = std::move(before);
      score_ = score_before;
      break;
    }
    return steps > 0;
  }

  // Fellner and Schall's update, locally: more give where the curve takes more of the penalty than
  // its give leads one to expect, and less where it takes less.
  void MoveGive() {
    const double usual = Sum(smoothed_.edge_penalty) / Sum(smoothed_.edge_freedom);
    if (!std::isnormal(usual)) return;
    const auto penalty = SumNearby(smoothed_.edge_penalty, smoothed_, track_.closed);
    const auto expected = SumNearby(smoothed_.edge_freedom, smoothed_, track_.closed);
    for (int i = 0; i < track_.size(); ++i) {
      const double ratio = (penalty[i] / usual + 0.02) / (expected[i] + 0.02);
      track_.give[i] *= std::clamp(ratio * std::sqrt(ratio), 0.03, 30.0);
    }
  }

  Track track_;
  Smoothed smoothed_;
  double score_ = INFINITY;
  int64_t* evaluations_;
};

}  // namespace

Structure FindStructure(const Settings& settings, const Sequence& sequence) {
  const int count = sequence.points.size();
  Track start;
  start.points = sequence.points;
  start.closed = sequence.closed;
  start.weights.assign(count, 1);
  start.tangents = Points(start.points.dimension(), count);
  start.gaps.assign(count, 1.0 / count);
  start.corners.assign(count, 0);
  Structure structure;
  if (!settings.keep_outliers) structure.spikes = DiscountSpikes(start);

  // Where the noise exceeds the spacing, chords say nothing. So start from the rows' own numbers.
  Search search(std::move(start), structure.evaluations);
  search.Sweep();
  Settle(search.track(), 1);
  search.Sweep();
  search.RepaceAndTune(1.4);
  search.RepaceAndTune(1.2);
  search.Adapt(8);
  // With the plain corners out of the way, fainter ones stand out.
  for (int pass = 0; pass < 3 && PlaceCorners(search.track()); ++pass) {
    search.Evaluate();
    search.RepaceAndTune(1.4);
    search.Adapt(4);
  }
  MarkCusps(search.points(), search.track());
  search.Evaluate();
  search.RepaceAndTune(1.1);

  structure.freedom = search.freedom();
  structure.track = std::move(search.track());
  structure.corners = std::count(structure.track.corners.begin(), structure.track.corners.end(), 1);
  if (settings.fix_ends) {
    structure.track.weights.front() = structure.track.weights.back() = kPinWeight;
  }
  return structure;
}

}  // namespace skerry::fairing
