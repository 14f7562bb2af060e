// Cuts each edge into chords once. Each face is then triangulated in its own parameters, between
// those chords and over a grid, and is joined to itself at its seams and poles.
#include "client/formats/geometry/solid_mesh.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <optional>
#include <set>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "client/formats/geometry/polygon_triangulation.h"
#include "client/formats/geometry/sampling.h"
#include "core/brep/face_domain.h"

namespace skerry {
namespace {

using VertexPair = std::pair<int, int>;

struct Fineness {
  double sagitta = 0;  // How far a chord may stray.
  double length = 0;   // How long it may be.
};

// The inverse of ImplicitSurface::Parameters.
Vec3 PositionAt(const FaceSurface& surface, Uv uv) {
  const auto [u, v] = uv;
  const Primitive& shape = surface.primitive;
  if (shape.kind == FaceKind::kSpline) return Evaluate(surface.spline, u, v).position;
  const Vec3 across = Cross(shape.axis, surface.reference);
  if (shape.kind == FaceKind::kPlane) return shape.origin + u * surface.reference + v * across;
  const bool round = shape.kind == FaceKind::kSphere || shape.kind == FaceKind::kTorus;
  const double reach = round ? shape.major_radius + shape.radius * std::cos(v)
                             : shape.radius + v * std::sin(shape.half_angle);
  const double height = round ? shape.radius * std::sin(v) : v * std::cos(shape.half_angle);
  return shape.origin + reach * (std::cos(u) * surface.reference + std::sin(u) * across) +
         height * shape.axis;
}

class SolidFaceMesher {
 public:
  // `diagonals` holds the pairs of vertices that earlier faces have joined, other than by chords.
  SolidFaceMesher(const FaceSurface& surface, std::vector<std::vector<int>> loops,
                  std::vector<Vec3>& vertices, std::set<VertexPair>& diagonals)
      : own_(surface),
        surface_(surface),
        loops_(std::move(loops)),
        vertices_(vertices),
        diagonals_(diagonals),
        domain_(surface_, LoopsInSpace()) {}

  // Empty if the loops bound no face.
  std::vector<std::array<int, 3>> Triangulate(Fineness fineness) {
    constexpr int kMostRounds = 4;
    if (!(domain_.low()[0] < domain_.high()[0] && domain_.low()[1] < domain_.high()[1])) return {};
    for (const int k : {0, 1}) {
      cells_[k] = CellsAlong(k, fineness);
      lines_[k] = static_cast<int>(std::ceil(cells_[k]));
    }
    NameLoopPoints();
    for (const std::vector<Uv>& polygon : domain_.polygons()) AddPolygon(polygon);
    AddGrid();
    for (int round = 0; round < kMostRounds; ++round) {
      std::vector<Uv> scaled;
      scaled.reserve(places_.size());
      for (const Uv& place : places_) {
        scaled.push_back({Share(place, 0) * cells_[0], Share(place, 1) * cells_[1]});
      }
      const auto triangles = TriangulatePolygons(scaled, polygons_);
      if (!triangles) break;
      if (!SplitTakenDiagonals(*triangles)) return InSpace(*triangles);
    }
    return {};
  }

 private:
  SpaceLoops LoopsInSpace() const {
    SpaceLoops loops;
    for (const std::vector<int>& loop : loops_) {
      loops.emplace_back();
      for (const int vertex : loop) loops.back().push_back(vertices_[vertex]);
    }
    return loops;
  }

  double Share(Uv place, int k) const {
    return (place[k] - domain_.low()[k]) / (domain_.high()[k] - domain_.low()[k]);
  }
  double AtShare(double share, int k) const {
    return std::lerp(domain_.low()[k], domain_.high()[k], share);
  }

