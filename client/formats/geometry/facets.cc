#include "client/formats/geometry/facets.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "client/formats/geometry/polygon_triangulation.h"
#include "core/cloud/disjoint_sets.h"
#include "core/cloud/spread.h"
#include "core/geometry/box.h"

namespace skerry {
namespace {

struct FacetTuning {
  double weld = 1e-7;      // As a share of the extent: closer vertices are one.
  double coplanar = 1e-3;  // In radians: single precision tilts a triangle by less.
  // In radians: CAD programs bend by up to 0.5 at a side, and a chamfer of 30 degrees by 0.524.
  double smooth = 0.51;
  // Neighbouring facets of a curved face differ in width by less than this factor.
  double wider = 2.5;
  int fewest_facets = 3;  // Of a curved face. Two are a ridge, and one is a chamfer.
  // A bulge may be this many times what a facet's bends suggest. A strip of triangles needs 2.
  double overshoot = 2.5;
  // In radians: the RMS lean of facets towards a direction in which their face is straight.
  double extruded = 0.01;
};
constexpr FacetTuning kFacet;

double AngleBetween(Vec3 a, Vec3 b) { return std::atan2(Norm(Cross(a, b)), Dot(a, b)); }

void AddPolygonTriangles(std::vector<int> polygon, FacetMesh& mesh) {
  polygon.erase(std::unique(polygon.begin(), polygon.end()), polygon.end());
  if (polygon.size() > 1 && polygon.back() == polygon[0]) polygon.pop_back();
  if (polygon.size() == 3) mesh.triangles.push_back({polygon[0], polygon[1], polygon[2]});
  if (polygon.size() <= 3) return;
  const auto offset = [&](size_t i) {
    return mesh.vertices[polygon[i]] - mesh.vertices[polygon[0]];
  };
  Vec3 normal;
  for (size_t i = 2; i < polygon.size(); ++i) normal += Cross(offset(i - 1), offset(i));
  const Vec3 x = Perpendicular(Unit(normal));
  const Vec3 y = Cross(Unit(normal), x);
  std::vector<std::array<double, 2>> flat(polygon.size());
  for (size_t i = 0; i < flat.size(); ++i) flat[i] = {Dot(offset(i), x), Dot(offset(i), y)};
  const std::vector<std::vector<int>> outline = {Indices(static_cast<int>(flat.size()))};
  if (const auto pieces = TriangulatePolygons(flat, outline)) {
    for (const auto& [a, b, c] : *pieces) {
      mesh.triangles.push_back({polygon[a], polygon[b], polygon[c]});
    }
    return;
  }
  for (size_t i = 2; i < polygon.size(); ++i) {
    if (polygon[i - 1] == polygon[0] || polygon[i] == polygon[0]) continue;
    mesh.triangles.push_back({polygon[0], polygon[i - 1], polygon[i]});
  }
}

void FindTwins(FacetMesh& mesh) {
  std::vector<std::pair<std::pair<int, int>, int>> sides;
  const auto vertex = [&](int corner) { return mesh.triangles[corner / 3][corner % 3]; };
  sides.reserve(mesh.corners());
  for (int side = 0; side < mesh.corners(); ++side) {
    sides.emplace_back(std::minmax({vertex(side), vertex(FacetMesh::Next(side))}), side);
  }
  std::ranges::sort(sides);
  mesh.twins.assign(sides.size(), -1);
  mesh.closed = !sides.empty();
  for (size_t begin = 0, end = 0; begin < sides.size(); begin = end) {
    while (end < sides.size() && sides[end].first == sides[begin].first) ++end;
    mesh.closed &= (end - begin) % 2 == 0;
    const int one = sides[begin].second;
    const int other = sides[end - 1].second;
    if (end - begin != 2 || vertex(one) == vertex(other)) continue;
    mesh.twins[one] = other;
    mesh.twins[other] = one;
  }
}

// A facet is a connected set of coplanar triangles: a whole flat face, or a piece of a curved one.
// A fan is the set of corners about one vertex that no sharp edge parts.
class BulgeEstimator {
 public:
  explicit BulgeEstimator(const FacetMesh& mesh)
      : mesh_(mesh), count_(mesh.corners() / 3), bends_(mesh.corners(), INFINITY) {
    for (int t = 0; t < count_; ++t) normals_.push_back(Unit(mesh.Area(t)));
    DisjointSets facets(count_);
    for (int side = 0; side < mesh.corners(); ++side) {
      const int twin = mesh.twins[side];
      if (twin < 0 || Norm(normals_[side / 3]) * Norm(normals_[twin / 3]) == 0) continue;
      bends_[side] = AngleBetween(normals_[side / 3], normals_[twin / 3]);
      if (bends_[side] < kFacet.coplanar) facets.Join(side / 3, twin / 3);
    }
    members_.resize(count_);
    for (int t = 0; t < count_; ++t) {
      facet_.push_back(facets.Find(t));
      members_[facet_[t]].push_back(t);
    }
    FindFlatFaces();
    FindNormals();
  }

