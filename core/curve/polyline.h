// What the polyline through ordered points says about the curve between them.
#pragma once

#include <vector>

#include "core/base/points.h"

namespace skerry::curve_fit {

double RowDistance(const Points& rows, int a, int b);

// The cosine of the angle by which the way from a to b turns to go on to c.
double TurnCosine(const Points& rows, int a, int b, int c);

// Without the rows that repeat the one before, or round a loop the first.
Points WithoutRepeats(const Points& rows, bool closed);

// The angle by which the polyline turns at each vertex; 0 at the ends of an open one. No vertex may
// repeat the one before.
std::vector<double> TurnAngles(const Points& vertices, bool closed);

// Whether no two edges cross or touch, but for neighbours, as seen on the principal plane. It takes
// quadratic time.
bool IsSimple(const Points& vertices, bool closed);

// The vertices that turn sharply, and far more than their neighbours do.
int CountEvidentCorners(const Points& vertices, bool closed);

// How often a plane polyline changes its direction of bending. Turns on a radius above 1 / `flat`
// count as straight.
int CountInflections(const Points& vertices, bool closed, double flat);

// The vertices that Douglas and Peucker's method keeps, so that the others are within `tolerance`.
Points Simplify(const Points& vertices, double tolerance);

}  // namespace skerry::curve_fit
