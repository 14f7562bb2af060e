#include "core/kernel/curve_capsules.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace skerry {
namespace {

// A piece is straight enough for Newton's method when its Bezier points lie this close, as a share
// of its chord, to evenly spaced points on that chord.
constexpr double kStraightness = 0.04;
constexpr int kMostHalvings = 9;
constexpr double kFarAway = 1e150;  // Where unused capsules lie.

struct Capsule {
  std::vector<double> start;
  std::vector<double> end;
  double radius = 0;
};

double DistanceToChord(const double* point, const Capsule& capsule) {
  const int dimension = static_cast<int>(capsule.start.size());
  double along = 0;
  for (int k = 0; k < dimension; ++k) {
    along += (point[k] - capsule.start[k]) * (capsule.end[k] - capsule.start[k]);
  }
  const double length = SquaredDistance(capsule.start.data(), capsule.end.data(), dimension);
  const double s = length > 0 ? std::clamp(along / length, 0.0, 1.0) : 0;
  double squared = 0;
  for (int k = 0; k < dimension; ++k) {
    squared += Square(point[k] - capsule.start[k] - s * (capsule.end[k] - capsule.start[k]));
  }
  return std::sqrt(squared);
}

// The polynomials of `piece` from `low` to `high`, as polynomials from 0 to 1.
std::vector<double> Restrict(const CurvePieces& spans, int piece, double low, double high) {
  const int order = spans.order;
  std::vector<double> part(spans[piece], spans[piece] + spans.axes() * order);
  for (int axis = 0; axis < spans.axes(); ++axis) {
    double* c = &part[axis * order];
    double scale = 1;
    for (int i = 0; i < order; ++i, scale *= high - low) {
      for (int j = order - 2; j >= i; --j) c[j] += low * c[j + 1];
      c[i] *= scale;
    }
  }
  return part;
}

// The Cartesian Bezier points, whose hull holds the piece.
Points BezierPoints(const CurvePieces& spans, std::vector<double> part) {
  const int order = spans.order;
  for (int axis = 0; axis < spans.axes(); ++axis) {
    double* c = &part[axis * order];
    double binomial = 1;
    for (int i = 1; i < order; ++i) c[i] /= binomial *= static_cast<double>(order - i) / i;
    for (int pass = 1; pass < order; ++pass) {
      for (int i = order - 1; i >= pass; --i) c[i] += c[i - 1];
    }
  }
  Points hull(spans.dimension, order);
  for (int i = 0; i < order; ++i) {
    const double weight = spans.rational ? part[spans.dimension * order + i] : 1;
    for (int k = 0; k < spans.dimension; ++k) hull[i][k] = part[k * order + i] / weight;
  }
  return hull;
}

bool IsStraight(const CurvePieces& spans, const std::vector<double>& part, const Points& hull) {
  const int last = hull.size() - 1;
  const double allowed =
      Square(kStraightness) * SquaredDistance(hull[0], hull[last], spans.dimension);
  for (int i = 1; i < last; ++i) {
    double squared = 0;
    for (int k = 0; k < spans.dimension; ++k) {
      squared += Square(hull[i][k] - hull[0][k] - (hull[last][k] - hull[0][k]) * i / last);
    }
    if (squared > allowed) return false;
  }
  if (!spans.rational) return true;
  const double* weight = &part[spans.dimension * spans.order];
  return std::all_of(weight + 1, weight + spans.order,
                     [&](double c) { return std::abs(c) < 4 * kStraightness * weight[0]; });
}

void AppendStraightParts(const CurvePieces& spans, int piece, double low, double high, int halvings,
                         CurvePieces& parts, std::vector<Capsule>& capsules) {
  const std::vector<double> part = Restrict(spans, piece, low, high);
  const Points hull = BezierPoints(spans, part);
  if (halvings < kMostHalvings && !IsStraight(spans, part, hull)) {
    const double middle = (low + high) / 2;
    AppendStraightParts(spans, piece, low, middle, halvings + 1, parts, capsules);
    AppendStraightParts(spans, piece, middle, high, halvings + 1, parts, capsules);
    return;
  }
  parts.breaks.push_back(spans.Parameter(piece, high));
  parts.coefficients.insert(parts.coefficients.end(), part.begin(), part.end());
  Capsule capsule{{hull[0], hull[1]}, {hull[spans.order - 1], hull[spans.order]}};
  for (int i = 1; i + 1 < spans.order; ++i) {
    capsule.radius = std::max(capsule.radius, DistanceToChord(hull[i], capsule));
  }
  capsules.push_back(std::move(capsule));
}

std::vector<Capsule> Enclose(const std::vector<Capsule>& children) {
  std::vector<Capsule> parents;
  for (size_t begin = 0; begin < children.size(); begin += CapsuleTree::kFanOut) {
    const size_t end = std::min(children.size(), begin + CapsuleTree::kFanOut);
    Capsule parent{children[begin].start, children[end - 1].end};
    for (size_t i = begin; i < end; ++i) {
      const double reach = std::max(DistanceToChord(children[i].start.data(), parent),
                                    DistanceToChord(children[i].end.data(), parent));
      parent.radius = std::max(parent.radius, reach + children[i].radius);
    }
    parents.push_back(std::move(parent));
  }
  return parents;
}

std::vector<double> LayOut(const std::vector<Capsule>& capsules, int dimension, int node_size) {
  constexpr int kFanOut = CapsuleTree::kFanOut;
  const size_t nodes = (capsules.size() + kFanOut - 1) / kFanOut;
  std::vector<double> level(nodes * node_size, 0);
  for (size_t i = 0; i < nodes * kFanOut; ++i) {
    double* column = &level[i / kFanOut * node_size + i % kFanOut];
    double* axes = column + CapsuleTree::kStartAndChord * kFanOut;
    if (i >= capsules.size()) {
      axes[0] = kFarAway;
      continue;
    }
    const Capsule& capsule = capsules[i];
    const double length = SquaredDistance(capsule.start.data(), capsule.end.data(), dimension);
    column[CapsuleTree::kRadius * kFanOut] = capsule.radius;
    column[CapsuleTree::kInverseSquaredLength * kFanOut] = std::isnormal(length) ? 1 / length : 0;
    for (int k = 0; k < dimension; ++k) {
      axes[2 * k * kFanOut] = capsule.start[k];
      axes[(2 * k + 1) * kFanOut] = capsule.end[k] - capsule.start[k];
    }
  }
  return level;
}

}  // namespace

CapsuleTree::CapsuleTree(const Curve& curve) {
  CurvePieces spans;
  Tabulate(curve, spans);
  pieces = {spans.dimension, spans.order, spans.rational, spans.closed, {spans.breaks[0]}, {}};
  std::vector<Capsule> capsules;
  for (int piece = 0; piece < spans.size(); ++piece) {
    AppendStraightParts(spans, piece, 0, 1, 0, pieces, capsules);
  }
  do {
    levels.push_back(LayOut(capsules, pieces.dimension, NodeSize()));
    capsules = Enclose(capsules);
  } while (capsules.size() > 1);
}

}  // namespace skerry
