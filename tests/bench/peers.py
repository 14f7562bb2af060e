"""Skerry beside SciPy's FITPACK, Open CASCADE and pagmo, on the inputs that all of them can take.

Each is asked for the smallest cubic within a tolerance of ordered points, or of a grid, and one
referee measures all four. Skerry's time is its whole command, for a whole front; a peer's is only
its fitting calls. Memory is the peak of each whole process. --full adds larger inputs.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.clouds import noisy  # noqa: E402
from support.meter import metered  # noqa: E402
from support.plots import plot  # noqa: E402
from support.programs import BUILD  # noqa: E402
from support.splines import best, coordinates  # noqa: E402

FULL = "--full" in sys.argv
PATIENCE = 300 if FULL else 30  # Seconds, after which a fitter is stopped.
DEGREE = 3


def cam(count):
    t = np.linspace(0, 5.5, count)
    radius = 0.4 + 0.07 * np.cos(3 * t) + 0.04 * np.exp(-30 * (t - 2)**2)
    return np.c_[radius * np.cos(t), radius * np.sin(t), 0 * t]


def noisy_coil(count):
    t = np.linspace(0, 1, count)
    return noisy(np.c_[0.4 * t * np.cos(20 * t), 0.4 * t * np.sin(20 * t), t], 2e-4, 1)


def bossed_panel(side, noise):
    """A doubly curved panel with one boss."""
    x, y = np.meshgrid(np.linspace(0, 1, side), np.linspace(0, 0.8, side), indexing="ij")
    z = 0.1 * np.sin(3 * x + 2 * y) + 0.06 * np.exp(-((x - 0.6)**2 + (y - 0.3)**2) / 0.012)
    return np.stack([x, y, noisy(z, noise, 1)], axis=-1)


def inputs():
    """Names, points and tolerances. Every shape is about 1 in size."""
    yield "Cam, 300 exact points", cam(300), 1e-4
    yield "Coil, 2,000 noisy points", noisy_coil(2000), 1.5e-3
    yield "Panel, 40 x 40 exact points", bossed_panel(40, 0), 5e-4
    yield "Panel, 100 x 100 noisy points", bossed_panel(100, 1e-4), 1e-3
    if FULL:
        yield "Coil, 50,000 noisy points", noisy_coil(50_000), 1.5e-3
        yield "Panel, 400 x 400 noisy points", bossed_panel(400, 1e-4), 1e-3


def distances(spline, points):
    """From each point to the tangent line or plane at the nearest of the spline's fine samples."""
    knots = [np.array(axis) for axis in spline["knots"]]
    samples = np.reshape(spline["control"], [len(axis) - DEGREE - 1 for axis in knots] + [3])
    for index, axis in enumerate(knots):
        along = np.linspace(axis[DEGREE], axis[-DEGREE - 1], 100_000 if len(knots) == 1 else 600)
        samples = BSpline(axis, samples, DEGREE, axis=index)(along)
    tree = cKDTree(samples.reshape(-1, 3), balanced_tree=False)
    nearest = tree.query(points)[1]
    gaps = points - tree.data[nearest]
    tangents = np.stack([np.gradient(samples, axis=index).reshape(-1, 3)[nearest]
                         for index in range(len(knots))], axis=-1)
    return np.linalg.norm(gaps - (tangents @ np.linalg.pinv(tangents) @ gaps[..., None])[..., 0],
                          axis=1)


def skerry_spline(result):
    member = best(result)
    spline = (member["curves"] + member["surfaces"])[0]
    knots = [spline[key] for key in ("knots", "knots_u", "knots_v") if key in spline]
    return {"knots": knots, "control": coordinates(spline["control_points"]),
            "front": [other["objectives"] for other in result["front"]]}


def commands(path, tolerance, columns):
    peer = [path, tolerance, *columns]
    return {"Skerry": [BUILD / "bin/skerry", "fit", path, "--tolerance", tolerance,
                       "--outliers", "keep", "-o", "-"],
            "FITPACK": [sys.executable, Path(__file__).parent / "peers/fitpack.py", *peer],
            "Open CASCADE": [BUILD / "tests/bin/occt_bench", *peer],
            "pagmo": [BUILD / "tests/bin/pagmo_bench", *peer]}


def judge(name, command, points, tolerance, panel):
    """One row's figures, which are also marked in `panel`."""
    try:
        output, seconds, megabytes = metered(command, PATIENCE)
    except subprocess.CalledProcessError as failure:
        fault = f"over {PATIENCE}" if "TimeoutExpired" in failure.stderr else "failed"
        return [fault, "", "", "", ""]
    answer = json.loads(output)
    spline = skerry_spline(answer) if name == "Skerry" else answer
    errors = distances(spline, points) / tolerance
    size = np.size(spline["control"]) // 3
    mark, = panel.semilogy(size, errors.max(), "o", label=name)
    if "front" in spline:
        largest, sizes = np.transpose(spline["front"])
        panel.plot(sizes, largest / tolerance, ".-", color=mark.get_color(), linewidth=0.8)
    return [f"{spline.get('seconds', seconds):.3g}", f"{errors.max():.2f}",
            f"{np.sqrt(np.mean(errors**2)):.2f}", str(size), f"{megabytes:.0f}"]


def main():
    print("| Input | Fitter | Seconds | Largest error / tolerance | RMS error / tolerance "
          "| Control points | Peak MB |\n|---|---" + "|--:" * 5 + "|")
    cases = list(inputs())
    with tempfile.TemporaryDirectory() as folder, plot("peers", len(cases), (11, 3.2)) as panels:
        path = Path(folder) / "points.xyz"
        for (title, shaped, tolerance), panel in zip(cases, panels):
            points = shaped.reshape(-1, 3)
            np.savetxt(path, points, fmt="%.12g")
            for name, command in commands(path, tolerance, shaped.shape[1:-1]).items():
                figures = judge(name, command, points, tolerance, panel)
                print(f"| {title} | {name} | " + " | ".join(figures) + " |", flush=True)
            panel.axhline(1, color="0.4", linewidth=0.8)
            panel.set(xlabel="Control points", xlim=(0, None), ylim=(0.1, 20))
            panel.set_title(title, fontsize=10)
        panels[0].set_ylabel("Largest error / tolerance")
        panels[0].legend()


if __name__ == "__main__":
    main()
