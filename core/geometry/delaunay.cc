#include "core/geometry/delaunay.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/points.h"
#include "core/geometry/box.h"

namespace skerry {
namespace {

// Coordinates are whole numbers up to kGrid, and the enclosing corners lie within 5 kGrid, so the
// in-sphere determinant fits 127 bits.
constexpr double kGrid = 1 << 20;
// Bounds the error of that determinant in doubles, as a share of the longest offset's fifth power.
constexpr double kRounding = 1e-14;

double GridStep(const Box& box) {
  const Vec3 sides = box.high - box.low;
  return std::max({sides.x, sides.y, sides.z, 1e-300}) / kGrid;
}

Vec3 OnGrid(Vec3 point, const Box& box) {
  const Vec3 place = (1 / GridStep(box)) * (point - box.low);
  return {std::floor(place.x), std::floor(place.y), std::floor(place.z)};
}

Box BoxOf(std::span<const Vec3> points) {
  Box box;
  for (const Vec3 point : points) box.Include(point);
  return box;
}

// The determinant of three vectors of whole numbers. Their cross product is exact in a double.
__int128 ExactVolume(Vec3 a, Vec3 b, Vec3 c) {
  const auto product = [](double x, double y) {
    return static_cast<__int128>(static_cast<int64_t>(x)) * static_cast<int64_t>(y);
  };
  const Vec3 normal = Cross(b, c);
  return product(a.x, normal.x) + product(a.y, normal.y) + product(a.z, normal.z);
}

class DelaunayBuilder {
 public:
  explicit DelaunayBuilder(std::vector<Vec3> places) : places_(std::move(places)) {
    const int first = static_cast<int>(places_.size());
    for (const Vec3 corner : {Vec3{1, 1, 1}, {-1, 1, -1}, {1, -1, -1}, {-1, -1, 1}}) {
      places_.push_back(4 * kGrid * corner + kGrid / 2 * Vec3{1, 1, 1});
    }
    cells_.reserve(places_.size() * 7);
    cells_.push_back({{first, first + 1, first + 2, first + 3}, {-1, -1, -1, -1}});
    visits_.push_back(-1);
  }

  void Insert(int vertex) {
    const int start = Locate(places_[vertex]);
    if (!InSphere(cells_[start], places_[vertex])) return;
    FindCavity(start, vertex);
    FillCavity();
  }

  const std::vector<Vec3>& places() const { return places_; }

  std::vector<Tetrahedron> TakeCells() {
    // The last cell moves into each vacant place, from the highest down.
    std::ranges::sort(vacant_, std::greater());
    for (const int place : vacant_) {
      const int last = static_cast<int>(cells_.size()) - 1;
      if (place != last) {
        cells_[place] = cells_[last];
        for (const int other : cells_[place].neighbours) {
          if (other >= 0) std::ranges::replace(cells_[other].neighbours, last, place);
        }
      }
      cells_.pop_back();
    }
    return std::move(cells_);
  }

 private:
  // A cell to be made on one facet of the cavity. Its last corner is the new vertex.
  struct NewCell {
    Tetrahedron cell;
    int outer_side;  // Which of the outer neighbour's sides faces it.
  };
  // A side of a new cell that still awaits its neighbour, listed under its edge's first vertex.
  struct OpenSide {
    int edge_end, cell, side, next;
  };

  bool InSphere(const Tetrahedron& cell, Vec3 point) const {
    const Vec3 a = places_[cell.corners[0]] - point;
    const Vec3 b = places_[cell.corners[1]] - point;
    const Vec3 c = places_[cell.corners[2]] - point;
    const Vec3 d = places_[cell.corners[3]] - point;
    // Doubles decide all but the closest cases.
    const std::array<double, 4> terms = {
        Dot(a, a) * Dot(b, Cross(c, d)), -Dot(b, b) * Dot(a, Cross(c, d)),
        Dot(c, c) * Dot(d, Cross(a, b)), -Dot(d, d) * Dot(c, Cross(a, b))};
    const double rough = terms[0] + terms[1] + terms[2] + terms[3];
    const double reach = std::max({Dot(a, a), Dot(b, b), Dot(c, c), Dot(d, d)});
    if (Square(rough) > Square(kRounding * Square(reach)) * reach) return rough > 0;
    const auto term = [](Vec3 lifted, Vec3 p, Vec3 q, Vec3 r) {
      return static_cast<int64_t>(Dot(lifted, lifted)) * ExactVolume(p, q, r);
    };
    return term(a, b, c, d) - term(b, a, c, d) + term(c, a, b, d) - term(d, a, b, c) > 0;
  }

  // The visibility walk, which always ends in a Delaunay tetrahedralisation.
  int Locate(Vec3 point) const {
    int previous = -1;
    int current = newest_;
    for (int side = 0; side < 4; ++side) {
      const Tetrahedron& cell = cells_[current];
      if (cell.neighbours[side] == previous || cell.neighbours[side] < 0) continue;
      const auto [i, j, k] = kFacetCorners[side];
      if (ExactVolume(places_[cell.corners[i]] - point, places_[cell.corners[j]] - point,
                      places_[cell.corners[k]] - point) < 0) {
        previous = std::exchange(current, cell.neighbours[side]);
        side = -1;
      }
    }
    return current;
  }

