// Times the kernels on each vector target of this CPU: one inner iteration on a 19 x 19 net, and
// the same points' share of one on a curve. Reads "x y z" rows over the unit square from standard
// input, and prints one JSON object a target.
#include <chrono>
#include <cstdio>
#include <iostream>

#include "core/base/statistics.h"
#include "core/kernel/curve_assembly.h"
#include "core/kernel/curve_least_squares.h"
#include "core/kernel/surface_descent.h"
#include "core/kernel/surface_system.h"
#include "core/surface/inner_fit.h"
#include "core/surface/least_squares.h"
#include "hwy/targets.h"
#include "tests/bench/kernels/peak.h"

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

void Print(const char* name, double figure) { std::printf(R"(, "%s": %g)", name, figure); }

// The curve runs along x, through the middle of the points.
void TimeCurve(const Points& points, const std::vector<double>& along) {
  const Curve curve = FitCurveAt(KnotVector::Even(3, 19, false), points, along);
  CurvePieces pieces;
  Tabulate(curve, pieces);
  std::vector<Foot> start;
  std::vector<std::vector<int>> members(pieces.size());
  for (int row = 0; row < points.size(); ++row) {
    const double place = along[row] * pieces.size();
    start.push_back({row, static_cast<int>(place), place - std::floor(place)});
    members[start.back().piece].push_back(row);
  }
  std::vector<Foot> feet;
  const std::vector<Grip> grips(start.size());
  SpanEquations equations;
  const auto assemble = [&] {
    for (int piece = 0; piece < pieces.size(); ++piece) {
      AssembleSpan(curve, pieces, piece + 3, points, feet, grips, members[piece], 0.1, equations);
    }
  };
  Print("curve_projection",
        Milliseconds([&] { feet = start; }, [&] { DescendFeet(pieces, points, 2, feet); }));
  Print("curve_assembly", Milliseconds([] {}, assemble));
}

void TimeSurface(const Points& points, const SurfaceFeet& start, const Surface& surface) {
  constexpr int kIterations = 10;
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
  Print("projection", Milliseconds(restart, project));
  Print("assembly", Milliseconds([] {}, assemble));
  Print("solve", Milliseconds(assemble, solve));
  Print("bandwidth", SurfaceSystem::Bandwidth(surface));
  Print("iteration", Milliseconds(restart, [&] {
          project();
          assemble();
          solve();
        }));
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
  Print("in_fit", fit / iterations);
}

void TimeTarget(int64_t target, const Points& points, const SurfaceFeet& start,
                const Surface& surface) {
  hwy::SetSupportedTargetsForTest(target);
  std::printf(R"({"target": "%s")", hwy::TargetName(target));
  const double operations = SpinMultiplyAdds();
  Print("peak", operations / Milliseconds([] {}, SpinMultiplyAdds));
  TimeSurface(points, start, surface);
  TimeCurve(points, start.u);
  std::puts("}");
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
