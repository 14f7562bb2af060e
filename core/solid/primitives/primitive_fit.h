// Least-squares fits of primitives to points, by true distance.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/brep/primitive.h"

namespace skerry::solid {

// A small change of a primitive, in its first FreeNumbers(kind) entries: shifts and tilts in the
// primitive's own frame, then its radii and angle.
using PrimitiveStep = std::array<double, 7>;

Primitive Stepped(const Primitive& primitive, const PrimitiveStep& step);

// The Gauss-Newton equations for a step that lowers the sum of squared distances.
struct PrimitiveEquations {
  PrimitiveEquations(const Primitive& primitive, std::span<const Vec3> points);

  std::array<PrimitiveStep, 7> matrix{};  // The lower triangle of J'J.
  PrimitiveStep descent{};                // -J'r.
  double squared_error = 0;
};

double SquaredError(const Primitive& primitive, std::span<const Vec3> points);

// The same surface with its origin as near the points' centre as its kind allows.
Primitive Centred(Primitive primitive, std::span<const Vec3> points);

// Whether it has become another kind, as a cylinder does whose radius grows without bound.
bool IsDegenerate(const Primitive& primitive);

// Improves the primitive by Levenberg-Marquardt steps. Returns its sum of squared distances, or
// infinity if it degenerates.
double RefinePrimitive(std::span<const Vec3> points, int most_steps, Primitive& primitive);

// Solves a small symmetric system from its lower triangle, in place. False unless it is positive
// definite.
[[nodiscard]] bool SolveSmall(int size, std::array<PrimitiveStep, 7> matrix, PrimitiveStep& x);

// Up to `most` of the items, evenly spread through the list.
template <class T>
std::vector<T> EvenSubset(std::span<const T> items, size_t most) {
  std::vector<T> subset(std::min(most, items.size()));
  for (size_t i = 0; i < subset.size(); ++i) subset[i] = items[i * items.size() / subset.size()];
  return subset;
}

}  // namespace skerry::solid
