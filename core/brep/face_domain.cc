#include "core/brep/face_domain.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace skerry {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;

// The rectangle of parameters that covers a surface once. Its sides are seams, poles, or limits
// that no face may reach.
struct Window {
  Uv low = {-1e100, -1e100};
  Uv high = {1e100, 1e100};
  std::array<bool, 2> periodic = {false, false};
  std::array<bool, 2> pole = {false, false};  // At the low and at the high v.

  double Period(int k) const { return high[k] - low[k]; }
  // Sides are numbered anticlockwise from the bottom.
  bool MayBorder(int side) const {
    return side % 2 == 1 ? periodic[0] : periodic[1] || pole[side / 2];
  }
  Uv CornerAfter(int side) const {
    return {side < 2 ? high[0] : low[0], side == 1 || side == 2 ? high[1] : low[1]};
  }
};

Window WindowOf(const ImplicitSurface& surface) {
  Window window;
  const Primitive& shape = surface.primitive();
  if (shape.kind == FaceKind::kPlane) return window;
  if (shape.kind == FaceKind::kSpline) {
    const Surface& spline = surface.spline();
    return {{spline.u.start(), spline.v.start()},
            {spline.u.end(), spline.v.end()},
            {spline.u.closed(), spline.v.closed()}};
  }
  window.low[0] = 0;
  window.high[0] = kFullTurn;
  window.periodic[0] = true;
  if (shape.kind == FaceKind::kCone) {
    window.low[1] = -shape.radius / std::sin(shape.half_angle);
    window.pole[0] = true;
  } else if (shape.kind == FaceKind::kSphere) {
    window.low[1] = -kFullTurn / 4;
    window.high[1] = kFullTurn / 4;
    window.pole = {true, true};
  } else if (shape.kind == FaceKind::kTorus) {
    window.low[1] = surface.surface().tube_start;
    window.high[1] = window.low[1] + kFullTurn;
    window.periodic[1] = true;
  }
  return window;
}

struct LoopPoint {
  Uv uv;
  Vec3 position;
};

// A stretch of a loop within the window: from one side to another, or the whole loop.
struct Stretch {
  std::vector<LoopPoint> points;
  int entry_side = -1;
  int exit_side = -1;
};

// Adds the chord to `next`, and starts a new stretch wherever it crosses a seam.
void AddChord(const Window& window, LoopPoint next, std::vector<Stretch>& stretches) {
  const Uv within = next.uv;
  Uv turns = {0, 0};  // The periods that bring `next` nearest to the last point.
  for (const int k : {0, 1}) {
    if (!window.periodic[k]) continue;
    turns[k] = std::round((stretches.back().points.back().uv[k] - within[k]) / window.Period(k));
  }
  while (turns[0] != 0 || turns[1] != 0) {
    const LoopPoint last = stretches.back().points.back();
    double share = INFINITY;
    int k = 0;
    for (const int axis : {0, 1}) {
      next.uv[axis] = within[axis] + (turns[axis] == 0 ? 0 : turns[axis] * window.Period(axis));
      if (turns[axis] == 0) continue;
      const double seam = turns[axis] > 0 ? window.high[axis] : window.low[axis];
      const double step = next.uv[axis] - last.uv[axis];
      const double here = step == 0 ? 0 : (seam - last.uv[axis]) / step;
      if (here < share) std::tie(share, k) = std::pair(here, axis);
    }
    const bool rising = turns[k] > 0;
    LoopPoint cut = {{}, last.position + share * (next.position - last.position)};
    cut.uv[1 - k] = std::lerp(last.uv[1 - k], next.uv[1 - k], share);
    cut.uv[k] = rising ? window.high[k] : window.low[k];
    const int exit_side = k == 0 ? (rising ? 1 : 3) : (rising ? 2 : 0);
    stretches.back().points.push_back(cut);
    stretches.back().exit_side = exit_side;
    cut.uv[k] = rising ? window.low[k] : window.high[k];
    stretches.push_back({{cut}, (exit_side + 2) % 4, -1});
    turns[k] = 0;
  }
  stretches.back().points.push_back({within, next.position});
}

// The loop's parameters, with the face on their left. A point on a cone's apex has no angle, so it
// takes those of both its neighbours in turn.
std::vector<LoopPoint> MapLoop(const ImplicitSurface& surface, const Window& window,
                               std::span<const Vec3> loop) {
  constexpr double kApexReach = 0.02;  // As a share of the distance to the next point.
  std::vector<LoopPoint> mapped;
  for (const Vec3 point : loop) mapped.push_back({surface.Parameters(point), point});
  if (surface.reversed()) std::ranges::reverse(mapped);
  if (surface.kind() != FaceKind::kCone) return mapped;
  std::vector<LoopPoint> points;
  for (size_t i = 0; i < mapped.size(); ++i) {
    const LoopPoint& after = mapped[(i + 1) % mapped.size()];
    points.push_back(mapped[i]);
    if (mapped[i].uv[1] - window.low[1] > kApexReach * (after.uv[1] - window.low[1])) continue;
    points.back().uv = {mapped[(i + mapped.size() - 1) % mapped.size()].uv[0], window.low[1]};
    points.push_back({{after.uv[0], window.low[1]}, mapped[i].position});
  }
  return points;
}

