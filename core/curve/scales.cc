#include "core/curve/scales.h"

#include <algorithm>
#include <cmath>

#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"

namespace skerry::curve_fit {
namespace {

constexpr double kWidestRadius = 0.15;
constexpr int kMostScales = 22;
constexpr int kProbes = 50;
constexpr size_t kMostPerDisk = 60;

// `directions` counts those across the main one in which the points can spread.
double Roundness(const Points& points, const std::vector<Neighbour>& disk, int directions) {
  const int dimension = points.dimension();
  Points offsets(dimension);
  for (size_t i = 0; i < disk.size(); i += 1 + disk.size() / kMostPerDisk)
    offsets.Append(points[disk[i].row]);
  const int count = offsets.size();
  for (int k = 0; k < dimension; ++k) {
    double sum = 0;
    for (int i = 0; i < count; ++i) sum += offsets[i][k];
    for (int i = 0; i < count; ++i) offsets[i][k] -= sum / count;
  }
  // Power iteration, from the farthest point.
  const auto squared = [&](int i) { return Dot(offsets[i], offsets[i], dimension); };
  const int farthest = std::ranges::max(Indices(count), {}, squared);
  std::vector<double> axis(offsets[farthest], offsets[farthest + 1]);
  double along = 0;
  for (int step = 0; step < 3; ++step) {
    const double norm = std::sqrt(Dot(axis.data(), axis.data(), dimension)) + 1e-300;
    std::vector<double> image(dimension, 0);
    for (int i = 0; i < count; ++i) {
      const double share = Dot(offsets[i], axis.data(), dimension) / norm;
      for (int k = 0; k < dimension; ++k) image[k] += share * offsets[i][k];
    }
    axis = image;
    along = std::sqrt(Dot(axis.data(), axis.data(), dimension));
  }
  const std::vector<double>& all = offsets.coordinates();
  return (Dot(all.data(), all.data(), count * dimension) - along) / (directions * along + 1e-300);
}

}  // namespace

std::vector<Scale> SurveyScales(const Points& points) {
  const NeighbourIndex index(points);
  const int probes = std::min(kProbes, points.size());
  std::vector<Neighbour> disk;
  std::vector<Scale> scales;
  // Noise reaches farther in more dimensions.
  double radius = kWidestRadius * std::max(1.0, std::sqrt(points.dimension() / 3.0));
  for (; scales.size() < kMostScales && (scales.empty() || scales.back().crowd > 2);
       radius /= kScaleStep) {
    std::vector<double> crowds;
    std::vector<double> roundness;
    for (int probe = 0; probe < probes; ++probe) {
      index.Within(points[probe], radius, disk);
      crowds.push_back(static_cast<double>(disk.size()));
      roundness.push_back(Roundness(points, disk, std::min(points.dimension() - 1, 2)));
    }
    scales.push_back({radius, static_cast<int>(Quantile(crowds, 0.5)), Quantile(roundness, 0.5)});
  }
  return scales;
}

}  // namespace skerry::curve_fit
