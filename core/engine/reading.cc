#include "core/engine/reading.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/base/statistics.h"
#include "core/base/status_macros.h"
#include "core/cloud/survey.h"
#include "core/cloud/thinning.h"
#include "core/engine/components.h"
#include "core/engine/table.h"
#include "core/job/limits.h"
#include "core/job/refusal.h"

namespace skerry::engine {
namespace {

constexpr int kGlanceSample = 1500;
constexpr int kGroupingSample = 5000;
constexpr int kNoticeSample = 600;
// Areas and strains stay finite within this and its inverse.
constexpr double kLargestSize = 1e100;

absl::Status CheckSize(const Points& cloud) {
  if (cloud.empty()) return Refusal("There are no points. Give a file with a row for each.");
  const int dimension = cloud.dimension();
  if (dimension < 2 || dimension > kMaxDimension) {
    return Refusal(
        "The points have %d coordinate%s, and the limits are 2 to %d dimensions. "
        "Choose the columns with --columns.",
        dimension, dimension == 1 ? "" : "s", kMaxDimension);
  }
  const size_t numbers = cloud.coordinates().size();
  if (numbers / dimension > kMaxPoints || numbers * sizeof(double) > kMaxCloudBytes) {
    return Refusal(
        "The cloud has %d points, and the limits are 50 million points and 2 GiB of "
        "coordinates. Thin it, or split it.",
        numbers / dimension);
  }
  return absl::OkStatus();
}

absl::Status CheckCoordinates(const Points& cloud, const Frame& frame) {
  for (int k = 0; k < cloud.dimension(); ++k) {
    if (std::abs(frame.origin[k]) + frame.scale[k] <= kLargestSize &&
        frame.scale[k] >= 1 / kLargestSize) {
      continue;
    }
    for (int row = 0; row < cloud.size(); ++row) {
      if (std::isfinite(cloud[row][k])) continue;
      return Refusal("Coordinate %d of point %d is not finite. Fix it or delete the point.", k + 1,
                     row + 1);
    }
    return Refusal("The cloud is past the limits of 1e-100 to 1e100 in size. Change its units.");
  }
  return absl::OkStatus();
}

Points Prefix(const Points& sample, int count) {
  return sample.Rows(Indices(std::min(count, sample.size())));
}

Points LargestGroup(const Groups& groups) {
  return groups.anchors.Rows(RowsOfGroup(groups.labels, 0));
}

// A surface's scan lines are no groups, and they blend in a thin enough sample.
Groups FindSheets(const Points& sample, int wanted) {
  for (int count = sample.size(); count >= std::min(100, sample.size()); count /= 2) {
    Groups groups = FindGroups(Prefix(sample, count), wanted);
    if (groups.count == 1 || IntrinsicDimension(LargestGroup(groups)) > 1) return groups;
  }
  return {};
}

// Chooses among the lines that match the settings, for a sample of the `intrinsic` dimension.
const MethodInfo* DecideShape(const Settings& settings, std::span<const MethodInfo* const> matches,
                              const Points& sample, int intrinsic, Remarks& remarks) {
  const Shape seen = intrinsic == 1 ? Shape::kCurve : Shape::kSurface;
  const MethodInfo* info = matches.back()->shape == seen ? matches.back() : matches[0];
  if (intrinsic == 3) {
    remarks.notices.emplace_back(
        "The points fill a volume, which no curve or surface describes well. Check the columns, "
        "or cut out the part to fit.");
  }
  if (settings.shape != Shape::kAuto || settings.verb == Verb::kFair) return info;

  const bool curve = info->shape == Shape::kCurve;
  const bool too_few = sample.size() < kFewestForSheet;
  std::string cause(OptionImplying(settings, info->shape));
  if (cause.empty()) cause = absl::StrCat("--method ", info->name);
  std::string reason = absl::StrCat("as ", cause, " implies");
  if (matches.size() == 1) {
    if (info->shape != seen && intrinsic < 3 && !too_few) {
      remarks.notices.push_back(absl::StrCat("The points look like a ", curve ? "sheet" : "curve",
                                             ", but ", cause, " asks for a ",
                                             curve ? "curve." : "surface."));
    }
  } else if (sample.dimension() != 3) {
    reason = absl::StrCat("as the points have ", sample.dimension(), " coordinates");
  } else if (too_few) {
    reason = "as the points are too few to show a sheet (--shape surface overrules)";
  } else {
    reason = curve ? "as the points follow a path (--shape surface overrules)"
                   : "as the points spread both ways (--shape curve overrules)";
  }
  remarks.decisions.emplace_back("shape", absl::StrCat(curve ? "curve, " : "surface, ", reason));
  return info;
}

// Returns the groups to fit separately. `found` are those of a search for curves or for sheets.
absl::StatusOr<Groups> DecideGroups(const Settings& settings, Groups found, Remarks& remarks) {
  if (settings.components == 1) {
    if (found.count > 1) {
      remarks.notices.push_back(absl::StrCat(
          "The points form ", found.count,
          " separate groups, which share one spline. --components auto gives each its own."));
    }
    return Groups{};
  }
  if (found.count < settings.components) {
    return Refusal(
        "--components is %d, but the points form only %d separate group%s. Use "
        "--components auto, or split the file.",
        settings.components, found.count, found.count == 1 ? "" : "s");
  }
  remarks.decisions.emplace_back(
      "groups", found.count == 1 ? "1, as the points hang together"
                                 : absl::StrCat(found.count, ", numbered from the largest"));
  return found;
}

}  // namespace

absl::Status CheckSample(const Points& sample, Shape shape) {
  const bool curve = shape == Shape::kCurve;
  if (const int fewest = curve ? 2 : 4; sample.size() < fewest) {
    return Refusal(
        "A %s needs at least %d distinct points, and there %s only %d. Add points, or "
        "check --columns.",
        curve ? "curve" : "surface", fewest, sample.size() == 1 ? "is" : "are", sample.size());
  }
  if (curve) return absl::OkStatus();
  const std::vector<double> variances = FindPrincipalAxes(sample).spread.values;
  if (variances[1] <= 1e-11 * variances[0]) {
    return Refusal(
        "The points lie on a line, which spans no surface. Fit them with --shape curve.");
  }
  if (sample.dimension() != 3) {
    return Refusal(
        "A surface needs points in 3 dimensions, and these have %d. Choose three with "
        "--columns, or fit them with --shape curve.",
        sample.dimension());
  }
  return absl::OkStatus();
}

absl::StatusOr<Reading> LookAtCloud(const Settings& settings, const Points& cloud) {
  SKERRY_ASSIGN_OR_RETURN(const auto matches, MatchingMethods(settings));
  SKERRY_RETURN_IF_ERROR(CheckSize(cloud));
  Reading reading;
  reading.frame = FitFrame(cloud, settings.scale_axes);
  SKERRY_RETURN_IF_ERROR(CheckCoordinates(cloud, reading.frame));

  const bool splits = settings.components != 1;
  const bool fits = settings.verb == Verb::kFit;
  const Points sample = CloudView(cloud, reading.frame)
                            .Rows(SampleRows(cloud, splits ? kGroupingSample : kGlanceSample));
  Groups groups = splits ? FindGroups(sample, settings.components) : Groups{};
  if (settings.components > 1 && FindGroups(sample, 0).count < groups.count) {
    reading.remarks.notices.emplace_back(
        "--components asks for more groups than the points clearly form, so they were cut at "
        "their widest gaps.");
  }
  int intrinsic = 1;
  if (fits && cloud.dimension() == 3) {
    intrinsic = IntrinsicDimension(groups.count > 1 ? LargestGroup(groups) : sample);
  }
  reading.info = DecideShape(settings, matches, sample, intrinsic, reading.remarks);
  SKERRY_RETURN_IF_ERROR(CheckSample(sample, reading.info->shape));

  const bool sheets = reading.info->shape == Shape::kSurface;
  if (splits && sheets && intrinsic == 1) groups = FindSheets(sample, settings.components);
  if (!splits && fits) {
    const Points glance = Prefix(sample, kNoticeSample);
    groups = sheets ? FindSheets(glance, 0) : FindGroups(glance, 0);
    // A sparse track is a string of clumps, with many points left over between them.
    if (glance.size() < kNoticeSample && groups.anchors.size() < 0.9 * glance.size()) groups = {};
  }
  SKERRY_ASSIGN_OR_RETURN(reading.groups,
                          DecideGroups(settings, std::move(groups), reading.remarks));
  return reading;
}

}  // namespace skerry::engine
