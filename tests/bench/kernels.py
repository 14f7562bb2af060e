"""The kernels on 10,000 points and one core, beside SciPy's one solve and this CPU's peak."""

import json
import subprocess
import sys
import timeit
from pathlib import Path

import numpy as np
from scipy.interpolate import LSQBivariateSpline

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.programs import BUILD  # noqa: E402

ROUNDS = 5  # SciPy and the kernels take turns, so that a slow spell of the machine hits both.
POINTS = 10_000
UNKNOWNS = 3 * 19 * 19


def operations(bandwidth):
    """Each kernel's floating-point operations, counted from its source without padding or copies.

    On a surface a point's position costs 94, its whole frame 178, and a step from that 50. Its
    basis functions cost 52, its 10 x 10 products of 6 entries 1,260, and the rest of its terms 190.
    On a curve a Newton step costs 73, and a distance alone 24.
    """
    return {"projection": ("Surface projection", POINTS * (2 * (178 + 50) + 94)),
            "assembly": ("Surface assembly", POINTS * (178 + 52 + 1260 + 190)),
            "solve": ("Banded Cholesky", UNKNOWNS * bandwidth * (bandwidth + 4)),
            "curve_projection": ("Curve projection", POINTS * (2 * 73 + 24)),
            "curve_assembly": ("Curve assembly", POINTS * 226)}


def print_iterations(targets, scipy):
    print(f"SciPy's LSQBivariateSpline: {scipy:.1f} ms. All times are medians, in ms.\n")
    print("| Target | One inner iteration | Times as fast as SciPy |"
          " With bending, barrier and step control |\n|---|--:|--:|--:|")
    for times in targets:
        print("| {target} | {iteration:.2f} | {ratio:.1f} | {in_fit:.2f} |"
              .format(ratio=scipy / times["iteration"], **times))


def print_kernels(widest, scalar):
    print(f"\nOn {widest['target']}, whose measured peak is {widest['peak'] / 1e6:.0f} GFLOP/s:\n")
    print("| Kernel | ms | GFLOP/s | Share of the peak | Gain over scalar |\n|---|--:|--:|--:|--:|")
    for key, (name, count) in operations(widest["bandwidth"]).items():
        rate = count / widest[key]
        print(f"| {name} | {widest[key]:.3f} | {rate / 1e6:.0f} | {rate / widest['peak']:.0%} |"
              f" {scalar[key] / widest[key]:.1f} |")


def median_figures(rounds):
    return {key: value if key == "target" else np.median([figures[key] for figures in rounds])
            for key, value in rounds[0].items()}


def main():
    rng = np.random.default_rng(1)
    x, y = rng.random((2, POINTS))
    z = 0.1 * np.sin(6 * x) * np.cos(4 * y) + rng.normal(0, 5e-4, len(x))
    knots = np.linspace(0, 1, 17)[1:-1]
    rows = "".join(f"{a} {b} {c}\n" for a, b, c in zip(x, y, z))
    scipy_seconds, rounds = [], []
    for _ in range(ROUNDS):
        scipy_seconds += timeit.repeat(lambda: LSQBivariateSpline(x, y, z, knots, knots),
                                       number=1, repeat=9)
        lines = subprocess.check_output([BUILD / "tests/bin/kernels_bench"], input=rows, text=True)
        rounds.append([json.loads(line) for line in lines.splitlines()])
    scipy = 1e3 * np.median(scipy_seconds)
    targets = [median_figures(target) for target in zip(*rounds)]
    print_iterations(targets, scipy)
    print_kernels(targets[0], targets[-1])


if __name__ == "__main__":
    main()
