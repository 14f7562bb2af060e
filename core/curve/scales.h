// How a cloud looks through disks of falling size, before anything is threaded.
#pragma once

#include <vector>

#include "core/base/points.h"

namespace skerry::curve_fit {

struct Scale {
  double radius = 0;
  int crowd = 0;  // The points in a typical disk.
  // Their variance in one direction across their main one, over that along it: near 0 where the
  // disk holds one thin strand, and near 1 where it holds only noise, or many strands.
  double roundness = 0;
};

inline constexpr double kScaleStep = 1.4;

// From a good share of the cloud's size down to where a disk holds hardly more than one point.
std::vector<Scale> SurveyScales(const Points& points);

}  // namespace skerry::curve_fit
