#include "core/kernel/curve_projection.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/base/parallel.h"
#include "core/kernel/curve_capsules.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/curve_projection.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr int kFanOut = CapsuleTree::kFanOut;

// What the capsules of one node say about a point.
struct Bounds {
  std::array<double, kFanOut> lower;  // No part of the capsule's curve is nearer than this.
  std::array<double, kFanOut> s;      // Where its chord is nearest.
};

// A row that may have its foot under a node, or in the end on a piece.
struct Visit {
  int row = 0;
  int node = 0;
  double lower = 0;
  double s = 0;
};

// Covers rounding, so that the capsule that set a reach on one level is not lost on the next.
double WithMargin(double reach) { return reach * (1 + 1e-9) + 1e-13; }

// Fills `bounds`, lowers `reach` to a distance within which the curve surely passes, and returns a
// bit for each capsule that may come within it.
HWY_INLINE unsigned TestNode(const double* node, const double* point, int dimension, Bounds& bounds,
                             double& reach) {
  const hn::CappedTag<double, kFanOut> d;
  constexpr size_t kStep = hn::MaxLanes(d);
  auto nearest = hn::Set(d, reach);
#pragma GCC unroll 2
  for (size_t lane = 0; lane < kFanOut; lane += kStep) {
    const auto row = [&](int index)
                         HWY_ATTR { return hn::LoadU(d, node + index * kFanOut + lane); };
    auto along = hn::Zero(d);
#pragma GCC unroll 3
    for (int k = 0, at = CapsuleTree::kStartAndChord; k < dimension; ++k, at += 2) {
      along = hn::MulAdd(hn::Set(d, point[k]) - row(at), row(at + 1), along);
    }
    along = along * row(CapsuleTree::kInverseSquaredLength);
    along = hn::Min(hn::Max(along, hn::Zero(d)), hn::Set(d, 1));
    auto squared = hn::Zero(d);
#pragma GCC unroll 3
    for (int k = 0, at = CapsuleTree::kStartAndChord; k < dimension; ++k, at += 2) {
      const auto gap = hn::NegMulAdd(along, row(at + 1), hn::Set(d, point[k]) - row(at));
      squared = hn::MulAdd(gap, gap, squared);
    }
    const auto distance = hn::Sqrt(squared);
    nearest = hn::Min(nearest, distance + row(CapsuleTree::kRadius));
    hn::StoreU(distance - row(CapsuleTree::kRadius), d, &bounds.lower[lane]);
    hn::StoreU(along, d, &bounds.s[lane]);
  }
  reach = hn::GetLane(hn::MinOfLanes(d, nearest));
  const auto limit = hn::Set(d, WithMargin(reach));
  unsigned near = 0;
#pragma GCC unroll 2
  for (size_t lane = 0; lane < kFanOut; lane += kStep) {
    std::array<uint8_t, 8> bits{};
    hn::StoreMaskBits(d, hn::LoadU(d, &bounds.lower[lane]) <= limit, bits.data());
    near |= static_cast<unsigned>(bits[0]) << lane;
  }
  return near;
}

