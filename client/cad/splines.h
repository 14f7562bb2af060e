// Skerry's splines as Open CASCADE's. Closed ones become clamped, with ends that meet, as both
// file formats hold them. Open CASCADE's exceptions pass through.
#pragma once

#include <Geom2d_BSplineCurve.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>

#include "core/spline/curve.h"
#include "core/spline/surface.h"

namespace skerry::cad {

Handle(Geom2d_BSplineCurve) PlaneCurve(const Curve& original);
Handle(Geom_BSplineCurve) SpaceCurve(const Curve& original);
Handle(Geom_BSplineSurface) Patch(const Surface& original);

}  // namespace skerry::cad
