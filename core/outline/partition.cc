#include "core/outline/partition.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/statistics.h"

namespace skerry::outline {
namespace {

// A run that has begun, and may go on.
struct OpenRun {
  Run run;
  Moments moments;
  double length = 0;
  double cost = 0;   // Of the track up to its last point, if it ends there.
  double bound = 0;  // What it costs at least, however it goes on.
};

// The starts that are tried thin out with their age, in powers of two, so that the work is
// n log n. The few best are always kept, and later steps move the joins to their exact places.
void Prune(double best_cost, double price, std::vector<OpenRun>& open) {
  constexpr int kStartsPerDoubling = 8;
  constexpr size_t kAlwaysKept = 3;
  std::array<double, kAlwaysKept> lowest;
  lowest.fill(INFINITY);
  for (const OpenRun& candidate : open) {
    double cost = candidate.cost;
    for (double& low : lowest) {
      if (cost < low) std::swap(cost, low);
    }
  }
  std::erase_if(open, [&](const OpenRun& candidate) {
    const int first = candidate.run.first;
    const bool old =
        first > 0 && (candidate.run.last - first) / kStartsPerDoubling > (first & -first);
    return candidate.bound > best_cost + price || (old && candidate.cost > lowest.back());
  });
}

}  // namespace

bool ShowsArc(double spread, double step) { return Square(step) < 0.56 * spread; }

std::vector<Run> Partition(const Track& track, double price, int seam) {
  // So that ties go to the longer run, and to the line.
  constexpr double kStepPrice = 1.2, kLinePrice = 2, kArcPrice = 3.2;
  const auto point = [&](int i) { return track.points[(seam + i) % track.size()]; };
  const int last = track.size() - (track.closed ? 0 : 1);
  std::vector<double> costs(last + 1, INFINITY);
  std::vector<Run> endings(last + 1);
  costs[0] = 0;
  std::vector<OpenRun> open;
  for (int i = 1; i <= last; ++i) {
    open.push_back({{i - 1, i - 1}, Moments(point(i - 1))});
    open.back().moments.Add(point(i - 1));
    const Vec3 next = point(i);
    const double step = Norm(next - point(i - 1));
    for (OpenRun& candidate : open) {
      Run& run = candidate.run;
      candidate.moments.Add(next);
      candidate.length += step;
      const int steps = ++run.last - run.first;
      const auto [line, circle, spread] = candidate.moments.BestMisfits();
      const double as_line = line + price * (steps == 1 ? kStepPrice : kLinePrice);
      const double as_arc = circle + price * kArcPrice;
      run.straight = as_line <= as_arc || !ShowsArc(spread, candidate.length / steps);
      run.misfit = run.straight ? line : circle;
      candidate.cost = costs[run.first] + (run.straight ? as_line : as_arc);
      candidate.bound = costs[run.first] + circle;
      if (candidate.cost >= costs[i]) continue;
      costs[i] = candidate.cost;
      endings[i] = run;
    }
    Prune(costs[i], price, open);
  }
  std::vector<Run> runs;
  for (int i = last; i > 0; i = endings[i].first) {
    runs.push_back({seam + endings[i].first, seam + i, endings[i].straight, endings[i].misfit});
  }
  std::ranges::reverse(runs);
  return runs;
}

Chain ChainOfRuns(const Track& track, double price) {
  std::vector<Run> runs = Partition(track, price);
  if (track.closed && runs.size() > 1) runs = Partition(track, price, runs[runs.size() / 2].first);
  if (track.closed && runs.size() == 1) return CircleAbout(track);
  const auto point = [&](int i) { return track.points[i % track.size()]; };
  Chain chain{track.closed ? Chain::Form::kClosed : Chain::Form::kOpen,
              {},
              track.points.back(),
              {track.points.front(), track.points.back()},
              track.fixed_ends};
  for (const Run& run : runs) {
    Link& link = chain.links.emplace_back(Link{point(run.first), run.straight});
    if (!run.straight) {
      link.bend = BendThrough(link.start, point((run.first + run.last) / 2), point(run.last));
    }
    for (int i = run.first; i < run.last; ++i) link.rows.push_back(i % track.size());
  }
  if (!track.closed) chain.links.back().rows.push_back(track.size() - 1);
  return chain;
}

Chain CircleAbout(const Track& track) {
  Vec3 centre;
  for (const Vec3& point : track.points) centre += 1.0 / track.size() * point;
  Vec3 radius;
  for (const Vec3& point : track.points) radius.x += Norm(point - centre) / track.size();
  const double bend = std::copysign(std::numbers::pi / 2, EnclosedArea(track.points));
  return {Chain::Form::kCircle,
          {{centre + radius, false, bend, false, Indices(track.size())}},
          centre - radius};
}

}  // namespace skerry::outline
