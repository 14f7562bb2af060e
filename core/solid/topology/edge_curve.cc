#include "core/solid/topology/edge_curve.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/geometry/segment.h"
#include "core/kernel/curve_least_squares.h"

namespace skerry::solid {
namespace {

struct EdgeTuning {
  // In standard deviations of the noise: how closely a spline follows the surfaces, and how far a
  // line or circle may lie from them beyond what its ends do.
  double spline_error = 0.02;
  double exact_error = 0.05;
  // In the guide's reaches: between stations on an intersection, and on a curve that is only
  // guided.
  double station_step = 3;
  std::array<double, 3> guided_steps = {14, 7, 3.5};
  // The next finer of those is tried if the gap is past this, in standard deviations, or if this
  // share of the guide lies farther off than so many reaches.
  double guided_slack = 6;  // On `spline_error`, as the faces will be made to follow.
  double guided_gap = 1.5;
  double stray_share = 0.02;
  double guided_reach = 3;
  int fewest_loop_stations = 6;
  int most_refinements = 7;
  size_t most_nodes = 600;
};
constexpr EdgeTuning kEdge;

using Ends = std::optional<std::array<Vec3, 2>>;

Vec3 PointOn(const Curve& curve, double u) {
  std::array<double, 3> point{};
  Evaluate(curve, u, point.data());
  return Vec3::Load(point.data());
}

class EdgeMaker {
 public:
  EdgeMaker(const Contact& contact, const Guide& guide, const Ends& ends, double noise)
      : contact_(contact), guide_(guide), ends_(ends), noise_(noise) {
    for (const GuidePoint& point : guide) reach_ += point.reach / guide.size();
    if (ends) end_gap_ = std::max(GapAt(contact, (*ends)[0]), GapAt(contact, (*ends)[1]));
  }

  SolidEdge Make() const {
    if (contact_.kind == Contact::Kind::kTangent) return Along(contact_.locus);
    if (contact_.FollowsGuide()) return Guided();
    const std::vector<Vec3> stations = Stations(kEdge.station_step);
    if (const std::optional<SolidEdge> exact = Exact(stations)) return *exact;
    return Spline(Thinned(stations));
  }

 private:
  Vec3 Snap(Vec3 point) const { return Meet({&contact_, 1}, point).position; }

  SolidEdge Measured(SolidEdge edge) const {
    constexpr int kProbes = 4;  // For each span.
    for (const double u :
         edge.curve.knots.Samples(edge.kind == EdgeKind::kLine ? 4 * kProbes : kProbes)) {
      edge.gap = std::max(edge.gap, GapAt(contact_, PointOn(edge.curve, u)));
    }
    return edge;
  }

  // The calmest curve that stays near the guide and on the surfaces.
  SolidEdge Guided() const {
    std::optional<SolidEdge> best;
    for (const double step : kEdge.guided_steps) {
      SolidEdge edge = Spline(Stations(step));
      const std::vector<Vec3> points = ChordPoints(edge.curve, reach_ / 4);
      const auto strays = std::ranges::count_if(guide_, [&](const GuidePoint& point) {
        return DistanceToPolyline(point.position, points) > kEdge.guided_reach * point.reach;
      });
      if (edge.gap < kEdge.guided_gap * noise_ && strays <= kEdge.stray_share * guide_.size())
        return edge;
      if (!best || edge.gap <= std::max(best->gap, kEdge.guided_gap * noise_))
        best = std::move(edge);
    }
    return *std::move(best);
  }

