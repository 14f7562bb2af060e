#include "core/outline/track.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "core/base/statistics.h"
#include "core/cloud/sparse_stretches.h"
#include "core/cloud/thinning.h"
#include "core/curve/contest.h"
#include "core/outline/chain.h"

namespace skerry::outline {
namespace {

constexpr std::array kTrackSample = {8000, 24'000, 60'000};  // By effort.
constexpr int kFirstContestSample = 3000;
constexpr int kPointsPerControl = 12;  // A contest with fewer may have missed some of the shape.
// Drawings sampled from polylines of a few hundred sides are this far from their arcs.
constexpr double kLeastNoise = 2e-5;
// A loop's repeated first row may differ from it by rounding.
constexpr double kSamePlace = 1e-7;

curve_fit::Rival LikeliestReading(Settings settings, const CloudView& cloud,
                                  const std::vector<int>& thinned, int most) {
  settings.tolerance.reset();
  for (int count = kFirstContestSample;; count *= 3) {
    curve_fit::Rival best = std::move(curve_fit::HoldContest(settings, cloud, count, thinned)[0]);
    const bool thin = best.totals.size * kPointsPerControl > best.problem.sample.size();
    if (!thin || count >= std::min(cloud.size(), most)) return best;
  }
}

std::vector<int> StrayRows(const curve_fit::Rival& reading, const CloudView& cloud) {
  constexpr int kSlice = 1 << 17;
  std::vector<int> strays;
  for (int begin = 0; begin < cloud.size(); begin += kSlice) {
    const Points slice = cloud.Slice(begin, std::min(cloud.size(), begin + kSlice));
    for (const int row : reading.sieve.Strays(slice)) strays.push_back(begin + row);
  }
  std::vector<int> rows;
  std::ranges::set_union(strays, reading.spikes, std::back_inserter(rows));
  return rows;
}

// Among ordered rows, a far one is a corner unless the rows come back to where they left off. At an
// end it is one if other rows are about as far apart, as where lines are given by their ends alone.
void KeepCorners(const Points& rows, std::vector<int>& suspects) {
  constexpr int kFewestToJudge = 20;
  if (rows.size() < kFewestToJudge) suspects.clear();
  const auto gap = [&](int a, int b) { return std::sqrt(SquaredDistance(rows[a], rows[b], 2)); };
  const auto suspect = [&](int row) { return std::ranges::binary_search(suspects, row); };
  std::vector<double> steps;
  for (int row = 1; row < std::min(rows.size(), kTrackSample[0]); ++row) {
    if (!suspect(row - 1) && !suspect(row)) steps.push_back(gap(row - 1, row));
  }
  const double usual = Quantile(steps, 0.75);
  const double longest = Quantile(steps, 1);
  std::vector<int> spikes;
  for (size_t first = 0, last = 0; first < suspects.size(); first = ++last) {
    while (last + 1 < suspects.size() && suspects[last + 1] == suspects[last] + 1) ++last;
    const int before = suspects[first] - 1;
    const int after = suspects[last] + 1;
    const bool inner = before >= 0 && after < rows.size();
    if (inner ? gap(before, after) <= 2 * (after - before) * usual : longest < 8 * usual) {
      spikes.insert(spikes.end(), suspects.begin() + first, suspects.begin() + last + 1);
    }
  }
  suspects = std::move(spikes);
}

// The largest power of ten of which all the coordinates are multiples; or 0.
double RoundingStep(const Points& raw, std::span<const int> rows, double largest) {
  for (int digits = 0; digits < 6; ++digits) {
    const double step = std::pow(10, std::floor(std::log10(largest)) - digits);
    const auto is_multiple = [&](double x) { return std::abs(std::remainder(x / step, 1)) < 1e-3; };
    if (std::ranges::all_of(
            rows, [&](int row) { return is_multiple(raw[row][0]) && is_multiple(raw[row][1]); }))
      return step;
  }
  return 0;
}

void JudgeSampling(const CloudView& cloud, std::span<const int> rows, Track& track) {
  constexpr double kLongStep = 0.04;
  const std::vector<Vec3>& points = track.points;
  std::vector<double> steps;
  std::vector<double> turns;
  for (int i = 1; i < track.size(); ++i) {
    steps.push_back(Norm(points[i] - points[i - 1]));
    if (i > 1) turns.push_back(std::abs(BendThrough(points[i - 2], points[i - 1], points[i])));
  }
  track.step = Quantile(steps, 0.5);
  track.vertices = Quantile(turns, 0.5) > kCornerTurn && track.step > kLongStep;
  track.floor = kLeastNoise;
  if (track.step > kLongStep) return;
  // Rounding spares a line along an axis, so the points alone would understate it.
  const double unit = cloud.frame().scale[0];
  const double rounding = RoundingStep(cloud.raw(), rows, 1.01 * track.step * unit) / unit;
  track.floor = std::max(kLeastNoise, rounding / std::sqrt(12));
}

}  // namespace

double EnclosedArea(const std::vector<Vec3>& points) {
  double area = Cross(points.back(), points.front()).z;
  for (size_t i = 1; i < points.size(); ++i) area += Cross(points[i - 1], points[i]).z;
  return area / 2;
}

Track Thinned(const Track& track, int stride) {
  Track thinned = track;
  thinned.points.clear();
  for (int i = 0; i + 1 < track.size(); i += stride) thinned.points.push_back(track.points[i]);
  thinned.points.push_back(track.points.back());
  thinned.step *= stride;
  return thinned;
}

Track FindTrack(const Settings& settings, const CloudView& cloud, std::vector<int>& suspects) {
  int count = kTrackSample[static_cast<int>(settings.effort)];
  const std::vector<int> thinned = ThinCrowdedStretches(cloud);
  curve_fit::Rival reading = LikeliestReading(settings, cloud, thinned, count);
  // Two points to each deviation of the noise show all the structure that there is to see.
  const double scatter = std::min(reading.problem.noise, reading.deviation());
  if (2 * reading.totals.length < scatter * count) {
    count = std::max<int>(kFirstContestSample, 2 * reading.totals.length / scatter);
  }
  Track track;
  track.ordered = reading.problem.ordered;
  const int last = cloud.size() - 1;
  const bool returns =
      track.ordered &&
      SquaredDistance(cloud.Slice(0, 1)[0], cloud.Slice(last, last + 1)[0], 2) < Square(kSamePlace);
  track.closed = reading.genome.curve.closed() ||
                 (returns && settings.closure == Closure::kAuto && !settings.fix_ends);
  track.fixed_ends = settings.fix_ends;
  suspects = settings.keep_outliers ? std::vector<int>() : StrayRows(reading, cloud);
  if (track.ordered) KeepCorners(cloud.raw(), suspects);
  if (settings.fix_ends || returns)
    std::erase_if(suspects, [&](int row) { return row == 0 || row == last; });

  std::vector<int> sparse = SampleRows(cloud.raw().Rows(thinned), count);
  for (int& row : sparse) row = thinned[row];
  curve_fit::Sample sample = curve_fit::DrawSampleWith(cloud, count, track.ordered, sparse);
  std::vector<int> order = Indices(sample.size());
  std::erase_if(order, [&](int i) { return std::ranges::binary_search(suspects, sample.rows[i]); });
  if (order.size() >= 3) sample = sample.Subset(order);
  order = Indices(sample.size());
  if (!track.ordered) {
    reading.problem.sample = sample;
    order.clear();
    for (const curve_fit::Site& site : Attach(reading.problem, reading.genome).sites) {
      if (!site.guard()) order.push_back(site.index);
    }
  }
  std::vector<Vec3>& points = track.points;
  const auto add = [&points](const double* p) { points.push_back({p[0], p[1], 0}); };
  if (settings.fix_ends) add(cloud.Slice(0, 1)[0]);
  for (const int i : order) add(sample.points[i]);
  if (settings.fix_ends) add(cloud.Slice(last, last + 1)[0]);
  const auto same = [](Vec3 a, Vec3 b) { return Norm(a - b) < kSamePlace; };
  points.erase(std::unique(points.begin(), points.end(), same), points.end());
  if (track.closed && same(points.front(), points.back())) points.pop_back();
  track.closed &= track.size() > 2;
  if (track.closed && !track.ordered && EnclosedArea(points) < 0) std::ranges::reverse(points);
  JudgeSampling(cloud, sample.rows, track);
  // In a band, short lines across it would explain the noise away.
  if (!track.vertices && reading.totals.length < scatter * track.size()) {
    track.floor = std::max(track.floor, 0.8 * scatter);
  }
  return track;
}

}  // namespace skerry::outline
