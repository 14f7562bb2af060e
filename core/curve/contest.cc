#include "core/curve/contest.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/cloud/sparse_stretches.h"
#include "core/cloud/survey.h"
#include "core/cloud/thinning.h"
#include "core/curve/far_ends.h"
#include "core/curve/row_order.h"
#include "core/curve/scales.h"
#include "core/curve/threading.h"
#include "core/curve/vertex_order.h"

namespace skerry::curve_fit {
namespace {

constexpr int kRadiiAtOnce = 2;
constexpr double kRadiusInNoise = 2.2;  // Narrower disks than this would thread the noise.
constexpr int kMostLoneNodes = 5000;
// What thinning leaves of a noisy crowd could be threaded point by point, so it is merged.
constexpr double kThinnedRadius = 1.5 * kThinningCell;
constexpr double kUsualFloor = 1e-4;
constexpr double kCloseRival = 40;  // In log-likelihood.

// Fills in how many directions the points can stray in, and how much room clutter has.
void MeasureRoom(Evidence& evidence) {
  const std::vector<double> variances =
      FindPrincipalAxes(evidence.problem.sample.points).spread.values;
  const int rank =
      std::ranges::count_if(variances, [&](double v) { return v > 1e-12 * variances[0]; });
  evidence.problem.freedom = std::max(1, rank - 1);
  for (int axis = 0; axis <= evidence.problem.freedom; ++axis) {
    evidence.log_volume += std::log(0.1 + std::sqrt(12 * std::max(0.0, variances[axis])));
  }
}

Evidence Gather(const Settings& settings, const CloudView& cloud, Sample sample, bool ordered) {
  Evidence evidence{{}, 0, cloud.size(), settings.keep_outliers, settings.seed};
  Problem& problem = evidence.problem;
  problem.sample = std::move(sample);
  problem.ordered = ordered;
  problem.fix_ends = settings.fix_ends;
  const int distinct = static_cast<int>(SampleRows(problem.sample.points, kMaxOrder).size());
  const int size = settings.control_points.value_or(distinct);
  problem.degree = std::max(1, std::min(settings.degree.value_or(3), size - 1));
  problem.tolerance = settings.tolerance.value_or(0);
  problem.floor = settings.tolerance ? std::clamp(problem.tolerance / 3, 1e-10, 1e-3) : kUsualFloor;
  MeasureRoom(evidence);
  return evidence;
}

Closure ClosureOf(const Settings& settings) {
  return settings.fix_ends ? Closure::kOpen : settings.closure;
}

// About how far the noise takes a point from the curve.
double Scatter(const Problem& problem) {
  return problem.noise * std::sqrt((problem.freedom + 1) / 2.0);
}

void SortRivals(std::vector<Rival>& rivals) {
  std::ranges::stable_sort(rivals, {}, &Rival::surprise);
}

Rival FollowOrder(const Settings& settings, const Evidence& evidence) {
  const Sample& all = evidence.problem.sample;
  const bool keeps_all = settings.keep_outliers || evidence.problem.vertices;
  std::vector<int> steady = keeps_all ? Indices(all.size()) : SteadyRows(all.points);
  if (settings.fix_ends && steady.front() != 0) steady.insert(steady.begin(), 0);
  if (settings.fix_ends && steady.back() != all.size() - 1) steady.push_back(all.size() - 1);
  const Sample trusted = all.Subset(steady.size() < 2 ? Indices(all.size()) : steady);

  const Closure closure = ClosureOf(settings);
  Rival rival = Sketch(evidence, trusted,
                       evidence.problem.vertices
                           ? Path{trusted.points, trusted.rows, closure != Closure::kOpen}
                           : FollowRows(trusted, closure, settings.fix_ends));
  Settle(evidence, rival);
  std::ranges::set_difference(all.rows, trusted.rows, std::back_inserter(rival.spikes));
  return rival;
}

// Threads unordered points at many radii, since the right one is only known afterwards.
class ThreadingContest {
 public:
  ThreadingContest(const Settings& settings, const CloudView& cloud, const Evidence& evidence,
                   double least_radius)
      : evidence_(evidence),
        least_radius_(least_radius),
        effort_(static_cast<int>(settings.effort)),
        all_(evidence.problem.sample),
        crowded_(all_.Subset(CrowdedRows(all_.points))) {
    usual_.closure = ClosureOf(settings);
    usual_.shortest = TakesShortestWay(all_.points);
    if (settings.fix_ends) usual_.ends = cloud.Rows(std::array{0, cloud.size() - 1});
  }

