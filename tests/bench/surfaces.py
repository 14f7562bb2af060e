"""Surface fits of growing scans, beside one least-squares call of SciPy's on a 19 x 19 net."""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.interpolate import LSQBivariateSpline

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.meter import metered  # noqa: E402
from support.plots import plot  # noqa: E402
from support.programs import BUILD  # noqa: E402
from support.splines import best  # noqa: E402

COUNTS = (20_000, 200_000, 2_000_000)
NOISE = 2e-4
SAME_NET = "--net 19x19 --effort quick --outliers keep"


def scan(count):
    """A swept rib on a wavy plate."""
    rng = np.random.default_rng(1)
    x, y = rng.random((2, count))
    z = 0.05 * np.sin(5 * x + 3 * y) + 0.1 * np.exp(-((x - 0.3 - 0.4 * y * y) / 0.06)**2)
    return np.c_[x, y, z] + rng.normal(0, NOISE, (count, 3))


def scipy_row(points):
    knots = np.linspace(0, 1, 17)[1:-1]
    start = time.monotonic()
    fit = LSQBivariateSpline(*points.T, knots, knots)
    seconds = time.monotonic() - start
    x, y, z = points[:20_000].T
    slope = np.hypot(fit.ev(x, y, dx=1), fit.ev(x, y, dy=1))
    distances = (fit.ev(x, y) - z) / np.hypot(1, slope)
    return "SciPy", seconds, 361, np.sqrt(np.mean(distances**2)), ""


def skerry_row(source, options):
    output, seconds, megabytes = metered([BUILD / "bin/skerry", "fit", source, *options.split(),
                                          "-o", "-"])
    member = best(json.loads(output))
    size = len(member["surfaces"][0]["control_points"])
    return (f"`{f'skerry fit {options}'.strip()}`", seconds, size, member["metrics"]["rms_error"],
            f"{megabytes:.0f}")


def main():
    print("| Points | Fitter | Seconds | Control points | RMS error / noise | Peak MB |\n"
          "|--:|---|--:|--:|--:|--:|")
    times = {}
    for count in COUNTS:
        points = scan(count)
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "scan.npy")
            np.save(source, points)
            rows = scipy_row(points), skerry_row(source, SAME_NET), skerry_row(source, "")
        for name, seconds, size, error, megabytes in rows:
            print(f"| {count:,} | {name} | {seconds:.2f} | {size} | {error / NOISE:.2f} |"
                  f" {megabytes} |", flush=True)
            times.setdefault(name.strip("`"), []).append(seconds)
    with plot("growth") as (panel,):
        for name, seconds in times.items():
            panel.loglog(COUNTS, seconds, "o-", label=name)
        panel.set(xlabel="Points", ylabel="Seconds")
        panel.legend(fontsize=8)


if __name__ == "__main__":
    main()
