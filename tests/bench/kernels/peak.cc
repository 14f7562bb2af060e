#include "tests/bench/kernels/peak.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/bench/kernels/peak.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

int64_t Spin() {
  constexpr int kChains = 12;  // Enough to hide the latency, and few enough for 16 registers.
  constexpr int64_t kRounds = 200'000;
  static volatile double opaque = 0.5;
  const hn::ScalableTag<double> d;
  const auto factor = hn::Set(d, opaque);
  hn::Vec<decltype(d)> chains[kChains];
#pragma GCC unroll 12
  for (auto& chain : chains) chain = hn::Set(d, opaque);
  for (int64_t round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
    for (auto& chain : chains) chain = hn::MulAdd(chain, factor, factor);
  }
#pragma GCC unroll 12
  for (const auto& chain : chains) opaque = hn::GetLane(chain) / 2;
  return 2 * kRounds * kChains * static_cast<int64_t>(hn::Lanes(d));
}

}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry {

HWY_EXPORT(Spin);

int64_t SpinMultiplyAdds() { return HWY_DYNAMIC_DISPATCH(Spin)(); }

}  // namespace skerry
#endif