  std::vector<Rival> Run() {
    if (usual_.shortest) {
      Enter({{&all_, 0, 0}});
    } else if (DescendRadii() && all_.size() <= kMostLoneNodes) {
      ThreadEveryPoint();
    }
    if (rivals_.empty()) {
      least_radius_ = 0;
      Enter({{&crowded_, 0, 0}});
    }
    std::vector<Entry> variants;
    for (int variant = 1; variant <= std::array{1, 4, 12}[effort_] && rivals_[0].radius > 0;
         ++variant) {
      const double stretch = std::pow(kScaleStep, 1.6 * std::fmod(0.618 * variant, 1.0) - 0.9);
      variants.push_back({&crowded_, rivals_[0].radius * stretch, variant});
    }
    Enter(variants);

    rivals_.resize(std::min<size_t>(rivals_.size(), std::array{2, 4, 8}[effort_]));
    const double bound = rivals_[0].surprise + kCloseRival + 0.1 * all_.size();
    std::erase_if(rivals_, [&](const Rival& rival) { return rival.surprise > bound; });
    ParallelFor(static_cast<int>(rivals_.size()), [&](int i) { Settle(evidence_, rivals_[i]); });
    SortRivals(rivals_);
    const double close = rivals_[0].surprise + kCloseRival;
    if (usual_.closure == Closure::kAuto) {
      std::stable_partition(rivals_.begin(), rivals_.end(), [&](const Rival& rival) {
        return rival.surprise <= close && !rival.misjoined;
      });
    }
    const bool closed = rivals_[0].genome.curve.closed();
    std::erase_if(rivals_, [&](const Rival& rival) {
      return rival.surprise > close || rival.genome.curve.closed() != closed;
    });
    return std::move(rivals_);
  }

 private:
  struct Entry {
    const Sample* trusted;
    double radius;
    int variant;
  };

  // Whether a scale is worth threading, by how it and the finer ones look and by the rivals so far.
  bool Promises(std::span<const Scale> scales) const {
    const auto shows_strands = [](const Scale& scale, double roundness) {
      return scale.crowd >= 8 && scale.roundness < roundness;
    };
    if (scales.size() > 3 && shows_strands(scales[3], 0.15)) return false;
    if (shows_strands(scales[0], 0.3)) return true;
    if (std::ranges::any_of(scales, [&](const Scale& s) { return shows_strands(s, 0.3); })) {
      return scales[0].roundness < 0.45;
    }
    return rivals_.empty() || scales[0].radius > kRadiusInNoise * Scatter(rivals_[0].problem);
  }

  // Returns whether the points lie so far apart, beside their noise, that each could be a node.
  bool DescendRadii() {
    const std::vector<Scale> scales = SurveyScales(crowded_.points);
    std::vector<Entry> entries;
    for (size_t i = 0; i < scales.size() && !TaskCancelled(); ++i) {
      if (Promises(std::span(scales).subspan(i)))
        entries.push_back({&crowded_, scales[i].radius, 0});
      if (entries.size() == kRadiiAtOnce || i + 1 == scales.size())
        Enter(std::exchange(entries, {}));
    }
    if (rivals_.empty()) return true;
    const Rival& best = rivals_[0];
    return best.totals.length / best.problem.sample.size() > Scatter(best.problem) ||
           all_.size() < 200;
  }

