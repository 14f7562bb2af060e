// The region of a patch's parameters that a cloud covers, as a bitmap.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/points.h"
#include "core/kernel/surface_cells.h"

namespace skerry {

// Pixel (x, y) is the square from (x / width, y / height) in (u, v). Pixels are about square on the
// surface.
class Coverage {
 public:
  // The cloud's alpha hull, a little widened: a place is empty if it lies in a disc that holds no
  // foot and is too large to be a gap in the sampling nearby. u wraps round if `closed`. No
  // gap as narrow as the length `grain` is empty.
  Coverage(const SurfaceFeet& feet, std::array<double, 2> sides, bool closed, double grain = 0);

  int width() const { return width_; }
  int height() const { return height_; }
  bool Covers(int x, int y) const {
    return x >= 0 && x < width_ && y >= 0 && y < height_ && covered_[At(x, y)] != 0;
  }
  // In pixels: the radius that holds a foot's eight nearest neighbours, in most of the region.
  double spacing() const { return spacing_; }
  // The same, or less where a contour, in pixels, runs through a denser part.
  double SpacingAlong(const Points& contour) const;
  // In pixels: how far the region reaches past the outermost feet.
  double margin() const { return 1.3 + 0.12 * spacing_; }

 private:
  struct Offset {
    int x, y, squared;
  };
  struct Site {
    int x, y;
    double radius;
  };
  struct Neighbourhood;

  // The bitmaps have a border, so that there is an outside.
  size_t At(int x, int y) const {
    return static_cast<size_t>(y + border_) * (width_ + 2 * border_) + x + border_;
  }
  bool InBitmap(int x, int y) const {
    return x >= -border_ && x < width_ + border_ && y >= -border_ && y < height_ + border_;
  }
  int SiteAt(int x, int y) const { return InBitmap(x, y) ? site_at_[At(x, y)] : -1; }
  // The last offset, if no site is within reach.
  const Offset& ToNearestSite(int x, int y) const;
  void ChooseResolution(const SurfaceFeet& feet, std::array<double, 2> sides, double grain);
  void PlaceSites(const SurfaceFeet& feet, bool closed);
  Neighbourhood NeighbourhoodOf(int index, int fewest, std::span<const double> radii) const;
  void MeasureSpacing();
  void CarveEmptyDiscs();
  void Paint(int x, int y, double radius, char value);

  int width_ = 0;
  int height_ = 0;
  int border_ = 0;
  double spacing_ = 1;
  std::vector<Offset> offsets_;  // Nearest first.
  std::vector<Site> sites_;
  std::vector<int> site_at_;  // -1 where a pixel holds no foot.
  std::vector<char> covered_;
};

}  // namespace skerry
