#include "core/surface/measure.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/cloud/errors.h"
#include "core/cloud/neighbours.h"
#include "core/kernel/surface_projection.h"
#include "core/spline/face.h"
#include "core/surface/trim.h"

namespace skerry {
namespace {

// The RMS distance from the face, weighted by area, to the nearest of `points`.
double FaceOverhang(const Surface& surface, const Points& points) {
  constexpr int kSteps = 200;
  const NeighbourIndex index(points);
  const Face face(surface);
  double sum = 0;
  double area = 0;
  for (int cell = 0; cell < kSteps * kSteps; ++cell) {
    const auto [row, column] = std::div(cell, kSteps);
    const double u = std::lerp(surface.u.start(), surface.u.end(), (row + 0.5) / kSteps);
    const double v = std::lerp(surface.v.start(), surface.v.end(), (column + 0.5) / kSteps);
    if (!face.Contains(u, v)) continue;
    const SurfacePoint at = Evaluate(surface, u, v, 1);
    const double weight = Norm(Cross(at.du, at.dv));
    double position[3];
    at.position.Store(position);
    sum += weight * index.Nearest(position).squared_distance;
    area += weight;
  }
  return area > 0 ? std::sqrt(sum / area) : 0;
}

// Drops the sorted `rows` from a list of items of `width` values each.
void DropRows(std::span<const int> rows, size_t width, std::vector<double>& values) {
  if (rows.empty()) return;
  auto kept = values.begin() + rows.front() * width;
  for (size_t k = 0; k < rows.size(); ++k) {
    const auto end = k + 1 < rows.size() ? values.begin() + rows[k + 1] * width : values.end();
    kept = std::copy(values.begin() + (rows[k] + 1) * width, end, kept);
  }
  values.erase(kept, values.end());
}

}  // namespace

SurfaceFeet ProjectCloud(const Surface& surface, const CloudView& cloud) {
  constexpr int kSlice = 16384;
  constexpr int kLargeCloud = 60'000;
  const SurfaceProjector projector(
      surface, cloud.size() < kLargeCloud ? ProjectionStart::kCareful : ProjectionStart::kVoxel);
  SurfaceFeet feet;
  for (auto* values : {&feet.u, &feet.v, &feet.distance}) values->resize(cloud.size());
  ParallelChunks(cloud.size(), kSlice, [&](int begin, int end) {
    if (TaskCancelled()) return;
    const SurfaceFeet slice = projector.Project(cloud.Slice(begin, end));
    std::copy(slice.u.begin(), slice.u.end(), feet.u.begin() + begin);
    std::copy(slice.v.begin(), slice.v.end(), feet.v.begin() + begin);
    std::copy(slice.distance.begin(), slice.distance.end(), feet.distance.begin() + begin);
  });
  return feet;
}

Member MeasureSurface(const Settings& settings, const CloudView& cloud, Surface surface,
                      SurfaceFeet feet, std::span<const int> outliers, double grain) {
  Member member;
  const Errors errors = SummariseErrors(feet.distance, outliers);
  member.metrics = {{Objective::kError, errors.rms},
                    {Objective::kMaxError, errors.max},
                    {Objective::kSize, surface.size()}};
  if (settings.trim) {
    DropRows(outliers, 1, feet.u);
    DropRows(outliers, 1, feet.v);
    surface.trim_loops = TrimLoops(surface, feet, grain);
  }
  if (settings.Wants(Objective::kLength) || settings.Wants(Objective::kStrain) ||
      settings.Wants(Objective::kEllipticity)) {
    const FaceIntegrals integrals = Integrate(surface);
    member.metrics[Objective::kLength] = integrals.area;
    member.metrics[Objective::kStrain] = integrals.strain;
    member.metrics[Objective::kEllipticity] = integrals.Ellipticity();
  }
  if (settings.Wants(Objective::kOverhang)) {
    Points kept = cloud.All();
    DropRows(outliers, 3, kept.coordinates());
    member.metrics[Objective::kOverhang] = FaceOverhang(surface, kept);
  }
  member.surfaces.push_back(std::move(surface));
  return member;
}

}  // namespace skerry
