// A face's surface as a signed distance, positive outside the material.
#pragma once

#include <array>
#include <memory>

#include "core/brep/solid.h"

namespace skerry {

using Uv = std::array<double, 2>;

class ImplicitSurface {  // Cheap to copy, and thread-safe.
 public:
  explicit ImplicitSurface(FaceSurface surface = {});
  ImplicitSurface(const Primitive& primitive, bool reversed);

  FaceKind kind() const { return own_.kind(); }
  const Primitive& primitive() const { return own_.primitive; }
  bool reversed() const { return own_.reversed; }
  FaceSurface surface() const;
  // Requires a spline.
  const Surface& spline() const;

  SurfaceOffset Offset(Vec3 point) const {
    const SurfaceOffset offset = spline_ ? SplineOffset(point) : OffsetFrom(own_.primitive, point);
    return own_.reversed ? SurfaceOffset{-offset.distance, -offset.normal} : offset;
  }
  Vec3 Foot(Vec3 point) const;

  // The parameters of a point's foot, such that du x dv is the surface's own normal. On a plane
  // they are lengths. On the other primitives u is the angle about the axis, in [0, 2 pi), and v is
  // the length along a cylinder or a cone's side, a sphere's latitude, or the angle about a
  // torus's tube, in tube_start + [0, 2 pi).
  Uv Parameters(Vec3 point) const;

 private:
  class SplineProjector;

  SurfaceOffset SplineOffset(Vec3 point) const;

  FaceSurface own_;  // Without the spline, which copies share.
  std::shared_ptr<const SplineProjector> spline_;
};

}  // namespace skerry
