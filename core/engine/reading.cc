#include "core/engine/reading.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/cloud/sparse_stretches.h"
#include "core/cloud/survey.h"
#include "core/cloud/thinning.h"
#include "core/engine/column_units.h"
#include "core/engine/components.h"
#include "core/engine/table.h"
#include "core/engine/whole_object.h"
#include "core/job/limits.h"
#include "core/job/refusal.h"

namespace skerry::engine {
namespace {

constexpr int kGlanceSample = 1500;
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

// A sample in which a place where a tracker lingered does not crowd out the rest of its way.
Points GlanceAt(const CloudView& cloud) {
  const std::vector<int> thinned = ThinCrowdedStretches(cloud);
  const GroupRows rows(cloud.raw(), thinned, 0);
  return CloudView(rows.points(), cloud.frame()).Rows(SampleRows(rows.points(), kGlanceSample));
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

absl::Status CheckLabelColumn(const Settings& settings, const Points& cloud) {
  if (settings.group == 0 || (settings.group <= cloud.dimension() && cloud.dimension() > 2)) {
    return absl::OkStatus();
  }
  return Refusal("--group is column %d, and needs two more for coordinates. The points have %d.",
                 settings.group, cloud.dimension());
}

// Rescales a curve's columns if they have different units. `curve` is one group of `cloud`, or all.
void DecideUnits(const Settings& settings, const Points& cloud, const Points& curve,
                 Reading& reading) {
  if (settings.scale_axes || settings.same_units || settings.method == kArcsMethod ||
      settings.verb != Verb::kFit || settings.components != 1 ||
      !OptionImplying(settings, Shape::kSurface).empty() ||
      !OptionImplying(settings, Shape::kSolid).empty()) {
    return;
  }
  if (std::optional<ColumnUnits> units = JudgeColumnUnits(settings, cloud, curve)) {
    reading.frame = std::move(units->frame);
    reading.remarks.decisions.emplace_back("units", std::move(units->decision));
  }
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

absl::StatusOr<Reading> LookAtCloud(const Settings& settings, const Points& table) {
  SKERRY_ASSIGN_OR_RETURN(const auto matches, MatchingMethods(settings));
  SKERRY_RETURN_IF_ERROR(CheckSize(table));
  SKERRY_RETURN_IF_ERROR(CheckLabelColumn(settings, table));
  const GroupRows coordinates(table, {}, settings.group);
  const Points& cloud = coordinates.points();
  Reading reading;
  reading.frame = FitFrame(cloud, settings.scale_axes);
  SKERRY_RETURN_IF_ERROR(CheckCoordinates(cloud, reading.frame));

  std::vector<int> largest;  // The rows of the largest group of --group, which stands for all.
  if (settings.group != 0) {
    SKERRY_ASSIGN_OR_RETURN(reading.groups, PartitionByColumn(settings, table));
    reading.remarks.decisions.emplace_back(
        "groups", absl::StrCat(reading.groups.count, ", one for each value of --group"));
    largest = std::ranges::max(RowsOfGroups(reading.groups.labels, reading.groups.count), {},
                               &std::vector<int>::size);
  }
  const GroupRows typical(cloud, largest, 0);
  DecideUnits(settings, cloud, typical.points(), reading);

  const CloudView view(typical.points(), reading.frame);
  const Points sample = GlanceAt(view);
  int intrinsic = 1;
  if (settings.verb == Verb::kFit && cloud.dimension() == 3) {
    intrinsic = IntrinsicDimension(settings.components == 1 ? sample
                                                            : SampleOfLargestGroup(settings, view));
  }
  if (IsWholeObject(matches[0]->shape)) reading.info = matches[0];
  if (reading.info == nullptr && intrinsic > 1)
    reading.info = DetectWholeObject(settings, view, reading.remarks);
  if (reading.info == nullptr)
    reading.info = DecideShape(settings, matches, sample, intrinsic, reading.remarks);
  SKERRY_RETURN_IF_ERROR(CheckSample(sample, reading.info->shape));
  if (settings.group == 0 && !IsWholeObject(reading.info->shape)) {
    SKERRY_ASSIGN_OR_RETURN(
        reading.groups,
        PartitionBySpacing(settings, view, sample, reading.info->shape, reading.remarks));
  }
  return reading;
}

}  // namespace skerry::engine