  // The stretch of a line or circle that the guide covers.
  SolidEdge Along(const LineOrCircle& locus) const {
    SolidEdge edge;
    if (locus.radius == 0) {
      const auto [from, to] = ends_.value_or(std::array{locus.origin, locus.origin});
      edge.curve.control = Points(3, {from.x, from.y, from.z, to.x, to.y, to.z});
      return Measured(edge);
    }
    const Vec3 start =
        ends_ ? locus.Foot((*ends_)[0]) - locus.origin : locus.radius * Perpendicular(locus.axis);
    std::vector<Vec3> path = PositionsOf(guide_);
    path.push_back(ends_ ? (*ends_)[1] : path[0]);
    double angle = 0;
    Vec3 last = ends_ ? start : Rejection(path[0] - locus.origin, locus.axis);
    for (const Vec3 point : path) {
      const Vec3 next = Rejection(point - locus.origin, locus.axis);
      angle += std::atan2(Dot(Cross(last, next), locus.axis), Dot(last, next));
      last = next;
    }
    edge.kind = EdgeKind::kCircle;
    edge.centre = locus.origin;
    edge.axis = angle < 0 ? -locus.axis : locus.axis;
    edge.radius = locus.radius;
    edge.curve = CircularArc(edge.centre, edge.axis, start,
                             std::clamp(std::abs(angle), 1e-12, 2 * std::numbers::pi));
    edge = Measured(edge);
    if (ends_) edge.gap = std::max(edge.gap, Norm(PointOn(edge.curve, 0) - (*ends_)[0]));
    if (ends_) edge.gap = std::max(edge.gap, Norm(PointOn(edge.curve, 1) - (*ends_)[1]));
    return edge;
  }

  // Points on the edge in their order, ends included, from means over even stretches of the guide.
  std::vector<Vec3> Stations(double reaches) const {
    const double step = reaches * reach_;
    const int size = static_cast<int>(guide_.size());
    // A guide zigzags, so its length is taken over every few points.
    constexpr int kStride = 6;
    std::vector<double> lengths = {0};
    for (int i = 1; i < size; ++i) {
      const int back = std::min(i, kStride);
      lengths.push_back(lengths.back() +
                        Norm(guide_[i].position - guide_[i - back].position) / back);
    }
    const bool loop = !ends_ || (*ends_)[0] == (*ends_)[1];
    const int pieces = std::max(static_cast<int>(lengths.back() / step),
                                loop ? std::min(size, kEdge.fewest_loop_stations) : 1);
    const double width = lengths.back() / pieces;
    std::vector<Vec3> stations;
    if (ends_) stations.push_back((*ends_)[0]);
    for (int piece = ends_ ? 1 : 0; piece < pieces; ++piece) {
      const double middle = (piece + (ends_ ? 0 : 0.5)) * width;
      const auto first = std::ranges::lower_bound(lengths, middle - width / 3) - lengths.begin();
      const auto last = std::ranges::upper_bound(lengths, middle + width / 3) - lengths.begin();
      Vec3 mean;
      for (auto i = first; i < last; ++i) mean += (1.0 / (last - first)) * guide_[i].position;
      if (last > first) stations.push_back(Snap(mean));
    }
    if (ends_) stations.push_back((*ends_)[1]);
    // A loop too small to have stations still needs three nodes.
    for (int i = 0; !ends_ && stations.size() < 3; ++i)
      stations.push_back(guide_[i * size / 3].position);
    DropReversals(stations);
    return stations;
  }

  // A guide may overshoot an end, or double back along a stray piece of a region.
  void DropReversals(std::vector<Vec3>& stations) const {
    constexpr double kReversalCosine = -0.5;
    for (size_t i = 1; i + 1 < stations.size() && (ends_ || stations.size() > 4);) {
      const Vec3 before = stations[i] - stations[i - 1];
      const Vec3 after = stations[i + 1] - stations[i];
      if (Dot(Unit(before), Unit(after)) > kReversalCosine &&
          std::min(Norm(before), Norm(after)) > reach_ / 4) {
        ++i;
        continue;
      }
      stations.erase(stations.begin() + i);
      i = std::max<size_t>(i - 1, 1);
    }
  }

  std::optional<SolidEdge> Exact(std::span<const Vec3> stations) const {
    const size_t count = stations.size();
    const bool loop =
        !ends_ || Norm(stations[0] - stations[count - 1]) < PolylineLength(stations) / 3;
    if (loop && count < 4) return std::nullopt;
    const Vec3 first = stations[0];
    const Vec3 last = stations[loop ? 2 * count / 3 : count - 1];
    const Vec3 middle = count == 2 ? Snap(0.5 * (first + last)) : stations[count / (loop ? 3 : 2)];
    // The ends lie on further faces, and so a little off these two.
    constexpr double kStraight = 1e-3;  // In standard deviations.
    const SolidEdge edge =
        Along(LineOrCircle::Through(Snap(first), middle, Snap(last), kStraight * noise_));
    if (edge.gap > 2 * end_gap_ + kEdge.exact_error * noise_) return std::nullopt;
    return edge;
  }

