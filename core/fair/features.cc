#include "core/fair/features.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/base/statistics.h"
#include "core/fair/pacing.h"
#include "core/fair/sequence.h"
#include "core/job/limits.h"

namespace skerry::fairing {
namespace {

constexpr double kSpikeHeight = 8;  // In median distances of a point from its neighbours' chord.
constexpr double kSpikeWeight = 1e-4;
constexpr double kPeakHeight = 20;  // The give at a peak over that in the valleys beside it.
constexpr double kCornerCosine = 0.96;
constexpr double kCornerEvidence = 8;  // In variances of the noise.
constexpr double kShortestSide = 8;    // In standard deviations of the noise.
constexpr int kFewestBesideCorner = 3;

double DistanceToChord(const Points& points, int index, int before, int after) {
  const int count = points.size();
  std::array<double, kMaxDimension> step;
  StepToChord(points, Around(index, count), Around(before, count), Around(after, count), 0,
              step.data());
  return std::sqrt(Dot(step.data(), step.data(), points.dimension()));
}

// Edges, counted on round a loop.
struct Peak {
  int begin = 0;
  int top = 0;
  int end = 0;
};

std::vector<Peak> FindPeaks(const Track& track) {
  const auto give = [&](int edge) { return track.give[Around(edge, track.size())]; };
  const int lowest = std::min_element(track.give.begin(), track.give.end()) - track.give.begin();
  const int first = track.closed ? lowest : 0;
  const int last = track.closed ? first + track.size() : track.size() - 2;
  std::vector<int> turns = {first};  // Valleys and peaks in turn; the last is still moving.
  for (int edge = first; edge <= last; ++edge) {
    const double rise = give(edge) / give(turns.back());
    const double onward = turns.size() % 2 == 0 ? rise : 1 / rise;
    if (onward > 1) turns.back() = edge;
    if (onward < 1 / kPeakHeight) turns.push_back(edge);
  }
  std::vector<Peak> peaks;
  for (size_t top = 1; top + 1 < turns.size(); top += 2) {
    peaks.push_back({turns[top - 1], turns[top], turns[top + 1]});
  }
  return peaks;
}

// Whether a corner at `edge` would have enough points on both sides, before an end or another
// corner.
bool HasRoomForCorner(const Track& track, int edge) {
  for (int other = edge + 1 - kFewestBesideCorner; other < edge + kFewestBesideCorner; ++other) {
    if (!track.closed && (other < 0 || other >= track.edge_count())) return false;
    if (track.corners[Around(other, track.size())] != 0) return false;
  }
  return true;
}

// A stretch of the track, smoothed on its own.
struct Trial {
  Track part;
  double cost = INFINITY;  // Mallows's Cp, at the search's price for a degree of freedom.
};

Trial Try(Track part) {
  const double variance = Square(part.noise) * (part.points.dimension() - 1);
  const Smoothed smoothed = Settle(part, 2);
  return {std::move(part), smoothed.misfit / variance + 3 * smoothed.freedom};
}

// The part with a corner at `edge`, and on each side the give of that end of it.
Trial TryCorner(Track part, int edge, double widening) {
  if (!HasRoomForCorner(part, edge)) return {};
  const double before = part.give.front();
  const double after = part.give[part.size() - 2];
  for (int i = 0; i < part.size(); ++i) part.give[i] = i <= edge ? before : after;
  part.Widen(widening);
  part.corners[edge] = 1;
  return Try(std::move(part));
}

// Moves `edge` to the best place for a corner, by steps that halve.
Trial BestCorner(const Track& part, int& edge) {
  Trial best = TryCorner(part, edge, 1);
  const auto improves = [&](int at, double widening) {
    Trial trial = TryCorner(part, at, widening);
    if (!(trial.cost < best.cost)) return false;
    best = std::move(trial);
    edge = at;
    return true;
  };
  for (int step = part.size() / 32 + 2; step >= 1; step /= 2) {
    if (!improves(edge - step, 1)) improves(edge + step, 1);
  }
  improves(edge, 0.5);
  return best;
}

bool IsRealCorner(const Track& part, const Trial& corner, int edge) {
  // The tight bend's give was fitted to these points, which its cost does not count.
  if (!(corner.cost <= Try(part).cost + 4)) return false;
  const Points& tangents = corner.part.tangents;
  if (Dot(tangents[edge], tangents[edge + 1], tangents.dimension()) > kCornerCosine) return false;
  const auto gaps = corner.part.gaps.begin();
  const double shorter_side =
      std::min(std::accumulate(gaps, gaps + edge, 0.0),
               std::accumulate(gaps + edge + 1, gaps + part.size() - 1, 0.0));
  if (shorter_side < kShortestSide * part.noise) return false;

  Track gentle = part;
  const double highest = *std::max_element(part.give.begin(), part.give.end());
  for (int rung = 0; rung < 4; ++rung) {
    gentle.give.assign(part.size(), highest);
    gentle.Widen(std::pow(1.6, rung));
    if (Try(gentle).cost < corner.cost + kCornerEvidence) return false;
  }
  return true;
}

}  // namespace

int DiscountSpikes(Track& track) {
  const Points& points = track.points;
  const int margin = track.closed ? 0 : 2;
  if (track.size() < 12) return 0;
  std::vector<double> heights;
  for (int i = margin; i < track.size() - margin; ++i) {
    heights.push_back(DistanceToChord(points, i, i - 1, i + 1));
  }
  const double least_height = kSpikeHeight * Quantile(heights, 0.5) + 1e-9;
  int count = 0;
  for (int i = margin; i < track.size() - margin; ++i) {
    const double height = heights[i - margin];
    if (height < least_height) continue;
    // Without a corner's tip its neighbours still turn; without a spike they run straight on.
    const double turn =
        DistanceToChord(points, i - 1, i - 2, i + 1) + DistanceToChord(points, i + 1, i - 1, i + 2);
    const double turn_with_it =
        DistanceToChord(points, i - 1, i - 2, i) + DistanceToChord(points, i + 1, i, i + 2);
    if (turn > 0.35 * height || turn > 0.7 * turn_with_it) continue;
    track.weights[i] = kSpikeWeight;
    ++count;
  }
  return count;
}

int CountPeaks(const Track& track) { return static_cast<int>(FindPeaks(track).size()); }

bool PlaceCorners(Track& track) {
  bool placed = false;
  const Track smooth = track;
  for (const Peak& peak : FindPeaks(smooth)) {
    const Track part = smooth.Part(peak.begin, peak.end + 2);
    int edge = peak.top - peak.begin;
    const Trial corner = BestCorner(part, edge);
    if (!IsRealCorner(part, corner, edge)) continue;
    for (int i = 0; i + 1 < part.size(); ++i) {
      const int at = Around(peak.begin + i, track.size());
      track.give[at] = corner.part.give[i];
      track.gaps[at] = corner.part.gaps[i];
      track.corners[at] = corner.part.corners[i];
    }
    placed = true;
  }
  return placed;
}

void MarkCusps(const Points& smoothed, Track& track) {
  const int margin = track.closed ? 0 : 1;
  const auto squared_gap = [&](int a, int b) {
    return SquaredDistance(smoothed[Around(a, track.size())], smoothed[Around(b, track.size())],
                           smoothed.dimension());
  };
  for (int i = margin; i < track.size() - margin; ++i) {
    const double before = squared_gap(i - 1, i);
    const double after = squared_gap(i, i + 1);
    const int edge = before < after ? i - 1 : i;
    if (squared_gap(i - 1, i + 1) < before + after && HasRoomForCorner(track, edge)) {
      track.corners[Around(edge, track.size())] = 1;
    }
  }
}

}  // namespace skerry::fairing
