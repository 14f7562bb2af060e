// Tests of whether what a spline leaves of its points is noise.
#pragma once

#include <vector>

#include "core/base/points.h"
#include "core/spline/curve.h"
#include "core/spline/surface.h"

namespace skerry::diagnostics {

struct Residuals {
  Points points;
  Points feet;            // The closest place on the spline to each.
  Points offsets;         // From each foot to its point.
  std::vector<double> u;  // The feet's parameters, on a curve.
  double rms = 0;         // Of the offsets.
  double size = 0;        // The longest side of the points' box.
};

// `points` must not be empty.
Residuals ResidualsFrom(const Curve& curve, Points points);
Residuals ResidualsFrom(const Surface& surface, Points points);

// Where the offsets of neighbouring feet fall into two distinct clusters, over a good part of the
// spline, the typical distance between the clusters. Otherwise 0.
double GapBetweenLayers(const Residuals& residuals);

// Whether neighbouring feet share an offset that is large enough to be seen.
bool IsSystematic(const Residuals& residuals);

// Whether the points are a filled region, of which the spline is only the middle or a scribble.
// `measure` is the length of a spline of `dimension` 1, or the area of one of dimension 2.
bool FillsRegion(const Residuals& residuals, int dimension, double measure);

// Whether many of these outliers lie on a shape of up to the spline's `dimension` that stands clear
// of it.
bool FormShapeOfTheirOwn(const Residuals& outliers, int dimension);

}  // namespace skerry::diagnostics
