// The libFuzzer target of every reader. SKERRY_FUZZ_EXTENSION picks the reader, as a file's
// extension would; tests/fuzz/run sets it and supplies that format's seeds.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "client/formats/read.h"
#include "client/formats/text/encoding.h"
#include "core/job/limits.h"

namespace {

bool IsPrintable(const std::string& text) { return skerry::Printable(text) == text; }

// What read.h promises of any answer.
bool KeepsContract(const absl::StatusOr<skerry::CloudFile>& cloud) {
  if (!cloud.ok()) {
    return absl::IsInvalidArgument(cloud.status()) &&
           IsPrintable(std::string(cloud.status().message()));
  }
  const skerry::Points& points = cloud->points;
  return !points.empty() && points.dimension() >= 2 &&
         points.dimension() <= skerry::kMaxDimension &&
         cloud->columns.size() == points.dimension() &&
         std::ranges::all_of(cloud->columns, IsPrintable) &&
         std::ranges::all_of(cloud->notices, IsPrintable) && IsPrintable(cloud->format) &&
         std::ranges::all_of(points.coordinates(), [](double x) { return std::isfinite(x); });
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const extension = std::getenv("SKERRY_FUZZ_EXTENSION");
  const std::string name = std::string("input.") + (extension == nullptr ? "csv" : extension);
  std::vector<std::string> columns;
  if (size % 8 == 0) columns = {"3", "1"};
  if (size % 8 == 1) columns = {"y", "x"};
  if (!KeepsContract(
          skerry::ParseCloud(name, {reinterpret_cast<const char*>(data), size}, columns))) {
    std::abort();
  }
  return 0;
}
