"""Repeats the papers' experiments on generated clouds of the same kinds and sizes.

Every method runs with its published settings. --full takes medians over five clouds of each kind.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.clouds import noisy  # noqa: E402
from support.programs import BUILD, Programs  # noqa: E402
from support.splines import best  # noqa: E402

SEEDS = range(1, 6) if "--full" in sys.argv else [1]
TURN = 2 * np.pi


def curve_clouds(seed):
    """Sabsch et al.'s seven kinds, each with the squared errors of their Table II."""
    rng = np.random.default_rng([seed, 1])
    t = rng.random(800)
    sine = np.c_[t, 0.3 * np.sin(TURN * t)]
    crowded = t + 0.1 * np.sin(TURN * t)
    zigzag = np.c_[t, 0.6 * np.abs(2 * t % 1 - 0.5) * 2]
    loop = np.c_[0.5 * t + 0.25 * np.sin(TURN * t), 0.3 * np.cos(TURN * t)]
    spring = np.c_[0.35 * np.cos(3 * TURN * t), 0.35 * np.sin(3 * TURN * t), t]
    background = rng.uniform([0, -0.5], [1, 0.5], (160, 2))
    return {
        "Open": (noisy(sine, 0.015, seed), 0.4314, 0.4806),
        "Closed": (noisy(np.c_[np.cos(TURN * t), np.sin(TURN * t)] / 2, 0.015, seed),
                   0.4744, 1.3197),
        "Varying density": (noisy(np.c_[crowded, 0.3 * np.sin(TURN * crowded)],
                                  0.006 + 0.012 * t[:, None], seed), 0.2500, 0.3617),
        "Sharp corners": (noisy(zigzag, 0.006, seed), 0.0577, 6.0421),
        "Self-intersection": (noisy(1.6 * loop, 0.01, seed), 0.6195, 53.5088),
        "Three dimensions": (noisy(spring, 0.012, seed), 0.6819, 1.1549),
        "Background noise": (np.r_[noisy(sine[:640], 0.01, seed), background], 0.8018, 2.5212)}


def piston(seed):
    """A wavy crown with a steep, winding ridge."""
    x, y = np.random.default_rng([seed, 2]).uniform(-0.5, 0.5, (2, 3000))
    ridge = 0.12 / np.cosh((x - 0.06 * np.sin(7 * y)) / 0.05)
    return noisy(np.c_[x, y, ridge + 0.03 * np.cos(7 * x) * np.sin(4 * y)], 3e-4, seed)


def cover_plate(seed):
    """A sheet with two drawn cavities."""
    x, y = np.random.default_rng([seed, 3]).uniform(-0.5, 0.5, (2, 3000))
    z = sum(-depth / (1 + np.exp((np.hypot(x - centre, 0.6 * y) - 0.14) / 0.02))
            for centre, depth in [(-0.22, 0.1), (0.22, 0.07)])
    return noisy(np.c_[x, y, z], 3e-4, seed)


def stepped_block(seed):
    """A plateau of changing height between two upright walls, with square edges."""
    along, y = np.random.default_rng([seed, 4]).random((2, 17307))
    stations = [0, 0.2, 0.35, 0.65, 0.8, 1]
    x = np.interp(along, stations, [0, 0.2, 0.2, 0.5, 0.5, 0.7])
    z = np.interp(along, stations, [0, 0, 0.15, 0.15, 0, 0]) * (1 + 0.3 * np.cos(5 * y))
    return noisy(np.c_[x, 1.2 * y, z], 5e-4, seed)


def run(skerry, points, method, *keys):
    """The result, with the whole command's wall time added."""
    path = skerry.write(points)
    start = time.monotonic()
    whole_patch = [] if method.endswith("-fit") else ["--no-trim"]
    result = skerry.fit(path, "--method", method, *whole_patch, *(f"--set={key}" for key in keys))
    return result | {"seconds": time.monotonic() - start}


def squared_error(result, member):
    return result["point_count"] * member["metrics"]["rms_error"] ** 2


def print_table(title, header, rows):
    """`rows` maps a name to one list of figures for each seed."""
    print(f"\n### {title}\n\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for name, runs in rows.items():
        medians = [statistics.median(column) for column in zip(*runs)]
        cells = [f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in medians]
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


def compare_curve_methods(skerry):
    rows = {}
    for seed in SEEDS:
        for kind, (points, *published) in curve_clouds(seed).items():
            ea, pca = (run(skerry, points, method) for method in ("ea-fit", "pca-fit"))
            lowest = min(squared_error(ea, member) for member in ea["front"])
            rows.setdefault(kind, []).append([squared_error(ea, best(ea)), lowest,
                                              squared_error(pca, best(pca)), *published,
                                              ea["seconds"]])
    print_table("ea-fit against pca-fit: sums of squared errors on 800 points",
                ["Cloud", "ea-fit, recommended", "ea-fit, lowest", "pca-fit", "Paper's ea-fit",
                 "Paper's pca-fit", "ea-fit, s"], rows)


def measure_es(skerry):
    rows = {}
    for name, cloud, published in [("Piston", piston, 1138), ("Cover plate", cover_plate, 13)]:
        for seed in SEEDS:
            start = run(skerry, cloud(seed), "es", "generations=0")
            end = run(skerry, cloud(seed), "es")
            before, after = (squared_error(result, best(result)) for result in (start, end))
            rows.setdefault(name, []).append([before, after, before / after, published,
                                              end["seconds"]])
    print_table("es: sums of squared errors on 3,000 points",
                ["Cloud", "Start", "End", "Factor", "Paper's factor", "s"], rows)


def compare_scan_methods(skerry):
    rows = {}
    for call in ["svd iterations=0", "sms-emoa", "svd distance=f2", "svd distance=both",
                 "svd iterations=15", "svd", "hybrid iterations=15", "hybrid",
                 "svd filter=17307", "hybrid filter=17307 iterations=15"]:
        for seed in SEEDS:
            result = run(skerry, stepped_block(seed), *call.split())
            metrics = best(result)["metrics"]
            own = min(task["report"]["best_error"] for task in result["history"]
                      if task["kind"] == "TASK_KIND_EPOCH")
            rows.setdefault(f"`{call}`", []).append([
                1000 * own, 1000 * metrics["overhang"], 1000 * metrics["rms_error"],
                int(result["evaluations"]), result["seconds"]])
    print_table("hybrid against svd and sms-emoa: RMS distances on 17,307 points, in thousandths",
                ["Run", "Its own distance", "Surface to points", "Points to surface",
                 "Evaluations", "s"], rows)


def run_program(title, name, text=""):
    print(f"\n### {title}\n", flush=True)
    subprocess.run([BUILD / "tests/bin" / name], input=text, text=True, check=True)


def main():
    with tempfile.TemporaryDirectory() as folder:
        skerry = Programs(folder)
        compare_curve_methods(skerry)
        measure_es(skerry)
        compare_scan_methods(skerry)
    run_program("Nearest scan points of 60 x 120 samples", "nearest_bench",
                "\n".join(" ".join(map(str, row)) for row in stepped_block(1)))
    run_program("NSGA-II beside pagmo's: 100 x 200 generations, median of 11 seeds", "nsga2_bench")


if __name__ == "__main__":
    main()
