#include "client/formats/geometry/parts.h"

#include "client/formats/geometry/sampling.h"

namespace skerry {
namespace {

bool Surrounds(const Points& loop, const double* point) {
  bool inside = false;
  for (int i = 1; i < loop.size(); ++i) {
    const double* a = loop[i - 1];
    const double* b = loop[i];
    if ((a[1] > point[1]) == (b[1] > point[1])) continue;
    inside ^= point[0] < a[0] + (point[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
  }
  return inside;
}

bool HoldsBox(const Bounds& outer, const Bounds& inner) {
  return outer.low.x <= inner.low.x && outer.low.y <= inner.low.y && outer.high.x >= inner.high.x &&
         outer.high.y >= inner.high.y && outer.Diagonal() > inner.Diagonal();
}

}  // namespace

std::vector<std::vector<int>> PartsOf(const std::vector<Curve>& curves,
                                      const std::vector<Points>& polylines) {
  const int count = static_cast<int>(curves.size());
  std::vector<Bounds> boxes(count);
  for (int i = 0; i < count; ++i) boxes[i].Include(polylines[i]);
  std::vector<int> holders(count, -1);  // For each hole, the smallest loop around it.
  for (int inner = 0; inner < count; ++inner) {
    int depth = 0;
    int& holder = holders[inner];
    for (int outer = 0; outer < count && curves[inner].closed(); ++outer) {
      if (!HoldsBox(boxes[outer], boxes[inner]) || !curves[outer].closed() ||
          !Surrounds(polylines[outer], polylines[inner][0])) {
        continue;
      }
      ++depth;
      if (holder < 0 || boxes[outer].Diagonal() < boxes[holder].Diagonal()) holder = outer;
    }
    if (depth % 2 == 0) holder = -1;
  }
  std::vector<std::vector<int>> parts(count);
  for (int i = 0; i < count; ++i) {
    std::vector<int>& part = parts[holders[i] < 0 ? i : holders[i]];
    part.insert(holders[i] < 0 ? part.begin() : part.end(), i);
  }
  std::erase(parts, std::vector<int>());
  return parts;
}

std::vector<Segment> SegmentsIn(const Result& result, const Curve& curve) {
  return result.settings.method == kArcsMethod ? SegmentsOf(curve) : std::vector<Segment>();
}

}  // namespace skerry
