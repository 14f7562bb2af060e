#include "core/papers/sampled_distance.h"

#include <algorithm>
#include <array>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/papers/sampled_distance.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skerry::papers::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kBlock = 32;

// Writes the least squared distance of each point of one block, two vectors of points at a time.
void NearestInBlock(const float* block, const float* samples, int sample_count, int dimension,
                    float* least) {
  const hn::CappedTag<float, kBlock / 2> d;
  for (size_t a = 0, b = kBlock / 2; b < kBlock; a += hn::Lanes(d), b += hn::Lanes(d)) {
    auto least_a = hn::Set(d, std::numeric_limits<float>::max());
    auto least_b = least_a;
    for (int i = 0; i < sample_count; ++i) {
      auto sum_a = hn::Zero(d);
      auto sum_b = sum_a;
      for (int k = 0; k < dimension; ++k) {
        const auto coordinate = hn::Set(d, samples[i * dimension + k]);
        const auto gap_a = hn::Sub(hn::LoadU(d, block + k * kBlock + a), coordinate);
        const auto gap_b = hn::Sub(hn::LoadU(d, block + k * kBlock + b), coordinate);
        sum_a = hn::MulAdd(gap_a, gap_a, sum_a);
        sum_b = hn::MulAdd(gap_b, gap_b, sum_b);
      }
      least_a = hn::Min(least_a, sum_a);
      least_b = hn::Min(least_b, sum_b);
    }
    hn::StoreU(least_a, d, least + a);
    hn::StoreU(least_b, d, least + b);
  }
}

}  // namespace skerry::papers::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry::papers {

HWY_EXPORT(NearestInBlock);
using HWY_NAMESPACE::kBlock;

SampledDistance::SampledDistance(const Points& points)
    : count_(points.size()), dimension_(points.dimension()) {
  for (int first = 0; first < count_; first += kBlock) {
    for (int k = 0; k < dimension_; ++k) {
      for (int i = first; i < first + kBlock; ++i) {
        blocks_.push_back(static_cast<float>(points[std::min(i, count_ - 1)][k]));
      }
    }
  }
}

double SampledDistance::MeanSquare(const Points& samples) const {
  const std::vector<float> narrow(samples.coordinates().begin(), samples.coordinates().end());
  std::array<float, kBlock> least{};
  double sum = 0;
  for (int first = 0; first < count_; first += kBlock) {
    HWY_DYNAMIC_DISPATCH(NearestInBlock)
    (&blocks_[first * dimension_], narrow.data(), samples.size(), dimension_, least.data());
    for (int i = 0; i < std::min(kBlock, count_ - first); ++i) sum += least[i];
  }
  return sum / count_;
}

}  // namespace skerry::papers
#endif
