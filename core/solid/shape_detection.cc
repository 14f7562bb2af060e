#include "core/solid/shape_detection.h"

#include <algorithm>

#include "core/base/statistics.h"
#include "core/cloud/thinning.h"
#include "core/solid/meshing/scan_mesh.h"
#include "core/solid/meshing/surfels.h"

namespace skerry::solid {
namespace {

struct DetectionTuning {
  int fewest_points = 500;
  int glance = 3000;       // Enough to see that a sheet is wide open.
  int survey = 40'000;     // Enough to see the ends of a thin tube.
  int thinning = 3;        // From one sample to the next.
  double wide_open = 0.4;  // The openings' area, as a share of the scanned one.
  int branches = 3;        // A shape with this many tube ends is no tube.
};
constexpr DetectionTuning kDetection;

Points Prefix(const Points& sample, int count) {
  return sample.Rows(Indices(std::min(count, sample.size())));
}

// The fewest points that still show the surface clearly. Too many show the noise instead, and too
// few blur the two sides of a wall into one sheet.
int FewestClearPoints(const Points& sample) {
  int fewest = 0;
  for (int count = sample.size(); fewest == 0 || count >= kDetection.glance;
       count /= kDetection.thinning) {
    if (count < kDetection.fewest_points) return 0;
    const bool clear = RelativeThickness(Prefix(sample, count)) < kClearThickness;
    if (!clear && fewest > 0) break;
    if (clear) fewest = count;
  }
  return fewest;
}

double OpenShare(const ScanMesh& mesh) {
  double area = 0;
  for (const ScanGap& gap : mesh.gaps) area += gap.kind == GapKind::kSpot ? 0 : gap.area;
  return area / mesh.area;
}

}  // namespace

Shape DetectShape(const CloudView& cloud) {
  const Points sample = cloud.Rows(SampleRows(cloud.raw(), kMostMeshPoints));
  int count = FewestClearPoints(sample);
  if (count == 0) return Shape::kSurface;
  ScanMesh mesh = MeshScan(Prefix(sample, count));
  if (mesh.triangles.empty()) return Shape::kSurface;
  if (count < std::min(kDetection.survey, sample.size()) &&
      OpenShare(mesh) < kDetection.wide_open) {
    mesh = MeshScan(Prefix(sample, kDetection.survey));
  }
  if (mesh.Closed()) return Shape::kSolid;
  const bool branches =
      std::ranges::count(mesh.gaps, GapKind::kTubeEnd, &ScanGap::kind) >= kDetection.branches;
  return branches && OpenShare(mesh) < kDetection.wide_open ? Shape::kShell : Shape::kSurface;
}

}  // namespace skerry::solid