  // How many chords would be needed across the domain, along parameter k.
  double CellsAlong(int k, Fineness fineness) const {
    constexpr int kLines = 8;
    constexpr int kSteps = 32;
    constexpr double kMostTurn = 0.2;  // In radians for each chord, as along the edges.
    constexpr double kMostCells = 400;
    double per_step = 0;
    for (int line = 0; line < kLines; ++line) {
      const auto place = [&](int step) {
        Uv uv;
        uv[k] = AtShare(1.0 * step / kSteps, k);
        uv[1 - k] = AtShare((line + 0.5) / kLines, 1 - k);
        return uv;
      };
      for (int step = 1; step < kSteps; ++step) {
        const Vec3 before = PositionAt(own_, place(step - 1));
        const Vec3 chord = PositionAt(own_, place(step + 1)) - before;
        per_step = std::max(per_step, Norm(chord) / 2 / fineness.length);
        // Beyond its loops a spline may bend in any way.
        if (own_.kind() == FaceKind::kSpline && !domain_.Contains(place(step))) continue;
        const double sagitta = Norm(Rejection(PositionAt(own_, place(step)) - before, Unit(chord)));
        per_step = std::max({per_step, std::sqrt(sagitta / fineness.sagitta) / 2,
                             4 * sagitta / Norm(chord) / kMostTurn});
      }
    }
    return std::clamp(kSteps * per_step, 1 / kMostCells, kMostCells);
  }

  // The two ends of parameter k, if they are the same line of the surface.
  std::optional<Uv> Seam(int k) const {
    if (own_.kind() == FaceKind::kSpline) {
      const KnotVector& knots = k == 0 ? own_.spline.u : own_.spline.v;
      return knots.closed() ? std::optional(Uv{knots.start(), knots.end()}) : std::nullopt;
    }
    if (k == 0 ? own_.kind() == FaceKind::kPlane : own_.kind() != FaceKind::kTorus) return {};
    const double start = k == 0 ? 0 : own_.tube_start;
    return Uv{start, start + 2 * std::numbers::pi};
  }

  bool OnPole(Uv place) const {
    const Primitive& shape = own_.primitive;
    if (shape.kind == FaceKind::kSphere) return std::abs(place[1]) == std::numbers::pi / 2;
    return shape.kind == FaceKind::kCone && place[1] == -shape.radius / std::sin(shape.half_angle);
  }

  // The same for all the parameters of one point.
  Uv Canonical(Uv place) const {
    for (const int k : {0, 1}) {
      if (const std::optional<Uv> seam = Seam(k); seam && place[k] == (*seam)[1]) {
        place[k] = (*seam)[0];
      }
    }
    return OnPole(place) ? Uv{0, place[1]} : place;
  }

  // Gives its vertex to each corner of the domain's polygons that belongs to a loop.
  void NameLoopPoints() {
    std::set<Uv> corners;
    for (const std::vector<Uv>& polygon : domain_.polygons()) {
      for (const Uv& corner : polygon) corners.insert(Canonical(corner));
    }
    for (const std::vector<int>& loop : loops_) {
      for (size_t i = 0; i < loop.size(); ++i) {
        chords_.insert(std::minmax(loop[i], loop[(i + 1) % loop.size()]));
        Uv place = Canonical(surface_.Parameters(vertices_[loop[i]]));
        // The domain has moved a point that is all but on a cone's apex.
        if (!corners.contains(place)) place = {0, domain_.low()[1]};
        named_.emplace(place, loop[i]);
      }
    }
    // Where a seam cuts a chord, the face beyond it has no vertex. So the cut takes the nearer end.
    std::map<Uv, std::pair<double, int>> cuts;
    for (const std::vector<Uv>& polygon : domain_.polygons()) {
      for (size_t i = 0; i < polygon.size(); ++i) {
        const Uv cut = Canonical(polygon[i]);
        if (named_.contains(cut) || OnPole(cut)) continue;
        for (const size_t step : {size_t{1}, polygon.size() - 1}) {
          const auto end = named_.find(Canonical(polygon[(i + step) % polygon.size()]));
          if (end == named_.end()) continue;
          const std::pair offer(Norm(vertices_[end->second] - PositionAt(own_, cut)), end->second);
          auto& nearest = cuts.try_emplace(cut, offer).first->second;
          nearest = std::min(nearest, offer);
        }
      }
    }
    for (const auto& [cut, nearest] : cuts) named_.emplace(cut, nearest.second);
  }

  // The vertex at a place, or -1 if it has none yet.
  int Named(Uv place) const {
    const auto found = named_.find(Canonical(place));
    return found == named_.end() ? -1 : found->second;
  }

  bool IsChord(Uv from, Uv to) const {
    return chords_.contains(std::minmax({Named(from), Named(to)}));
  }

