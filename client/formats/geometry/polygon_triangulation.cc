// Bowyer and Watson's insertion, then Anglada's insertion of the sides (1997). Coordinates are
// rounded to integers, so that the predicates are exact.
#include "client/formats/geometry/polygon_triangulation.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <map>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

namespace skerry {
namespace {

// With the enclosing triangle, differences stay below 2^30, so an in-circle test fits 128 bits.
constexpr int64_t kLatticeSize = int64_t{1} << 26;

class PlaneTriangulation {
 public:
  using Site = std::array<int64_t, 2>;

  // Starts with one triangle around the sites, whose corners are numbered after them.
  explicit PlaneTriangulation(std::vector<Site> sites)
      : sites_(std::move(sites)), outer_(static_cast<int>(sites_.size())), spokes_(outer_ + 3) {
    sites_.push_back({-2 * kLatticeSize, -2 * kLatticeSize});
    sites_.push_back({8 * kLatticeSize, -2 * kLatticeSize});
    sites_.push_back({-2 * kLatticeSize, 8 * kLatticeSize});
    apexes_.reserve(6 * sites_.size());
    Add(outer_, outer_ + 1, outer_ + 2);
  }

  // Requires a site in a new place, and that no side has been inserted yet.
  void InsertSite(int site) {
    const auto [a, b, c] = Locate(site);
    Remove(a, b, c);
    std::vector<Link> rim = {{a, b}, {b, c}, {c, a}};
    while (!rim.empty()) {
      const auto [from, to] = rim.back();
      rim.pop_back();
      const int beyond = Apex(to, from);
      if (beyond >= 0 && InCircle(to, from, beyond, site)) {
        Remove(to, from, beyond);
        rim.insert(rim.end(), {{from, beyond}, {beyond, to}});
      } else {
        Add(site, from, to);
      }
    }
  }

  // False if it crosses an earlier side.
  bool InsertSide(int from, int to) {
    while (from != to) {
      const int reached = Advance(from, to);
      if (reached < 0) return false;
      sides_[std::minmax(from, reached)] ^= true;
      from = reached;
    }
    return true;
  }

  std::vector<std::array<int, 3>> Enclosed() const {
    std::vector<std::array<int, 3>> triangles;
    absl::flat_hash_set<Link> seen;
    std::vector<std::pair<Link, bool>> pending = {{{outer_, outer_ + 1}, false}};
    while (!pending.empty()) {
      const auto [link, inside] = pending.back();
      pending.pop_back();
      const std::array<int, 3> corners = {link.first, link.second, Apex(link.first, link.second)};
      if (corners[2] < 0 || seen.contains(link)) continue;
      if (inside) triangles.push_back(corners);
      for (int k = 0; k < 3; ++k) {
        const int next = corners[(k + 1) % 3];
        seen.insert({corners[k], next});
        const auto side = sides_.find(Link(std::minmax(corners[k], next)));
        pending.push_back({{next, corners[k]}, inside != (side != sides_.end() && side->second)});
      }
    }
    return triangles;
  }

 private:
  using Link = std::pair<int, int>;

  // Positive if c lies to the left of the line from a to b.
  int64_t Orientation(int a, int b, int c) const {
    return (sites_[b][0] - sites_[a][0]) * (sites_[c][1] - sites_[a][1]) -
           (sites_[b][1] - sites_[a][1]) * (sites_[c][0] - sites_[a][0]);
  }

  bool InCircle(int a, int b, int c, int site) const {
    const auto lift = [&](int corner) -> __int128_t {
      const int64_t x = sites_[corner][0] - sites_[site][0];
      const int64_t y = sites_[corner][1] - sites_[site][1];
      return x * x + y * y;
    };
    return lift(a) * Orientation(site, b, c) + lift(b) * Orientation(site, c, a) +
               lift(c) * Orientation(site, a, b) >
           0;
  }

  // The third corner of the triangle to the left of a link, or -1.
  int Apex(int from, int to) const {
    const auto found = apexes_.find(Link(from, to));
    return found == apexes_.end() ? -1 : found->second;
  }

  void Add(int a, int b, int c) {
    for (const auto& [from, to, apex] : {std::array{a, b, c}, {b, c, a}, {c, a, b}}) {
      apexes_[{from, to}] = apex;
      spokes_[from] = to;
    }
    latest_ = a;
  }

