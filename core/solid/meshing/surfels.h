// A scan's points as surface elements: thinned, cleared of clutter, and with local planes.
#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/base/vec3.h"
#include "core/cloud/neighbours.h"

namespace skerry::solid {

struct Surfel {
  Vec3 position;
  Vec3 normal;         // Of either sign.
  double spacing = 0;  // The square root of the area for each point nearby.
  bool flat = false;   // Its neighbours lie in one plane, so that the normal can be trusted.
};

struct Surfels {
  std::vector<Surfel> elements;  // In Morton order.
  double noise = 0;              // The standard deviation across the surface.
};

// In normalised lengths. Exact data are treated as this noisy, which a spline can still reach.
inline constexpr double kLeastNoise = 2e-5;

// How thick the flatter neighbourhoods of a sample are, as a share of their radius. Noise, and
// walls that are thinner than the spacing, both raise it.
double RelativeThickness(const Points& sample);

// Below this relative thickness a sample shows a surface clearly.
inline constexpr double kClearThickness = 0.085;

// `sample` is normalised, distinct and in random order. It is thinned until the noise is small
// beside the spacing, and until scan lines blend.
Surfels MakeSurfels(Points sample);

}  // namespace skerry::solid