  void FindCavity(int start, int vertex) {
    const int inside = 2 * vertex;
    const int outside = inside + 1;
    cavity_.assign(1, start);
    new_cells_.clear();
    visits_[start] = inside;
    for (size_t next = 0; next < cavity_.size(); ++next) {
      const int index = cavity_[next];
      const Tetrahedron& cell = cells_[index];
      for (int side = 0; side < 4; ++side) {
        const int other = cell.neighbours[side];
        if (other >= 0 && visits_[other] != inside && visits_[other] != outside) {
          visits_[other] = InSphere(cells_[other], places_[vertex]) ? inside : outside;
          if (visits_[other] == inside) cavity_.push_back(other);
        }
        if (other >= 0 && visits_[other] == inside) continue;
        const auto [i, j, k] = kFacetCorners[side];
        int outer_side = 0;
        while (other >= 0 && cells_[other].neighbours[outer_side] != index) ++outer_side;
        new_cells_.push_back(
            {{{cell.corners[i], cell.corners[k], cell.corners[j], vertex}, {-1, -1, -1, other}},
             outer_side});
      }
    }
  }

  void FillCavity() {
    vacant_.insert(vacant_.end(), cavity_.begin(), cavity_.end());
    first_open_.resize(places_.size(), -1);
    open_sides_.clear();
    for (const auto& [cell, outer_side] : new_cells_) {
      if (vacant_.empty()) {
        vacant_.push_back(static_cast<int>(cells_.size()));
        cells_.emplace_back();
        visits_.push_back(-1);
      }
      newest_ = vacant_.back();
      vacant_.pop_back();
      cells_[newest_] = cell;
      if (cell.neighbours[3] >= 0) cells_[cell.neighbours[3]].neighbours[outer_side] = newest_;
      for (int side = 0; side < 3; ++side) {
        LinkSide(newest_, side, cell.corners[(side + 1) % 3], cell.corners[(side + 2) % 3]);
      }
    }
    for (const NewCell& made : new_cells_) {
      for (const int corner : made.cell.corners) first_open_[corner] = -1;
    }
  }

  void LinkSide(int cell, int side, int a, int b) {
    if (a > b) std::swap(a, b);
    for (int open = first_open_[a]; open >= 0; open = open_sides_[open].next) {
      const OpenSide& other = open_sides_[open];
      if (other.edge_end != b) continue;
      cells_[cell].neighbours[side] = other.cell;
      cells_[other.cell].neighbours[other.side] = cell;
      return;
    }
    open_sides_.push_back({b, cell, side, first_open_[a]});
    first_open_[a] = static_cast<int>(open_sides_.size()) - 1;
  }

  std::vector<Vec3> places_;
  std::vector<Tetrahedron> cells_;
  std::vector<int> visits_;  // For each cell: 2 v if it is in vertex v's cavity, 2 v + 1 if not.
  std::vector<int> vacant_;
  int newest_ = 0;
  std::vector<int> cavity_;
  std::vector<NewCell> new_cells_;
  std::vector<int> first_open_;
  std::vector<OpenSide> open_sides_;
};

// Puts two zeros after each of the low 21 bits.
uint64_t SpreadBits(double whole) {
  auto bits = static_cast<uint64_t>(whole);
  bits = (bits | bits << 32) & 0x1f00000000ffff;
  bits = (bits | bits << 16) & 0x1f0000ff0000ff;
  bits = (bits | bits << 8) & 0x100f00f00f00f00f;
  bits = (bits | bits << 4) & 0x10c30c30c30c30c3;
  return (bits | bits << 2) & 0x1249249249249249;
}

}  // namespace

Vec3 Tetrahedralisation::Circumcentre(const Tetrahedron& cell) const {
  const Vec3 origin = vertices[cell.corners[0]];
  const Vec3 a = vertices[cell.corners[1]] - origin;
  const Vec3 b = vertices[cell.corners[2]] - origin;
  const Vec3 c = vertices[cell.corners[3]] - origin;
  const Vec3 sum = Dot(a, a) * Cross(b, c) + Dot(b, b) * Cross(c, a) + Dot(c, c) * Cross(a, b);
  return origin + (0.5 / std::max(Dot(a, Cross(b, c)), 1e-60)) * sum;
}

Tetrahedralisation Delaunay(std::span<const Vec3> points) {
  const Box box = BoxOf(points);
  std::vector<Vec3> places;
  places.reserve(points.size() + 4);
  for (const Vec3 point : points) places.push_back(OnGrid(point, box));
  DelaunayBuilder builder(std::move(places));
  // Rounds of growing density keep the cavities small (Amenta, Choi and Rote, 2003).
  constexpr int kGrowth = 4;
  constexpr int kFirstStride = 1 << 14;
  for (int stride = kFirstStride; stride > 0 && !TaskCancelled(); stride /= kGrowth) {
    for (int vertex = 0; vertex < points.size(); vertex += stride) {
      if (stride == kFirstStride || vertex % (kGrowth * stride) != 0) builder.Insert(vertex);
    }
  }
  Tetrahedralisation result{builder.places(), builder.TakeCells()};
  for (Vec3& vertex : result.vertices) vertex = box.low + GridStep(box) * vertex;
  return result;
}

std::vector<int> MortonOrder(std::span<const Vec3> points) {
  const Box box = BoxOf(points);
  std::vector<std::pair<uint64_t, int>> keys;
  keys.reserve(points.size());
  for (const Vec3 point : points) {
    const Vec3 place = OnGrid(point, box);
    keys.emplace_back(SpreadBits(place.x) | SpreadBits(place.y) << 1 | SpreadBits(place.z) << 2,
                      keys.size());
  }
  std::ranges::sort(keys);
  std::vector<int> order;
  order.reserve(keys.size());
  for (const auto& [key, index] : keys) order.push_back(index);
  return order;
}

}  // namespace skerry