void CutLoop(const Window& window, std::span<const LoopPoint> loop, std::vector<Stretch>& all) {
  std::vector<Stretch> stretches = {{{loop[0]}}};
  for (size_t i = 1; i <= loop.size(); ++i) AddChord(window, loop[i % loop.size()], stretches);
  if (stretches.size() > 1) {
    Stretch& last = stretches.back();
    last.points.insert(last.points.end(), stretches[0].points.begin() + 1,
                       stretches[0].points.end());
    last.exit_side = stretches[0].exit_side;
    stretches.erase(stretches.begin());
  }
  all.insert(all.end(), stretches.begin(), stretches.end());
}

double Turn(Uv a, Uv b, Uv c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

std::optional<Vec3> FindCrossing(std::span<const Stretch> stretches) {
  std::vector<std::pair<double, const LoopPoint*>> chords;  // By their least u.
  for (const Stretch& stretch : stretches) {
    for (size_t i = 1; i < stretch.points.size(); ++i) {
      const LoopPoint* start = &stretch.points[i - 1];
      chords.emplace_back(std::min(start[0].uv[0], start[1].uv[0]), start);
    }
  }
  std::ranges::stable_sort(chords, {}, [](const auto& chord) { return chord.first; });
  for (size_t i = 0; i < chords.size(); ++i) {
    const LoopPoint* p = chords[i].second;
    const double reach = std::max(p[0].uv[0], p[1].uv[0]);
    for (size_t j = i + 1; j < chords.size() && chords[j].first <= reach; ++j) {
      const LoopPoint* q = chords[j].second;
      if (std::max(p[0].uv[1], p[1].uv[1]) < std::min(q[0].uv[1], q[1].uv[1]) ||
          std::max(q[0].uv[1], q[1].uv[1]) < std::min(p[0].uv[1], p[1].uv[1])) {
        continue;
      }
      const double before = Turn(q[0].uv, q[1].uv, p[0].uv);
      const double after = Turn(q[0].uv, q[1].uv, p[1].uv);
      if (before * after < 0 &&
          Turn(p[0].uv, p[1].uv, q[0].uv) * Turn(p[0].uv, p[1].uv, q[1].uv) < 0) {
        return p[0].position + before / (before - after) * (p[1].position - p[0].position);
      }
    }
  }
  return std::nullopt;
}

// Joins the stretches into polygons along the window's sides (Weiler and Atherton, 1977). False if
// that leads to a side that no face may reach.
bool JoinStretches(const Window& window, std::span<const Stretch> stretches,
                   std::vector<std::vector<Uv>>& polygons) {
  const auto along = [](int side, Uv uv) { return side < 2 ? uv[side] : -uv[side - 2]; };
  std::vector<char> used(stretches.size(), 0);
  for (size_t first = 0; first < stretches.size(); ++first) {
    if (used[first] != 0) continue;
    std::vector<Uv>& polygon = polygons.emplace_back();
    size_t current = first;
    do {
      if (std::exchange(used[current], 1) != 0) return false;
      for (const LoopPoint& point : stretches[current].points) polygon.push_back(point.uv);
      int side = stretches[current].exit_side;
      if (side < 0) break;
      for (current = stretches.size();; side = (side + 1) % 4) {
        if (!window.MayBorder(side)) return false;
        double nearest = INFINITY;
        for (size_t other = 0; other < stretches.size(); ++other) {
          const double place = along(side, stretches[other].points[0].uv);
          if (stretches[other].entry_side == side && place >= along(side, polygon.back()) &&
              place < nearest) {
            std::tie(nearest, current) = std::pair(place, other);
          }
        }
        if (current < stretches.size()) break;
        polygon.push_back(window.CornerAfter(side));
        if (polygon.size() > 4 && polygon.back() == polygon[polygon.size() - 5]) return false;
      }
    } while (current != first);
    polygon.erase(std::unique(polygon.begin(), polygon.end()), polygon.end());
    if (polygon.size() > 1 && polygon.back() == polygon[0]) polygon.pop_back();
    if (polygon.size() < 3) polygons.pop_back();
  }
  return true;
}

double SignedArea(std::span<const Uv> polygon) {
  double area = 0;
  for (size_t i = 2; i < polygon.size(); ++i) area += Turn(polygon[0], polygon[i - 1], polygon[i]);
  return area / 2;
}

bool Encloses(std::span<const Uv> polygon, Uv point) {
  bool inside = false;
  for (size_t i = 0, j = polygon.size() - 1; i < polygon.size(); j = i++) {
    const bool rising = polygon[i][1] > point[1];
    if (rising != (polygon[j][1] > point[1])) {
      inside ^= (Turn(polygon[j], polygon[i], point) > 0) == rising;
    }
  }
  return inside;
}

// Outlines run anticlockwise and lie in no other polygon. Holes lie in exactly one.
bool ProperlyNested(std::span<const std::vector<Uv>> polygons, int most_outlines) {
  int outlines = 0;
  for (const std::vector<Uv>& polygon : polygons) {
    const size_t middle = polygon.size() / 2;
    const Uv probe = {(polygon[middle - 1][0] + polygon[middle][0]) / 2,
                      (polygon[middle - 1][1] + polygon[middle][1]) / 2};
    const auto depth = std::ranges::count_if(
        polygons, [&](const auto& other) { return &other != &polygon && Encloses(other, probe); });
    const bool outline = SignedArea(polygon) > 0;
    if (depth != (outline ? 0 : 1)) return false;
    outlines += outline ? 1 : 0;
  }
  return outlines >= 1 && outlines <= most_outlines;
}

}  // namespace

