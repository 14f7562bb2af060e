#include "core/outline/noise.h"

#include <algorithm>

#include "core/outline/partition.h"

namespace skerry::outline {
namespace {

// The track's partition at one scale.
struct Rung {
  double scale = 0;
  int runs = 0;
  double deviation = 0;
  double description = 0;  // Its length, as twice a negative log-likelihood.
};

// The points are given to within their deviation. So is each parameter, out of about a run's
// length.
Rung RungAt(const Track& track, double scale) {
  constexpr double kCostOfChoice = 3;
  const std::vector<Run> runs = Partition(track, Criterion{0, scale}.price());
  double misfit = 0;
  double length = 0;
  int parameters = 0;
  for (const Run& run : runs) {
    misfit += run.misfit;
    parameters += run.Parameters();
    const Vec3 middle = track.points[(run.first + run.last) / 2];
    length += Norm(middle - track.points[run.first]) +
              Norm(track.points[run.last % track.size()] - middle);
  }
  const int spare = std::max(1, track.size() - parameters);
  const double deviation = std::max(track.floor, std::sqrt(misfit / spare));
  const double each = 2 * std::log1p(length / runs.size() / deviation) + kCostOfChoice;
  return {scale, static_cast<int>(runs.size()), deviation,
          2 * track.size() * std::log(deviation) + parameters * each};
}

// By how much errors that neighbours share widen the variance of a mean, if they fade as in a
// first-order autoregression.
double VarianceInflation(const Track& track, const Chain& chain) {
  constexpr double kMostCorrelation = 0.9;
  std::vector<double> offsets(track.size());
  for (int i = 0; i < chain.size(); ++i) {
    const Carrier carrier(chain.Vertex(i), chain.Vertex(i + 1), chain.links[i].bend);
    for (const int row : chain.links[i].rows) offsets[row] = carrier.Offset(track.points[row]);
  }
  const double variance = Dot(offsets.data(), offsets.data(), track.size());
  if (variance == 0) return 1;
  const double correlation =
      std::clamp(Dot(offsets.data(), offsets.data() + 1, track.size() - 1) / variance -
                     1 / std::sqrt(track.size()),
                 0.0, kMostCorrelation);
  return (1 + correlation) / (1 - correlation);
}

}  // namespace

NoiseReading ReadNoise(const Track& track) {
  constexpr int kMostRounds = 3;
  std::vector<Rung> rungs = {RungAt(track, track.floor)};
  while (rungs.back().runs > 1 && rungs.back().scale < std::sqrt(track.size())) {
    rungs.push_back(RungAt(track, 2 * rungs.back().scale));
  }
  NoiseReading reading;
  reading.noise =
      track.vertices ? track.floor : std::ranges::min(rungs, {}, &Rung::description).deviation;
  int64_t evaluations = 0;
  for (int round = 1;; ++round) {
    Solution& solution = reading.solution = SearchChain(track, {reading.noise, reading.noise});
    solution.evaluations = evaluations += solution.evaluations;
    reading.deviation =
        std::sqrt(solution.misfit / std::max(1, track.size() - solution.chain.Freedom()));
    const double noise = std::max(
        track.floor, reading.deviation * std::sqrt(VarianceInflation(track, solution.chain)));
    if (round == kMostRounds || track.vertices || std::abs(std::log(noise / reading.noise)) < 0.2)
      break;
    // The shape that a coarser chain misses would pass for shared noise, so the noise rises once.
    if (round > 1 && noise > reading.noise) break;
    reading.noise = noise;
  }
  int fewest = reading.solution.chain.size();
  for (const Rung& rung : rungs) {
    if (rung.scale < 1.5 * reading.noise || rung.runs >= fewest) continue;
    fewest = rung.runs;
    reading.coarser_scales.push_back(rung.scale);
  }
  return reading;
}

}  // namespace skerry::outline
