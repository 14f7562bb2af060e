#include "client/formats/geometry/face_projection.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace skerry {
namespace {

constexpr int kRimSamples = 2048;     // On each loop.
constexpr int kInteriorSamples = 96;  // In each direction.
// Two sides of a corner or of a narrow hole may be about equally near.
constexpr int kRimCandidates = 3;
constexpr int kGoldenSteps = 30;
constexpr int kNewtonSteps = 8;

// Where `f`, which has one minimum between `low` and `high`, is least.
template <class Function>
double GoldenSection(const Function& f, double low, double high) {
  constexpr double kShare = std::numbers::phi - 1;
  double inner = std::lerp(low, high, kShare);
  double least = f(inner);
  for (int step = 0; step < kGoldenSteps; ++step) {
    const double probe = std::lerp(high, low, kShare);
    if (const double value = f(probe); value < least) {
      high = inner;
      inner = probe;
      least = value;
    } else {
      low = high;
      high = probe;
    }
  }
  return inner;
}

}  // namespace

FaceProjector::FaceProjector(const Surface& surface)
    : surface_(surface), patch_(surface), face_(surface) {
  if (surface.trim_loops.empty()) return;
  SampleRim();
  SampleInterior();
}

void FaceProjector::SampleRim() {
  for (const Curve& loop : surface_.trim_loops) {
    const std::vector<double> t = loop.knots.Samples(std::max(4, kRimSamples / loop.size()));
    for (size_t i = 0; i + 1 < t.size(); ++i) {
      std::array<double, 3> place;
      Evaluate(loop, (t[i] + t[i + 1]) / 2, place.data());
      Evaluate(surface_, place[0], place[1]).position.Store(place.data());
      rim_.Append(place.data());
      stretches_.push_back({&loop, t[i], t[i + 1]});
    }
  }
  rim_index_.emplace(rim_);
}

void FaceProjector::SampleInterior() {
  const auto step = [](const KnotVector& knots, int i) {
    return std::lerp(knots.start(), knots.end(), (i + 0.5) / kInteriorSamples);
  };
  for (int i = 0; i < kInteriorSamples; ++i) {
    for (int j = 0; j < kInteriorSamples; ++j) {
      std::array<double, 3> place = {step(surface_.u, i), step(surface_.v, j)};
      if (!face_.Contains(place[0], place[1])) continue;
      interior_parameters_.Append(place.data());
      Evaluate(surface_, place[0], place[1]).position.Store(place.data());
      interior_.Append(place.data());
    }
  }
  if (!interior_.empty()) interior_index_.emplace(interior_);
}

SurfaceFeet FaceProjector::FeetOnRim(const Points& points) const {
  const std::vector<double> far(points.size(), INFINITY);
  SurfaceFeet feet{far, far, far};
  std::array<Neighbour, kRimCandidates> nearest;
  for (int row = 0; row < points.size(); ++row) {
    rim_index_->Nearest(points[row], nearest);
    for (const Neighbour& sample : nearest) {
      const Stretch& stretch = stretches_[sample.row];
      const auto distance = [&](double t) {
        std::array<double, 2> uv;
        Evaluate(*stretch.loop, t, uv.data());
        const double gap =
            Norm(Evaluate(surface_, uv[0], uv[1]).position - Vec3::Load(points[row]));
        if (gap < feet.distance[row]) {
          feet.u[row] = uv[0];
          feet.v[row] = uv[1];
          feet.distance[row] = gap;
        }
        return gap;
      };
      distance(GoldenSection(distance, stretch.low, stretch.high));
    }
  }
  return feet;
}

SurfaceFeet FaceProjector::FeetFromInterior(const Points& points) const {
  SurfaceFeet feet;
  for (int row = 0; row < points.size(); ++row) {
    const Neighbour nearest = interior_index_->Nearest(points[row]);
    feet.u.push_back(interior_parameters_[nearest.row][0]);
    feet.v.push_back(interior_parameters_[nearest.row][1]);
    feet.distance.push_back(std::sqrt(nearest.squared_distance));
  }
  RefineFeet(surface_, points, kNewtonSteps, feet);
  return feet;
}

SurfaceFeet FaceProjector::Project(const Points& points) const {
  SurfaceFeet feet = patch_.Project(points);
  std::vector<int> off_face;
  for (int row = 0; row < points.size(); ++row) {
    if (!face_.Contains(feet.u[row], feet.v[row])) off_face.push_back(row);
  }
  if (off_face.empty()) return feet;
  // The nearest place is then on the rim, or is another local minimum within the face.
  const Points strays = points.Rows(off_face);
  const SurfaceFeet rim = FeetOnRim(strays);
  const SurfaceFeet inner = interior_index_ ? FeetFromInterior(strays) : rim;
  for (int i = 0; i < strays.size(); ++i) {
    const bool within =
        inner.distance[i] < rim.distance[i] && face_.Contains(inner.u[i], inner.v[i]);
    const SurfaceFeet& best = within ? inner : rim;
    feet.u[off_face[i]] = best.u[i];
    feet.v[off_face[i]] = best.v[i];
    feet.distance[off_face[i]] = best.distance[i];
  }
  return feet;
}

}  // namespace skerry
