#include "core/engine/units.h"

#include <algorithm>
#include <cmath>

namespace skerry::engine {
namespace {

// The power of length in which an objective is measured.
int LengthPower(Objective objective, Shape shape) {
  const bool curve = shape == Shape::kCurve;
  switch (objective) {
    case Objective::kError:
    case Objective::kMaxError:
    case Objective::kOverhang:
      return 1;
    case Objective::kLength:
      return curve ? 1 : 2;
    case Objective::kStrain:
      return curve ? -1 : 0;
    case Objective::kSize:
    case Objective::kEllipticity:
    case Objective::kFaces:
      break;
  }
  return 0;
}

// Restores a sequence or a control polygon. The round trip through the frame must not cost a
// fixed end its last bits.
void RestorePath(const CloudView& cloud, bool fix_ends, Points& path) {
  const int last = cloud.size() - 1;
  const std::pair<int, int> ends[] = {{0, 0}, {path.size() - 1, last}};
  std::vector<std::pair<int, int>> pinned;
  for (const auto& [end, row] : ends) {
    if (fix_ends && !path.empty() &&
        SquaredDistance(path[end], cloud.Slice(row, row + 1)[0], path.dimension()) < 1e-24) {
      pinned.emplace_back(end, row);
    }
  }
  cloud.frame().Restore(path);
  for (const auto& [end, row] : pinned) std::copy_n(cloud.raw()[row], path.dimension(), path[end]);
}

}  // namespace

void RestoreMember(const Settings& settings, const CloudView& cloud, Member& member) {
  for (Curve& curve : member.curves) RestorePath(cloud, settings.fix_ends, curve.control);
  for (Surface& surface : member.surfaces) cloud.frame().Restore(surface.control);
  if (member.solid)
    Transform(cloud.frame().unit, Vec3::Load(cloud.frame().origin.data()), *member.solid);
  RestorePath(cloud, settings.fix_ends, member.points);
  for (auto& [objective, value] : member.metrics) {
    value *= std::pow(cloud.frame().unit, LengthPower(objective, settings.shape));
  }
  // A measure that the job did not ask for is not worth losing the member over.
  std::erase_if(member.metrics, [](auto metric) { return !std::isfinite(metric.second); });
  member.score = std::isnan(member.score) ? 1e300 : std::clamp(member.score, -1e300, 1e300);
}

}  // namespace skerry::engine
