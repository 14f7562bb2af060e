// Tells a track's noise from its shape, by the description that is shortest.
#pragma once

#include <vector>

#include "core/outline/search.h"

namespace skerry::outline {

struct NoiseReading {
  double deviation = 0;  // Of the points about the chain.
  // What the search takes as the noise: at least the track's floor, and more than the deviation
  // where neighbours share their errors.
  double noise = 0;
  Solution solution;  // The chain that explains all but the noise.
  // Rising scales above the noise, at each of which fewer links are left.
  std::vector<double> coarser_scales;
};

NoiseReading ReadNoise(const Track& track);

}  // namespace skerry::outline