  std::vector<Vec3> Bulges() const {
    std::vector<Vec3> bulges(mesh_.corners());
    for (int side = 0; side < mesh_.corners(); ++side) {
      const int twin = mesh_.twins[side];
      const auto [height, normal] = Rise(side);
      bulges[side] = height * normal;
      if (twin < 0) continue;
      const auto [other_height, other_normal] = Rise(twin);
      if (bends_[side] < kFacet.smooth) {
        bulges[side] =
            Flat(side) || Flat(twin) ? Vec3{} : std::midpoint(height, other_height) * normal;
      } else if (const Vec3 across = Rejection(other_normal, normal);
                 Norm(across) > kFacet.smooth / 2) {
        // A sharp edge stays on both its faces.
        bulges[side] +=
            (other_height - Dot(bulges[side], other_normal)) / Dot(across, across) * across;
      }
    }
    return bulges;
  }

 private:
  bool Flat(int corner) const { return flat_[facet_[corner / 3]] != 0; }
  // Whether two facets meet there at a small angle.
  bool Gentle(int side) const {
    return bends_[side] < kFacet.smooth && facet_[side / 3] != facet_[mesh_.twins[side] / 3];
  }

  // How far a facet reaches from one of its sides.
  double Width(int side) const {
    constexpr size_t kMostTried = 32;
    const Vec3 inwards = Cross(normals_[side / 3], Unit(mesh_.Side(side)));
    const std::vector<int>& members = members_[facet_[side / 3]];
    double width = Dot(mesh_.Side(FacetMesh::Next(side)), inwards);
    for (size_t i = 0; i < members.size(); i += 1 + members.size() / kMostTried) {
      for (int k = 0; k < 3; ++k) {
        width = std::max(width, Dot(mesh_.At(3 * members[i] + k) - mesh_.At(side), inwards));
      }
    }
    return width;
  }

  // A flat face is much wider than the facets of the fillets beside it.
  void FindFlatFaces() {
    std::vector<double> excess(count_);
    sagittas_.resize(count_);
    for (int side = 0; side < mesh_.corners(); ++side) {
      if (!Gentle(side)) continue;
      const int facet = facet_[side / 3];
      const double own = Width(side);
      const double other = Width(mesh_.twins[side]);
      excess[facet] += Norm(mesh_.Side(side)) * (own - kFacet.wider * other);
      const double sagitta = bends_[side] * std::min(own, kFacet.wider * other) / 8;
      sagittas_[facet] = std::max(sagittas_[facet], sagitta);
    }
    flat_.resize(count_);
    for (int facet = 0; facet < count_; ++facet) {
      flat_[facet] = members_[facet].size() > 1 && excess[facet] > 0 ? 1 : 0;
    }
    DisjointSets curved(count_);
    for (int side = 0; side < mesh_.corners(); ++side) {
      if (!Gentle(side) || Flat(side) || Flat(mesh_.twins[side])) continue;
      curved.Join(facet_[side / 3], facet_[mesh_.twins[side] / 3]);
    }
    std::ranges::fill(flat_, 1);
    extrusions_.resize(count_);
    for (const std::vector<int>& face : curved.Sets(kFacet.fewest_facets)) {
      const Vec3 extrusion = Extrusion(face);
      for (const int facet : face) {
        flat_[facet] = 0;
        extrusions_[facet] = extrusion;
      }
    }
  }

  // The direction in which a whole curved face is straight, or zero. No side need run that way: on
  // a cylinder between unlike rims they are all skew.
  Vec3 Extrusion(std::span<const int> face) const {
    std::vector<Vec3> weighted;  // Normals, whose squared lengths are shares of the area.
    survey::Spread spread;
    for (const int facet : face) {
      for (const int t : members_[facet]) {
        weighted.push_back(std::sqrt(Norm(mesh_.Area(t))) / mesh_.extent * normals_[t]);
        spread.Add(weighted.back());
        spread.Add(-weighted.back());
      }
    }
    const Vec3 direction = spread.Axes()[2];
    double excess = 0;
    for (const Vec3 normal : weighted) {
      excess += Square(Dot(normal, direction)) - Square(kFacet.extruded * Norm(normal));
    }
    return excess < 0 ? direction : Vec3{};
  }

