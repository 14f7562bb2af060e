#include "core/outline/scoring.h"

#include <algorithm>
#include <vector>

#include "core/outline/adjustment.h"

namespace skerry::outline {
namespace {

// In prices of a parameter. An arc costs a little more than its parameters, so that ties go to
// lines.
constexpr double kArcPrice = 0.3;
// Designers seldom draw a join that is nearly tangent, and a cutter must slow down for it.
constexpr double kKinkPrice = 1;
constexpr double kFaultPrice = 4;
// In variances of the noise. It outweighs the most that a point can gain.
constexpr double kInterleavingCost = 6;
constexpr double kNearInNoise = 4;

// How a link's points lie along it.
struct Support {
  int inner = 0;                                      // Those that are at neither end.
  std::array<double, 2> gaps = {INFINITY, INFINITY};  // From each end to the nearest.
  double spacing = 0;  // 0 if they are too sparse to be samples of it.
};

// Whether the link's points are samples along it, and not a few corners that happen to lie on it:
// they are many, or as close as the track's usually are, or evenly spaced.
bool IsSampled(const Track& track, const Link& link, const Segment& segment, int inner) {
  constexpr int kManyPoints = 8;
  constexpr double kWidestGapInSteps = 8;
  if (inner >= kManyPoints) return true;
  std::vector<Vec3> points = {segment.start, segment.end};
  for (const int row : link.rows) points.push_back(track.points[row]);
  std::ranges::stable_sort(points, {}, [&](Vec3 point) {
    return Norm(point - segment.start) - Norm(point - segment.end);
  });
  double widest = 0;
  for (size_t i = 1; i < points.size(); ++i)
    widest = std::max(widest, Norm(points[i] - points[i - 1]));
  const double mean = segment.Length() / (inner + 1);
  return (mean < 3 * track.step && widest < kWidestGapInSteps * track.step) ||
         (inner >= 3 && widest < 1.6 * mean);
}

Support SupportOf(const Track& track, const Criterion& criterion, const Chain& chain, int i) {
  const Segment segment = chain.SegmentAt(i);
  const double near = Square(std::min(kNearInNoise * criterion.noise, segment.Length() / 5));
  Support support;
  for (const int row : chain.links[i].rows) {
    const Vec3 from_start = track.points[row] - segment.start;
    const Vec3 from_end = track.points[row] - segment.end;
    const std::array squares = {Dot(from_start, from_start), Dot(from_end, from_end)};
    for (const int side : {0, 1}) support.gaps[side] = std::min(support.gaps[side], squares[side]);
    support.inner += std::min(squares[0], squares[1]) > near ? 1 : 0;
  }
  for (double& gap : support.gaps) gap = std::sqrt(gap);
  if (!track.vertices && IsSampled(track, chain.links[i], segment, support.inner)) {
    support.spacing = std::max(segment.Length() / (support.inner + 1), track.step);
  }
  return support;
}

// Any three points lie on a circle, and so do the corners of many polygons. A fillet's joins tell
// what one more point would.
bool ShowsItsCurve(const Link& link, const Support& support, bool fillet) {
  if (link.straight) return true;
  const double turn = 2 * std::abs(link.bend) / (support.inner + 1);
  if (support.spacing == 0) return support.inner >= 5 && turn < kCornerTurn;
  return support.inner >= (fillet ? 1 : 2) && turn < (fillet ? 2 : 1) * kCornerTurn;
}

// Counts what least squares cannot see: arcs that no point shows to be curved, vertices far from
// any point, and joins that double back.
int CountFaults(const Track& track, const Criterion& criterion, const Chain& chain) {
  constexpr double kReachInSpacings = 4;
  constexpr double kSharpestTurn = 3.05;
  if (chain.form == Chain::Form::kCircle) return 0;
  std::vector<Support> supports;
  supports.reserve(chain.size());
  for (int i = 0; i < chain.size(); ++i) supports.push_back(SupportOf(track, criterion, chain, i));
  int faults = 0;
  for (int i = 0; i < chain.size(); ++i) {
    const int before = chain.Beside(i, -1);
    const int after = chain.Beside(i, 1);
    const bool fillet = chain.TangentAt(i) && after >= 0 && chain.TangentAt(after);
    if (!ShowsItsCurve(chain.links[i], supports[i], fillet)) faults += supports[i].inner + 1;
    if (before < 0) continue;
    const double gap = std::min(supports[before].gaps[1], supports[i].gaps[0]);
    const double reach = kNearInNoise * std::max(criterion.noise, criterion.scale) +
                         kReachInSpacings * std::max(supports[before].spacing, supports[i].spacing);
    // A tangent join in a gap of the points is fixed by its two sides.
    const bool implied =
        chain.TangentAt(i) && supports[before].inner >= 3 && supports[i].inner >= 3;
    if ((gap > reach && !implied) || std::abs(chain.TurnAt(i)) > kSharpestTurn) ++faults;
  }
  return faults;
}

// Links that ran to and fro within a band of noise would be nearer to its points than its middle
// is. They show by taking turns along the track. Returns how many more turns there are than joins
// explain.
double Interleaving(const Track& track, const Chain& chain) {
  constexpr double kTurnsAtJoins = 4;
  constexpr double kTurnsPerPoint = 0.15;
  std::vector<char> owned(track.size() + 1);
  double excess = 0;
  for (const Link& link : chain.links) {
    for (const int row : link.rows) owned[row] = 1;
    const double turns =
        std::ranges::count_if(link.rows, [&](int row) { return owned[row + 1] == 0; });
    excess += std::max(0.0, turns - kTurnsAtJoins - kTurnsPerPoint * link.rows.size());
    for (const int row : link.rows) owned[row] = 0;
  }
  return excess;
}

// A link with hardly any points also counts its neighbours' that lie on its ends.
void GatherMoments(const Track& track, const Criterion& criterion, Chain& chain, int i) {
  constexpr size_t kEnoughPoints = 4;
  Link& link = chain.links[i];
  link.moments = Moments(0.5 * (link.start + chain.Vertex(i + 1)));
  for (const int row : link.rows) link.moments.Add(track.points[row]);
  if (link.rows.size() >= kEnoughPoints) return;
  for (const int side : {0, 1}) {
    const int neighbour = chain.Beside(i, 2 * side - 1);
    if (neighbour < 0) continue;
    for (const int row : chain.links[neighbour].rows) {
      if (Norm(track.points[row] - chain.Vertex(i + side)) <
          std::min(criterion.noise, track.step / 10)) {
        link.moments.Add(track.points[row]);
      }
    }
  }
}

}  // namespace

bool IsKink(const Chain& chain, int i) {
  constexpr double kSlightTurn = 0.1;
  const int before = chain.Beside(i, -1);
  return before >= 0 && !chain.links[i].tangent && std::abs(chain.TurnAt(i)) < kSlightTurn;
}

Assessment AssignPoints(const Track& track, const Criterion& criterion, int reach, Chain& chain) {
  std::vector<Carrier> carriers;
  std::vector<std::vector<int>> rows(chain.size());
  for (int i = 0; i < chain.size(); ++i) {
    carriers.emplace_back(chain.Vertex(i), chain.Vertex(i + 1), chain.links[i].bend);
    rows[i].reserve(chain.links[i].rows.size());
  }
  double misfit = 0;
  double worst = 0;
  for (int i = 0; i < chain.size(); ++i) {
    std::vector<int> others;
    for (int step = -reach; step <= reach; ++step) {
      if (const int other = chain.Beside(i, step); other >= 0 && other != i)
        others.push_back(other);
    }
    for (const int row : chain.links[i].rows) {
      const Vec3 point = track.points[row];
      int nearest = i;
      double least = chain.form == Chain::Form::kCircle ? Square(carriers[i].Offset(point))
                                                        : carriers[i].SquaredDistanceWithin(point);
      for (const int other : others) {
        if (const double square = carriers[other].SquaredDistanceWithin(point); square < least) {
          least = square;
          nearest = other;
        }
      }
      rows[nearest].push_back(row);
      misfit += least;
      worst = std::max(worst, least);
    }
  }
  for (int i = 0; i < chain.size(); ++i) chain.links[i].rows = std::move(rows[i]);
  for (int i = 0; i < chain.size(); ++i) GatherMoments(track, criterion, chain, i);
  const double arcs = std::ranges::count(chain.links, false, &Link::straight);
  return {misfit, std::sqrt(worst),
          misfit + criterion.price() * (chain.Freedom() + kArcPrice * arcs)};
}

Assessment FitChain(const Track& track, const Criterion& criterion, Chain& chain, double rival) {
  constexpr int kMostRounds = 6;
  const double precision = 1e-3 * criterion.price();
  Assessment assessment = AssignPoints(track, criterion, 2, chain);
  for (int round = 0; round < kMostRounds; ++round) {
    const double before = assessment.score;
    if (!Adjust(chain, precision)) return {};
    assessment = AssignPoints(track, criterion, 1, chain);
    const double gain = before - assessment.score;
    if (assessment.score - 2 * std::abs(gain) > rival + criterion.price()) return {};
    if (round > 0 && assessment.score - 2 * gain > rival + criterion.price()) return {};
    if (std::abs(gain) < 30 * precision) break;
  }
  for (int i = 0; i < chain.size(); ++i) {
    if (IsKink(chain, i)) assessment.score += kKinkPrice * criterion.price();
  }
  assessment.score += kInterleavingCost * Square(criterion.noise) * Interleaving(track, chain);
  assessment.score += kFaultPrice * criterion.price() * CountFaults(track, criterion, chain);
  return std::isfinite(assessment.score) ? assessment : Assessment();
}

}  // namespace skerry::outline
