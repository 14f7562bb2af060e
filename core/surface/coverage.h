// The region of a patch's parameters that a cloud covers, as a bitmap.
#pragma once

#include <array>
#include <vector>

#include "core/kernel/surface_cells.h"

namespace skerry {

// Pixel (x, y) is the square from (x / width, y / height) in (u, v). Pixels are about square on the
// surface.
class Coverage {
 public:
  // The cloud's alpha hull, a little widened: a place is empty if it lies in a disc that holds no
  // foot and is too large to be a gap in the sampling nearby. u wraps round if `closed`.
  Coverage(const SurfaceFeet& feet, std::array<double, 2> sides, bool closed);

  int width() const { return width_; }
  int height() const { return height_; }
  bool Covers(int x, int y) const {
    return x >= 0 && x < width_ && y >= 0 && y < height_ && covered_[At(x, y)] != 0;
  }
  // In pixels: the typical radius that holds a foot's eight nearest neighbours.
  double spacing() const { return spacing_; }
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

  // The bitmaps have a border, so that there is an outside.
  size_t At(int x, int y) const {
    return static_cast<size_t>(y + border_) * (width_ + 2 * border_) + x + border_;
  }
  bool InBitmap(int x, int y) const {
    return x >= -border_ && x < width_ + border_ && y >= -border_ && y < height_ + border_;
  }
  std::vector<Site> PlaceSites(const SurfaceFeet& feet, bool closed);
  void MeasureSpacing(std::vector<Site>& sites);
  void CarveEmptyDiscs();
  void Paint(int x, int y, double radius, char value);

  int width_;
  int height_;
  int border_;
  double spacing_ = 1;
  std::vector<Offset> offsets_;  // Nearest first.
  std::vector<int> site_at_;     // -1 where a pixel holds no foot.
  std::vector<char> covered_;
};

}  // namespace skerry
