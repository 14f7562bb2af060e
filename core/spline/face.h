// The part of a surface that its trim loops keep, and integrals over it.
#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/spline/surface.h"

namespace skerry {

// A surface's trim loops as polygons, for many inside tests.
class Face {
 public:
  explicit Face(const Surface& surface);
  bool Contains(double u, double v) const;
  // Replaces `crossings` by the rising u at which the line at `v` enters and leaves the loops.
  void Crossings(double v, std::vector<double>& crossings) const;

 private:
  struct Edge {
    double low_v, high_v, low_u, slope;

    bool Meets(double v) const { return low_v <= v && v < high_v; }
    double U(double v) const { return low_u + slope * (v - low_v); }
  };

  int Band(double v) const;

  double start_v_;
  double end_v_;
  std::vector<std::vector<Edge>> bands_;  // The edges that reach into each even strip of v.
};

struct PrincipalCurvatures {
  double high = 0;  // Signed by the normal du x dv.
  double low = 0;
};

// Requires the second derivatives. Zero where the surface has no normal.
PrincipalCurvatures Curvatures(const SurfacePoint& point);

struct FaceIntegrals {
  double area = 0;
  double strain = 0;         // B, the integral of k1^2 + k2^2.
  double signed_strain = 0;  // A, the integral of sign(k1) k1^2 + sign(k2) k2^2.

  // 1 - (A^2 + 1) / (B^2 + 1): zero where the face bends one way all over.
  double Ellipticity() const {
    return 1 - (signed_strain * signed_strain + 1) / (strain * strain + 1);
  }
};

FaceIntegrals Integrate(const Surface& surface);

}  // namespace skerry
