#include "core/surface/tears.h"

#include <algorithm>
#include <cmath>

#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"

namespace skerry {

std::vector<Link> NeighbourLinks(const Points& points) {
  constexpr int kLinkedPoints = 3000;  // Some dozens of their links cross any seam that matters.
  constexpr int kLinksEach = 3;
  const NeighbourTable near =
      NearestNeighbours(points.Rows(Indices(std::min(points.size(), kLinkedPoints))), kLinksEach);
  std::vector<Link> links;
  links.reserve(near.entries.size());
  for (int entry = 0; entry < near.entries.size(); ++entry) {
    links.push_back({entry / near.k, near.entries[entry].row});
  }
  return links;
}

int CountTears(const Surface& surface, const Points& points, const SurfaceFeet& feet,
               std::span<const Link> links) {
  constexpr double kFarParameters = 0.2;  // A patch cannot curl round within less of its domain.
  constexpr double kDetour = 2;           // In lengths of the link, with its ends' errors.
  constexpr double kSameWay = 0.7;        // The cosine between the normals.
  constexpr int kFewestTears = 4;
  int tears = 0;
  for (const auto& [a, b] : links) {
    double du = feet.u[b] - feet.u[a];
    if (surface.u.closed()) du -= std::round(du);
    const double dv = feet.v[b] - feet.v[a];
    if (std::max(std::abs(du), std::abs(dv)) < kFarParameters) continue;
    const auto at = [&, from = a](double share) {
      return Evaluate(surface, feet.u[from] + share * du, feet.v[from] + share * dv, 1);
    };
    const SurfacePoint start = at(0);
    const SurfacePoint end = at(1);
    const Vec3 normal = Unit(Cross(start.du, start.dv));
    // The two sides of a thin wall face opposite ways, and the turns of a roll lie one on another.
    if (Dot(normal, Unit(Cross(end.du, end.dv))) < kSameWay) continue;
    const Vec3 step = Vec3::Load(points[b]) - Vec3::Load(points[a]);
    if (std::abs(Dot(step, normal)) > Norm(step) / 2) continue;
    const double reach = Norm(step) + Norm(start.position - Vec3::Load(points[a])) +
                         Norm(end.position - Vec3::Load(points[b]));
    if (Norm(at(0.5).position - start.position) > kDetour * reach) ++tears;
  }
  return tears >= kFewestTears ? tears : 0;
}

}  // namespace skerry
