#include "core/curve/polyline.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/cloud/survey.h"

namespace skerry::curve_fit {
namespace {

using PlanePoint = std::array<double, 2>;

std::vector<PlanePoint> OnPrincipalPlane(const Points& points) {
  const PrincipalAxes axes = FindPrincipalAxes(points);
  std::vector<PlanePoint> places(points.size(), {0, 0});
  for (int row = 0; row < points.size(); ++row) {
    for (int axis = 0; axis < 2; ++axis) {
      for (int k = 0; k < points.dimension(); ++k) {
        places[row][axis] += (points[row][k] - axes.centre[k]) * axes.spread.vectors[axis][k];
      }
    }
  }
  return places;
}

// Whether the segments a-b and c-d share a point, to within rounding.
bool SegmentsMeet(PlanePoint a, PlanePoint b, PlanePoint c, PlanePoint d) {
  constexpr double kRounding = 1e-13;
  for (int k = 0; k < 2; ++k) {
    if (std::max(a[k], b[k]) + kRounding < std::min(c[k], d[k]) ||
        std::max(c[k], d[k]) + kRounding < std::min(a[k], b[k])) {
      return false;
    }
  }
  const auto straddle = [](PlanePoint from, PlanePoint to, PlanePoint p, PlanePoint q) {
    const auto side = [&](PlanePoint r) {
      return (to[0] - from[0]) * (r[1] - from[1]) - (to[1] - from[1]) * (r[0] - from[0]);
    };
    return std::min(side(p), side(q)) <= kRounding && std::max(side(p), side(q)) >= -kRounding;
  };
  return straddle(a, b, c, d) && straddle(c, d, a, b);
}

double SquaredDistanceFromChord(const Points& rows, int row, int first, int last) {
  const auto squared = [&](int a, int b) {
    return SquaredDistance(rows[a], rows[b], rows.dimension());
  };
  const double chord = squared(first, last);
  const double along = (squared(first, row) + chord - squared(row, last)) / 2;
  const double share = std::clamp(along / (chord + 1e-300), 0.0, 1.0);
  double sum = 0;
  for (int k = 0; k < rows.dimension(); ++k) {
    sum += Square(rows[row][k] - std::lerp(rows[first][k], rows[last][k], share));
  }
  return sum;
}

// The edges into and out of a vertex.
struct Bend {
  const double* before = nullptr;
  const double* at = nullptr;
  const double* after = nullptr;
};

// The inner product of the two bends' oriented areas: negative if they turn opposite ways.
double AreaProduct(const Bend& p, const Bend& q, int dimension) {
  double ins = 0;
  double outs = 0;
  double in_out = 0;
  double out_in = 0;
  for (int k = 0; k < dimension; ++k) {
    // Second differences span the same areas as the outgoing edges do, with far less cancellation.
    const double p_in = p.at[k] - p.before[k];
    const double q_in = q.at[k] - q.before[k];
    const double p_out = p.after[k] - p.at[k] - p_in;
    const double q_out = q.after[k] - q.at[k] - q_in;
    ins += p_in * q_in;
    outs += p_out * q_out;
    in_out += p_in * q_out;
    out_in += p_out * q_in;
  }
  return ins * outs - in_out * out_in;
}

}  // namespace

double RowDistance(const Points& rows, int a, int b) {
  return std::sqrt(SquaredDistance(rows[a], rows[b], rows.dimension()));
}

double TurnCosine(const Points& rows, int a, int b, int c) {
  const double in = RowDistance(rows, a, b);
  const double out = RowDistance(rows, b, c);
  return (Square(RowDistance(rows, a, c)) - in * in - out * out) / (2 * in * out + 1e-300);
}

Points WithoutRepeats(const Points& rows, bool closed) {
  constexpr double kSamePlace = 1e-12;  // As a loop's ends are, when both come from a formula.
  std::vector<int> kept;
  for (int row = 0; row < rows.size(); ++row) {
    if (kept.empty() || RowDistance(rows, kept.back(), row) > kSamePlace) kept.push_back(row);
  }
  if (closed && kept.size() > 1 && RowDistance(rows, kept.back(), 0) <= kSamePlace) kept.pop_back();
  return rows.Rows(kept);
}

std::vector<double> TurnAngles(const Points& vertices, bool closed) {
  const int count = vertices.size();
  std::vector<double> angles(count, 0);
  for (int i = closed ? 0 : 1; i < (closed ? count : count - 1); ++i) {
    const double cosine = TurnCosine(vertices, (i + count - 1) % count, i, (i + 1) % count);
    angles[i] = std::acos(std::clamp(cosine, -1.0, 1.0));
  }
  return angles;
}

bool IsSimple(const Points& vertices, bool closed) {
  const std::vector<PlanePoint> places = OnPrincipalPlane(vertices);
  const int count = vertices.size();
  for (int a = 0; a < (closed ? count : count - 1); ++a) {
    for (int b = a + 1 == count ? 1 : 0; b + 1 < a; ++b) {
      if (SegmentsMeet(places[a], places[(a + 1) % count], places[b], places[b + 1])) return false;
    }
  }
  return true;
}

int CountEvidentCorners(const Points& vertices, bool closed) {
  constexpr double kLeastTurn = 0.6;
  constexpr double kContrast = 3;
  const std::vector<double> angles = TurnAngles(vertices, closed);
  const int count = vertices.size();
  int corners = 0;
  for (int i = closed ? 0 : 2; i < (closed ? count : count - 2); ++i) {
    const double beside = std::max(angles[(i + count - 1) % count], angles[(i + 1) % count]);
    corners += angles[i] > std::max(kLeastTurn, kContrast * beside) ? 1 : 0;
  }
  return corners;
}

int CountInflections(const Points& vertices, bool closed, double flat) {
  const int count = vertices.size();
  const int dimension = vertices.dimension();
  Bend first;
  Bend last;
  int inflections = 0;
  for (int i = closed ? 0 : 1; i < (closed ? count : count - 1); ++i) {
    const Bend bend{vertices[i > 0 ? i - 1 : count - 1], vertices[i],
                    vertices[i + 1 < count ? i + 1 : 0]};
    const double in = SquaredDistance(bend.before, bend.at, dimension);
    const double out = SquaredDistance(bend.at, bend.after, dimension);
    // The curvature is about the sine of the turn over the mean edge.
    if (AreaProduct(bend, bend, dimension) <= Square(flat) * in * out * (in + out) / 2) continue;
    if (last.at == nullptr) first = bend;
    if (last.at != nullptr && AreaProduct(last, bend, dimension) < 0) ++inflections;
    last = bend;
  }
  if (closed && last.at != nullptr && AreaProduct(last, first, dimension) < 0) ++inflections;
  return inflections;
}

Points Simplify(const Points& vertices, double tolerance) {
  std::vector<int> kept = {0};
  std::vector<int> pending = {vertices.size() - 1};
  while (!pending.empty()) {
    std::pair<double, int> farthest(0, 0);
    for (int row = kept.back() + 1; row < pending.back(); ++row) {
      farthest = std::max(
          farthest, {SquaredDistanceFromChord(vertices, row, kept.back(), pending.back()), row});
    }
    if (farthest.first > Square(tolerance)) {
      pending.push_back(farthest.second);
    } else {
      kept.push_back(pending.back());
      pending.pop_back();
    }
  }
  return vertices.Rows(kept);
}

}  // namespace skerry::curve_fit