  void ThreadEveryPoint() {
    std::vector<Entry> entries = {{&all_, 0, 0}, {&all_, 0, 1}};
    if (crowded_.size() < all_.size()) entries.push_back({&crowded_, 0, 0});
    Enter(entries);
  }

  void Enter(const std::vector<Entry>& entries) {
    std::vector<std::vector<Rival>> found(entries.size());
    ParallelFor(static_cast<int>(entries.size()), [&](int i) { found[i] = RivalsOf(entries[i]); });
    for (std::vector<Rival>& some : found) std::ranges::move(some, std::back_inserter(rivals_));
    SortRivals(rivals_);
  }

  // Whether a curve closes is decided by the gap between its ends, and not by likelihood: a loop
  // saves control points, which would pay for bridging a real break.
  std::vector<Rival> RivalsOf(const Entry& entry) const {
    Threading threading = usual_;
    threading.radius = std::max(entry.radius, least_radius_);
    threading.variant = entry.variant + 3 * static_cast<int>(evidence_.seed % 7);
    std::vector<Path> paths = Thread(entry.trusted->points, threading);
    const auto sketch = [&](const Path& path) { return Sketch(evidence_, *entry.trusted, path); };
    std::vector<Rival> rivals;
    std::ranges::transform(paths, std::back_inserter(rivals), sketch);
    if (usual_.closure != Closure::kAuto || paths.empty()) return rivals;
    if (rivals.size() == 2 && rivals[1].misjoined) rivals.pop_back();
    if (!rivals[0].misjoined) return rivals;
    if (rivals.size() == 1 || rivals[0].surprise < rivals[1].surprise) {
      paths[0].closed = true;
      if (Rival loop = sketch(paths[0]); !loop.misjoined) rivals.push_back(std::move(loop));
    }
    if (rivals.size() > 1) rivals.erase(rivals.begin());
    return rivals;
  }

