// Times the search for the nearest points in f1 by brute force, by a k-d tree and by the candidate
// grid. Reads a scan's x y z rows from standard input, and prints a Markdown table.
#include <algorithm>
#include <cstdio>
#include <ctime>
#include <iostream>

#include "core/kernel/surface_grid.h"
#include "core/papers/candidate_grid.h"
#include "core/papers/sheet.h"
#include "core/papers/voxels.h"

namespace skerry::papers {
namespace {

// The CPU milliseconds of one call, which must come to `truth`.
template <class Search>
double Milliseconds(double truth, Search search) {
  const std::clock_t start = std::clock();
  int calls = 0;
  for (; std::clock() - start < CLOCKS_PER_SEC / 5; ++calls) {
    if (std::abs(search() - truth) > 1e-12 * truth) return NAN;
  }
  return 1000.0 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / calls;
}

template <class SquaredGap>
double MeanOver(const Points& places, SquaredGap squared_gap) {
  double sum = 0;
  for (int i = 0; i < places.size(); ++i) sum += squared_gap(places[i]);
  return sum / places.size();
}

void PrintRow(const Points& points, const Points& places) {
  const auto by_force = [&] {
    return MeanOver(places, [&, count = points.size()](const double* place) {
      double least = HUGE_VAL;
      for (int i = 0; i < count; ++i) least = std::min(SquaredDistance(points[i], place, 3), least);
      return least;
    });
  };
  const NeighbourIndex index(points);
  const auto by_tree = [&] {
    return MeanOver(places, [&](const double* at) { return index.Nearest(at).squared_distance; });
  };
  const CandidateGrid grid(points);
  const NearestPoints nearest(points, grid);
  const double truth = by_force();
  const double force_ms = Milliseconds(truth, by_force);
  const double grid_ms = Milliseconds(truth, [&] { return nearest.MeanSquare(places); });
  std::printf("| %d | %.3g | %.3g | %.3g | %.0f |\n", points.size(), force_ms,
              Milliseconds(truth, by_tree), grid_ms, force_ms / grid_ms);
}

int Compare() {
  Points scan(3);
  for (double x = 0; std::cin >> x;) scan.coordinates().push_back(x);
  Remarks remarks;
  const absl::StatusOr<Sheet> sheet = LayOutSheet({}, scan, {5, 10}, 50, remarks);
  if (!sheet.ok()) return 1;
  const Points places =
      EvaluateGrid(sheet->start, KnotVector().Samples(119), KnotVector().Samples(59));
  std::puts("| Points | Brute force, CPU ms | k-d tree | Grid | Brute force / grid (paper: 70) |");
  std::puts("|---|---|---|---|---|");
  PrintRow(sheet->points, places);
  PrintRow(VoxelFilter(sheet->points, 823), places);
  return 0;
}

}  // namespace
}  // namespace skerry::papers

int main() { return skerry::papers::Compare(); }