  void Remove(int a, int b, int c) {
    for (const Link& link : {Link(a, b), Link(b, c), Link(c, a)}) apexes_.erase(link);
  }

  std::array<int, 3> Locate(int site) const {
    int a = latest_;
    int b = spokes_[a];
    if (Orientation(a, b, site) < 0) std::swap(a, b);
    while (true) {
      const int c = Apex(a, b);
      if (Orientation(b, c, site) < 0) {
        a = c;
      } else if (Orientation(c, a, site) < 0) {
        b = c;
      } else {
        return {a, b, c};
      }
    }
  }

  // Links `from` to the next site on the way to `to`, and returns that; or -1 at a crossing.
  int Advance(int from, int to) {
    int right = spokes_[from];
    int left = Apex(from, right);
    while (Orientation(from, to, right) > 0 || Orientation(from, to, left) <= 0) {
      right = std::exchange(left, Apex(from, left));
    }
    if (Orientation(from, to, right) == 0) return right;
    Remove(from, right, left);
    std::vector<int> lefts = {left};
    std::vector<int> rights = {right};
    while (!sides_.contains(Link(std::minmax(lefts.back(), rights.back())))) {
      const int next = Apex(lefts.back(), rights.back());
      Remove(lefts.back(), rights.back(), next);
      if (const int64_t side = Orientation(from, to, next); side != 0) {
        (side > 0 ? lefts : rights).push_back(next);
        continue;
      }
      std::ranges::reverse(rights);
      Fill(from, next, lefts);
      Fill(next, from, rights);
      return next;
    }
    return -1;
  }

  // Triangulates the gap between a link and the chain of sites that runs along its left.
  void Fill(int from, int to, std::span<const int> chain) {
    if (chain.empty()) return;
    size_t apex = 0;
    for (size_t i = 1; i < chain.size(); ++i) {
      if (InCircle(from, to, chain[apex], chain[i])) apex = i;
    }
    Add(from, to, chain[apex]);
    Fill(from, chain[apex], chain.first(apex));
    Fill(chain[apex], to, chain.subspan(apex + 1));
  }

  std::vector<Site> sites_;
  int outer_;
  std::vector<int> spokes_;  // For each site, one that it is linked to.
  int latest_ = 0;
  absl::flat_hash_map<Link, int> apexes_;
  absl::flat_hash_map<Link, bool> sides_;  // Whether an odd number of them run there.
};

}  // namespace

std::optional<std::vector<std::array<int, 3>>> TriangulatePolygons(
    std::span<const std::array<double, 2>> points, std::span<const std::vector<int>> polygons) {
  std::array<double, 2> low = {INFINITY, INFINITY};
  double extent = 0;
  for (const int k : {0, 1}) {
    for (const auto& point : points) low[k] = std::min(low[k], point[k]);
    for (const auto& point : points) {
      if (!std::isfinite(point[k])) return std::nullopt;
      extent = std::max(extent, point[k] - low[k]);
    }
  }
  if (!std::isnormal(extent)) return std::nullopt;
  std::vector<PlaneTriangulation::Site> sites;
  std::map<PlaneTriangulation::Site, int> first_there;
  std::vector<int> merged;
  for (const auto& [x, y] : points) {
    sites.push_back({std::llround((x - low[0]) / extent * kLatticeSize),
                     std::llround((y - low[1]) / extent * kLatticeSize)});
    merged.push_back(first_there.try_emplace(sites.back(), merged.size()).first->second);
  }
  PlaneTriangulation triangulation(std::move(sites));
  // From coarse to fine: in their own order, each point of a line would undo a wide fan.
  for (size_t stride = std::bit_ceil(points.size()); stride > 0; stride /= 2) {
    for (size_t site = stride - 1; site < points.size(); site += 2 * stride) {
      if (merged[site] == site) triangulation.InsertSite(merged[site]);
    }
  }
  for (const std::vector<int>& polygon : polygons) {
    for (size_t i = 0; i < polygon.size(); ++i) {
      const int next = polygon[(i + 1) % polygon.size()];
      if (!triangulation.InsertSide(merged[polygon[i]], merged[next])) return std::nullopt;
    }
  }
  return triangulation.Enclosed();
}

}  // namespace skerry
