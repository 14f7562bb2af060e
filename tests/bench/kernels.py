"""One inner iteration on 10,000 points and a 19 x 19 net, on one core, beside SciPy's one solve."""

import json
import subprocess
import sys
import timeit
from pathlib import Path

import numpy as np
from scipy.interpolate import LSQBivariateSpline

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.programs import BUILD  # noqa: E402


def main():
    rng = np.random.default_rng(1)
    x, y = rng.random((2, 10_000))
    z = 0.1 * np.sin(6 * x) * np.cos(4 * y) + rng.normal(0, 5e-4, len(x))
    knots = np.linspace(0, 1, 17)[1:-1]
    scipy = 1e3 * np.median(timeit.repeat(lambda: LSQBivariateSpline(x, y, z, knots, knots),
                                          number=1, repeat=21))
    rows = "".join(f"{a} {b} {c}\n" for a, b, c in zip(x, y, z))
    lines = subprocess.check_output([BUILD / "tests/bin/kernels_bench"], input=rows, text=True)
    print(f"SciPy's LSQBivariateSpline: {scipy:.1f} ms. All times are medians, in ms.\n")
    print("| Target | Projection | Assembly | Solve | All three | Times as fast as SciPy |"
          " With bending, barrier and step control |\n|---|--:|--:|--:|--:|--:|--:|")
    for times in map(json.loads, lines.splitlines()):
        print("| {target} | {projection:.2f} | {assembly:.2f} | {solve:.2f} | {iteration:.2f} |"
              " {ratio:.1f} | {in_fit:.2f} |".format(ratio=scipy / times["iteration"], **times))


if __name__ == "__main__":
    main()
