// Input past these is refused before any work is done.
#pragma once

#include <cstdint>

namespace skerry {

inline constexpr int64_t kMaxPoints = 50'000'000;
inline constexpr int64_t kMaxCloudBytes = int64_t{2} << 30;
inline constexpr int kMaxDimension = 64;
inline constexpr int kMaxCurveControlPoints = 10'000;
inline constexpr int kMaxNetSide = 128;
inline constexpr int kMaxIslands = 1024;
inline constexpr int kMaxGroups = 10'000;
inline constexpr int64_t kMaxLineBytes = 1 << 20;

}  // namespace skerry