// Appends a starting foot on each piece that may hold the closest point to one of the rows. All
// rows go down the tree together, a level at a time, so that their tests overlap in the processor.
template <int KnownDimension>
void FindCandidatesIn(const CapsuleTree& tree, const Points& points, std::vector<Foot>& feet) {
  const int dimension = KnownDimension > 0 ? KnownDimension : points.dimension();
  std::vector<double> reach(points.size(), std::numeric_limits<double>::infinity());
  std::vector<Visit> open(points.size());
  std::vector<Visit> next;
  for (int row = 0; row < points.size(); ++row) open[row].row = row;
  const size_t node_size = tree.NodeSize();
  const auto ruled_out = [&](const Visit& visit)
                             HWY_ATTR { return visit.lower > WithMargin(reach[visit.row]); };
  for (auto level = tree.levels.rbegin(); level != tree.levels.rend(); ++level) {
    size_t count = 0;
    for (const Visit& visit : open) {
      if (ruled_out(visit)) continue;
      if (next.size() < count + kFanOut) next.resize(2 * (count + open.size()) + kFanOut);
      Bounds bounds;
      unsigned near = TestNode(&(*level)[visit.node * node_size], points[visit.row], dimension,
                               bounds, reach[visit.row]);
      for (; near != 0; near &= near - 1) {
        const int child = __builtin_ctz(near);
        next[count++] = {visit.row, visit.node * kFanOut + child, bounds.lower[child],
                         bounds.s[child]};
      }
    }
    next.resize(count);
    open.swap(next);
  }
  feet.resize(open.size());
  size_t count = 0;
  for (const Visit& visit : open) {
    feet[count] = {visit.row, visit.node, visit.s};
    count += ruled_out(visit) ? 0 : 1;
  }
  feet.resize(count);
}

void FindCandidates(const CapsuleTree& tree, const Points& points, std::vector<Foot>& feet) {
  const auto find = points.dimension() == 2   ? FindCandidatesIn<2>
                    : points.dimension() == 3 ? FindCandidatesIn<3>
                                              : FindCandidatesIn<0>;
  find(tree, points, feet);
}

}  // namespace
}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry {
namespace {

HWY_EXPORT(FindCandidates);

constexpr int kProjectionSteps = 4;
constexpr int kProjectionChunk = 512;

}  // namespace

// The curve is moved and scaled to about the unit box, so that far offsets cost no digits.
struct CurveProjector::Tables {
  std::vector<double> origin;
  double scale;  // A power of two.
  CapsuleTree tree;

  static void ToBox(const std::vector<double>& origin, double scale, Points& points) {
    for (int row = 0; row < points.size(); ++row) {
      for (size_t k = 0; k < origin.size(); ++k) {
        points[row][k] = (points[row][k] - origin[k]) * scale;
      }
    }
  }
};

CurveProjector::CurveProjector(const Curve& curve) {
  const std::vector<double> origin(curve.control[0], curve.control[1]);
  double extent = 0;
  for (int i = 0; i < curve.size(); ++i) {
    for (int k = 0; k < curve.dimension(); ++k) {
      extent = std::max(extent, std::abs(curve.control[i][k] - origin[k]));
    }
  }
  const double scale = std::isnormal(extent) ? std::ldexp(1.0, -std::ilogb(extent)) : 1;
  Curve boxed = curve;
  Tables::ToBox(origin, scale, boxed.control);
  tables_ = std::make_unique<const Tables>(Tables{origin, scale, CapsuleTree(boxed)});
}

CurveProjector::~CurveProjector() = default;

CurveFeet CurveProjector::Project(const Points& points) const {
  const CurvePieces& pieces = tables_->tree.pieces;
  CurveFeet found{std::vector<double>(points.size(), pieces.breaks[0]),
                  std::vector<double>(points.size(), std::numeric_limits<double>::infinity())};
  ParallelChunks(points.size(), kProjectionChunk, [&](int begin, int end) {
    Points boxed(points.dimension(), std::vector<double>(points[begin], points[end]));
    Tables::ToBox(tables_->origin, tables_->scale, boxed);
    std::vector<Foot> feet;
    HWY_DYNAMIC_DISPATCH(FindCandidates)(tables_->tree, boxed, feet);
    DescendFeet(pieces, boxed, kProjectionSteps, feet);
    for (const Foot& foot : feet) {
      const double distance = std::sqrt(foot.squared_distance) / tables_->scale;
      if (distance >= found.distance[begin + foot.row]) continue;
      found.distance[begin + foot.row] = distance;
      found.u[begin + foot.row] = pieces.Parameter(foot.piece, foot.s);
    }
  });
  return found;
}

}  // namespace skerry
#endif  // HWY_ONCE
