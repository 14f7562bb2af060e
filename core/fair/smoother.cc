#include "core/fair/smoother.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/base/vec3.h"
#include "core/fair/sequence.h"
#include "core/job/limits.h"

namespace skerry::fairing {
namespace {

// A variance, in those of the noise, that stands for "unknown" and still leaves ten digits.
constexpr double kVague = 1e6;

// A symmetric matrix over the state: position x, velocity y and acceleration z, as in its Vec3.
struct Symmetric {
  double xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;

  Vec3 Times(Vec3 v) const {
    return {xx * v.x + xy * v.y + xz * v.z, xy * v.x + yy * v.y + yz * v.z,
            xz * v.x + yz * v.y + zz * v.z};
  }
  double TraceWith(const Symmetric& b) const {
    return xx * b.xx + yy * b.yy + zz * b.zz + 2 * (xy * b.xy + xz * b.xz + yz * b.yz);
  }
  void Add(const Symmetric& b) {
    *this = {xx + b.xx, xy + b.xy, xz + b.xz, yy + b.yy, yz + b.yz, zz + b.zz};
  }
};

// T v, where T carries a state over a gap along its parabola; and T' v.
Vec3 Carry(Vec3 v, double gap) { return {v.x + gap * (v.y + gap / 2 * v.z), v.y + gap * v.z, v.z}; }
Vec3 CarryBack(Vec3 v, double gap) {
  return {v.x, v.y + gap * v.x, v.z + gap * (v.y + gap / 2 * v.x)};
}

// M A M', where `map` multiplies by M.
template <class Map>
Symmetric Mapped(const Symmetric& a, double gap, Map map) {
  const Vec3 x = map({a.xx, a.xy, a.xz}, gap);
  const Vec3 y = map({a.xy, a.yy, a.yz}, gap);
  const Vec3 z = map({a.xz, a.yz, a.zz}, gap);
  const Vec3 first = map({x.x, y.x, z.x}, gap);
  const Vec3 second = map({x.y, y.y, z.y}, gap);
  return {first.x, first.y, first.z, second.y, second.z, map({x.z, y.z, z.z}, gap).z};
}

// The covariance that white noise in x''' adds over an edge; in x'' if the track is taut.
Symmetric Drift(const Track& track, int edge) {
  const double gap = track.gaps[edge];
  const double square = gap * gap;
  double zz = track.give[edge] * gap;
  if (track.taut) {
    const double yy = std::min(zz, 100 * kVague / square);
    return {yy * square / 3, yy * gap / 2, 0, yy, 0, 0};
  }
  if (zz * square * square > 100 * kVague) zz = 100 * kVague / (square * square);
  return {zz * square * square * 0.05,
          zz * square * gap * 0.125,
          zz * square * (1.0 / 6),
          zz * square * (1.0 / 3),
          zz * gap * 0.5,
          zz};
}

// The covariance of a curve that starts afresh at `point`, in any direction.
Symmetric FreshStart(const Track& track, int point, double position_variance) {
  double reach = 0;
  for (int step = 0; step < 3; ++step) reach += track.gaps[Around(point + step, track.size())];
  const double velocity_variance = kVague / Square(reach);
  return {position_variance, 0, 0,
          velocity_variance, 0, track.taut ? 0 : velocity_variance / Square(reach)};
}

// What the forward pass leaves for the backward one, about one point.
struct Update {
  Vec3 gain;
  double precision = 0;  // Of the innovation.
};

// Filters the points `first`, `first` + 1, ..., one for each of `updates`.
void Filter(const Track& track, int first, std::vector<Update>& updates, Points& innovations) {
  const int dimension = track.points.dimension();
  const int count = track.size();
  int i = Around(first, count);
  std::array<Vec3, kMaxDimension> states{};
  for (int k = 0; k < dimension; ++k) states[k].x = track.points[i][k];
  Symmetric p = FreshStart(track, i, kVague);
  for (size_t step = 0; step < updates.size(); ++step) {
    const double variance = 1 / track.weights[i];
    const double precision = 1 / (std::max(p.xx, 0.0) + variance);
    const Vec3 gain = precision * Vec3{p.xx, p.xy, p.xz};
    updates[step] = {gain, precision};
    const double gap = track.gaps[i];
    for (int k = 0; k < dimension; ++k) {
      const double innovation = innovations[step][k] = track.points[i][k] - states[k].x;
      states[k] = Carry(states[k] + innovation * gain, gap);
    }
    p = Mapped({variance * gain.x, variance * gain.y, variance * gain.z, p.yy - gain.y * p.xy,
                p.yz - gain.y * p.xz, p.zz - gain.z * p.xz},
               gap, [](Vec3 v, double t) { return Carry(v, t); });
    p.Add(Drift(track, i));
    const int next = i + 1 < count ? i + 1 : 0;
    // The corner lies somewhere on the edge, so the position is unsure by about the edge's length.
    if (track.corners[i] != 0) {
      p.Add(FreshStart(track, next, std::min(kVague, Square(gap / track.noise))));
    }
    i = next;
  }
}

// Stores point i, given its residual.
void Record(const Track& track, int i, const double* residual, Smoothed& smoothed) {
  const int dimension = track.points.dimension();
  const double along = Dot(residual, track.tangents[i], dimension);
  // Sliding along the curve is no misfit, unless it is too far for noise, as past a hairpin's tip.
  double misfit = std::max(0.0, Square(along) - Square(3 * track.noise));
  for (int k = 0; k < dimension; ++k) {
    smoothed.points[i][k] = track.points[i][k] - residual[k];
    misfit += Square(residual[k] - along * track.tangents[i][k]);
  }
  smoothed.misfit += track.weights[i] * misfit;
}

}  // namespace

void Track::Widen(double factor) {
  const double scale = std::pow(factor, taut ? -4 : -6);
  for (double& value : give) value *= scale;
}

// With a density d of points, the length is (d give)^(-1/6) before and (d give)^(-1/4) after.
void Track::Tauten() {
  const double density = size() / std::accumulate(gaps.begin(), gaps.end(), 0.0);
  // Exact points were hardly averaged at all, which would leave nothing to widen.
  const double most = std::pow(3 * density, 4);
  for (double& value : give) value = std::min(Square(std::cbrt(density * value)), most) / density;
  taut = true;
}

Track Track::Part(int begin, int end) const {
  std::vector<int> rows;
  for (int i = begin; i < end; ++i) rows.push_back(Around(i, size()));
  const auto part = [&rows]<class T>(const std::vector<T>& all) {
    std::vector<T> some;
    some.reserve(rows.size());
    for (const int row : rows) some.push_back(all[row]);
    return some;
  };
  return {points.Rows(rows),   false,      taut,        noise,      part(weights),
          tangents.Rows(rows), part(gaps), part(paces), part(give), part(corners)};
}

Smoothed Smooth(const Track& track, double laps) {
  const int count = track.size();
  const int dimension = track.points.dimension();
  const int run_up = track.closed ? static_cast<int>(laps * count) + std::min(count, 100) : 0;
  std::vector<Update> updates(count + 2 * run_up);
  Points innovations(dimension, static_cast<int>(updates.size()));
  Filter(track, -run_up, updates, innovations);

  Smoothed smoothed{Points(dimension, count), 0, 0, std::vector<double>(count),
                    std::vector<double>(count)};
  std::array<Vec3, kMaxDimension> pulls{};  // de Jong's r: how the later points pull on the state.
  std::array<double, kMaxDimension> residual{};
  Symmetric n;  // The pulls' covariance.
  int i = Around(count + run_up - 1, count);
  for (int step = count + 2 * run_up - 1; step >= run_up; --step, i = (i > 0 ? i : count) - 1) {
    const auto [gain, precision] = updates[step];
    const Symmetric drift = Drift(track, i);
    const double variance = 1 / track.weights[i];
    double penalty = 0;
    for (int k = 0; k < dimension; ++k) {
      penalty += Dot(pulls[k], drift.Times(pulls[k]));
      pulls[k] = CarryBack(pulls[k], track.gaps[i]);
      const double error = precision * innovations[step][k] - Dot(gain, pulls[k]);
      pulls[k].x += error;
      residual[k] = variance * error;
    }
    const double freedom = n.TraceWith(drift);
    n = Mapped(n, track.gaps[i], [](Vec3 v, double t) { return CarryBack(v, t); });
    const Vec3 passed = n.Times(gain);
    const double error_variance = precision + Dot(gain, passed);
    n.Add({error_variance - 2 * passed.x, -passed.y, -passed.z, 0, 0, 0});
    if (step >= count + run_up) continue;
    Record(track, i, residual.data(), smoothed);
    smoothed.freedom += std::clamp(1 - variance * error_variance, 0.0, 1.0);
    smoothed.edge_penalty[i] = std::max(penalty, 0.0);
    smoothed.edge_freedom[i] = std::clamp(freedom, 0.0, 3.0);
  }
  return smoothed;
}

}  // namespace skerry::fairing
