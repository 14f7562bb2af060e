// A fitter as a user of pagmo would build one: its NSGA-II chooses the number and the density of
// the knots, and linear least squares place the control points. pagmo has no splines, so it borrows
// our kernels for that and for the distances.
#include <algorithm>
#include <cmath>
#include <pagmo/algorithms/nsga2.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>
#include <span>

#include "core/kernel/curve_least_squares.h"
#include "core/kernel/curve_projection.h"
#include "core/kernel/surface_projection.h"
#include "core/surface/least_squares.h"
#include "tests/bench/peers/interface.h"

namespace skerry::peers {
namespace {

constexpr int kStretches = 10;  // Of the parameter. Each has a gene for its density of knots.
constexpr int kAxisGenes = 1 + kStretches;
constexpr int kPopulation = 40;
constexpr int kGenerations = 50;

// The genes lie from 0 to 1. The first gives the number of spans, up to `most`, on a log scale.
KnotVector Decode(std::span<const double> genes, int most) {
  std::vector<double> masses = {0};
  for (const double gene : genes.subspan(1)) masses.push_back(masses.back() + std::pow(10, gene));
  const int spans = static_cast<int>(std::pow(most, genes[0]));
  std::vector<double> inner;
  for (int knot = 1, i = 0; knot < spans; ++knot) {
    const double mass = masses.back() * knot / spans;
    while (masses[i + 1] < mass) ++i;
    inner.push_back((i + (mass - masses[i]) / (masses[i + 1] - masses[i])) / kStretches);
  }
  return KnotVector::FromInner(kCubic, inner, false);
}

class KnotSearch {
 public:
  KnotSearch() = default;
  // A curve's parameters are its chord lengths, and a grid's are its rows and columns.
  explicit KnotSearch(const Task& task) : points_(3, task.coordinates), grid_(task.columns > 0) {
    const int count = points_.size();
    for (int i = 0; i < count; ++i) {
      if (grid_) {
        const auto [row, column] = std::div(i, task.columns);
        feet_.u.push_back(1.0 * row * task.columns / (count - task.columns));
        feet_.v.push_back(column / (task.columns - 1.0));
      } else {
        feet_.u.push_back(i == 0 ? 0
                                 : feet_.u.back() +
                                       std::sqrt(SquaredDistance(points_[i - 1], points_[i], 3)));
      }
    }
    const double last = feet_.u.back();
    for (double& u : feet_.u) u /= last;
  }

  // The spline, and its largest distance from the points.
  std::pair<Spline, double> Fit(std::span<const double> genes) const {
    if (!grid_) {
      const Curve curve = FitCurveAt(Decode(genes, 200), points_, feet_.u);
      return {{{curve.knots.knots()}, curve.control.coordinates()},
              std::ranges::max(CurveProjector(curve).Project(points_).distance)};
    }
    const Surface surface = FitSurfaceAt(Decode(genes.first(kAxisGenes), 25),
                                         Decode(genes.last(kAxisGenes), 25), points_, feet_, 1e-9);
    SurfaceFeet feet = feet_;
    RefineFeet(surface, points_, 3, feet);
    return {{{surface.u.knots(), surface.v.knots()}, surface.control.coordinates()},
            std::ranges::max(feet.distance)};
  }

  // NOLINTBEGIN(readability-identifier-naming, readability-convert-member-functions-to-static)
  pagmo::vector_double fitness(const pagmo::vector_double& genes) const {
    const auto [spline, error] = Fit(genes);
    return {std::log(error), std::log(spline.control.size())};
  }
  pagmo::vector_double::size_type get_nobj() const { return 2; }
  std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const {
    const int count = grid_ ? 2 * kAxisGenes : kAxisGenes;
    return {pagmo::vector_double(count, 0), pagmo::vector_double(count, 1)};
  }
  // NOLINTEND(readability-identifier-naming, readability-convert-member-functions-to-static)

 private:
  Points points_;
  bool grid_ = false;
  SurfaceFeet feet_;
};

// The smallest member of the last population that is within the tolerance, or else the closest.
Spline Evolve(const Task& task) {
  const KnotSearch search(task);
  const pagmo::problem problem(search);
  const pagmo::nsga2 algorithm(kGenerations, 0.95, 10, 1.0 / problem.get_nx(), 20, /*seed=*/1);
  const pagmo::population last =
      algorithm.evolve(pagmo::population(problem, kPopulation, /*seed=*/1));
  const auto rank = [&](const pagmo::vector_double& objectives) {
    return std::pair(std::max(objectives[0], std::log(task.tolerance)), objectives[1]);
  };
  const auto best = std::ranges::min_element(last.get_f(), {}, rank);
  return search.Fit(last.get_x()[best - last.get_f().begin()]).first;
}

}  // namespace
}  // namespace skerry::peers

int main(int argc, char** argv) {
  return skerry::peers::RunPeer(argc, argv, skerry::peers::Evolve);
}
