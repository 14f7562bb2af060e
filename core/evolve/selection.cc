#include "core/evolve/selection.h"

#include <algorithm>
#include <cmath>

#include "core/base/statistics.h"
#include "core/evolve/scaling.h"

namespace skerry {
namespace {

// The rows of one front, from the loneliest to the most crowded.
std::vector<int> ByCrowdingDistance(const Points& objectives, const std::vector<int>& front) {
  const Points scaled = ScaledToRange(objectives.Rows(front));
  std::vector<double> crowding(front.size(), 0);
  std::vector<double> column(front.size());
  for (int k = 0; k < scaled.dimension(); ++k) {
    for (size_t i = 0; i < front.size(); ++i) column[i] = scaled[i][k];
    const std::vector<int> order = SortedIndices(column);
    if (column[order.front()] == column[order.back()]) continue;
    crowding[order.front()] = crowding[order.back()] = -HUGE_VAL;
    for (size_t i = 1; i + 1 < order.size(); ++i) {
      crowding[order[i]] -= column[order[i + 1]] - column[order[i - 1]];
    }
  }
  std::vector<int> rows = SortedIndices(crowding);
  for (int& row : rows) row = front[row];
  return rows;
}

// Das and Dennis's finest simplex lattice with at most `most` points, but at least the axes.
Points ReferenceDirections(int dimension, int most) {
  int divisions = 1;
  for (int64_t size = dimension; dimension > 1; ++divisions) {
    size = size * (divisions + dimension) / (divisions + 1);
    if (size > most) break;
  }
  Points directions(dimension);
  std::vector<double> parts(dimension, 0);
  parts[0] = divisions;
  while (true) {
    directions.Append(parts.data());
    const auto giver = std::ranges::find_if(parts, [](double part) { return part > 0; });
    if (giver + 1 == parts.end()) return directions;
    ++giver[1];
    parts[0] = std::exchange(*giver, 0) - 1;
  }
}

struct Niche {
  int taken = 0;
  std::vector<int> waiting;  // Places in the pool, the closest to the direction first.
};

// Ties each row of `pool` to its nearest direction. The first `settled` rows already survive.
std::vector<Niche> FillNiches(const Points& pool, int settled, const Points& directions) {
  const int dimension = pool.dimension();
  Points scaled = ScaledToRange(pool);
  const std::vector<double> plane = PlaneThroughExtremes(scaled);
  std::vector<int> nearest(pool.size(), 0);
  std::vector<double> distances(pool.size(), HUGE_VAL);
  for (int row = 0; row < pool.size(); ++row) {
    double* point = scaled[row];
    for (int k = 0; k < dimension; ++k) point[k] *= plane[k];
    for (int niche = 0; niche < directions.size(); ++niche) {
      const double* line = directions[niche];
      const double distance = Dot(point, point, dimension) -
                              Square(Dot(point, line, dimension)) / Dot(line, line, dimension);
      if (distance >= distances[row]) continue;
      distances[row] = distance;
      nearest[row] = niche;
    }
  }
  std::vector<Niche> niches(directions.size());
  for (const int row : SortedIndices(distances)) {
    if (row < settled) {
      ++niches[nearest[row]].taken;
    } else {
      niches[nearest[row]].waiting.push_back(row);
    }
  }
  return niches;
}

// Takes one waiting row from a least filled niche. Requires that some row waits.
int DrawFromNiches(std::vector<Niche>& niches, Rng& rng) {
  std::erase_if(niches, [](const Niche& niche) { return niche.waiting.empty(); });
  const int fewest = std::ranges::min_element(niches, {}, &Niche::taken)->taken;
  std::vector<double> chances;
  chances.reserve(niches.size());
  for (const Niche& niche : niches) chances.push_back(niche.taken == fewest ? 1 : 0);
  Niche& niche = niches[rng.Weighted(chances)];
  const int place = niche.taken++ == 0 ? 0 : rng.Below(static_cast<int>(niche.waiting.size()));
  const int row = niche.waiting[place];
  niche.waiting.erase(niche.waiting.begin() + place);
  return row;
}

}  // namespace

bool Dominates(const double* a, const double* b, int objective_count) {
  bool better = false;
  for (int k = 0; k < objective_count; ++k) {
    if (a[k] > b[k]) return false;
    better |= a[k] < b[k];
  }
  return better;
}

// In lexicographic order no row dominates an earlier one, so each row's front can be found by
// bisection (Zhang et al., "An efficient approach to nondominated sorting", 2015).
std::vector<std::vector<int>> NonDominatedFronts(const Points& objectives) {
  const int dimension = objectives.dimension();
  std::vector<int> order = Indices(objectives.size());
  std::ranges::stable_sort(order, [&](int a, int b) {
    return std::lexicographical_compare(objectives[a], objectives[a] + dimension, objectives[b],
                                        objectives[b] + dimension);
  });
  std::vector<std::vector<int>> fronts;
  for (const int row : order) {
    const auto beats = [&](int other) {
      return Dominates(objectives[other], objectives[row], dimension);
    };
    const auto home = std::ranges::partition_point(fronts, [&](const std::vector<int>& front) {
      return dimension <= 2 ? beats(front.back())
                            : std::any_of(front.rbegin(), front.rend(), beats);
    });
    (home == fronts.end() ? fronts.emplace_back() : *home).push_back(row);
  }
  for (std::vector<int>& front : fronts) std::ranges::sort(front);
  return fronts;
}

std::vector<int> SelectNsga2(const Points& objectives, int count) {
  std::vector<int> chosen;
  for (const std::vector<int>& front : NonDominatedFronts(objectives)) {
    for (const int row : ByCrowdingDistance(objectives, front)) {
      if (chosen.size() == count) return chosen;
      chosen.push_back(row);
    }
  }
  return chosen;
}

std::vector<int> SelectNsga3(const Points& objectives, int count, Rng& rng) {
  std::vector<int> pool;
  int settled = 0;
  for (const std::vector<int>& front : NonDominatedFronts(objectives)) {
    if (pool.size() >= count) break;
    settled = static_cast<int>(pool.size());
    pool.insert(pool.end(), front.begin(), front.end());
  }
  if (pool.size() <= count) return pool;
  std::vector<Niche> niches = FillNiches(objectives.Rows(pool), settled,
                                         ReferenceDirections(objectives.dimension(), count));
  std::vector<int> chosen(pool.begin(), pool.begin() + settled);
  while (chosen.size() < count) chosen.push_back(pool[DrawFromNiches(niches, rng)]);
  return chosen;
}

std::vector<int> SelectSurvivors(const Points& objectives, int count, Rng& rng) {
  return objectives.dimension() <= 2 ? SelectNsga2(objectives, count)
                                     : SelectNsga3(objectives, count, rng);
}

}  // namespace skerry
