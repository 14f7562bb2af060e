#include "core/diagnostics/self_intersection.h"

#include <algorithm>
#include <vector>

#include "core/cloud/neighbours.h"

namespace skerry::diagnostics {
namespace {

using Facet = FaceMesh::Facet;

// Whether the segment passes through the triangle, by the signs of the volumes that they span.
bool PiercesTriangle(Vec3 from, Vec3 to, Vec3 a, Vec3 b, Vec3 c) {
  const Vec3 normal = Cross(b - a, c - a);
  if (Dot(from - a, normal) * Dot(to - a, normal) >= 0) return false;
  const auto side = [&](Vec3 p, Vec3 q) { return Dot(to - from, Cross(p - from, q - from)) > 0; };
  return side(a, b) == side(b, c) && side(b, c) == side(c, a);
}

bool PiercesFacet(Vec3 from, Vec3 to, const Facet& facet) {
  const auto& [a, b, c, d] = facet.corners;
  return PiercesTriangle(from, to, a, b, c) || PiercesTriangle(from, to, a, c, d);
}

bool Meets(const Facet& facet, Vec3 centre, const Facet& other, double contact) {
  constexpr double kSameWay = 0.7;  // The cosine between the normals.
  if (Dot(facet.normal, other.normal) > kSameWay) {
    return PiercesFacet(centre - contact * facet.normal, centre + contact * facet.normal, other);
  }
  const auto& [a, b, c, d] = facet.corners;
  return PiercesFacet(a, c, other) || PiercesFacet(b, d, other);
}

}  // namespace

double IntersectingShare(const FaceMesh& mesh, double contact) {
  constexpr int kAdjacentSteps = 2;  // Long thin facets this near may touch where the face twists.
  if (!(mesh.area() > 0)) return 0;
  const std::vector<Facet>& facets = mesh.facets();
  const NeighbourIndex index(mesh.centres());
  const auto centre = [&](int row) { return Vec3::Load(mesh.centres()[row]); };
  std::vector<char> meets(facets.size(), 0);
  std::vector<Neighbour> near;
  for (int row = 0; row < facets.size(); ++row) {
    const Facet& facet = facets[row];
    const auto& [a, b, c, d] = facet.corners;
    // Two facets that meet are found from the larger.
    index.Within(mesh.centres()[row], std::max(Norm(c - a), Norm(d - b)) + contact, near);
    for (const Neighbour& neighbour : near) {
      const Facet& other = facets[neighbour.row];
      if (mesh.Steps(facet, other) <= kAdjacentSteps) continue;
      if (Meets(facet, centre(row), other, contact)) meets[row] = 1;
      if (Meets(other, centre(neighbour.row), facet, contact)) meets[neighbour.row] = 1;
    }
  }
  double area = 0;
  for (size_t row = 0; row < facets.size(); ++row) area += meets[row] != 0 ? facets[row].area : 0;
  return area / mesh.area();
}

}  // namespace skerry::diagnostics
