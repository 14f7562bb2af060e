#include "client/formats/readers/airfoil.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "client/formats/readers/errors.h"
#include "core/base/statistics.h"

namespace skerry::reading {
namespace {

constexpr int kFewestSidePoints = 4;

// Whether x runs along a chord of 1 or of 100 from row `nose` to row `tail`, which may lie before
// it. A round nose or a drooped tail may turn back a little.
bool RunsAlongChord(const Points& points, int nose, int tail) {
  if (std::abs(tail - nose) + 1 < kFewestSidePoints) return false;
  const double chord = points[tail][0] > 10 ? 100 : 1;
  if (std::abs(points[nose][0]) > 0.05 * chord || std::abs(points[tail][0] - chord) > 0.1 * chord) {
    return false;
  }
  const int step = tail > nose ? 1 : -1;
  double farthest = points[nose][0];
  for (int row = nose; row != tail; row += step) {
    if (points[row][0] < farthest - 0.005 * chord) return false;
    farthest = std::max(farthest, points[row][0]);
  }
  return true;
}

bool IsSideCount(double value) {
  return value >= kFewestSidePoints && value < 1e6 && value == std::floor(value);
}

bool IsSelig(const Points& points) {
  int nose = 0;
  for (int row = 1; row < points.size(); ++row) {
    if (points[row][0] < points[nose][0]) nose = row;
  }
  return RunsAlongChord(points, nose, 0) && RunsAlongChord(points, nose, points.size() - 1);
}

// Row 0 holds the counts. Each side runs from the nose to the tail.
Points JoinSides(const Points& points, int upper) {
  std::vector<int> rows = Indices(points.size());
  std::reverse(rows.begin() + 1, rows.begin() + 1 + upper);
  if (SquaredDistance(points[1], points[1 + upper], 2) == 0) rows.erase(rows.begin() + upper);
  return points.Rows(std::span(rows).subspan(1));
}

}  // namespace

absl::Status RecogniseAirfoil(CloudFile& cloud) {
  const Points& points = cloud.points;
  if (points.dimension() != 2 || points.empty()) return absl::OkStatus();
  if (IsSideCount(points[0][0]) && IsSideCount(points[0][1]) && points[0][0] < points.size() &&
      RunsAlongChord(points, 1, points[0][0])) {
    const int upper = points[0][0];
    const int claimed = upper + points[0][1];
    if (claimed >= points.size()) return CutShort("airfoil points", claimed, points.size() - 1);
    if (!RunsAlongChord(points, upper + 1, points.size() - 1)) return absl::OkStatus();
    cloud.points = JoinSides(points, upper);
    cloud.format = "airfoil, Lednicer";
  } else if (IsSelig(points)) {
    cloud.format = "airfoil, Selig";
  } else {
    return absl::OkStatus();
  }
  cloud.columns = {"x", "y"};
  cloud.ordered = true;
  cloud.closed = SquaredDistance(points[0], points[points.size() - 1], 2) == 0;
  cloud.notices.clear();  // They were doubts about the title.
  return absl::OkStatus();
}

}  // namespace skerry::reading
