#include "core/job/search_sample.h"

#include "absl/strings/str_cat.h"
#include "core/cloud/thinning.h"

namespace skerry {

Points SearchSample(const CloudView& cloud, int count, Remarks& remarks) {
  Points sample = cloud.Rows(SampleRows(cloud.raw(), count));
  if (sample.size() == count && count < cloud.size()) {
    remarks.decisions.emplace_back(
        "sample", absl::StrCat(count, " points guide the search; errors are measured on all"));
  }
  return sample;
}

}  // namespace skerry