  // Its sides along a seam or pole get a point at each line of the grid.
  void AddPolygon(const std::vector<Uv>& corners) {
    constexpr double kClearance = 0.3;  // From the ends of such a side, in cells.
    std::vector<int>& polygon = polygons_.emplace_back();
    const auto add = [&](Uv place) {
      polygon.push_back(static_cast<int>(places_.size()));
      places_.push_back(place);
    };
    for (size_t i = 0; i < corners.size(); ++i) {
      const Uv from = corners[i];
      const Uv to = corners[(i + 1) % corners.size()];
      add(from);
      const int k = from[0] == to[0] ? 1 : 0;
      if (from[1 - k] != to[1 - k] || IsChord(from, to)) continue;
      const auto [low, high] = std::minmax({Share(from, k) * lines_[k], Share(to, k) * lines_[k]});
      for (int step = 1; step < lines_[k]; ++step) {
        const int line = from[k] < to[k] ? step : lines_[k] - step;
        Uv place = from;
        place[k] = AtShare(1.0 * line / lines_[k], k);
        if (line > low + kClearance && line < high - kClearance) add(place);
      }
    }
  }

  // The nodes inside the face, less those within half a cell of its border.
  void AddGrid() {
    std::set<std::array<int64_t, 2>> crowded;
    for (const std::vector<int>& polygon : polygons_) {
      for (size_t i = 0; i < polygon.size(); ++i) {
        const Uv from = places_[polygon[i]];
        const Uv to = places_[polygon[(i + 1) % polygon.size()]];
        const auto node = [&](int k, double along) -> int64_t {
          return std::llround(std::lerp(Share(from, k), Share(to, k), along) * lines_[k]);
        };
        const int64_t steps =
            4 * (1 + std::abs(node(0, 1) - node(0, 0)) + std::abs(node(1, 1) - node(1, 0)));
        for (int step = 0; step < steps; ++step) {
          const double along = step / static_cast<double>(steps);
          crowded.insert({node(0, along), node(1, along)});
        }
      }
    }
    for (int i = 1; i < lines_[0]; ++i) {
      for (int j = 1; j < lines_[1]; ++j) {
        const Uv place = {AtShare(1.0 * i / lines_[0], 0), AtShare(1.0 * j / lines_[1], 1)};
        if (!crowded.contains({i, j}) && domain_.Contains(place)) places_.push_back(place);
      }
    }
  }

  // Two faces may both cut off the same bend of their edge. The second then gets a vertex on that
  // diagonal, or four triangles would meet there. Returns whether it added any.
  bool SplitTakenDiagonals(std::span<const std::array<int, 3>> triangles) {
    const size_t count = places_.size();
    for (const std::array<int, 3>& triangle : triangles) {
      for (int k = 0; k < 3; ++k) {
        const Uv from = places_[triangle[k]];
        const Uv to = places_[triangle[(k + 1) % 3]];
        if (diagonals_.contains({Named(from), Named(to)})) {
          places_.push_back({(from[0] + to[0]) / 2, (from[1] + to[1]) / 2});
        }
      }
    }
    return places_.size() > count;
  }

  std::vector<std::array<int, 3>> InSpace(std::span<const std::array<int, 3>> triangles) {
    const int first_own = static_cast<int>(vertices_.size());
    const auto vertex = [&](int index) {
      const auto [entry, is_new] = named_.try_emplace(Canonical(places_[index]), vertices_.size());
      if (is_new) vertices_.push_back(PositionAt(own_, entry->first));
      return entry->second;
    };
    std::vector<std::array<int, 3>> kept;
    for (const auto& [a, b, c] : triangles) {
      std::array<int, 3> corners = {vertex(a), vertex(b), vertex(c)};
      if (corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0])
        continue;
      if (own_.reversed) std::swap(corners[1], corners[2]);
      kept.push_back(corners);
      for (int k = 0; k < 3; ++k) {
        const VertexPair side = std::minmax(corners[k], corners[(k + 1) % 3]);
        if (side.second < first_own && !chords_.contains(side)) diagonals_.insert(side);
      }
    }
    return kept;
  }

