#include "core/solid/topology/seams.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace skerry::solid {
namespace {

constexpr int kSeamBins = 180;
constexpr double kBinAngle = 2 * std::numbers::pi / kSeamBins;

// Where a seam of parameter k is best put, as an angle from where it is.
double SeamShift(const FaceSurface& own, int k, const SpaceLoops& loops,
                 std::span<const Vec3> inside, int index) {
  const ImplicitSurface surface(own);
  const double start = k == 0 ? 0 : own.tube_start;
  const auto place = [&](Vec3 point) { return (surface.Parameters(point)[k] - start) / kBinAngle; };
  const auto bin = [](double at) { return (std::lround(at) + 2 * kSeamBins) % kSeamBins; };
  std::array<double, kSeamBins> lengths{};  // Of the edges in each bin.
  for (const std::vector<Vec3>& loop : loops) {
    for (size_t i = 0; i < loop.size(); ++i) {
      const Vec3 next = loop[(i + 1) % loop.size()];
      const double from = place(loop[i]);
      const double turn = std::remainder(place(next) - from, kSeamBins);
      const int steps = 1 + static_cast<int>(8 * std::abs(turn));
      for (int step = 0; step < steps; ++step) {
        lengths[bin(from + turn * (step + 0.5) / steps)] += Norm(next - loop[i]) / steps;
      }
    }
  }
  // A run of bins without edges lies wholly inside the face or wholly outside it.
  std::array<char, kSeamBins> covered{};
  for (const Vec3 point : inside) covered[bin(place(point))] = 1;
  double best_shift = 0;
  double best_width = 0;
  for (int first = 0; first < kSeamBins; ++first) {
    if (lengths[first] > 0 || lengths[bin(first - 1)] == 0) continue;
    int width = 0;
    int inner = 0;
    for (; lengths[bin(first + width)] == 0; ++width) inner += covered[bin(first + width)];
    const double worth = 4 * inner > width ? 1e-3 * width : width;
    if (worth > best_width)
      std::tie(best_width, best_shift) = std::pair(worth, first + (width - 1) / 2.0);
  }
  if (best_width > 0) return best_shift * kBinAngle;
  // The face goes all round. Closed edges start where the seam is now, so it stays if it meets them
  // exactly. A near miss would cut a sliver off an edge, and so would two faces' seams side by
  // side.
  constexpr double kExact = 1e-7;  // In bins.
  constexpr int kStagger = 37;     // Bins from one face's seam to the next one's.
  const auto cut = [&](int at) {
    return lengths[bin(at - 1)] + lengths[bin(at)] + lengths[bin(at + 1)];
  };
  const bool meets = std::ranges::all_of(loops, [&](const std::vector<Vec3>& loop) {
    const double miss = std::abs(std::remainder(place(loop[0]), kSeamBins));
    return miss < kExact || miss > 2;
  });
  double least = INFINITY;
  for (int at = 0; at < kSeamBins; ++at) least = std::min(least, cut(at));
  if (meets && cut(0) <= 1.3 * least) return 0;
  int at = 2 + index * kStagger % (kSeamBins - 4);
  while (cut(at) > 1.3 * least) at = (at + 1) % kSeamBins;
  return (at + 0.3) * kBinAngle;
}

// An axis whose poles lie outside the face and far from its edges; failing that, just far from
// them.
Vec3 SphereAxis(const FaceSurface& sphere, const SpaceLoops& loops, std::span<const Vec3> inside) {
  const Vec3 centre = sphere.primitive.origin;
  std::vector<Vec3> rim;
  std::vector<Vec3> axes;
  for (const std::vector<Vec3>& loop : loops) {
    Vec3 area;
    for (size_t i = 0; i < loop.size(); ++i) {
      rim.push_back(Unit(loop[i] - centre));
      area += Cross(loop[i] - centre, loop[(i + 1) % loop.size()] - centre);
    }
    axes.push_back(Unit(area));
  }
  if (axes.empty()) return sphere.primitive.axis;
  const Vec3 x = Perpendicular(axes[0]);
  for (int step = 0; step < 12; ++step) {
    const double angle = std::numbers::pi * step / 12;
    axes.push_back(std::cos(angle) * x + std::sin(angle) * Cross(axes[0], x));
  }
  const auto worth = [&](Vec3 axis) {
    double clearance = INFINITY;
    bool outside = true;
    for (const Vec3 pole : {axis, -axis}) {
      double to_rim = INFINITY;
      for (const Vec3 point : rim) to_rim = std::min(to_rim, Norm(point - pole));
      for (const Vec3 point : inside) outside &= Norm(Unit(point - centre) - pole) > to_rim / 2;
      clearance = std::min(clearance, to_rim);
    }
    constexpr double kClear = 0.1;  // In radians.
    return clearance + (outside && clearance > kClear ? 2 : 0);
  };
  return std::ranges::max(axes, {}, worth);
}

}  // namespace

FaceSurface WithSeamsPlaced(FaceSurface surface, const SpaceLoops& loops,
                            std::span<const Vec3> inside, int index) {
  const FaceKind kind = surface.kind();
  if (kind == FaceKind::kPlane || kind == FaceKind::kSpline) return surface;
  Vec3& axis = surface.primitive.axis;
  if (kind == FaceKind::kSphere) axis = SphereAxis(surface, loops, inside);
  surface.reference = Perpendicular(axis);
  const double turn = SeamShift(surface, 0, loops, inside, index);
  surface.reference =
      std::cos(turn) * surface.reference + std::sin(turn) * Cross(axis, surface.reference);
  if (kind == FaceKind::kTorus) surface.tube_start += SeamShift(surface, 1, loops, inside, index);
  return surface;
}

}  // namespace skerry::solid
