#include "core/surface/skinning.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/sections.h"
#include "core/cloud/survey.h"
#include "core/evolve/rng.h"
#include "core/kernel/curve_least_squares.h"
#include "core/surface/least_squares.h"
#include "core/surface/section_curve.h"

namespace skerry {
namespace {

constexpr int kStations = 256;  // Along a section, where it is compared with its neighbour.
constexpr int kMostSectionPoints = 1000;
// Several for each span of the largest net that a skin needs.
constexpr int kSkinPoints = 4000;

using SectionCurves = std::vector<SectionCurve>;

// The sample's points on each section. Each goes with its nearest node.
std::vector<Points> PointsOfSections(const Sections& sections, const Points& sample,
                                     const Points& nodes) {
  std::vector<int> section_of(nodes.size(), -1);
  for (int k = 0; k < sections.rows.size(); ++k) {
    for (const int row : sections.rows[k]) section_of[row] = k;
  }
  const NeighbourIndex index(nodes);
  std::vector<Points> parts(sections.rows.size(), Points(3));
  for (int row = 0; row < sample.size(); ++row) {
    const int k = section_of[index.Nearest(sample[row]).row];
    if (k >= 0 && parts[k].size() < kMostSectionPoints) parts[k].Append(sample[row]);
  }
  return parts;
}

// Whether the section is the graph of a function over its principal axis, and no steep one.
bool IsProfile(const Points& section) {
  constexpr double kSteepest = 2;  // A slope.
  constexpr int kStretches = 40;   // Short steps would measure the slope of the noise.
  const PrincipalAxes axes = FindPrincipalAxes(section);
  std::vector<double> along(section.size());
  for (int row = 0; row < section.size(); ++row) {
    along[row] = Dot(section[row], axes.spread.vectors[0], 3);
  }
  const std::vector<int> order = SortedIndices(along);
  const double least_step = (along[order.back()] - along[order.front()]) / kStretches;
  for (size_t k = 1; k < order.size(); ++k) {
    const double step = along[order[k]] - along[order[k - 1]];
    const double rise = SquaredDistance(section[order[k]], section[order[k - 1]], 3) - Square(step);
    if (rise > Square(kSteepest * std::max(step, least_step))) return false;
  }
  return true;
}

// Where most sections are loops, all are fitted as loops. None, if one cannot be fitted.
SectionCurves FitSections(const std::vector<Points>& parts, const Settings& settings) {
  const int count = static_cast<int>(parts.size());
  const Closure closure = settings.closure == Closure::kClosed ? Closure::kClosed : Closure::kAuto;
  std::vector<std::optional<SectionCurve>> fits(count);
  ParallelFor(count, [&](int k) { fits[k] = SectionCurve::Fit(parts[k], closure, settings.seed); });
  const auto is_loop = [](const auto& fit) { return fit && fit->closed(); };
  if (2 * std::ranges::count_if(fits, is_loop) > count) {
    ParallelFor(count, [&](int k) {
      if (!is_loop(fits[k])) fits[k] = SectionCurve::Fit(parts[k], Closure::kClosed, settings.seed);
    });
  }
  SectionCurves curves;
  for (std::optional<SectionCurve>& fit : fits) {
    if (!fit) return {};
    curves.push_back(*std::move(fit));
  }
  return curves;
}

// Starts a loop where it turns most, and says whether that is a sharp edge, as a wing's trailing
// one.
bool StartAtSharpestTurn(SectionCurve& loop) {
  constexpr int kSteps = 8 * kStations;
  constexpr double kReach = 0.01;
  constexpr double kSharpTurn = 2;  // In radians: well past the corner of a box.
  std::vector<double> turns(kSteps);
  for (int step = 0; step < kSteps; ++step) turns[step] = loop.TurnAt(1.0 * step / kSteps, kReach);
  const auto sharpest = std::ranges::max_element(turns);
  loop.StartAt(static_cast<double>(sharpest - turns.begin()) / kSteps);
  return *sharpest > kSharpTurn;
}

std::vector<Vec3> StationsOf(const SectionCurve& curve) {
  std::vector<Vec3> places(kStations);
  for (int k = 0; k < kStations; ++k) places[k] = curve.At((k + 0.5) / kStations);
  return places;
}

// Turns `curve` round, and if it `may_slide` moves its start, to lie closest to `previous` station
// for station. Returns their RMS distance.
double AlignWith(const SectionCurve& previous, bool may_slide, SectionCurve& curve) {
  const std::vector<Vec3> fixed = StationsOf(previous);
  SectionCurve best = curve;
  double least = HUGE_VAL;
  for (int direction = 0; direction < 2; ++direction, curve.Reverse()) {
    const std::vector<Vec3> moving = StationsOf(curve);
    for (int shift = 0; shift < (may_slide ? kStations : 1); ++shift) {
      double sum = 0;
      for (int k = 0; k < kStations; ++k) {
        const Vec3 step = moving[(k + shift) % kStations] - fixed[k];
        sum += Dot(step, step);
      }
      if (sum >= least) continue;
      least = sum;
      best = curve;
      best.StartAt(1.0 * shift / kStations);
    }
  }
  curve = std::move(best);
  return std::sqrt(least / kStations);
}

// A curve whose kth coordinate is the weight of section k in the spline that interpolates them all
// at the parameters `v`. Its knots are averages of those.
Curve CardinalSplines(const std::vector<double>& v) {
  const int count = static_cast<int>(v.size());
  const int degree = std::min(3, count - 1);
  std::vector<double> inner;
  for (int k = 1; k + degree < count; ++k) {
    inner.push_back(std::accumulate(v.begin() + k, v.begin() + k + degree, 0.0) / degree);
  }
  Points identity(count, count);
  for (int k = 0; k < count; ++k) identity[k][k] = 1;
  return FitCurveAt(KnotVector::FromInner(degree, inner, false), identity, v);
}

// Knots for `spans` spans, each with an equal share of the sections' length and turning together.
KnotVector KnotsRound(const SectionCurves& curves, int degree, int spans, bool closed) {
  std::vector<double> sums = {0};
  for (int k = 0; k < kStations; ++k) {
    double turn = 0;
    const bool at_end = !closed && (k < 2 || k + 2 >= kStations);
    for (const SectionCurve& curve : curves) {
      turn += at_end ? 0 : curve.TurnAt((k + 0.5) / kStations, 1.0 / kStations) / curves.size();
    }
    sums.push_back(sums.back() + 1.0 / kStations + turn / std::numbers::pi);
  }
  std::vector<double> inner;
  for (int span = 1; span < spans; ++span) {
    const double share = sums.back() * span / spans;
    const size_t k = std::upper_bound(sums.begin(), sums.end(), share) - sums.begin();
    inner.push_back((k - (sums[k] - share) / (sums[k] - sums[k - 1])) / kStations);
  }
  return KnotVector::FromInner(degree, inner, closed);
}

// A place on a loop that is cut open at a sharp edge. Each side runs straight on until it is level
// with the tip, so it has no hook where the edge is blunt.
Vec3 OnCutLoop(const SectionCurve& loop, double share) {
  constexpr double kTip = 0.004;  // Of the loop's length, on each side.
  const double from_tip = std::min(share, 1 - share);
  if (from_tip >= kTip) return loop.At(share);
  const double side = share < 0.5 ? kTip : -kTip;
  const Vec3 start = loop.At(side);
  const Vec3 heading = Unit(start - loop.At(3 * side));
  return start + (1 - from_tip / kTip) * Dot(loop.At(0) - start, heading) * heading;
}

// `v` says where each of the aligned curves lies, from 0 to 1.
Skin SkinThrough(const SectionCurves& curves, const std::vector<double>& v, int degree,
                 bool closed) {
  // Of the points, those that lie on the skin's rim, and keep a patch from falling short of it.
  constexpr double kRimShare = 0.02;
  const int count = static_cast<int>(curves.size());
  const Curve cardinal = CardinalSplines(v);
  std::vector<double> errors;
  std::vector<double> lengths;
  for (const SectionCurve& curve : curves) {
    errors.push_back(curve.error());
    lengths.push_back(curve.length());
  }
  Skin skin{count, Quantile(errors, 0.5), Quantile(lengths, 0.5) / 2, Points(3, kSkinPoints), {}};
  SurfaceFeet feet;
  std::vector<double> weights(count);
  Rng rng({0});
  const auto draw = [&rng](double rim) { return std::clamp(rng.Uniform(-rim, 1 + rim), 0.0, 1.0); };
  for (int row = 0; row < kSkinPoints; ++row) {
    feet.u.push_back(draw(closed ? 0 : kRimShare / 2));
    feet.v.push_back(draw(kRimShare / 2));
    Evaluate(cardinal, feet.v.back(), weights.data());
    Vec3 place;
    for (int k = 0; k < count; ++k) {
      const double u = feet.u.back();
      place +=
          weights[k] * (curves[k].closed() && !closed ? OnCutLoop(curves[k], u) : curves[k].At(u));
    }
    place.Store(skin.points[row]);
  }
  const KnotVector across = KnotVector::Even(degree, std::clamp(count, degree + 1, 8), false);
  for (const int spans : {24, 16, 10}) {
    skin.surfaces.push_back(
        FitSurfaceAt(KnotsRound(curves, degree, spans, closed), across, skin.points, feet, 1e-9));
  }
  return skin;
}

}  // namespace

std::optional<Skin> SkinSections(const Settings& settings, const Points& sample,
                                 const Points& nodes, int degree, bool may_close) {
  // Of a section's length. A curve that misses its points by more is no section of a skin.
  constexpr double kMostError = 0.01;
  const Sections sections = FindSections(nodes);
  const std::vector<Points> parts = PointsOfSections(sections, sample, nodes);
  if (std::ranges::all_of(parts, IsProfile)) return std::nullopt;
  SectionCurves curves = FitSections(parts, settings);
  if (curves.empty()) return std::nullopt;

  bool loops = true;
  bool sharp = true;
  for (SectionCurve& curve : curves) {
    if (curve.error() > kMostError * curve.length()) return std::nullopt;
    loops &= curve.closed();
    if (curve.closed()) sharp &= StartAtSharpestTurn(curve);
  }
  std::vector<double> v = {0};
  for (size_t k = 1; k < curves.size(); ++k) {
    v.push_back(v.back() + AlignWith(curves[k - 1], loops && !sharp, curves[k]));
  }
  for (double& station : v) station /= v.back();
  // A sharp edge stays sharp where the patch's two sides meet along it.
  const bool closed = loops && may_close && (!sharp || settings.closure == Closure::kClosed);
  return SkinThrough(curves, v, degree, closed);
}

}  // namespace skerry
