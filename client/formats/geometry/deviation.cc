#include "client/formats/geometry/deviation.h"

#include <algorithm>
#include <cmath>

#include "client/formats/geometry/face_projection.h"
#include "client/formats/geometry/sampling.h"
#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/brep/solid_projector.h"
#include "core/kernel/curve_projection.h"

namespace skerry {
namespace {

// Each of these improves the rows of `best` from `first` on, which belong to `slice`.

void Approach(const Curve& curve, const CurveProjector& projector, const Points& slice, int first,
              Deviations& best) {
  const CurveFeet feet = projector.Project(slice);
  std::vector<double> tangent(curve.dimension());
  for (int i = 0; i < slice.size(); ++i) {
    if (feet.distance[i] >= std::abs(best.distance[first + i])) continue;
    double* foot = best.closest[first + i];
    Evaluate(curve, feet.u[i], foot, tangent.data());
    const double left = tangent[0] * (slice[i][1] - foot[1]) - tangent[1] * (slice[i][0] - foot[0]);
    best.distance[first + i] =
        curve.dimension() == 2 && left < 0 ? -feet.distance[i] : feet.distance[i];
  }
}

void Approach(const Surface& surface, const FaceProjector& projector, const Points& slice,
              int first, Deviations& best) {
  const SurfaceFeet feet = projector.Project(slice);
  for (int i = 0; i < slice.size(); ++i) {
    if (feet.distance[i] >= std::abs(best.distance[first + i])) continue;
    const SurfacePoint foot = Evaluate(surface, feet.u[i], feet.v[i], 1);
    foot.position.Store(best.closest[first + i]);
    const double ahead = Dot(Vec3::Load(slice[i]) - foot.position, Cross(foot.du, foot.dv));
    best.distance[first + i] = ahead < 0 ? -feet.distance[i] : feet.distance[i];
  }
}

template <class Projector, class Spline>
void ApproachAll(const std::vector<Spline>& splines, const Points& cloud,
                 const std::vector<double>& axis_scales, Deviations& best) {
  for (const Spline& spline : splines) {
    const Projector projector(spline);
    ParallelChunks(cloud.size(), 8192, [&](int begin, int end) {
      Points slice(cloud.dimension(), std::vector<double>(cloud[begin], cloud[end]));
      ScaleAxes(axis_scales, slice);
      Approach(spline, projector, slice, begin, best);
    });
  }
}

Deviations DeviationsFromSolid(const Solid& solid, const Points& cloud) {
  const SolidProjector projector(solid);
  Deviations found{Points(3, cloud.size()), std::vector<double>(cloud.size()),
                   std::vector<int>(cloud.size())};
  ParallelChunks(cloud.size(), 8192, [&](int begin, int end) {
    for (int row = begin; row < end; ++row) {
      const SolidFoot foot = projector.Project(Vec3::Load(cloud[row]));
      foot.position.Store(found.closest[row]);
      found.distance[row] = foot.distance;
      found.faces[row] = foot.face;
    }
  });
  return found;
}

}  // namespace

bool HasSides(const Member& member) { return !member.surfaces.empty() || DimensionOf(member) == 2; }

void ScaleAxes(const std::vector<double>& axis_scales, Points& points) {
  if (axis_scales.size() != points.dimension()) return;
  for (int row = 0; row < points.size(); ++row) {
    for (int k = 0; k < points.dimension(); ++k) points[row][k] /= axis_scales[k];
  }
}

Member WithScaledAxes(const std::vector<double>& axis_scales, Member member) {
  for (Curve& curve : member.curves) ScaleAxes(axis_scales, curve.control);
  for (Surface& surface : member.surfaces) ScaleAxes(axis_scales, surface.control);
  ScaleAxes(axis_scales, member.points);
  return member;
}

Deviations MeasureDeviations(const Member& member, const Points& cloud,
                             const std::vector<double>& axis_scales) {
  if (member.solid && axis_scales.empty()) return DeviationsFromSolid(*member.solid, cloud);
  const Member scaled = WithScaledAxes(axis_scales, member);
  Deviations best{Points(cloud.dimension(), cloud.size()),
                  std::vector<double>(cloud.size(), INFINITY)};
  ApproachAll<CurveProjector>(CurvesOf(scaled), cloud, axis_scales, best);
  ApproachAll<FaceProjector>(scaled.surfaces, cloud, axis_scales, best);
  std::vector<double> inverses = axis_scales;
  for (double& scale : inverses) scale = 1 / scale;
  ScaleAxes(inverses, best.closest);
  return best;
}

double ColourRange(const std::vector<double>& distances) {
  std::vector<double> sizes = distances;
  for (double& size : sizes) size = std::abs(size);
  const double most = Quantile(std::move(sizes), 0.99);
  if (!std::isnormal(most)) return 1;
  const double decade = std::pow(10, std::floor(std::log10(most)));
  for (const double step : {1.0, 1.2, 1.6, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0}) {
    if (step * decade >= most) return step * decade;
  }
  return 10 * decade;
}

}  // namespace skerry
