"""Compares one population, isolated islands and migrating islands at equal work.

Each front's hypervolume is taken in the logarithms of its objectives, as a share of that of all the
cloud's fronts together. --full takes 11 seeds and adds a second surface; it runs for minutes.
"""

import resource
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.clouds import noisy, shuffled  # noqa: E402
from support.programs import Programs  # noqa: E402

FULL = "--full" in sys.argv
LAYOUTS = {"One population": ["--islands", 1],
           "Isolated islands": ["--islands", 8, "--topology", "none"],
           "Migrating islands": ["--islands", 8, "--topology", "ring"]}


def cases():
    """Each cloud's name, points, options and number of seeds."""
    seeds = 11 if FULL else 3
    t = np.linspace(0, 2 * np.pi, 600, endpoint=False)
    pretzel = np.c_[np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t)]
    yield "Pretzel", shuffled(noisy(pretzel, 0.03, 1)), [], seeds
    radius = 1 + 0.2 * np.tanh(6 * np.sin(3 * t)) + 0.1 * np.cos(t)
    cam = np.c_[radius * np.cos(t), radius * np.sin(t)]
    yield "Cam", shuffled(noisy(cam, 0.002, 1)), [], seeds
    yield "Cam to a tolerance", cam[::3], ["--tolerance", 0.001], seeds
    x, y = np.random.default_rng(1).uniform(-1, 1, (2, 2000))
    ridge = np.c_[x, y, 0.3 * np.exp(-((x - 0.3 * np.sin(2 * y)) / 0.2)**2)]
    yield "Ridge", noisy(ridge, 0.001, 1), [], 11 if FULL else 1
    if FULL:
        dish = np.c_[x, y, 0.15 * np.tanh(8 * (np.hypot(x, 1.3 * y) - 0.6))]
        yield "Dish", noisy(dish, 0.001, 1), [], seeds


def hypervolume(front, reference):
    """The area that the rows dominate, up to `reference`."""
    area, ceiling = 0.0, reference[1]
    for first, second in sorted(map(tuple, front)):
        if first < reference[0] and second < ceiling:
            area += (reference[0] - first) * (ceiling - second)
            ceiling = second
    return area


def run(skerry, points, *options):
    """The front's log objectives, and the CPU seconds that it took."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    result = skerry.fit(points, "--outliers", "keep", "--threads", 1, *options, status=None)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return np.log([member["objectives"] for member in result["front"]]), seconds


def main():
    print("\n### Median hypervolume of the front, and median CPU seconds\n")
    print(f"| Cloud | Seeds | {' | '.join(LAYOUTS)} |\n|{'---|' * (len(LAYOUTS) + 2)}")
    with tempfile.TemporaryDirectory() as folder:
        skerry = Programs(folder)
        for name, points, options, seeds in cases():
            runs = [[run(skerry, points, *options, *layout, "--seed", seed + 1)
                     for seed in range(seeds)] for layout in LAYOUTS.values()]
            pooled = np.vstack([front for layout in runs for front, _ in layout])
            reference = pooled.max(axis=0) + 0.1 * np.ptp(pooled, axis=0)
            whole = hypervolume(pooled, reference)
            medians = [np.median([(hypervolume(front, reference) / whole, seconds)
                                  for front, seconds in layout], axis=0) for layout in runs]
            cells = " | ".join(f"{share:.3f} ({seconds:.2f} s)" for share, seconds in medians)
            print(f"| {name} | {seeds} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