  const Evidence& evidence_;
  double least_radius_;
  int effort_;
  const Sample& all_;
  Sample crowded_;
  Threading usual_;
  std::vector<Rival> rivals_;  // The likeliest first.
};

// Compares log-likelihoods for each point, with a bias to the order as written. Rows that creep
// along may go over the same ground many times, so the length that they cover is not held against
// them.
bool OrderWins(const RowOrder& order, const Rival& ordered, int ordered_count,
               const Rival& threaded, int threaded_count) {
  const double laps = std::max(1.0, ordered.totals.length / threaded.totals.length);
  const double credit =
      (order.creeping && !order.pieced ? std::log(laps) : 0) + 0.15 +
      std::min(10.0, 1.5 * ordered_count * std::log(ordered_count / 2.0)) / ordered_count;
  return ordered.surprise / ordered_count - credit < threaded.surprise / threaded_count;
}

// As DrawSample, from some of the rows. An ordered sample has the first and last row too.
Sample DrawFromRows(const CloudView& cloud, std::vector<int> rows, int count, bool ordered) {
  if (ordered && rows.front() > 0) rows.insert(rows.begin(), 0);
  if (ordered && rows.back() < cloud.size() - 1) rows.push_back(cloud.size() - 1);
  const Points points = cloud.raw().Rows(rows);
  Sample sample = DrawSample({points, cloud.frame()}, count, ordered);
  for (int& row : sample.rows) row = rows[row];
  return sample;
}

std::vector<Rival> CompareReadings(const Settings& settings, const CloudView& cloud, int count,
                                   const std::vector<int>& thinned) {
  const auto draw = [&](bool ordered) {
    return thinned.empty() ? DrawSample(cloud, count, ordered)
                           : DrawFromRows(cloud, thinned, count, ordered);
  };
  RowOrder order{.shuffled = settings.order == Order::kNone,
                 .flowing = settings.order == Order::kFile};
  Sample rows = order.shuffled ? Sample() : draw(true);
  const VertexOrder vertices =
      order.shuffled ? VertexOrder::kUndecided : JudgeVertexOrder(rows.points);
  if (settings.order == Order::kAuto) {
    order = vertices == VertexOrder::kUndecided
                ? JudgeRowOrder(rows.points.Rows(SteadyRows(rows.points)))
                : RowOrder{.shuffled = vertices == VertexOrder::kShuffled, .flowing = true};
  }

  const int row_count = rows.size();
  std::vector<Rival> followed;
  if (!order.shuffled) {
    Evidence evidence = Gather(settings, cloud, std::move(rows), true);
    evidence.problem.vertices = vertices == VertexOrder::kPolygon;
    followed.push_back(FollowOrder(settings, evidence));
    if (order.flowing && !order.pieced) return followed;
  }
  const Evidence evidence = Gather(settings, cloud, draw(false), false);
  std::vector<Rival> threaded =
      ThreadingContest(settings, cloud, evidence, thinned.empty() ? 0 : kThinnedRadius).Run();
  if (!followed.empty() &&
      OrderWins(order, followed[0], row_count, threaded[0], evidence.problem.sample.size())) {
    return followed;
  }
  if (std::optional<Rival> longer = ReachFarEnds(evidence, threaded[0]))
    return {*std::move(longer)};
  return threaded;
}

// Gives a rival that was found among thinned rows the points of a fuller sample.
void Replenish(const Settings& settings, const CloudView& cloud, const Sample& sample,
               Rival& rival) {
  const Evidence evidence = Gather(settings, cloud, sample, rival.problem.ordered);
  std::vector<int> kept;
  std::ranges::set_difference(
      Indices(sample.size()),
      settings.keep_outliers ? std::vector<int>() : rival.sieve.Strays(sample.points),
      std::back_inserter(kept));
  std::erase_if(kept,
                [&](int i) { return std::ranges::binary_search(rival.spikes, sample.rows[i]); });
  if (kept.size() <= rival.problem.sample.size()) return;
  rival.problem.sample = sample.Subset(kept);
  Settle(evidence, rival);
}

}  // namespace

Sample DrawSample(const CloudView& cloud, int count, bool ordered) {
  std::vector<int> rows;
  if (ordered) {
    const Points& raw = cloud.raw();
    count = std::min(count, cloud.size());
    for (int i = 0; i < count; ++i) {
      const int row = static_cast<int>(int64_t{i} * (cloud.size() - 1) / (count - 1));
      if (i == 0 || !std::equal(raw[row], raw[row + 1], raw[rows.back()])) rows.push_back(row);
    }
    if (rows.size() < 2) {  // The stride has hit one place every time.
      rows = SampleRows(raw, count);
      std::sort(rows.begin(), rows.end());
    }
  } else {
    rows = SampleRows(cloud.raw(), count);
  }
  return {cloud.Rows(rows), rows};
}

Sample DrawSampleWith(const CloudView& cloud, int count, bool ordered,
                      const std::vector<int>& sparse) {
  Sample sample = DrawSample(cloud, count, ordered);
  if (sparse.empty()) return sample;
  std::vector<int> rows = std::move(sample.rows);
  rows.insert(rows.end(), sparse.begin(), sparse.end());
  std::ranges::sort(rows);
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return DrawFromRows(cloud, rows, static_cast<int>(rows.size()), ordered);
}

std::vector<Rival> HoldContest(const Settings& settings, const CloudView& cloud, int count,
                               const std::vector<int>& thinned) {
  std::vector<Rival> rivals = CompareReadings(settings, cloud, count, thinned);
  if (thinned.empty()) return rivals;
  const Sample fuller =
      DrawSampleWith(cloud, count, rivals[0].problem.ordered, rivals[0].problem.sample.rows);
  rivals.resize(1);
  Replenish(settings, cloud, fuller, rivals[0]);
  return rivals;
}

}  // namespace skerry::curve_fit
