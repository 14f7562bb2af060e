// Times the parts of one inner iteration on a 19 x 19 net, on each vector target of this CPU. Reads
// "x y z" rows over the unit square from standard input, and prints one JSON object a target.
#include <chrono>
#include <cstdio>
#include <iostream>

#include "core/base/statistics.h"
#include "core/kernel/surface_descent.h"
#include "core/kernel/surface_system.h"
#include "core/surface/inner_fit.h"
#include "core/surface/least_squares.h"
#include "hwy/targets.h"

namespace skerry {
namespace {

// The median time of `work`, each time after `prepare`.
template <class Prepare, class Work>
double Milliseconds(Prepare prepare, Work work) {
  std::vector<double> times;
  for (int run = 0; run < 41; ++run) {
    prepare();
    const auto start = std::chrono::steady_clock::now();
    work();
    times.push_back(
        std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
            .count());
  }
  return Quantile(times, 0.5);
}

void TimeTarget(int64_t target, const Points& points, const SurfaceFeet& start,
                const Surface& surface) {
  constexpr int kIterations = 10;
  hwy::SetSupportedTargetsForTest(target);
  SurfaceFeet feet = start;
  SurfaceCells cells(surface);
  CellOrder order;
  SurfaceSystem system;
  const auto restart = [&] {
    feet = start;
    order.Sort(cells, feet);
  };
  const auto project = [&] {
    cells.Assign(surface);
    Descend(cells, order, points, 2, feet);
    order.Sort(cells, feet);
  };
  const auto assemble = [&] {
    system.Reset(surface);
    system.AddPoints(cells, order, points, feet,
                     {.tangent_weight = 0.1, .weights = {}, .pulls = {}});
  };
  const auto solve = [&] {
    if (!system.Solve()) std::abort();
  };
  const double projection = Milliseconds(restart, project);
  const double assembly = Milliseconds([] {}, assemble);
  const double solving = Milliseconds(assemble, solve);
  const double iteration = Milliseconds(restart, [&] {
    project();
    assemble();
    solve();
  });
  Patch patch;
  int iterations = 0;
  const double fit = Milliseconds(
      [&] {
        patch = {surface};
        feet = start;
      },
      [&] {
        iterations = FitPatch({.max_iterations = kIterations, .least_gain = 0}, points, patch, feet)
                         .iterations;
      });
  std::printf(
      R"({"target": "%s", "projection": %g, "assembly": %g, "solve": %g, "iteration": %g, "in_fit": %g})"
      "\n",
      hwy::TargetName(target), projection, assembly, solving, iteration, fit / iterations);
}

}  // namespace
}  // namespace skerry

int main() {
  skerry::Points points(3);
  skerry::SurfaceFeet feet;
  for (double point[3]; std::cin >> point[0] >> point[1] >> point[2];) {
    points.Append(point);
    feet.u.push_back(point[0]);
    feet.v.push_back(point[1]);
  }
  const auto knots = skerry::KnotVector::Even(3, 19, false);
  const skerry::Surface surface = skerry::FitSurfaceAt(knots, knots, points, feet);
  const int64_t supported = hwy::SupportedTargets();
  for (const int64_t target : {int64_t{HWY_AVX3}, int64_t{HWY_AVX2}, int64_t{HWY_STATIC_TARGET}}) {
    if ((supported & target) != 0) skerry::TimeTarget(target, points, feet, surface);
  }
}
