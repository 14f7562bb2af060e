#include "client/formats/readers/group_labels.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include "client/formats/readers/errors.h"
#include "client/formats/text/encoding.h"
#include "client/formats/text/numbers.h"
#include "core/job/limits.h"

namespace skerry::reading {
namespace {

// As many labels as there may be groups then fit into a job's settings.
constexpr size_t kMostLabelBytes = 100;

}  // namespace

absl::StatusOr<double> GroupLabels::Number(std::string_view label) {
  if (label.empty()) return NAN;
  if (const auto known = numbers_.find(label); known != numbers_.end()) return known->second;
  if (numbers_.size() == kMaxGroups) {
    return BadFile(
        "the column of --group has more values than the limit of %d groups. Name the column that "
        "labels the points, or split the file.",
        kMaxGroups);
  }
  if (label.size() > kMostLabelBytes) {
    return BadFile("the label %s is past the limit of %d bytes for --group. Shorten it.",
                   Quoted(label), kMostLabelBytes);
  }
  return numbers_.emplace(label, numbers_.size()).first->second;
}

void GroupLabels::Finish(CloudFile& cloud) const {
  std::vector<std::tuple<double, std::string, int>> labels;
  labels.reserve(numbers_.size());
  for (const auto& [label, number] : numbers_) {
    const Cell cell = ParseCell(label);
    labels.emplace_back(cell.is_number() && std::isfinite(cell.value) ? cell.value : INFINITY,
                        label, number);
  }
  std::ranges::sort(labels);
  std::vector<double> indices(labels.size());
  for (const auto& [value, label, number] : labels) {
    indices[number] = static_cast<double>(cloud.group_names.size());
    cloud.group_names.push_back(Printable(label));
  }
  for (int row = 0; row < cloud.points.size(); ++row) {
    double& group = cloud.points[row][cloud.points.dimension() - 1];
    group = indices[static_cast<size_t>(group)];
  }
}

}  // namespace skerry::reading