  void FindNormals() {
    DisjointSets fans(mesh_.corners());
    for (int side = 0; side < mesh_.corners(); ++side) {
      if (bends_[side] < kFacet.smooth) fans.Join(side, FacetMesh::Next(mesh_.twins[side]));
    }
    corner_normals_.resize(mesh_.corners());
    for (const std::vector<int>& fan : fans.Sets(1)) {
      const Vec3 normal = FanNormal(fan);
      for (const int corner : fan) corner_normals_[corner] = normal;
    }
  }

  // Zero where a single facet of a curved face says nothing about it.
  Vec3 FanNormal(std::span<const int> fan) const {
    Vec3 sum;
    Vec3 longest;  // Of the sides that bend.
    bool one_facet = true;
    for (const int corner : fan) {
      if (Flat(corner)) return normals_[corner / 3];
      const int before = FacetMesh::Next(FacetMesh::Next(corner));
      sum += AngleBetween(mesh_.Side(corner), -mesh_.Side(before)) * normals_[corner / 3];
      if (Gentle(corner) && Norm(mesh_.Side(corner)) > Norm(longest)) longest = mesh_.Side(corner);
      one_facet &= facet_[corner / 3] == facet_[fan[0] / 3];
    }
    if (one_facet) return {};
    if (const Vec3 along = extrusions_[facet_[fan[0] / 3]]; Norm(along) > 0) {
      return Unit(Rejection(sum, along));
    }
    // A long side that nothing like it continues is a straight line of a cylinder or cone.
    const bool straight = std::ranges::all_of(fan, [&](int corner) {
      return -kFacet.wider * Dot(mesh_.Side(corner), longest) < Dot(longest, longest);
    });
    return Unit(straight ? Rejection(sum, Unit(longest)) : sum);
  }

  // The height of the surface above the middle of a side, and its normal there. A parabola whose
  // normals differ by dn over the chord c rises by dn . c / 8.
  std::pair<double, Vec3> Rise(int side) const {
    const Vec3 start = corner_normals_[side];
    const Vec3 end = corner_normals_[FacetMesh::Next(side)];
    const double known = Norm(start) + Norm(end);
    if (Flat(side) || known == 0) return {0, normals_[side / 3]};
    const double most = kFacet.overshoot * sagittas_[facet_[side / 3]];
    const double height = Dot(end - start, mesh_.Side(side)) / (4 * known);
    return {std::clamp(height, -most, most), Unit(Rejection(start + end, Unit(mesh_.Side(side))))};
  }

  const FacetMesh& mesh_;
  int count_;                  // Of the triangles.
  std::vector<double> bends_;  // At each side, in radians.
  std::vector<Vec3> normals_;
  std::vector<int> facet_;  // Of each triangle. A facet has the number of its first one.
  std::vector<std::vector<int>> members_;
  std::vector<char> flat_;
  std::vector<double> sagittas_;
  std::vector<Vec3> extrusions_;
  std::vector<Vec3> corner_normals_;
};

}  // namespace

FacetMesh JoinFacets(const Points& vertices, std::span<const std::vector<int>> polygons) {
  FacetMesh mesh;
  Box box;
  for (int row = 0; row < vertices.size(); ++row) {
    box.Include(mesh.vertices.emplace_back(Vec3::Load(vertices[row])));
  }
  mesh.extent = box.Diagonal();
  if (!std::isnormal(Square(Square(mesh.extent)))) return mesh;
  absl::flat_hash_map<std::array<int64_t, 3>, int> first_there;
  std::vector<int> welded;
  for (const Vec3 vertex : mesh.vertices) {
    const auto [x, y, z] = 1 / (kFacet.weld * mesh.extent) * (vertex - box.low);
    const std::array<int64_t, 3> cell = {std::llround(x), std::llround(y), std::llround(z)};
    welded.push_back(first_there.try_emplace(cell, welded.size()).first->second);
  }
  for (std::vector<int> polygon : polygons) {
    for (int& corner : polygon) corner = welded[corner];
    AddPolygonTriangles(std::move(polygon), mesh);
  }
  FindTwins(mesh);
  return mesh;
}

std::vector<Vec3> SideBulges(const FacetMesh& mesh) { return BulgeEstimator(mesh).Bulges(); }

}  // namespace skerry