std::vector<Vec3> EdgePoints(const Curve& curve, bool beside_spline, double tolerance) {
  constexpr int kStepsBesideSpline = 32;
  const int spans = static_cast<int>(curve.knots.Breaks().size()) - 1;
  return ChordPoints(curve, tolerance, beside_spline ? std::max(2, kStepsBesideSpline / spans) : 1);
}

std::vector<std::vector<Vec3>> EdgePoints(const Solid& solid, double tolerance) {
  const auto is_spline = [&](int face) {
    return face != kNoFace && solid.faces[face].surface.kind() == FaceKind::kSpline;
  };
  std::vector<std::vector<Vec3>> points;
  points.reserve(solid.edges.size());
  for (const SolidEdge& edge : solid.edges) {
    points.push_back(
        EdgePoints(edge.curve, is_spline(edge.left) || is_spline(edge.right), tolerance));
    points.back().front() = solid.vertices[edge.from];
    points.back().back() = solid.vertices[edge.to];
  }
  return points;
}

void AppendEdge(std::span<const Vec3> points, bool reversed, std::vector<Vec3>& loop) {
  if (reversed) {
    loop.insert(loop.end(), points.rbegin(), points.rend() - 1);
  } else {
    loop.insert(loop.end(), points.begin(), points.end() - 1);
  }
}

SpaceLoops LoopPoints(const SolidFace& face, std::span<const std::vector<Vec3>> edge_points) {
  SpaceLoops loops;
  for (const EdgeLoop& uses : face.loops) {
    std::vector<Vec3>& loop = loops.emplace_back();
    for (const auto [edge, reversed] : uses) AppendEdge(edge_points[edge], reversed, loop);
  }
  return loops;
}

Curve PolygonCurve(std::span<const Uv> polygon) {
  Curve curve{KnotVector::Even(1, static_cast<int>(polygon.size()), true), Points(2), {}};
  for (const Uv& corner : polygon) curve.control.Append(corner.data());
  return curve;
}

FaceDomain::FaceDomain(const ImplicitSurface& surface, const SpaceLoops& loops) {
  const Window window = WindowOf(surface);
  std::vector<Stretch> stretches;
  for (const std::vector<Vec3>& loop : loops) {
    if (loop.size() < 3) return;
    CutLoop(window, MapLoop(surface, window, loop), stretches);
  }
  crossing_ = FindCrossing(stretches);
  // On a torus no pole can close a loop that goes round, so another must come back.
  const auto exits = [&](int side) {
    return std::ranges::count(stretches, side, &Stretch::exit_side);
  };
  if (window.periodic[0] && window.periodic[1] && (exits(0) != exits(2) || exits(1) != exits(3)))
    return;
  if (!JoinStretches(window, stretches, polygons_)) return;
  // A sphere or torus may have holes and no outline.
  const auto is_hole = [](const std::vector<Uv>& polygon) { return SignedArea(polygon) < 0; };
  if (window.MayBorder(0) && window.MayBorder(2) && std::ranges::all_of(polygons_, is_hole)) {
    polygons_.push_back({window.CornerAfter(0), window.CornerAfter(1), window.CornerAfter(2),
                         window.CornerAfter(3)});
  }
  const int cuts = static_cast<int>(
      std::ranges::count_if(stretches, [](const Stretch& one) { return one.exit_side >= 0; }));
  valid_ = !crossing_ && ProperlyNested(polygons_, std::max(1, cuts));

  Surface trimmed;
  for (const std::vector<Uv>& polygon : polygons_) {
    trimmed.trim_loops.push_back(PolygonCurve(polygon));
    for (const Uv& corner : polygon) {
      low_ = {std::min(low_[0], corner[0]), std::min(low_[1], corner[1])};
      high_ = {std::max(high_[0], corner[0]), std::max(high_[1], corner[1])};
    }
  }
  absl::StatusOr<KnotVector> range =
      KnotVector::Create(1, {low_[1], low_[1], high_[1], high_[1]}, false);
  valid_ &= range.ok();
  if (!range.ok()) return;
  trimmed.v = *std::move(range);
  region_.emplace(trimmed);
}

}  // namespace skerry
