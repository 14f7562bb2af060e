#include "core/surface/outliers.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/kernel/surface_projection.h"
#include "core/surface/coverage.h"
#include "core/surface/measure.h"
#include "core/surface/net.h"
#include "core/surface/sheet.h"

namespace skerry {
namespace {

// 4.2 sigma. Two fifths of normal errors lie within 0.524 sigma, and clutter hardly moves so low a
// quantile.
double NoiseBound(std::vector<double> distances) {
  return 4.2 * Quantile(std::move(distances), 0.4) / 0.524;
}

// Whether a point at `distance` from the surface is within the noise of the sample round it, where
// that is plainly more than the cloud's usual `bar`, as in a coarse scan beside a fine one.
bool IsWithinLocalNoise(const double* point, double distance, double bar,
                        const NeighbourIndex& sample, const std::vector<double>& sample_distances) {
  constexpr int kNoiseNeighbours = 48;  // They fix a sigma to about a fifth.
  constexpr double kPlainlyMore = 1.5;
  std::array<Neighbour, kNoiseNeighbours> found;
  sample.Nearest(point, found);
  std::vector<double> around;
  around.reserve(found.size());
  for (const Neighbour& other : found) around.push_back(sample_distances[other.row]);
  const double bound = NoiseBound(std::move(around));
  return bound > kPlainlyMore * bar && distance <= bound;
}

}  // namespace

std::vector<int> FindSurfaceOutliers(const Surface& surface, const CloudView& cloud,
                                     const Points& sample, double least_distance) {
  constexpr int kSheetNeighbours = 12;
  constexpr int kCompanions = 6;
  if (sample.size() <= 4 * kSheetNeighbours) return {};
  const SurfaceFeet feet = ProjectCloud(surface, cloud);
  const std::vector<double>& distances = feet.distance;
  // Clutter can also lie close to the patch where it runs on past the sheet.
  const SurfaceFeet sample_feet = RoughFeet(surface, sample);
  const Coverage coverage(sample_feet, SideLengths(surface), surface.u.closed());
  const auto covered = [&](int row) {
    return coverage.Covers(static_cast<int>(feet.u[row] * coverage.width()),
                           static_cast<int>(feet.v[row] * coverage.height()));
  };
  const double bar = std::max(NoiseBound(distances), least_distance);
  std::vector<int> far_rows;
  for (int row = 0; row < cloud.size(); ++row) {
    if (distances[row] > bar || !covered(row)) far_rows.push_back(row);
  }
  if (far_rows.empty()) return {};

  const Points far = cloud.Rows(far_rows);
  const NeighbourIndex sample_index(sample);
  const NeighbourIndex far_index(far);
  const double thinning = std::sqrt(1.0 * sample.size() / cloud.size());
  std::vector<char> stray(far.size(), 0);
  ParallelChunks(far.size(), 1024, [&](int begin, int end) {
    std::array<Neighbour, kSheetNeighbours + 1> found;
    for (int row = begin; row < end; ++row) {
      sample_index.Nearest(far[row], found);
      const auto others =
          std::span(found).subspan(found[0].squared_distance == 0 ? 1 : 0, kSheetNeighbours);
      const LocalPlane plane = FitLocalPlane(far[row], sample, others);
      const double gap = std::sqrt(others[0].squared_distance);
      sample_index.Nearest(sample[others[0].row], found);
      const double radius = std::sqrt(found.back().squared_distance);
      if (plane.height <= std::max(3.5 * plane.thickness, least_distance) && gap <= radius)
        continue;
      if (far.size() > kCompanions) {
        far_index.Nearest(far[row], std::span(found).first(kCompanions + 1));
        const double company = std::sqrt(found[kCompanions].squared_distance);
        if (company > 0 && company < radius * thinning) continue;
      }
      stray[row] = static_cast<char>(!covered(far_rows[row]) ||
                                     !IsWithinLocalNoise(far[row], distances[far_rows[row]], bar,
                                                         sample_index, sample_feet.distance));
    }
  });
  std::vector<int> outliers;
  for (int row = 0; row < far.size(); ++row) {
    if (stray[row] != 0) outliers.push_back(far_rows[row]);
  }
  return outliers;
}

}  // namespace skerry
