// Lays a grid over the (u, v) domain and cuts its triangles at the trim loops. A node close to a
// loop moves onto it instead, which keeps slivers out, as in isosurface stuffing.
#include "client/formats/geometry/face_mesh.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "client/formats/geometry/sampling.h"
#include "core/spline/face.h"

namespace skerry {
namespace {

using Place = std::array<double, 2>;  // (u, v)

Place Between(const Place& a, const Place& b, double share) {
  return {a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])};
}

// The mean length of each span of u.
std::vector<double> SpanLengths(const Surface& surface) {
  constexpr int kLines = 8;
  const std::vector<double> us = surface.u.Samples(2);
  std::vector<double> lengths(us.size() / 2);
  for (int line = 0; line < kLines; ++line) {
    const double v = std::lerp(surface.v.start(), surface.v.end(), (line + 0.5) / kLines);
    for (size_t i = 0; i + 1 < us.size(); ++i) {
      const Vec3 chord =
          Evaluate(surface, us[i + 1], v).position - Evaluate(surface, us[i], v).position;
      lengths[i / 2] += Norm(chord) / kLines;
    }
  }
  return lengths;
}

// The grid's lines in u and in v, for cells that are about square.
std::array<std::vector<double>, 2> GridLines(const Surface& surface, int cells) {
  const std::vector<double> along_u = SpanLengths(surface);
  const std::vector<double> along_v = SpanLengths(Transposed(surface));
  const double length_u = std::accumulate(along_u.begin(), along_u.end(), 0.0);
  const double length_v = std::accumulate(along_v.begin(), along_v.end(), 0.0);
  const double side = std::sqrt(cells);
  const double aspect = length_v > 0 ? std::clamp(std::sqrt(length_u / length_v), 0.25, 4.0) : 1;
  const int least = std::clamp<int>(side / std::sqrt(along_u.size() * along_v.size()), 1, 3);
  return {StepsAlong(surface.u, along_u, length_u / (side * aspect), least),
          StepsAlong(surface.v, along_v, length_v / (side / aspect), least)};
}

class FaceMesher {
 public:
  FaceMesher(const Surface& surface, int cells)
      : surface_(surface), face_(surface), lines_(GridLines(surface, cells)) {
    for (const double u : lines_[0]) {
      for (const double v : lines_[1])
        nodes_.push_back({{u, v}, Contains({u, v}) ? kInside : kOutside});
    }
  }

