#pragma once

#include <cmath>
#include <tuple>

namespace skerry {

struct Vec3 {
  double x = 0;
  double y = 0;
  double z = 0;

  static Vec3 Load(const double* p) { return {p[0], p[1], p[2]}; }
  void Store(double* p) const {
    p[0] = x;
    p[1] = y;
    p[2] = z;
  }

  bool operator==(const Vec3&) const = default;
  auto Fields() { return std::tie(x, y, z); }
};

inline Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vec3 operator-(Vec3 a) { return {-a.x, -a.y, -a.z}; }
inline Vec3 operator*(double s, Vec3 a) { return {s * a.x, s * a.y, s * a.z}; }
inline Vec3& operator+=(Vec3& a, Vec3 b) { return a = a + b; }
inline double Dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vec3 Cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double Norm(Vec3 a) { return std::sqrt(Dot(a, a)); }
// The zero vector stays zero.
inline Vec3 Unit(Vec3 a) {
  const double norm = Norm(a);
  return norm > 0 ? (1 / norm) * a : a;
}
// The part of `a` that is square to the unit vector `axis`.
inline Vec3 Rejection(Vec3 a, Vec3 axis) { return a - Dot(a, axis) * axis; }
// A unit vector square to the unit vector `axis`, and the same one for -axis.
inline Vec3 Perpendicular(Vec3 axis) {
  return Unit(Rejection(std::abs(axis.x) < 0.6 ? Vec3{1, 0, 0} : Vec3{0, 1, 0}, axis));
}

}  // namespace skerry
