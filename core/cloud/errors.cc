#include "core/cloud/errors.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "absl/numeric/int128.h"
#include "core/base/points.h"

namespace skerry {
namespace {

template <class Visit>
void ForEachKept(std::span<const double> distances, std::span<const int> outliers, Visit visit) {
  size_t row = 0;
  for (const int outlier : outliers) {
    for (; row < outlier; ++row) visit(distances[row]);
    ++row;
  }
  for (; row < distances.size(); ++row) visit(distances[row]);
}

}  // namespace

Errors SummariseErrors(std::span<const double> distances, std::span<const int> outliers) {
  double max = 0;
  bool finite = true;
  ForEachKept(distances, outliers, [&](double distance) {
    max = std::max(max, distance);
    finite &= std::isfinite(distance);
  });
  if (!finite) return {INFINITY, INFINITY};
  if (!std::isnormal(max)) return {max, max};

  // Sums of whole numbers, unlike sums of doubles, are the same in any order.
  const double scale = 0x1p31;
  const double inverse = 1 / max;
  absl::uint128 sum = 0;
  ForEachKept(distances, outliers, [&](double distance) {
    sum += static_cast<int64_t>(Square(distance * inverse * scale));
  });
  const double mean = static_cast<double>(sum) / (distances.size() - outliers.size());
  return {max * std::min(1.0, std::sqrt(mean) / scale), max};
}

}  // namespace skerry