  void AppendTo(Mesh& mesh) {
    const std::vector<std::array<int, 3>> grid = GridTriangles();
    SnapNodes(grid);
    std::vector<std::array<int, 3>> kept;
    for (const std::array<int, 3>& triangle : grid) Clip(triangle, kept);
    SharpenCorners(kept);
    for (const auto& [a, b, c] : kept) {
      const std::array<int, 3> corners = {Vertex(a, mesh), Vertex(b, mesh), Vertex(c, mesh)};
      if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0]) {
        mesh.triangles.push_back(corners);
      }
    }
  }

 private:
  enum Side { kOutside, kOnLoop, kInside };
  struct Node {
    Place place;
    Side side;
    int vertex = -1;
  };

  // A loop may run along the domain's edge, so the test is made just within it.
  bool Contains(Place place) const {
    for (int k = 0; k < 2; ++k) {
      const double margin = 1e-9 * (lines_[k].back() - lines_[k].front());
      place[k] = std::clamp(place[k], lines_[k].front() + margin, lines_[k].back() - margin);
    }
    return face_.Contains(place[0], place[1]);
  }

  bool OnDomainEdge(const Place& place, int k) const {
    return place[k] == lines_[k].front() || place[k] == lines_[k].back();
  }

  bool OnSeam(const Place& place, int k) const {
    return (k == 0 ? surface_.u : surface_.v).closed() && OnDomainEdge(place, k);
  }

  std::vector<std::array<int, 3>> GridTriangles() const {
    std::vector<std::array<int, 3>> triangles;
    const int height = lines_[1].size();
    for (int node = 0; node + height < nodes_.size(); ++node) {
      if (node % height == height - 1) continue;
      triangles.push_back({node, node + height, node + height + 1});
      triangles.push_back({node, node + height + 1, node + 1});
    }
    return triangles;
  }

  // The share of the way from a node inside to one outside at which a loop is met.
  double Crossing(int inside, int outside) const {
    double low = 0;
    double high = 1;
    for (int step = 0; step < 24; ++step) {
      const double middle = (low + high) / 2;
      (Contains(Between(nodes_[inside].place, nodes_[outside].place, middle)) ? low : high) =
          middle;
    }
    return low;
  }

  // Along an edge of the grid that a loop crosses, moves the end that is near the crossing.
  void Snap(int inside, int outside) {
    constexpr double kReach = 0.25;
    if (nodes_[inside].side != kInside || nodes_[outside].side != kOutside) return;
    const double share = Crossing(inside, outside);
    if (share > kReach && share < 1 - kReach) return;
    const Place place = Between(nodes_[inside].place, nodes_[outside].place, share);
    Node& node = nodes_[share <= kReach ? inside : outside];
    for (int k = 0; k < 2; ++k) {  // The two sides of a seam have to stay alike.
      if (OnSeam(node.place, k) && place[k] != node.place[k]) return;
    }
    node = {place, kOnLoop};
  }

  void SnapNodes(const std::vector<std::array<int, 3>>& grid) {
    for (const std::array<int, 3>& triangle : grid) {
      for (int k = 0; k < 3; ++k) {
        Snap(triangle[k], triangle[(k + 1) % 3]);
        Snap(triangle[(k + 1) % 3], triangle[k]);
      }
    }
  }

  int CutNode(int inside, int outside) {
    const auto [cut, is_new] = cuts_.try_emplace({inside, outside}, nodes_.size());
    if (is_new) {
      const double share = Crossing(inside, outside);
      nodes_.push_back({Between(nodes_[inside].place, nodes_[outside].place, share), kOnLoop});
    }
    return cut->second;
  }

  void Clip(const std::array<int, 3>& triangle, std::vector<std::array<int, 3>>& kept) {
    std::vector<int> polygon;
    Place centre = {0, 0};
    bool any_inside = false;
    for (int k = 0; k < 3; ++k) {
      const int a = triangle[k];
      const int b = triangle[(k + 1) % 3];
      centre = Between(centre, nodes_[a].place, 1.0 / (k + 1));
      any_inside |= nodes_[a].side == kInside;
      if (nodes_[a].side != kOutside) polygon.push_back(a);
      if (nodes_[a].side == kInside && nodes_[b].side == kOutside) polygon.push_back(CutNode(a, b));
      if (nodes_[a].side == kOutside && nodes_[b].side == kInside) polygon.push_back(CutNode(b, a));
    }
    if (!any_inside && (polygon.size() < 3 || !Contains(centre))) return;
    for (size_t k = 2; k < polygon.size(); ++k) {
      const std::array<int, 3> piece = {polygon[0], polygon[k - 1], polygon[k]};
      if (TurnsLeft(piece)) kept.push_back(piece);
    }
  }

  bool TurnsLeft(const std::array<int, 3>& triangle) const {
    const Place& a = nodes_[triangle[0]].place;
    const Place& b = nodes_[triangle[1]].place;
    const Place& c = nodes_[triangle[2]].place;
    return (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  }

  // The cuts round off the loops' corners. Moves the nearest border node onto each.
  void SharpenCorners(const std::vector<std::array<int, 3>>& triangles) {
    std::map<int, std::vector<int>> fans;  // The triangles at each border node.
    for (size_t i = 0; i < triangles.size(); ++i) {
      for (const int node : triangles[i]) {
        if (nodes_[node].side == kOnLoop) fans[node].push_back(i);
      }
    }
    for (const Place& corner : LoopCorners()) {
      const auto cells_away = [&](const auto& fan) {
        const Place& place = nodes_[fan.first].place;
        return std::hypot((place[0] - corner[0]) / MeanStep(0),
                          (place[1] - corner[1]) / MeanStep(1));
      };
      const auto fan = std::ranges::min_element(fans, {}, cells_away);
      if (fan == fans.end() || cells_away(*fan) > 1.5) continue;
      const Place old_place = std::exchange(nodes_[fan->first].place, corner);
      if (!std::ranges::all_of(fan->second, [&](int i) { return TurnsLeft(triangles[i]); })) {
        nodes_[fan->first].place = old_place;
      }
      fans.erase(fan);
    }
  }

  double MeanStep(int k) const { return (lines_[k].back() - lines_[k].front()) / lines_[k].size(); }

  // Those on the domain's edge are left out: the grid's own edge meets them.
  std::vector<Place> LoopCorners() const {
    std::vector<Place> corners;
    for (const Curve& loop : surface_.trim_loops) {
      for (const double t : loop.knots.Breaks()) {
        if (std::ranges::count(loop.knots.knots(), t) < loop.knots.degree()) continue;
        Place corner;
        Evaluate(loop, t, corner.data());
        if (!OnDomainEdge(corner, 0) && !OnDomainEdge(corner, 1)) corners.push_back(corner);
      }
    }
    return corners;
  }

  int Vertex(int index, Mesh& mesh) {
    Node& node = nodes_[index];
    if (node.vertex >= 0) return node.vertex;
    Place place = node.place;
    for (int k = 0; k < 2; ++k) {
      if (OnSeam(place, k)) place[k] = lines_[k].front();
    }
    node.vertex = mesh.vertices.size();
    if (OnDomainEdge(place, 0) || OnDomainEdge(place, 1)) {
      const auto [twin, is_new] = edge_vertices_.try_emplace(place, node.vertex);
      if (!is_new) return node.vertex = twin->second;
    }
    const SurfacePoint point = Evaluate(surface_, place[0], place[1], 1);
    const auto [x, y, z] = point.position;
    mesh.vertices.Append(std::array{x, y, z}.data());
    const auto [nx, ny, nz] = Unit(Cross(point.du, point.dv));
    mesh.normals.Append(std::array{nx, ny, nz}.data());
    return node.vertex;
  }

  const Surface& surface_;
  Face face_;
  std::array<std::vector<double>, 2> lines_;
  std::vector<Node> nodes_;  // The grid's, with v running fastest; then the cuts'.
  std::map<std::pair<int, int>, int> cuts_;
  std::map<Place, int> edge_vertices_;
};

}  // namespace

Mesh MeshFaces(const std::vector<Surface>& surfaces, int cells) {
  Mesh mesh;
  for (const Surface& surface : surfaces) {
    FaceMesher(surface, std::max<int>(cells / surfaces.size(), 64)).AppendTo(mesh);
  }
  return mesh;
}

}  // namespace skerry
