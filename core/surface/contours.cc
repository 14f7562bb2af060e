#include "core/surface/contours.h"

#include <algorithm>
#include <array>

namespace skerry {
namespace {

// Follows the edges of pixels, from the lower edge of pixel (x, y) heading along x. Marks each
// pixel whose lower edge it passes.
Points TraceFrom(const Coverage& coverage, int x, int y, std::vector<char>& traced) {
  const std::array<int, 4> start = {x, y, 1, 0};
  Points contour(2);
  int dx = 1, dy = 0;  // The heading; the pixel (x, y) is on the left.
  do {
    if (dx == 1) traced[y * coverage.width() + x] = 1;
    const double middle[2] = {x + 0.5 * (1 + dy), y + 0.5 * (1 - dx)};
    contour.Append(middle);
    if (!coverage.Covers(x + dx, y + dy)) {
      dy = std::exchange(dx, -dy);  // Turn left, round the same pixel.
    } else if (coverage.Covers(x + dx + dy, y + dy - dx)) {
      x += dx + dy;
      y += dy - dx;
      dx = std::exchange(dy, -dx);  // Turn right.
    } else {
      x += dx;
      y += dy;
    }
  } while (std::array{x, y, dx, dy} != start);
  return contour;
}

struct Segment {
  const double* a;
  const double* b;

  double Side(const double* point) const {
    return (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0]);
  }
  bool Parts(const Segment& other) const { return Side(other.a) * Side(other.b) < -1e-30; }
  double Low() const { return std::min(a[0], b[0]); }
  double High() const { return std::max(a[0], b[0]); }
};

}  // namespace

std::vector<Points> TraceContours(const Coverage& coverage) {
  std::vector<char> traced(static_cast<size_t>(coverage.width()) * coverage.height(), 0);
  std::vector<Points> contours;
  for (int y = 0; y < coverage.height(); ++y) {
    for (int x = 0; x < coverage.width(); ++x) {
      if (coverage.Covers(x, y) && !coverage.Covers(x, y - 1) &&
          traced[y * coverage.width() + x] == 0) {
        contours.push_back(TraceFrom(coverage, x, y, traced));
      }
    }
  }
  return contours;
}

double SignedArea(const Points& polygon) {
  double area = 0;
  for (int i = 0; i < polygon.size(); ++i) {
    const double* next = polygon[(i + 1) % polygon.size()];
    area += (polygon[i][0] * next[1] - polygon[i][1] * next[0]) / 2;
  }
  return area;
}

bool AnyCross(std::span<const Points> polygons) {
  std::vector<Segment> segments;
  for (const Points& polygon : polygons) {
    for (int i = 0; i < polygon.size(); ++i) {
      segments.push_back({polygon[i], polygon[(i + 1) % polygon.size()]});
    }
  }
  std::sort(segments.begin(), segments.end(),
            [](const Segment& a, const Segment& b) { return a.Low() < b.Low(); });
  for (auto first = segments.begin(); first != segments.end(); ++first) {
    for (auto second = first + 1; second != segments.end() && second->Low() <= first->High();
         ++second) {
      if (first->Parts(*second) && second->Parts(*first)) return true;
    }
  }
  return false;
}

}  // namespace skerry
