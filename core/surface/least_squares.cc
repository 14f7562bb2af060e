#include "core/surface/least_squares.h"

#include "core/kernel/surface_system.h"
#include "core/surface/bending.h"
#include "core/surface/net.h"

namespace skerry {

Surface FitSurfaceAt(const KnotVector& u, const KnotVector& v, const Points& points,
                     SurfaceFeet feet, double smoothing) {
  Surface surface{u, v, Points(3, u.distinct_count() * v.distinct_count()), {}, {}};
  SurfaceCells cells(surface);
  CellOrder order;
  order.Sort(cells, feet);
  SurfaceSystem system;
  // The energy needs the patch's proportions, which a first pass finds.
  for (int pass = 0; pass < 2; ++pass) {
    cells.Assign(surface);
    system.Reset(surface);
    system.AddPoints(cells, order, points, feet, {});
    const std::array<double, 2> sides = pass == 0 ? std::array{1.0, 1.0} : SideLengths(surface);
    Bending(surface, sides, smoothing, smoothing).AddTo(surface, system);
    system.Damp(1e-10);
    if (!system.Solve()) break;
    for (int index = 0; index < surface.size(); ++index) {
      (Vec3::Load(surface.control[index]) + system.Step(index)).Store(surface.control[index]);
    }
  }
  return surface;
}

}  // namespace skerry