  // As few of the stations, evenly chosen by halving, as keep the rest within a reach.
  std::vector<Vec3> Thinned(std::span<const Vec3> stations) const {
    std::vector<Vec3> kept = {stations[0]};
    const auto halve = [&](const auto& self, size_t first, size_t last) -> void {
      const auto strays = [&](Vec3 point) {
        return Norm(point - NearestOnSegment(point, stations[first], stations[last])) > reach_;
      };
      const bool long_stretch = last - first > std::max<size_t>(1, stations.size() / 4);
      if (long_stretch || std::ranges::any_of(stations.subspan(first, last - first), strays)) {
        self(self, first, (first + last) / 2);
        self(self, (first + last) / 2, last);
      } else {
        kept.push_back(stations[last]);
      }
    };
    if (stations.size() > 1) halve(halve, 0, stations.size() - 1);
    return kept;
  }

  // Chord-length parameters of the nodes, with that of the return to the first if it is a loop.
  std::vector<double> ParametersOf(std::span<const Vec3> nodes) const {
    std::vector<double> u = {0};
    for (size_t i = 1; i < nodes.size() + (ends_ ? 0 : 1); ++i) {
      u.push_back(u.back() + Norm(nodes[i % nodes.size()] - nodes[i - 1]) + 1e-6 * noise_);
    }
    const double length = u.back();
    for (double& value : u) value /= length;
    return u;
  }

  Curve Interpolate(std::span<const Vec3> nodes, std::span<const double> u) const {
    const int count = static_cast<int>(nodes.size());
    const int degree = std::min(3, count - 1);
    const std::span<const double> inner =
        ends_ ? u.subspan(2, std::max(0, count - 4)) : u.subspan(1, count - 1);
    Points points(3, count);
    for (int row = 0; row < count; ++row) nodes[row].Store(points[row]);
    return FitCurveAt(KnotVector::FromInner(degree, inner, !ends_), points, u, {}, true);
  }

  // Interpolates the nodes, with a new one wherever the curve leaves the surfaces.
  SolidEdge Spline(std::vector<Vec3> nodes) const {
    SolidEdge edge;
    edge.kind = EdgeKind::kSpline;
    for (int round = 0; round <= kEdge.most_refinements && nodes.size() < kEdge.most_nodes;
         ++round) {
      const std::vector<double> u = ParametersOf(nodes);
      edge.curve = Interpolate(nodes, u);
      std::vector<Vec3> finer;
      for (size_t i = 0; i < nodes.size(); ++i) {
        finer.push_back(nodes[i]);
        if (i + 1 == u.size()) break;
        const Vec3 middle = PointOn(edge.curve, (u[i] + u[i + 1]) / 2);
        const Vec3 snapped = Snap(middle);
        const bool at_end = ends_ && (i == 0 || i + 2 == nodes.size());
        const double miss = contact_.FollowsGuide() ? Norm(snapped - middle) / kEdge.guided_slack
                                                    : GapAt(contact_, middle);
        if (miss > kEdge.spline_error * noise_ + (at_end ? end_gap_ : end_gap_ / 4))
          finer.push_back(snapped);
      }
      if (finer.size() == nodes.size()) break;
      nodes = std::move(finer);
    }
    if (edge.curve.control.empty()) edge.curve = Interpolate(nodes, ParametersOf(nodes));
    if (edge.curve.size() == 2) edge.kind = EdgeKind::kLine;
    return Measured(edge);
  }

  const Contact& contact_;
  const Guide& guide_;
  const Ends& ends_;
  double noise_;
  double reach_ = 0;
  double end_gap_ = 0;
};

}  // namespace

SolidEdge MakeEdge(const Contact& contact, const Guide& guide, const Ends& ends, double noise) {
  return EdgeMaker(contact, guide, ends, noise).Make();
}

}  // namespace skerry::solid
