#include "core/fair/pacing.h"

#include <algorithm>
#include <cmath>

#include "core/fair/sequence.h"

namespace skerry::fairing {
namespace {

constexpr double kLeastNoise = 1e-9;  // Of the cloud's size.
constexpr double kLeastGap = 1e-10;

// The closest rising sequence, by pooling adjacent violators.
void MakeRising(std::vector<double>& values) {
  struct Pool {
    double sum;
    int count;
  };
  std::vector<Pool> pools;
  for (const double value : values) {
    Pool pool{value, 1};
    for (; !pools.empty() && pools.back().sum * pool.count > pool.sum * pools.back().count;
         pools.pop_back()) {
      pool = {pool.sum + pools.back().sum, pool.count + pools.back().count};
    }
    pools.push_back(pool);
  }
  auto next = values.begin();
  for (const Pool& pool : pools) next = std::fill_n(next, pool.count, pool.sum / pool.count);
}

// The tangent of the parabola through each point and its neighbours, on its own side of a corner.
void FindTangents(const Points& guide, const std::vector<double>& chords, Track& track) {
  const int count = track.size();
  const int dimension = guide.dimension();
  const auto usable = [&](int edge) {
    return edge < track.edge_count() && track.corners[edge] == 0;
  };
  for (int i = 0; i < count; ++i) {
    const int before = Around(i - 1, count);
    const int after = Around(i + 1, count);
    const double behind = usable(before) ? Square(chords[i]) + kLeastGap * kLeastGap : 0;
    const double ahead = usable(i) ? Square(chords[before]) + kLeastGap * kLeastGap : 0;
    double* tangent = track.tangents[i];
    for (int k = 0; k < dimension; ++k) {
      tangent[k] =
          behind * (guide[i][k] - guide[before][k]) + ahead * (guide[after][k] - guide[i][k]);
    }
    const double norm = std::sqrt(Dot(tangent, tangent, dimension));
    const double scale = norm > 0 ? 1 / norm : 0;
    for (int k = 0; k < dimension; ++k) tangent[k] *= scale;
  }
}

// Sets the noise, and returns how far each point lies ahead of its place on the guide.
std::vector<double> SplitResiduals(const Smoothed& guide, Track& track) {
  const int dimension = track.points.dimension();
  std::vector<double> leads(track.size());
  double across = 0;
  for (int i = 0; i < track.size(); ++i) {
    if (track.weights[i] < 1) continue;  // A spike says nothing of its place.
    for (int k = 0; k < dimension; ++k) {
      leads[i] += (track.points[i][k] - guide.points[i][k]) * track.tangents[i][k];
    }
    across += SquaredDistance(track.points[i], guide.points[i], dimension) - Square(leads[i]);
  }
  const double spare = std::max(track.size() - guide.freedom, 1.0) * (dimension - 1);
  track.noise = std::sqrt(std::max(across / spare, Square(kLeastNoise)));
  return leads;
}

}  // namespace

void Repace(const Smoothed& guide, Track& track) {
  const int count = track.size();
  const Points& places = guide.points;
  std::vector<double> chords(count);
  for (int i = 0; i < count; ++i) {
    const int other = i < track.edge_count() ? Around(i + 1, count) : i - 1;
    chords[i] = std::sqrt(SquaredDistance(places[i], places[other], places.dimension()));
  }
  if (track.paces.empty()) track.paces = chords;
  FindTangents(places, chords, track);
  const std::vector<double> leads = SplitResiduals(guide, track);

  // The feet, less the least gaps before them, must rise. A loop's run on past its seam.
  const auto least = [&](int i) { return std::min(track.paces[i], track.noise) / 2 + kLeastGap; };
  const int overlap = track.closed ? count / 8 + 1 : 0;
  std::vector<double> feet(count + 2 * overlap);
  double arc = 0;
  for (int step = 0; step < feet.size(); ++step) {
    const int i = Around(step - overlap, count);
    feet[step] = arc + leads[i];
    arc += chords[i] - least(i);
  }
  MakeRising(feet);
  for (int i = 0; i < track.edge_count(); ++i) {
    track.gaps[i] = std::max(feet[overlap + i + 1] - feet[overlap + i], 0.0) + least(i);
  }
  if (!track.closed) track.gaps[count - 1] = track.gaps[count - 2];
}

Smoothed Settle(Track& track, int rounds) {
  for (int round = 0; round < rounds; ++round) Repace(Smooth(track), track);
  return Smooth(track);
}

}  // namespace skerry::fairing
