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

POINTS = 10_000
UNKNOWNS = 3 * 19 * 19


def operations(bandwidth):
    """Each kernel's floating-point operations, counted from its source without padding or copies.

    A surface's frame costs 340 at a point, and a step from it 50. A point's 10 x 10 products of 6
    entries cost 1,260, and the rest of its terms 190. A Newton step on a curve costs 91.
    """
    return {"projection": ("Surface projection", POINTS * (3 * 340 + 2 * 50)),
            "assembly": ("Surface assembly", POINTS * (340 + 1260 + 190)),
            "solve": ("Banded Cholesky", UNKNOWNS * bandwidth * (bandwidth + 4)),
            "curve_projection": ("Curve projection", POINTS * 3 * 91),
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


def main():
    rng = np.random.default_rng(1)
    x, y = rng.random((2, POINTS))
    z = 0.1 * np.sin(6 * x) * np.cos(4 * y) + rng.normal(0, 5e-4, len(x))
    knots = np.linspace(0, 1, 17)[1:-1]
    scipy = 1e3 * np.median(timeit.repeat(lambda: LSQBivariateSpline(x, y, z, knots, knots),
                                          number=1, repeat=21))
    rows = "".join(f"{a} {b} {c}\n" for a, b, c in zip(x, y, z))
    lines = subprocess.check_output([BUILD / "tests/bin/kernels_bench"], input=rows, text=True)
    targets = [json.loads(line) for line in lines.splitlines()]
    print_iterations(targets, scipy)
    print_kernels(targets[0], targets[-1])


if __name__ == "__main__":
    main()
