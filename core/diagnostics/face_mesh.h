#pragma once

#include <array>
#include <vector>

#include "core/base/points.h"
#include "core/spline/surface.h"

namespace skerry::diagnostics {

// A trimmed face as the quadrilaterals of a grid of some thousands, whose centres it keeps.
class FaceMesh {
 public:
  struct Facet {
    int i = 0;  // Its place in the grid, along u.
    int j = 0;
    std::array<Vec3, 4> corners;  // Anticlockwise.
    Vec3 normal;                  // A unit vector.
    double area = 0;
  };

  explicit FaceMesh(const Surface& surface);

  const std::vector<Facet>& facets() const { return facets_; }
  const Points& centres() const { return centres_; }  // One for each facet.
  double area() const { return area_; }

  // How many steps of the grid part two facets, in the direction that has more, and round a seam.
  int Steps(const Facet& a, const Facet& b) const;
  // The facet at (i, j), which may be one step past the grid; or -1.
  int At(int i, int j) const;

 private:
  int rows_ = 0;
  int columns_ = 0;
  bool closed_ = false;
  std::vector<int> facet_at_;
  std::vector<Facet> facets_;
  Points centres_{3};
  double area_ = 0;
};

// The connected parts of the face, less the specks.
int CountPieces(const FaceMesh& mesh);

}  // namespace skerry::diagnostics
