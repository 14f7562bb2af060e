"""Finds the smallest cubic of FITPACK's within a tolerance, and prints it as JSON.

Usage: fitpack.py POINTS TOLERANCE [COLUMNS], as in interface.h. FITPACK bounds the sum of squared
errors, not the largest, so its user has to search for the smoothing factor. Only its own calls are
timed.
"""

import json
import sys
import time

import numpy as np
from scipy.interpolate import RectBivariateSpline, splev, splprep

SEARCH_STEPS = 12


def fit_curve(points, smoothing):
    """The spline, the seconds that it took, and each point's distance to first order."""
    start = time.perf_counter()
    tck, along = splprep(points.T, s=smoothing)
    seconds = time.perf_counter() - start
    gaps, tangents = points - np.transpose(splev(along, tck)), np.transpose(splev(along, tck, 1))
    distances = np.linalg.norm(np.cross(gaps, tangents), axis=1) / np.linalg.norm(tangents, axis=1)
    spline = {"knots": [tck[0].tolist()], "control": np.transpose(tck[1]).tolist()}
    return spline, seconds, distances


def fit_grid(grid, smoothing):
    """As fit_curve, for heights over a rectangular grid."""
    x, y, z = grid[:, 0, 0], grid[0, :, 1], grid[..., 2]
    start = time.perf_counter()
    fit = RectBivariateSpline(x, y, z, s=smoothing)
    seconds = time.perf_counter() - start
    distances = np.abs(fit(x, y) - z) / np.sqrt(1 + fit(x, y, dx=1)**2 + fit(x, y, dy=1)**2)
    knots = fit.get_knots()
    xs, ys = ((k[1:-3] + k[2:-2] + k[3:-1]) / 3 for k in knots)
    control = np.c_[xs.repeat(len(ys)), np.tile(ys, len(xs)), fit.get_coeffs()]
    return {"knots": [k.tolist() for k in knots], "control": control.tolist()}, seconds, distances


def main(path, tolerance, columns=None):
    points, tolerance = np.loadtxt(path), float(tolerance)
    fit, data = (fit_grid, points.reshape(-1, int(columns), 3)) if columns else (fit_curve, points)
    share, step, total, within = 0.5, 0.5, 0, []  # The share is the RMS error over the tolerance.
    for _ in range(SEARCH_STEPS):
        spline, seconds, distances = fit(data, len(points) * (share * tolerance)**2)
        total += seconds
        if distances.max() <= tolerance:
            within.append(spline)
        step *= 0.8 if within else 1
        share *= 1 + step if distances.max() <= tolerance else 1 / (1 + step)
    smallest = min(within or [spline], key=lambda spline: len(spline["control"]))
    json.dump(smallest | {"seconds": total}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
