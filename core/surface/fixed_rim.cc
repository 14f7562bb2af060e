#include "core/surface/fixed_rim.h"

#include <algorithm>

namespace skerry {

void HoldRim(const Surface& surface, double weight, SurfaceSystem& system) {
  for (const bool along_u : {true, false}) {
    const KnotVector& along = along_u ? surface.u : surface.v;
    const KnotVector& across = along_u ? surface.v : surface.u;
    if (across.closed()) continue;
    const int count = along.distinct_count();
    const auto index = [&](int k, int line) {
      k = along.closed() ? (k + count) % count : std::clamp(k, 0, count - 1);
      return along_u ? surface.Index(k, line) : surface.Index(line, k);
    };
    const auto at = [&](int k, int line) { return Vec3::Load(surface.control[index(k, line)]); };
    for (const int rim : {0, across.count() - 1}) {
      for (int k = 0; k < count; ++k) {
        const Vec3 edge = Unit(at(k + 1, rim) - at(k - 1, rim));
        const Vec3 inwards = at(k, rim == 0 ? 1 : rim - 1) - at(k, rim);
        const Vec3 held = Unit(inwards - Dot(inwards, edge) * edge);
        system.Couple(index(k, rim), index(k, rim), weight,
                      {held.x * held, held.y * held, held.z * held});
      }
    }
  }
}

}  // namespace skerry
