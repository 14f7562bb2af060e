"""Results made by hand, whose shapes are known without a fit."""

import json

import numpy as np


def even_knots(degree, count, closed):
    """For `count` distinct control points, on [0, 1]."""
    if closed:
        return (np.arange(-degree, count + degree + 1) / count).tolist()
    return [0] * degree + np.linspace(0, 1, count - degree + 1).tolist() + [1] * degree


def as_points(rows):
    return [{"coordinates": row} for row in np.asarray(rows, dtype=float).tolist()]


def curve(control, degree=3, closed=False, weights=()):
    control, weights = list(control), list(weights)
    repeats = degree if closed else 0
    return {"degree": degree, "knots": even_knots(degree, len(control), closed), "closed": closed,
            "control_points": as_points(control + control[:repeats]),
            "weights": weights + weights[:repeats]}


def surface(net, closed_u=False, loops=()):
    """A bicubic surface on an array of shape (u, v, 3)."""
    knots_u, knots_v = even_knots(3, len(net), closed_u), even_knots(3, net.shape[1], False)
    net = np.concatenate([net, net[:3]]) if closed_u else net
    return {"degree_u": 3, "degree_v": 3, "count_u": net.shape[0], "count_v": net.shape[1],
            "knots_u": knots_u, "knots_v": knots_v, "control_points": as_points(net.reshape(-1, 3)),
            "closed_u": closed_u, "trim_loops": list(loops)}


def save(path, splines, **fields):
    """Writes a result with one member for each spline."""
    front = []
    for number, spline in enumerate(splines, 1):
        size = len(spline["control_points"])
        front.append({"surfaces" if "count_u" in spline else "curves": [spline],
                      "objectives": [1 / number, size],
                      "metrics": {"rms_error": 1 / number, "max_error": 2 / number, "size": size}})
    result = {"objective_names": ["error", "size"], "recommended": 0, "front": front} | fields
    path.write_text(json.dumps(result))
    return path
