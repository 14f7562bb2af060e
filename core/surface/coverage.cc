#include "core/surface/coverage.h"

#include <algorithm>
#include <cmath>

#include "core/base/points.h"
#include "core/base/statistics.h"

namespace skerry {
namespace {

constexpr int kSpacingNeighbours = 8;
constexpr int kFarthestNeighbour = 48;  // In pixels.
// Random sampling leaves empty discs of up to about 1.3 spacings.
constexpr double kLeastHole = 1.7;

// The median of the sites' radii, or what most of the area has if a few of them cover that.
double SpacingByArea(std::vector<double> radii) {
  constexpr double kShare = 0.35;  // In an even random scan, the sites up to the median cover this.
  constexpr double kPlainlySparser = 1.5;  // A stretch of the parameters explains less.
  if (radii.empty()) return 1;
  std::ranges::sort(radii);
  const double area = Dot(radii.data(), radii.data(), static_cast<int>(radii.size()));
  size_t rank = 0;
  for (double passed = 0; (passed += Square(radii[rank])) < kShare * area;) ++rank;
  const double median = radii[radii.size() / 2];
  return radii[rank] > kPlainlySparser * median ? radii[rank] : median;
}

int PixelOf(double parameter, int count) {
  return std::clamp(static_cast<int>(parameter * count), 0, count - 1);
}

}  // namespace

struct Coverage::Neighbourhood {
  double radius = kFarthestNeighbour;
  bool found = false;
  std::array<int, kSpacingNeighbours> sites{};
};

Coverage::Coverage(const SurfaceFeet& feet, std::array<double, 2> sides, bool closed,
                   double grain) {
  ChooseResolution(feet, sides, grain);
  for (int y = -kFarthestNeighbour; y <= kFarthestNeighbour; ++y) {
    for (int x = -kFarthestNeighbour; x <= kFarthestNeighbour; ++x) {
      if (x * x + y * y <= Square(kFarthestNeighbour)) offsets_.push_back({x, y, x * x + y * y});
    }
  }
  std::stable_sort(offsets_.begin(), offsets_.end(),
                   [](const Offset& a, const Offset& b) { return a.squared < b.squared; });

  // Room for the widest disc that is painted, with an outside beyond it.
  border_ = static_cast<int>(kLeastHole * kFarthestNeighbour) + 2;
  PlaceSites(feet, closed);
  MeasureSpacing();
  covered_.assign(site_at_.size(), 0);
  for (const Site& site : sites_) Paint(site.x, site.y, kLeastHole * site.radius, 1);
  CarveEmptyDiscs();
}

// Feet that share a pixel count once, so rows that repeat, and the crowded points of a scan line,
// make the bitmap no finer.
void Coverage::ChooseResolution(const SurfaceFeet& feet, std::array<double, 2> sides,
                                double grain) {
  constexpr double kPixelsPerSite = 24;
  constexpr double kFewestPixels = 48.0 * 48;
  constexpr double kMostPixels = 360.0 * 360;
  constexpr double kGrainPixels =
      3;  // Even where every pixel holds a foot, so wide a gap is closed.
  constexpr double kWorthCoarsening = 1.3;
  double pixels = std::min(kPixelsPerSite * feet.u.size(), kMostPixels);
  if (grain > 0) pixels = std::min(pixels, sides[0] * sides[1] / Square(grain / kGrainPixels));
  while (true) {
    pixels = std::max(pixels, kFewestPixels);
    width_ =
        static_cast<int>(std::clamp(std::sqrt(pixels * sides[0] / sides[1]), 16.0, pixels / 16));
    height_ = static_cast<int>(pixels / width_);
    std::vector<char> held(static_cast<size_t>(width_) * height_, 0);
    for (size_t i = 0; i < feet.u.size(); ++i) {
      held[PixelOf(feet.v[i], height_) * width_ + PixelOf(feet.u[i], width_)] = 1;
    }
    const double wanted = kPixelsPerSite * static_cast<double>(std::ranges::count(held, 1));
    if (pixels == kFewestPixels || pixels < kWorthCoarsening * wanted) return;
    pixels = wanted;
  }
}

void Coverage::PlaceSites(const SurfaceFeet& feet, bool closed) {
  site_at_.assign(At(-border_, height_ + border_), -1);
  for (size_t i = 0; i < feet.u.size(); ++i) {
    site_at_[At(PixelOf(feet.u[i], width_), PixelOf(feet.v[i], height_))] = 0;
  }
  const int beyond = closed ? border_ : 0;
  for (int y = 0; y < height_; ++y) {
    for (int x = -beyond; x < width_ + beyond; ++x) {
      if (site_at_[At((x % width_ + width_) % width_, y)] < 0) continue;
      site_at_[At(x, y)] = static_cast<int>(sites_.size());
      sites_.push_back({x, y, 0});
    }
  }
}

// The disc that holds the `fewest` nearest sites, and more until they no longer lie in one scan
// line. Given the sites' `radii`, it passes over those of a far denser part.
Coverage::Neighbourhood Coverage::NeighbourhoodOf(int index, int fewest,
                                                  std::span<const double> radii) const {
  constexpr double kLeastRoundness =
      0.08;                           // Of the scatter: its determinant over its trace squared.
  constexpr double kPeerRadii = 2.5;  // Chance seldom sets a site this far from its neighbours.
  Neighbourhood around;
  around.sites.fill(index);
  double xx = 0, xy = 0, yy = 0;
  int found = 0;
  for (size_t k = 1; k < offsets_.size(); ++k) {
    const auto [x, y, squared] = offsets_[k];
    const int other = SiteAt(sites_[index].x + x, sites_[index].y + y);
    if (other < 0 || (!radii.empty() && squared > Square(kPeerRadii * radii[other]))) continue;
    around.sites[found++ % kSpacingNeighbours] = other;
    xx += x * x;
    xy += x * y;
    yy += y * y;
    if (found >= fewest && xx * yy - xy * xy > kLeastRoundness * Square(xx + yy)) {
      return {std::sqrt(squared), true, around.sites};
    }
  }
  return around;
}

// A site's radius is averaged with its neighbours', so that a chance clump does not make a gap
// beside it look like a hole.
void Coverage::MeasureSpacing() {
  // Noise makes a scan line look like a sheet to its nearest few sites, but not to this many.
  constexpr int kLineNeighbours = 32;
  constexpr double kLineRadii = 3;  // On a sheet, four times the sites take twice the radius.
  constexpr int kProbes = 200;
  const int count = static_cast<int>(sites_.size());
  std::vector<double> growth;
  for (int index = 0; index < count; index += count / kProbes + 1) {
    growth.push_back(NeighbourhoodOf(index, kLineNeighbours, {}).radius /
                     NeighbourhoodOf(index, kSpacingNeighbours, {}).radius);
  }
  const int fewest = Quantile(growth, 0.7) > kLineRadii ? kLineNeighbours : kSpacingNeighbours;

  std::vector<Neighbourhood> around(count);
  std::vector<double> radii(count);
  for (int index = 0; index < count; ++index) {
    around[index] = NeighbourhoodOf(index, fewest, {});
    radii[index] = around[index].radius;
  }
  for (int index = 0; index < count; ++index) {
    const auto denser = [&](int other) { return 2 * radii[other] < radii[index]; };
    if (std::ranges::none_of(around[index].sites, denser)) continue;
    // A stray point has no peers.
    if (const Neighbourhood peers = NeighbourhoodOf(index, fewest, radii); peers.found) {
      around[index] = peers;
    }
  }
  for (int index = 0; index < count; ++index) {
    double sum = 0;
    for (const int other : around[index].sites) sum += around[other].radius;
    sites_[index].radius = (around[index].radius + sum / kSpacingNeighbours) / 2;
  }
  spacing_ = SpacingByArea(std::move(radii));
}

const Coverage::Offset& Coverage::ToNearestSite(int x, int y) const {
  return *std::find_if(offsets_.begin(), offsets_.end() - 1,
                       [&](const Offset& to) { return SiteAt(x + to.x, y + to.y) >= 0; });
}

double Coverage::SpacingAlong(const Points& contour) const {
  constexpr int kProbes = 64;
  std::vector<double> radii;
  for (int i = 0; i < contour.size(); i += contour.size() / kProbes + 1) {
    const int x = static_cast<int>(contour[i][0]);
    const int y = static_cast<int>(contour[i][1]);
    const Offset& to = ToNearestSite(x, y);
    const int site = SiteAt(x + to.x, y + to.y);
    radii.push_back(site < 0 ? kFarthestNeighbour : sites_[site].radius);
  }
  return std::min(spacing_, Quantile(std::move(radii), 0.75));
}

// Each pixel that no site reaches is the centre of an empty disc. Those at the rim of an empty
// region clear all that the rest would.
void Coverage::CarveEmptyDiscs() {
  std::vector<Site> discs;
  const auto reached = [this](int x, int y) { return InBitmap(x, y) && covered_[At(x, y)] != 0; };
  for (int y = -border_; y < height_ + border_; ++y) {
    for (int x = -border_; x < width_ + border_; ++x) {
      if (covered_[At(x, y)] != 0 ||
          !(reached(x - 1, y) || reached(x + 1, y) || reached(x, y - 1) || reached(x, y + 1))) {
        continue;
      }
      discs.push_back({x, y, std::sqrt(ToNearestSite(x, y).squared) - margin()});
    }
  }
  for (const Site& disc : discs) Paint(disc.x, disc.y, disc.radius, 0);
}

void Coverage::Paint(int x, int y, double radius, char value) {
  const int reach = static_cast<int>(std::floor(radius));
  for (int row = std::max(y - reach, -border_); row <= std::min(y + reach, height_ + border_ - 1);
       ++row) {
    const int half = static_cast<int>(std::sqrt(radius * radius - Square(row - y)));
    const int left = std::max(x - half, -border_);
    std::fill_n(&covered_[At(left, row)], std::min(x + half + 1, width_ + border_) - left, value);
  }
}

}  // namespace skerry
