// What each level of `--effort` spends on a surface. Work is counted as IterationCost counts it.
#pragma once

#include "core/job/settings.h"

namespace skerry {

struct SurfaceEffort {
  int sample;         // Points that the search sees.
  int nodes;          // Points that are flattened.
  int turns;          // Rotations that are tried of each promising flattening.
  int epochs;         // At most.
  double epoch_work;  // Of all islands together.
  int largest_net;    // In control points, unless a tolerance asks for more.
  int members;
  int finish_sample;
  double finish_work;  // For the most likely member; the others get a fifth.
};

inline SurfaceEffort SurfaceEffortOf(const Settings& settings) {
  switch (settings.effort) {
    case Effort::kQuick:
      // With the net given, the islands only have to find the best start.
      if (settings.net) return {5000, 1200, 1, 1, 0, 0, 2, 16'000, 3e7};
      return {5000, 1200, 1, 3, 7e7, 400, 3, 16'000, 3e7};
    case Effort::kNormal:
      return {12'000, 3000, 6, 12, 2.8e8, 1000, 9, 50'000, 2e8};
    case Effort::kThorough:
      break;
  }
  return {30'000, 5000, 6, 30, 1.2e9, 2500, 14, 150'000, 1.5e9};
}

}  // namespace skerry
