// Which primitive a set of points lies on.
#pragma once

#include <span>
#include <vector>

#include "core/brep/primitive.h"

namespace skerry::solid {

struct OrientedPoints {
  std::vector<Vec3> points;
  std::vector<Vec3> normals;  // Rough ones do: they only give the fits their start.
};

struct Recognition {
  Primitive primitive;
  double squared_error = INFINITY;
  // Twice the negative log-likelihood, plus PriceOf(kind). The lowest wins.
  double cost = INFINITY;
};

// What a kind must gain in chi-square to be chosen.
double PriceOf(FaceKind kind);

// Fits each kind that could win, from several starts. `hints` are further starts, and the axes of
// neighbouring faces, about which a chamfer or fillet often turns. Sharing the axis of one of
// `neighbours` is cheaper.
Recognition Recognise(const OrientedPoints& sample, double noise, std::span<const Primitive> hints,
                      std::span<const Primitive> neighbours = {});

}  // namespace skerry::solid
