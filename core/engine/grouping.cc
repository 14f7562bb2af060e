#include "core/engine/grouping.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/statistics.h"
#include "core/cloud/density.h"
#include "core/cloud/disjoint_sets.h"
#include "core/cloud/groups.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/row_runs.h"
#include "core/cloud/sections.h"
#include "core/cloud/survey.h"
#include "core/cloud/thinning.h"
#include "core/job/limits.h"
#include "core/job/refusal.h"

namespace skerry::engine {
namespace {

constexpr int kNoticeSample = 600;
// The scan lines of a sheet blend in a sample of this size, where its parts still show.
constexpr int kCoarseSample = 5000;
constexpr int kPointsPerSheet = 100;  // A sample with fewer may have missed some sheets.
// Thinning would blur the even steps by which close outlines are told apart, so curves get up to
// this many points. Searching for neighbours is slow in many dimensions.
constexpr int kFineSample = 1'000'000;
constexpr int kFineSampleInManyDimensions = 20'000;
// Points whose third variance is below this share of their second are a drawing in a plane.
constexpr double kPlanarVariance = 1e-4;

Points SampleOf(const CloudView& cloud, int count) {
  return cloud.Rows(SampleRows(cloud.raw(), count));
}

Points FirstRows(const Points& sample, int count) {
  return sample.Rows(Indices(std::min(count, sample.size())));
}

Points LargestGroup(const Groups& groups) {
  return FirstRows(groups.anchors, static_cast<int>(std::ranges::count(groups.labels, 0)));
}

int FineSampleSize(const CloudView& cloud) {
  return cloud.dimension() <= 3 ? kFineSample : kFineSampleInManyDimensions;
}

// Whether the groups differ only in density, as a close-up does from the coarse scan round it: the
// much sparser ones join them all up, across gaps that their own spacing explains.
bool DifferOnlyInDensity(const Groups& groups) {
  constexpr int kNeighbours = 4;
  constexpr double kDenser = 2;       // In spacings.
  constexpr double kGapSpacings = 3;  // Random sampling leaves narrower gaps.
  const Points& anchors = groups.anchors;
  const NeighbourTable near = NearestNeighbours(anchors, kNeighbours);
  std::vector<std::vector<double>> reaches(groups.count);
  for (int row = 0; row < anchors.size(); ++row) {
    reaches[groups.labels[row]].push_back(std::sqrt(near[row].back().squared_distance));
  }
  std::vector<double> spacings;
  spacings.reserve(groups.count);
  for (std::vector<double>& own : reaches) spacings.push_back(Quantile(std::move(own), 0.5));
  const double densest = std::ranges::min(spacings);
  const NeighbourIndex index(anchors);
  DisjointSets joined(groups.count);
  std::vector<Neighbour> found;
  for (int row = 0; row < anchors.size(); ++row) {
    const int group = groups.labels[row];
    if (spacings[group] < kDenser * densest) continue;
    index.Within(anchors[row], kGapSpacings * spacings[group], found);
    for (const Neighbour& other : found) joined.Join(group, groups.labels[other.row]);
  }
  return joined.Sets(1).size() == 1;
}

// A surface's scan lines are no groups, and they blend in a thin enough sample.
Groups FindSheets(const Points& sample, int wanted) {
  for (int count = sample.size(); count >= std::min(100, sample.size()); count /= 2) {
    Groups groups = FindGroups(FirstRows(sample, count), wanted, GroupKind::kSheets);
    if (wanted == 0 && groups.count > 1 && DifferOnlyInDensity(groups)) break;
    if (groups.count == 1 || IntrinsicDimension(LargestGroup(groups)) > 1) return groups;
  }
  return {};
}

Groups FindGroupsOfShape(const CloudView& cloud, Shape shape, int wanted) {
  if (shape == Shape::kCurve) return FindGroups(SampleOf(cloud, FineSampleSize(cloud)), wanted);
  for (int count = kCoarseSample;; count *= 4) {
    Groups groups = FindSheets(SampleOf(cloud, count), wanted);
    if (groups.count * kPointsPerSheet <= count || count >= std::min(cloud.size(), kFineSample)) {
      return groups;
    }
  }
}

Partition FindPartition(const Settings& settings, const CloudView& cloud, Shape shape, int wanted) {
  const Groups groups = FindGroupsOfShape(cloud, shape, wanted);
  Partition partition{groups.count, {}, {}};
  if (shape == Shape::kCurve && wanted == 0 && settings.order != Order::kNone &&
      cloud.size() <= FineSampleSize(cloud)) {
    partition.labels = GroupByRowRuns(cloud.All(), groups);
  }
  if (!partition.labels.empty()) {
    partition.count = std::ranges::max(partition.labels) + 1;
  } else if (groups.count > 1) {
    constexpr int kSlice = 1 << 22;
    for (int begin = 0; begin < cloud.size(); begin += kSlice) {
      const std::vector<int> part =
          groups.Label(cloud.Slice(begin, std::min(cloud.size(), begin + kSlice)));
      partition.labels.insert(partition.labels.end(), part.begin(), part.end());
    }
  }
  if (partition.count == 1) partition.labels.clear();
  return partition;
}

void WarnOfGroups(const Points& sample, Shape shape, Remarks& remarks) {
  const Points glance =
      FirstRows(shape == Shape::kSurface ? WithoutClumps(sample) : sample, kNoticeSample);
  const Groups groups = shape == Shape::kSurface ? FindSheets(glance, 0) : FindGroups(glance, 0);
  // A sparse track is a string of clumps, with many points left over between them.
  if (groups.count == 1 ||
      (glance.size() < kNoticeSample && groups.anchors.size() < 0.9 * glance.size())) {
    return;
  }
  // Sections that lie unevenly far apart look like groups of sheets.
  if (shape == Shape::kSurface && !FindSections(sample).rows.empty()) return;
  remarks.notices.push_back(absl::StrCat(
      "The points form ", groups.count,
      " separate groups, which share one spline. --components auto gives each its own."));
}

}  // namespace

absl::StatusOr<Partition> PartitionByColumn(const Settings& settings, const Points& cloud) {
  const int column = settings.group - 1;
  std::map<double, int> groups;
  for (int row = 0; row < cloud.size(); ++row) {
    if (!std::isfinite(cloud[row][column])) {
      return Refusal("The --group of point %d is not finite. Fix it or delete the point.", row + 1);
    }
    groups.try_emplace(cloud[row][column] + 0.0);  // Adding 0 turns -0 into 0.
    if (groups.size() > kMaxGroups) {
      return Refusal(
          "The column of --group has more values than the limit of %d groups. Name the column "
          "that labels the points, or split the file.",
          kMaxGroups);
    }
  }
  Partition partition{0, {}, {}};
  const std::vector<std::string>& names = settings.group_names;
  for (auto& [value, group] : groups) {
    group = partition.count++;
    if (names.empty()) {
      partition.names.push_back(absl::StrFormat("%.16g", value));
    } else if (value >= 0 && value < names.size() && value == std::floor(value)) {
      partition.names.push_back(names[static_cast<size_t>(value)]);
    } else {
      return Refusal("The column of --group holds %g, but group_names has only items 0 to %d.",
                     value, names.size() - 1);
    }
  }
  for (int row = 0; row < cloud.size() && partition.count > 1; ++row) {
    partition.labels.push_back(groups.at(cloud[row][column]));
  }
  return partition;
}

Points SampleOfLargestGroup(const Settings& settings, const CloudView& cloud) {
  Points sample = SampleOf(cloud, kCoarseSample);
  const std::vector<double> variances = FindPrincipalAxes(sample).spread.values;
  Groups groups;
  if (variances.back() < kPlanarVariance * variances[1]) {
    // The outlines of a drawing are loops, unlike the lines of a raster.
    groups = FindGroupsOfShape(cloud, Shape::kCurve, settings.components);
    if (groups.count > 1) {
      const std::vector<double> own = FindPrincipalAxes(LargestGroup(groups)).spread.values;
      if (own[1] < kPlanarVariance * own[0]) groups = {};
    }
  }
  if (groups.count == 1) groups = FindGroups(sample, settings.components, GroupKind::kSheets);
  return groups.count > 1 ? LargestGroup(groups) : sample;
}

absl::StatusOr<Partition> PartitionBySpacing(const Settings& settings, const CloudView& cloud,
                                             const Points& sample, Shape shape, Remarks& remarks) {
  const int wanted = settings.components;
  if (wanted == 1) {
    if (settings.verb == Verb::kFit) WarnOfGroups(sample, shape, remarks);
    return Partition();
  }
  Partition partition = FindPartition(settings, cloud, shape, 0);
  if (const int evident = partition.count; wanted > 0 && evident != wanted) {
    partition = FindPartition(settings, cloud, shape, wanted);
    if (const int most = std::max(evident, partition.count); partition.count < wanted) {
      return Refusal(
          "--components is %d, but the points form %s%d separate group%s. Use "
          "--components auto, or split the file.",
          wanted, most < wanted ? "only " : "", most, most == 1 ? "" : "s");
    }
    if (evident < wanted) {
      remarks.notices.emplace_back(
          "--components asks for more groups than the points clearly form, so they were cut at "
          "their widest gaps.");
    }
  }
  if (partition.count > kMaxGroups) {
    return Refusal("The points form %d groups, and the limit is %d. Split the file.",
                   partition.count, kMaxGroups);
  }
  remarks.decisions.emplace_back(
      "groups", partition.count == 1
                    ? "1, as the points hang together"
                    : absl::StrCat(partition.count, ", numbered from the largest"));
  return partition;
}

}  // namespace skerry::engine
