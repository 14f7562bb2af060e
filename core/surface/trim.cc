#include "core/surface/trim.h"

#include <algorithm>
#include <cmath>

#include "core/surface/contours.h"
#include "core/surface/coverage.h"
#include "core/surface/loop_fit.h"
#include "core/surface/net.h"

namespace skerry {
namespace {

// The contour itself, less the points on its straight stretches.
Curve PolygonLoop(const Points& contour) {
  Points corners(2);
  for (int i = 0; i < contour.size(); ++i) {
    const double* before = contour[(i + contour.size() - 1) % contour.size()];
    const double* after = contour[(i + 1) % contour.size()];
    if (before[0] + after[0] != 2 * contour[i][0] || before[1] + after[1] != 2 * contour[i][1]) {
      corners.Append(contour[i]);
    }
  }
  return {KnotVector::Even(1, corners.size(), true), corners, {}};
}

bool LoopsCross(const std::vector<Curve>& loops) {
  std::vector<Points> polygons;
  for (const Curve& loop : loops) {
    polygons.push_back(Polyline(loop, 12));
    polygons.back().coordinates().resize(2 * (polygons.back().size() - 1));
  }
  return AnyCross(polygons);
}

// Makes each corner on one side of a tube's seam meet its twin on the other.
void JoinAcrossSeam(const LoopOptions& options, std::vector<Curve>& loops) {
  std::vector<double*> sides[2];
  for (Curve& loop : loops) {
    for (int i = 0; i < loop.size(); ++i) {
      double* point = loop.control[i];
      const bool inside_run = loop.control[(i + 1) % loop.size()][0] == point[0] &&
                              loop.control[(i + loop.size() - 1) % loop.size()][0] == point[0];
      if (!inside_run && (point[0] == 0 || point[0] == options.box[0]))
        sides[point[0] > 0 ? 1 : 0].push_back(point);
    }
  }
  for (double* left : sides[0]) {
    const auto gap = [left](const double* right) { return std::abs(left[1] - right[1]); };
    const auto twin = std::min_element(sides[1].begin(), sides[1].end(),
                                       [&](double* a, double* b) { return gap(a) < gap(b); });
    if (twin == sides[1].end() || gap(*twin) > 2 * (options.inward + options.outward)) continue;
    left[1] = (*twin)[1] = (left[1] + (*twin)[1]) / 2;
  }
}

// Loops that stand off less are tried where loose ones would cross.
std::vector<Curve> FitLoops(const Coverage& coverage, const std::vector<Points>& contours,
                            bool seams) {
  std::vector<Curve> loops;
  for (const double slack : {1.0, 0.4, 0.1}) {
    const auto options = [&](double spacing) {
      return LoopOptions{{1.0 * coverage.width(), 1.0 * coverage.height()},
                         seams,
                         spacing,
                         coverage.margin() - 0.5,
                         0.6 + slack * (0.6 + spacing)};
    };
    loops.clear();
    for (const Points& contour : contours) {
      loops.push_back(FitLoop(options(coverage.SpacingAlong(contour)), contour));
    }
    if (seams) JoinAcrossSeam(options(coverage.spacing()), loops);
    if (!LoopsCross(loops)) return loops;
  }
  std::transform(contours.begin(), contours.end(), loops.begin(), PolygonLoop);
  return loops;
}

// The area of the surface for each unit of (u, v), on average along a contour.
double MeanStretch(const Surface& surface, const Coverage& coverage, const Points& contour) {
  double sum = 0;
  for (int i = 0; i < contour.size(); ++i) {
    const SurfacePoint at =
        Evaluate(surface, contour[i][0] / coverage.width(), contour[i][1] / coverage.height(), 1);
    sum += Norm(Cross(at.du, at.dv));
  }
  return sum / contour.size();
}

}  // namespace

std::vector<Curve> TrimLoops(const Surface& surface, const SurfaceFeet& feet, double grain) {
  const std::array<double, 2> sides = SideLengths(surface);
  const Coverage coverage(feet, sides, surface.u.closed(), grain);
  std::vector<Points> contours = TraceContours(coverage);
  std::erase_if(contours, [&](const Points& contour) {
    const double spacing_squared = Square(coverage.SpacingAlong(contour));
    // Scraps between empty discs, and the specks round single stray points, are no face.
    const double area = SignedArea(contour);
    if (std::abs(area) < std::max(24.0, 1.5 * spacing_squared)) return true;
    if (area > 0) return false;
    // Where the parameters crowd, an ordinary gap between points looks like a hole.
    const double stretch = MeanStretch(surface, coverage, contour) / (sides[0] * sides[1]);
    return stretch < 0.5 && -area * stretch < 8 * spacing_squared;
  });
  std::vector<Curve> loops = FitLoops(coverage, contours, surface.u.closed());
  for (Curve& loop : loops) {
    for (int i = 0; i < loop.size(); ++i) {
      loop.control[i][0] /= coverage.width();
      loop.control[i][1] /= coverage.height();
    }
  }
  return loops;
}

}  // namespace skerry
