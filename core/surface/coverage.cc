#include "core/surface/coverage.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/points.h"
#include "core/base/statistics.h"

namespace skerry {
namespace {

constexpr int kSpacingNeighbours = 8;
constexpr int kFarthestNeighbour = 48;  // In pixels.
// Random sampling leaves empty discs of up to about 1.3 spacings.
constexpr double kLeastHole = 1.7;

}  // namespace

Coverage::Coverage(const SurfaceFeet& feet, std::array<double, 2> sides, bool closed) {
  const double count = std::max<double>(1, feet.u.size());
  const double pixels = std::clamp(24 * count, 48.0 * 48, 360.0 * 360);
  width_ = static_cast<int>(std::clamp(std::sqrt(pixels * sides[0] / sides[1]), 16.0, pixels / 16));
  height_ = static_cast<int>(pixels / width_);
  const double even_spacing = std::sqrt(kSpacingNeighbours * pixels / (std::numbers::pi * count));
  border_ = std::min(static_cast<int>(8 + 4 * even_spacing), 2 * kFarthestNeighbour);
  for (int y = -kFarthestNeighbour; y <= kFarthestNeighbour; ++y) {
    for (int x = -kFarthestNeighbour; x <= kFarthestNeighbour; ++x) {
      if (x * x + y * y <= Square(kFarthestNeighbour)) offsets_.push_back({x, y, x * x + y * y});
    }
  }
  std::stable_sort(offsets_.begin(), offsets_.end(),
                   [](const Offset& a, const Offset& b) { return a.squared < b.squared; });

  std::vector<Site> sites = PlaceSites(feet, closed);
  MeasureSpacing(sites);
  covered_.assign(site_at_.size(), 0);
  for (const Site& site : sites) {
    Paint(site.x, site.y, std::min(kLeastHole * site.radius, border_ - 2.0), 1);
  }
  CarveEmptyDiscs();
}

std::vector<Coverage::Site> Coverage::PlaceSites(const SurfaceFeet& feet, bool closed) {
  site_at_.assign(At(-border_, height_ + border_), -1);
  for (size_t i = 0; i < feet.u.size(); ++i) {
    site_at_[At(std::clamp(static_cast<int>(feet.u[i] * width_), 0, width_ - 1),
                std::clamp(static_cast<int>(feet.v[i] * height_), 0, height_ - 1))] = 0;
  }
  std::vector<Site> sites;
  const int beyond = closed ? border_ : 0;
  for (int y = 0; y < height_; ++y) {
    for (int x = -beyond; x < width_ + beyond; ++x) {
      if (site_at_[At((x % width_ + width_) % width_, y)] < 0) continue;
      site_at_[At(x, y)] = static_cast<int>(sites.size());
      sites.push_back({x, y, 0});
    }
  }
  return sites;
}

// A site's radius holds eight others, and more until they no longer lie in one scan line. It is
// then averaged with theirs, so that a chance clump does not make a gap beside it look like a hole.
void Coverage::MeasureSpacing(std::vector<Site>& sites) {
  std::vector<std::array<int, kSpacingNeighbours>> neighbours(sites.size());
  std::vector<double> radii(sites.size(), kFarthestNeighbour);
  for (int index = 0; index < sites.size(); ++index) {
    neighbours[index].fill(index);
    double xx = 0, xy = 0, yy = 0;
    int found = 0;
    for (size_t k = 1; k < offsets_.size(); ++k) {
      const auto [x, y, squared] = offsets_[k];
      if (!InBitmap(sites[index].x + x, sites[index].y + y)) continue;
      const int other = site_at_[At(sites[index].x + x, sites[index].y + y)];
      if (other < 0) continue;
      neighbours[index][found++ % kSpacingNeighbours] = other;
      xx += x * x;
      xy += x * y;
      yy += y * y;
      if (found >= kSpacingNeighbours && xx * yy - xy * xy > 0.08 * Square(xx + yy)) {
        radii[index] = std::sqrt(squared);
        break;
      }
    }
  }
  for (int index = 0; index < sites.size(); ++index) {
    double sum = 0;
    for (const int other : neighbours[index]) sum += radii[other];
    sites[index].radius = (radii[index] + sum / kSpacingNeighbours) / 2;
  }
  spacing_ = Quantile(std::move(radii), 0.5);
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
      const auto nearest =
          std::find_if(offsets_.begin(), offsets_.end() - 1, [&](const Offset& to) {
            return InBitmap(x + to.x, y + to.y) && site_at_[At(x + to.x, y + to.y)] >= 0;
          });
      discs.push_back({x, y, std::sqrt(nearest->squared) - margin()});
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
