// Numbers the texts in a table's column of `--group`.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/formats/read.h"

namespace skerry::reading {

class GroupLabels {
 public:
  // A number that stands for `label`; NaN if it is empty. Fails past the limits.
  absl::StatusOr<double> Number(std::string_view label);

  // Lists the labels in `cloud`, numbers by value before other texts, and makes the points' last
  // coordinate an index into that list.
  void Finish(CloudFile& cloud) const;

 private:
  std::map<std::string, int, std::less<>> numbers_;
};

}  // namespace skerry::reading
