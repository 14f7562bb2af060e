#include "core/fair/runs.h"

#include <algorithm>
#include <cmath>

namespace skerry::fairing {
namespace {

constexpr int kMargin = 6;  // How far a run reaches past each of its cuts.
constexpr int kShortestCut = 3 * kMargin;

int BlurReach(int count) { return std::clamp(count / 30, 2, 8); }

// Towards the centre of the circle through three points, and as long as its curvature.
std::vector<double> CurvatureVector(const double* a, const double* b, const double* c,
                                    int dimension) {
  const double before = std::sqrt(SquaredDistance(a, b, dimension));
  const double after = std::sqrt(SquaredDistance(b, c, dimension));
  const double chord = std::sqrt(SquaredDistance(a, c, dimension));
  std::vector<double> turn(dimension, 0.0);
  if (before * after * chord == 0) return turn;
  for (int k = 0; k < dimension; ++k) turn[k] = (c[k] - b[k]) / after - (b[k] - a[k]) / before;
  // |turn| is 2 sin(angle / 2), and the curvature is 2 sin(angle) / chord.
  const double half_cosine =
      std::sqrt(std::max(0.0, 1 - Dot(turn.data(), turn.data(), dimension) / 4));
  for (double& part : turn) part *= 2 * half_cosine / chord;
  return turn;
}

Run RunBetween(const Sequence& sequence, int from, int to) {
  if (sequence.closed) return {from - kMargin, to + kMargin};
  return {std::max(from - kMargin, 0), std::min(to + kMargin, sequence.points.size())};
}

// Rises from 0 to 1 over an overlap. It stays 0 for the outermost points, whose run has no
// neighbour beyond them to hold them in line.
double FadeIn(int steps_inside) {
  const double x = std::clamp((steps_inside - 0.5) / (2 * kMargin - 2), 0.0, 1.0);
  return x * x * (3 - 2 * x);
}

}  // namespace

Points Blurred(const Sequence& sequence) {
  const Points& points = sequence.points;
  const int count = points.size();
  Points blurred(points.dimension(), count);
  for (int i = 0; i < count; ++i) {
    const int reach =
        std::min(BlurReach(count), sequence.closed ? count : std::min(i, count - 1 - i));
    for (int offset = -reach; offset <= reach; ++offset) {
      const double weight = (reach + 1 - std::abs(offset)) / Square(reach + 1);
      for (int k = 0; k < points.dimension(); ++k) {
        blurred[i][k] += weight * points[Around(i + offset, count)][k];
      }
    }
  }
  return blurred;
}

std::vector<int> FeaturePoints(const Points& points, int stride) {
  const int dimension = points.dimension();
  Points bends(dimension);
  for (int i = stride; i + stride < points.size(); ++i) {
    bends.Append(
        CurvatureVector(points[i - stride], points[i], points[i + stride], dimension).data());
  }
  const auto strength = [&](int i) { return Dot(bends[i], bends[i], dimension); };
  std::vector<int> features;
  for (int i = stride; i + stride < bends.size(); ++i) {
    bool highest = true;
    bool lowest = true;
    for (int other = i - stride; other <= i + stride; ++other) {
      highest &= other == i || strength(i) > strength(other);
      lowest &= other == i || strength(i) < strength(other);
    }
    if (highest || lowest || Dot(bends[i], bends[i + 1], dimension) < 0) {
      features.push_back(i + stride);
    }
  }
  return features;
}

std::vector<Run> SplitIntoRuns(const Sequence& sequence) {
  const int count = sequence.points.size();
  std::vector<int> cuts = {0};
  for (const int feature : FeaturePoints(Blurred(sequence), 2 * BlurReach(count))) {
    if (feature - cuts.back() >= kShortestCut && count - feature >= kShortestCut) {
      cuts.push_back(feature);
    }
  }
  cuts.push_back(count);
  std::vector<Run> runs;
  for (size_t cut = 1; cut < cuts.size(); ++cut) {
    const int64_t length = cuts[cut] - cuts[cut - 1];
    const int64_t parts = (length - 1) / (kLongestRun - 2 * kMargin) + 1;
    for (int part = 0; part < parts; ++part) {
      runs.push_back(RunBetween(sequence, cuts[cut - 1] + length * part / parts,
                                cuts[cut - 1] + length * (part + 1) / parts));
    }
  }
  return runs;
}

Run WholeRun(const Sequence& sequence) { return RunBetween(sequence, 0, sequence.points.size()); }

Points PointsOfRun(const Points& points, Run run) {
  Points part(points.dimension());
  for (int i = run.begin; i < run.end; ++i) part.Append(points[Around(i, points.size())]);
  return part;
}

Points JoinRuns(const Sequence& sequence, std::span<const Run> runs,
                std::span<const Points> faired) {
  const int count = sequence.points.size();
  Points joined(sequence.points.dimension(), count);
  std::vector<double> totals(count, 0.0);
  for (size_t index = 0; index < runs.size(); ++index) {
    const auto [begin, end] = runs[index];
    for (int i = begin; i < end; ++i) {
      const double weight = (sequence.closed || begin > 0 ? FadeIn(i - begin) : 1) *
                            (sequence.closed || end < count ? FadeIn(end - 1 - i) : 1);
      if (weight == 0) continue;
      const int at = Around(i, count);
      totals[at] += weight;
      for (int k = 0; k < joined.dimension(); ++k) {
        joined[at][k] += weight / totals[at] * (faired[index][i - begin][k] - joined[at][k]);
      }
    }
  }
  return joined;
}

}  // namespace skerry::fairing
