#include "core/diagnostics/diagnosis.h"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "absl/strings/str_format.h"
#include "core/cloud/density.h"
#include "core/cloud/thinning.h"
#include "core/diagnostics/face_mesh.h"
#include "core/diagnostics/residuals.h"
#include "core/diagnostics/self_intersection.h"
#include "core/diagnostics/support.h"

namespace skerry {
namespace diagnostics {
namespace {

constexpr int kDiagnosticSample = 2500;
constexpr int kOutlierSample = 600;
// Cluttered scans that are fitted well have up to a fifth of their points set aside.
constexpr double kMostOutlierShare = 0.25;
constexpr size_t kFewestOutliers = 3;
// Of the face's area. The facets of two walls that meet at a sharp edge may cross by less.
constexpr double kMostIntersectingShare = 0.003;

// Whether the user, and not the noise, decides how closely the recommended member fits.
bool ChoosesOwnError(const Settings& settings) {
  return settings.tolerance || settings.pick != Pick::kAuto || !settings.weights.empty() ||
         !settings.preferences.empty();
}

const char* WayToFitCloser(const Settings& settings) {
  if (settings.net) return "Enlarge --net, or leave it out";
  if (settings.control_points) return "Raise --control-points, or leave it out";
  if (settings.method == kArcsMethod)
    return "Give --tolerance, or drop --arcs for a free-form curve";
  if (settings.method != Settings().method) return "Try the default --method";
  return settings.shape == Shape::kCurve
             ? "Give --tolerance, or --order file if the rows follow the curve"
             : "Give --tolerance or a higher --effort, or cut the cloud into single sheets";
}

// `measure` is the curve's length or the face's area.
void CheckResiduals(const Settings& settings, const Residuals& residuals, double measure,
                    double unit, std::vector<std::string>& warnings) {
  const bool curve = settings.shape == Shape::kCurve;
  const char* shape = curve ? "curve" : "surface";
  if (const double gap = GapBetweenLayers(residuals); gap > 0) {
    warnings.push_back(absl::StrFormat(
        "The points lie in two layers, about %.2g apart, and one %s cannot follow both. Align the "
        "scans or remove one layer; --components 2 fits layers that are well apart.",
        gap * unit, shape));
  } else if (!ChoosesOwnError(settings) && IsSystematic(residuals)) {
    warnings.push_back(absl::StrFormat(
        "The residuals are not noise: neighbouring points miss the %s on the same side, so it "
        "leaves out a part of the shape. %s.",
        shape, WayToFitCloser(settings)));
  } else if (!ChoosesOwnError(settings) && FillsRegion(residuals, curve ? 1 : 2, measure)) {
    warnings.push_back(absl::StrFormat(
        "The points fill a region and follow no %s: they scatter by %.2g about it. Check --columns "
        "and --shape, or give --scale-axes if the columns have different units.",
        shape, residuals.rms * unit));
  }
}

template <class Spline>
void CheckOutliers(const Spline& spline, const CloudView& cloud, std::span<const int> outliers,
                   std::vector<std::string>& warnings) {
  if (outliers.size() < kFewestOutliers) return;
  const double share = 1.0 * outliers.size() / cloud.size();
  Points aside = cloud.raw().Rows(outliers);
  aside = aside.Rows(SampleRows(aside, kOutlierSample));
  cloud.frame().Normalise(aside);
  const bool shaped = FormShapeOfTheirOwn(ResidualsFrom(spline, std::move(aside)),
                                          std::is_same_v<Spline, Curve> ? 1 : 2);
  if (!shaped && share <= kMostOutlierShare) return;
  warnings.push_back(absl::StrFormat(
      "%d points (%.2g%%) were set aside as outliers, %s. If they belong to the shape, give "
      "--outliers keep, or --components auto to fit separate parts.",
      outliers.size(), 100 * share,
      shaped ? "but they form a layer or a part of their own" : "which is a large share"));
}

Diagnosis DiagnoseCurve(const Settings& settings, const Curve& curve, Points points, double unit) {
  Diagnosis diagnosis;
  const Residuals residuals = ResidualsFrom(curve, std::move(points));
  if (const double length = UnsupportedLength(curve, residuals); length > 0) {
    diagnosis.warnings.push_back(absl::StrFormat(
        "A stretch of the curve, %.2g long, is far from any point, so its shape there is a guess. "
        "Give --components auto if the points form separate curves; otherwise check --closed and "
        "--order, or add points there.",
        length * unit));
  }
  CheckResiduals(settings, residuals, Length(curve), unit, diagnosis.warnings);
  return diagnosis;
}

Diagnosis DiagnoseFace(const Settings& settings, const Surface& surface, Points points,
                       double unit) {
  Diagnosis diagnosis;
  const Residuals residuals = ResidualsFrom(surface, WithoutClumps(std::move(points)));
  const FaceMesh mesh(surface);
  // Two layers that both fit the same points are a few errors apart, and facets stand off a little.
  const double contact =
      std::clamp(4 * residuals.rms, 0.002 * residuals.size, 0.02 * residuals.size);
  diagnosis.self_intersects = IntersectingShare(mesh, contact) > kMostIntersectingShare;
  if (diagnosis.self_intersects) {
    diagnosis.warnings.emplace_back(
        "The face crosses or overlaps itself, so CAD programs may reject it. Cut the cloud into "
        "single sheets and fit each, or try another --seed.");
  }
  // An untrimmed patch runs past its points, as the user asked.
  if (const double share = settings.trim ? UnsupportedShare(mesh, residuals) : 0; share > 0) {
    diagnosis.warnings.push_back(absl::StrFormat(
        "%.0f%% of the face is far from any point, so its shape there is a guess. Give "
        "--components auto if the points form separate sheets; otherwise check --closed, or add "
        "points there.",
        100 * share));
  }
  if (const int pieces = CountPieces(mesh); pieces > 1) {
    diagnosis.warnings.push_back(absl::StrFormat(
        "The face falls into %d separate pieces, which one patch joins where there are no points. "
        "--components %d gives each its own.",
        pieces, pieces));
  }
  CheckResiduals(settings, residuals, mesh.area(), unit, diagnosis.warnings);
  return diagnosis;
}

}  // namespace
}  // namespace diagnostics

std::vector<int> DiagnosticRows(const CloudView& cloud, std::span<const int> outliers) {
  std::vector<int> rows = SampleRows(cloud.raw(), diagnostics::kDiagnosticSample);
  if (rows.size() == diagnostics::kDiagnosticSample) {
    std::vector<int> taken = rows;
    std::ranges::sort(taken);
    for (const int row : SparseRows(cloud, diagnostics::kDiagnosticSample)) {
      if (!std::ranges::binary_search(taken, row)) rows.push_back(row);
    }
  }
  std::erase_if(rows, [&](int row) { return std::ranges::binary_search(outliers, row); });
  return rows;
}

Diagnosis Diagnose(const Settings& settings, const CloudView& cloud, const Member& member,
                   std::span<const int> rows, std::span<const int> outliers) {
  Diagnosis diagnosis;
  if (member.curves.size() + member.surfaces.size() != 1 || rows.empty()) return diagnosis;
  const double unit = cloud.frame().unit;
  if (member.surfaces.empty()) {
    diagnosis = diagnostics::DiagnoseCurve(settings, member.curves[0], cloud.Rows(rows), unit);
    diagnostics::CheckOutliers(member.curves[0], cloud, outliers, diagnosis.warnings);
  } else {
    diagnosis = diagnostics::DiagnoseFace(settings, member.surfaces[0], cloud.Rows(rows), unit);
    diagnostics::CheckOutliers(member.surfaces[0], cloud, outliers, diagnosis.warnings);
  }
  return diagnosis;
}

}  // namespace skerry
