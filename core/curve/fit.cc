#include "core/curve/fit.h"

#include <numeric>
#include <span>
#include <utility>

#include "core/base/statistics.h"
#include "core/curve/apexes.h"
#include "core/curve/arc_table.h"
#include "core/kernel/curve_projection.h"

namespace skerry::curve_fit {
namespace {

constexpr int kMarksPerSpan = 4;
constexpr int kFarthestSight = 30;  // Sites.

int HeldControls(const Curve& curve, End end) {
  if (curve.closed() || end == End::kFree) return 0;
  return end == End::kFixed ? 1 : curve.knots.degree();
}

// `to - from`, the shorter way round a loop.
double ParameterStep(const Curve& curve, double from, double to) {
  return curve.closed() ? to - from - std::round(to - from) : to - from;
}

// As SortedIndices, but faster for parameters from 0 to 1, which it first deals into buckets.
std::vector<int> OrderOfParameters(const std::vector<double>& u) {
  const int count = static_cast<int>(u.size());
  const auto bucket = [&](int i) {
    return std::clamp(static_cast<int>(u[i] * count), 0, count - 1);
  };
  std::vector<int> ends(count + 1, 0);
  for (int i = 0; i < count; ++i) ++ends[bucket(i) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<int> order(count);
  for (int i = 0; i < count; ++i) order[ends[bucket(i)]++] = i;
  for (int i = 0, begin = 0; i < count; begin = ends[i++]) {
    if (ends[i] - begin < 2) continue;
    std::sort(order.begin() + begin, order.begin() + ends[i],
              [&](int a, int b) { return std::pair(u[a], a) < std::pair(u[b], b); });
  }
  return order;
}

void MatchClosest(const Sample& sample, Fit& fit) {
  const CurveFeet feet = CurveProjector(fit.curve).Project(sample.points);
  const std::vector<int> order = OrderOfParameters(feet.u);
  fit.points = sample.points.Rows(order);
  for (const int index : order) {
    fit.sites.push_back({index, feet.u[index], Square(feet.distance[index])});
  }
}

void MatchInOrder(const Sample& sample, const std::vector<Mark>& marks, Fit& fit) {
  fit.points = sample.points;
  size_t next = 1;
  for (int index = 0; index < sample.size(); ++index) {
    const int row = sample.rows[index];
    while (next + 1 < marks.size() && marks[next].row < row) ++next;
    const Mark& low = marks[next - 1];
    const Mark& high = marks[std::min(next, marks.size() - 1)];
    const double share = static_cast<double>(row - low.row) / std::max(1, high.row - low.row);
    const double u = std::lerp(low.u, high.u, std::clamp(share, 0.0, 1.0));
    fit.sites.push_back({index, fit.curve.knots.Confine(u)});
  }
}

// The angle by which the points turn at site `at`, coming from its neighbour `from`. It looks past
// sites that are near, so that it sees the path and not the noise. Negative if the points end.
double TurnBeyond(const Fit& fit, int from, int at, int direction) {
  const int count = static_cast<int>(fit.sites.size());
  const int dimension = fit.points.dimension();
  const double gap = SquaredDistance(fit.points[from], fit.points[at], dimension);
  double onward = 0;
  int beyond = at;
  for (int step = 1; step <= std::min(kFarthestSight, count - 2) && 16 * onward < gap; ++step) {
    const int next = at + direction * step;
    if (!fit.curve.closed() && (next < 0 || next >= count)) break;
    beyond = (next + count) % count;
    onward = SquaredDistance(fit.points[at], fit.points[beyond], dimension);
  }
  if (onward == 0) return -1;
  const double across = SquaredDistance(fit.points[from], fit.points[beyond], dimension);
  return std::acos(std::clamp((across - gap - onward) / (2 * std::sqrt(gap * onward)), -1.0, 1.0));
}

// How far a calm curve may bow out between two sites, as a share of their distance. An arc that
// turns by an angle at both bows by an eighth to a quarter of it; a straight run into a corner does
// not bow.
double AllowedBow(const Fit& fit, int from, int to) {
  double before = TurnBeyond(fit, to, from, -1);
  double after = TurnBeyond(fit, from, to, 1);
  if (before < 0) before = std::max(after, 0.0);
  if (after < 0) after = before;
  return std::min(0.3, 0.005 + 0.2 * std::min(before, after) + 0.02 * std::max(before, after));
}

// Under a tolerance, a gap between far shorter steps is a dropout in a track, and the turns at its
// ends say little about it. This is the length that the bow goes by.
double BowingLength(const Problem& problem, const Fit& fit, int from, int to, double gap) {
  const int count = static_cast<int>(fit.sites.size());
  const auto step = [&](int a, int b) {
    const bool exists = fit.curve.closed() || (b >= 0 && b < count);
    return exists ? SquaredDistance(fit.points[a], fit.points[(b + count) % count],
                                    fit.points.dimension())
                  : 0;
  };
  const double beside = std::sqrt(std::max(step(from, from - 1), step(to, to + 1)));
  return problem.tolerance > 0 ? std::clamp(3 * beside, gap / 4, gap) : gap;
}

void PostGuards(const Problem& problem, Fit& fit) {
  const int count = static_cast<int>(fit.sites.size());
  const int dimension = fit.points.dimension();
  Points points(dimension);
  std::vector<Site> sites;
  points.coordinates().reserve(fit.points.coordinates().size());
  sites.reserve(count);
  for (int from = 0; from < count; ++from) {
    points.Append(fit.points[from]);
    sites.push_back(fit.sites[from]);
    const int to = from + 1 < count ? from + 1 : 0;
    const double squared_gap = SquaredDistance(fit.points[from], fit.points[to], dimension);
    if (squared_gap <= Square(problem.guard_gap) || (to == 0 && !fit.curve.closed())) continue;
    const double gap = std::sqrt(squared_gap);
    const double bow = BowingLength(problem, fit, from, to, gap) * AllowedBow(fit, from, to);
    const double step = ParameterStep(fit.curve, fit.sites[from].u, fit.sites[to].u);
    const int parts = gap > 4 * problem.guard_gap ? 4 : 2;
    for (int part = 1; part < parts; ++part) {
      const double share = static_cast<double>(part) / parts;
      for (int k = 0; k < dimension; ++k) {
        points.coordinates().push_back(std::lerp(fit.points[from][k], fit.points[to][k], share));
      }
      sites.push_back({.u = fit.curve.knots.Confine(fit.sites[from].u + share * step),
                       .slack = bow + problem.noise + problem.tolerance / 2});
    }
  }
  fit.points = std::move(points);
  fit.sites = std::move(sites);
}

std::vector<Mark> MarksOf(const Problem& problem, const Fit& fit) {
  const std::vector<double> stops = fit.curve.knots.Samples(kMarksPerSpan);
  std::vector<Mark> marks;
  Mark last{-1, fit.sites[0].u};
  double unwrapped = last.u;
  double next_stop = -1;
  for (const Site& site : fit.sites) {
    unwrapped += ParameterStep(fit.curve, unwrapped, site.u);
    if (site.guard()) continue;
    const Mark mark{problem.sample.rows[site.index], unwrapped};
    if (unwrapped >= next_stop) {
      if (!marks.empty() && marks.back().row != last.row) marks.push_back(last);
      marks.push_back(mark);
      const auto stop = std::upper_bound(stops.begin(), stops.end() - 1, site.u);
      next_stop = unwrapped + std::max(*stop - site.u, 1e-12);
    }
    last = mark;
  }
  if (marks.back().row != last.row) marks.push_back(last);
  return marks;
}

}  // namespace

int Fit::FirstFreeControl() const { return HeldControls(curve, head); }
int Fit::LastFreeControl() const { return curve.size() - 1 - HeldControls(curve, tail); }

// A knot shapes `degree` spans on either side, and all of them must lie within a joint.
int Fit::FirstFreeKnot() const {
  return curve.knots.degree() + (head == End::kJoint ? curve.knots.degree() : 1);
}
int Fit::LastFreeKnot() const {
  return curve.knots.count() - (tail == End::kJoint ? curve.knots.degree() : 1);
}

Fit Attach(const Problem& problem, const Genome& genome) {
  const End end = problem.fix_ends ? End::kFixed : End::kFree;
  Fit fit{genome.curve, {}, {}, end, end};
  fit.sites.reserve(problem.sample.size());
  if (problem.ordered) {
    MatchInOrder(problem.sample, genome.marks, fit);
  } else {
    MatchClosest(problem.sample, fit);
  }
  if (const std::vector<double>& weights = problem.sample.weights; !weights.empty()) {
    for (Site& site : fit.sites) site.weight = weights[site.index];
  }
  MarkApexes(problem, fit);
  PostGuards(problem, fit);
  CurvePieces pieces;
  Tabulate(fit.curve, pieces);
  const ArcTable arc(pieces);
  fit.length = arc.total();
  if (problem.ordered || fit.sites.size() > problem.sample.size() ||
      std::ranges::any_of(fit.sites, &Site::apex)) {
    std::vector<Foot> feet = FeetOf(fit, pieces);
    SlideFeet(pieces, fit.points, 4, feet);
    PinApexes(fit, pieces, arc, feet);
    StoreFeet(pieces, feet, fit);
  }
  return fit;
}

Genome Detach(const Problem& problem, const Fit& fit, const Style& style) {
  double squares = 0;
  for (const Site& site : fit.sites) squares += site.guard() ? 0 : site.squared_distance;
  return {fit.curve, problem.ordered ? MarksOf(problem, fit) : std::vector<Mark>(), style,
          std::sqrt(squares / problem.sample.size())};
}

void AddSites(const Points& points, Fit& fit) {
  const CurveFeet feet = CurveProjector(fit.curve).Project(points);
  // Each new site follows the old one that is next behind it on the curve.
  std::vector<double> u;
  for (const Site& site : fit.sites) u.push_back(site.u);
  const std::vector<int> by_u = SortedIndices(u);
  std::vector<double> keys(u.size());
  for (size_t i = 0; i < keys.size(); ++i) keys[i] = static_cast<double>(i);
  for (int row = 0; row < points.size(); ++row) {
    const auto next = std::upper_bound(by_u.begin(), by_u.end(), feet.u[row],
                                       [&](double foot, int site) { return foot < u[site]; });
    keys.push_back((next == by_u.begin() ? by_u[0] - 1 : next[-1]) + 0.25 + feet.u[row] / 2);
    fit.points.Append(points[row]);
    fit.sites.push_back({0, feet.u[row], Square(feet.distance[row])});
  }
  const std::vector<int> order = SortedIndices(keys);
  fit.points = fit.points.Rows(order);
  const std::vector<Site> unsorted = fit.sites;
  for (size_t i = 0; i < order.size(); ++i) fit.sites[i] = unsorted[order[i]];
}

std::vector<Foot> FeetOf(const Fit& fit, const CurvePieces& pieces) {
  const std::vector<double>& breaks = pieces.breaks;
  std::vector<Foot> feet(fit.sites.size());
  int piece = 0;
  for (int i = 0; i < feet.size(); ++i) {
    const double u = fit.sites[i].u;
    if (u < breaks[piece] || u > breaks[piece + 1]) {
      piece = std::upper_bound(breaks.begin() + 1, breaks.end() - 1, u) - breaks.begin() - 1;
    }
    const double s = (u - breaks[piece]) / (breaks[piece + 1] - breaks[piece]);
    feet[i] = {i, piece, std::clamp(s, 0.0, 1.0), fit.sites[i].squared_distance};
  }
  return feet;
}

void StoreFeet(const CurvePieces& pieces, const std::vector<Foot>& feet, Fit& fit) {
  for (const Foot& foot : feet) {
    fit.sites[foot.row].u = pieces.Parameter(foot.piece, foot.s);
    fit.sites[foot.row].squared_distance = foot.squared_distance;
  }
}

void MoveSeam(int knot, Fit& fit) {
  Curve& curve = fit.curve;
  const std::vector<double>& knots = curve.knots.knots();
  const int degree = curve.knots.degree();
  const int count = curve.size();
  knot = degree + (knot - degree + count) % count;
  while (knot > degree && knots[knot - 1] == knots[knot]) --knot;
  const double shift = knots[knot];
  std::vector<double> inner;
  for (int i = knot + 1; i < knot + count; ++i) {
    inner.push_back(i < degree + count ? knots[i] - shift : knots[i - count] + 1 - shift);
  }
  curve.knots = KnotVector::FromInner(degree, inner, true);
  std::vector<double>& control = curve.control.coordinates();
  std::rotate(control.begin(), control.begin() + (knot - degree) * curve.dimension(),
              control.end());
  if (!curve.weights.empty()) {
    std::rotate(curve.weights.begin(), curve.weights.begin() + knot - degree, curve.weights.end());
  }
  for (Site& site : fit.sites) site.u += site.u < shift ? 1 - shift : -shift;
  fit.seam += shift;
}

KnotVector WithKnots(const KnotVector& basis, std::vector<double> knots) {
  const int order = basis.degree() + 1;
  if (basis.closed()) {
    const std::span<const double> inner(knots.begin() + order, knots.end() - order);
    return KnotVector::FromInner(basis.degree(), inner, true);
  }
  return KnotVector::Create(basis.degree(), std::move(knots), false).value();
}

}  // namespace skerry::curve_fit
