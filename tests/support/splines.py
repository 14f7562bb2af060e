"""Evaluates a result's splines with SciPy, as an independent referee."""

import numpy as np
from scipy.interpolate import BSpline


def coordinates(points):
    return np.array([point["coordinates"] for point in points], dtype=float)


def best(result):
    return result["front"][result["recommended"]]


def polyline(curve, count=2000):
    """`count` points of a curve, evenly spaced in its parameter from one end to the other."""
    control, knots, degree = coordinates(curve["control_points"]), curve["knots"], curve["degree"]
    weights = np.array(curve["weights"] or [1.0] * len(control))[:, None]
    along = np.linspace(knots[degree], knots[len(control)], count)
    return BSpline(knots, control * weights, degree)(along) / BSpline(knots, weights, degree)(along)
