// Fits a surface's control points and weights to a cloud, for fixed knots.
#pragma once

#include <functional>
#include <tuple>

#include "core/base/points.h"
#include "core/kernel/surface_cells.h"
#include "core/spline/surface.h"
#include "core/surface/tears.h"

namespace skerry {

// A surface on the unit square, with what its next fit should start from.
struct Patch {
  Surface surface;
  double tangent_weight = 0.1;  // The damping of steps along the surface.
  double smoothing = 0;         // Bending weight for each point, beyond what keeps it calm.
  bool rounding = false;  // The smoothing evens the curvature out, where otherwise it flattens.
  double caution = 1;     // A factor on the barrier against folds.

  auto Fields() { return std::tie(surface, tangent_weight, smoothing, rounding, caution); }
};

struct FitQuality {
  double mean_square = 0;
  double max = 0;
  int folds = 0;      // And tears.
  double area = 0;    // Of the whole patch.
  double excess = 0;  // The mean square of what the errors have beyond the options' dead zone.

  auto Fields() { return std::tie(mean_square, max, folds, area, excess); }
};

// How closely a member is searched for folds before it is handed over.
inline constexpr int kFinalFoldSamples = 12;

struct InnerFitOptions {
  int max_iterations = 10;
  double least_gain = 1e-3;  // Stop when a step lowers the cost by less than this share.
  bool minimax = false;      // Weigh the largest errors most.
  // The weight of the net's unevenness, in mean square errors; that of curvature is 1.
  double swerving = 4;
  int fold_samples = 6;  // Across each span.
  int repairs = 1;       // How often to raise the caution and go on, if the patch ends with folds.
  std::span<const Link> links = {};  // Among the points. Those that the patch tears count as folds.
  double dead_zone = 0;              // If positive, FitQuality::excess is measured.
  bool hold_rim = false;             // The patch keeps its extent.
  // If set, is told the errors and the share gained after each step, and may end the fit.
  std::function<bool(const FitQuality&, double gain)> hopeless = nullptr;
};

struct InnerFitSummary {
  FitQuality quality;
  int iterations = 0;
};

// Alternates projection with one banded solve, under Levenberg-Marquardt damping. While the
// patch has folds, its caution rises. `feet` start near the points and stay with them.
InnerFitSummary FitPatch(const InnerFitOptions& options, const Points& points, Patch& patch,
                         SurfaceFeet& feet);

// About how many nanoseconds one iteration takes on a fast core: the unit of a search's budget.
double IterationCost(const Surface& surface, int point_count);

}  // namespace skerry