  const FaceSurface& own_;
  ImplicitSurface surface_;
  std::vector<std::vector<int>> loops_;
  std::vector<Vec3>& vertices_;
  std::set<VertexPair>& diagonals_;
  FaceDomain domain_;
  std::array<double, 2> cells_{};
  std::array<int, 2> lines_{};  // The grid's steps: cells_, rounded up.
  std::set<VertexPair> chords_;
  std::map<Uv, int> named_;  // Vertices, by their canonical parameters.
  std::vector<Uv> places_;
  std::vector<std::vector<int>> polygons_;  // Of places.
};

void CutEdges(const Solid& solid, Fineness fineness, SolidMesh& mesh) {
  constexpr double kMostPieces = 1000;
  mesh.vertices = solid.vertices;
  const std::vector<std::vector<Vec3>> edges = EdgePoints(solid, fineness.sagitta);
  for (size_t edge = 0; edge < edges.size(); ++edge) {
    std::vector<int>& chain = mesh.edges.emplace_back(1, solid.edges[edge].from);
    for (size_t i = 1; i < edges[edge].size(); ++i) {
      const Vec3 step = edges[edge][i] - edges[edge][i - 1];
      const int pieces = 1 + static_cast<int>(std::min(kMostPieces, Norm(step) / fineness.length));
      for (int piece = 1; piece <= pieces; ++piece) {
        chain.push_back(static_cast<int>(mesh.vertices.size()));
        mesh.vertices.push_back(edges[edge][i - 1] + (1.0 * piece / pieces) * step);
      }
    }
    mesh.vertices.pop_back();
    chain.back() = solid.edges[edge].to;
  }
}

std::vector<std::vector<int>> LoopVertices(const SolidFace& face, const SolidMesh& mesh) {
  std::vector<std::vector<int>> loops;
  for (const EdgeLoop& uses : face.loops) {
    std::vector<int>& loop = loops.emplace_back();
    for (const auto [edge, reversed] : uses) {
      const std::vector<int>& chain = mesh.edges[edge];
      for (size_t i = 0; i + 1 < chain.size(); ++i) {
        loop.push_back(chain[reversed ? chain.size() - 1 - i : i]);
      }
    }
  }
  return loops;
}

bool Conforms(const Solid& solid, const SolidMesh& mesh) {
  absl::flat_hash_map<VertexPair, int> uses;
  for (const auto& face : mesh.faces) {
    if (face.empty()) return false;
    for (const std::array<int, 3>& triangle : face) {
      for (int k = 0; k < 3; ++k) ++uses[{triangle[k], triangle[(k + 1) % 3]}];
    }
  }
  for (size_t edge = 0; edge < solid.edges.size(); ++edge) {
    const std::vector<int>& chain = mesh.edges[edge];
    for (size_t i = 1; i < chain.size(); ++i) {
      if (solid.edges[edge].left == kNoFace) ++uses[{chain[i - 1], chain[i]}];
      if (solid.edges[edge].right == kNoFace) ++uses[{chain[i], chain[i - 1]}];
    }
  }
  return std::ranges::all_of(uses, [&](const auto& use) {
    return use.second == 1 && uses.contains(VertexPair(use.first.second, use.first.first));
  });
}

// A ball with a small hole is far larger than its edges.
double ExtentOfFaces(const Member& member) {
  Bounds nets;
  for (const Surface& surface : member.surfaces) nets.Include(surface.control);
  return std::max(Diagonal(*member.solid), nets.Diagonal() / 2);
}

}  // namespace

SolidMesh MeshSolid(const Member& member, int divisions) {
  // Chords may cross where a face is very narrow, and a seam may just touch a loop. So each further
  // attempt has finer chords, and turns the seams a little.
  constexpr std::array kSagittaShares = {1e-4, 3e-5, 1e-5, 2e-6};
  constexpr double kSeamTurn = 0.004;
  const Solid& solid = *member.solid;
  const double extent = ExtentOfFaces(member);
  SolidMesh first;
  for (size_t attempt = 0; attempt < kSagittaShares.size(); ++attempt) {
    const Fineness fineness = {kSagittaShares[attempt] * extent, extent / divisions};
    const double turn = kSeamTurn * static_cast<double>(attempt);
    SolidMesh mesh;
    CutEdges(solid, fineness, mesh);
    std::set<VertexPair> diagonals;
    for (const SolidFace& face : solid.faces) {
      FaceSurface surface = face.surface;
      surface.reference = std::cos(turn) * surface.reference +
                          std::sin(turn) * Cross(surface.primitive.axis, surface.reference);
      surface.tube_start += turn;
      mesh.faces.push_back(
          SolidFaceMesher(surface, LoopVertices(face, mesh), mesh.vertices, diagonals)
              .Triangulate(fineness));
    }
    mesh.conforming = Conforms(solid, mesh);
    if (mesh.conforming) return mesh;
    if (attempt == 0) first = std::move(mesh);
  }
  return first;
}

}  // namespace skerry
