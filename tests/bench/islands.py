"""Compares one population, isolated islands and migrating islands on the same budget of work.

A front's hypervolume is taken in the logarithms of its objectives, up to 1.25 times the worst value
of each, as a share of that of the three layouts' fronts together. A seed draws both the cloud and
the search. The clouds are those of the acceptance suites, where these lie beside the project, and
else a few of our own. --full takes 11 seeds in place of one: an hour or two.
"""

import os
import runpy
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.clouds import helix, hill, ring, shuffled  # noqa: E402
from support.plots import plot  # noqa: E402
from support.programs import ROOT, Programs  # noqa: E402

SEEDS = range(1, 12 if "--full" in sys.argv else 2)
LAYOUTS = {"One population": ["--islands", 1], "Isolated": ["--topology", "none"], "Migrating": []}
FIXED_NET = "real-surfaces"  # Its fronts are of error against strain, so it is not in the total.
ACCEPTANCE = ROOT.parent / "shared/acceptance"


def own_suites():
    """Maps each suite to its clouds. A cloud is a function from a seed to points and options."""
    return {"curves": [lambda seed: (shuffled(helix(600, seed=seed)), []),
                       lambda seed: (ring(300, 1e-4, seed), ["--tolerance", 0.001])],
            "surfaces": [lambda seed: (hill(3000, 5e-4, seed), [])]}


def acceptance_suites():
    sys.path.insert(0, str(ACCEPTANCE))
    shapes, accept = (runpy.run_path(ACCEPTANCE / name) for name in ("shapes.py", "accept"))

    def sampled(sampler, shape):
        return lambda seed: (shapes[sampler](shape, seed).points, [])

    def real_curve(name, share, _, shuffle):
        points = np.loadtxt(accept["DATA"] / f"curves/{name}.csv", delimiter=",", skiprows=1)
        options = ["--tolerance", share * np.ptp(points, axis=0).max(), "--outliers", "keep"]
        return lambda seed: (shuffled(points, seed) if shuffle else points, options)

    def real_surface(name):
        points = np.loadtxt(accept["DATA"] / f"surfaces/{name}.xyz")
        return lambda seed: (shuffled(points, seed), ["--net", "19x19", "--outliers", "keep"])

    return {"curves": [sampled("sample_curve", shape) for shape in shapes["CURVES"].values()],
            "real-curves": [real_curve(*case) for case in accept["REAL_CURVES"]],
            "surfaces": [sampled("sample_surface", shape) for shape in shapes["SURFACES"].values()],
            FIXED_NET: [real_surface(name) for name in accept["PCL_RMS"]]}


def hypervolume(front, reference):
    """The area that the rows dominate, up to `reference`."""
    area, ceiling = 0.0, reference[1]
    for first, second in sorted(map(tuple, front)):
        if second < ceiling:
            area += (reference[0] - first) * (ceiling - second)
            ceiling = second
    return area


def search(cloud, seed):
    """For each layout, the front's log objectives and the seconds that its epochs took."""
    points, options = cloud(seed)
    with tempfile.TemporaryDirectory() as folder:
        skerry = Programs(folder)
        results = [skerry.fit(points, *options, *layout, "--seed", seed, "--threads", 1)
                   for layout in LAYOUTS.values()]
    return [(np.log([member["objectives"] for member in result["front"]]),
             sum(task["seconds"] for task in result["history"]
                 if task["kind"] == "TASK_KIND_EPOCH")) for result in results]


def compare(runs):
    """Each layout's share of the hypervolume, and its seconds over those of one population."""
    fronts, seconds = zip(*runs)
    pooled = np.vstack(fronts)
    reference = pooled.max(axis=0) + np.log(1.25)
    return ([hypervolume(front, reference) / hypervolume(pooled, reference) for front in fronts],
            np.divide(seconds, seconds[0]))


def print_row(name, medians):
    shares, work = medians[:, 0], np.exp(np.log(medians[:, 1]).mean(axis=0))
    cells = [f"{share:.4f}" for share in shares.mean(axis=0)]
    cells += [f"{(shares[:, 2] > shares[:, other]).sum()}" for other in (0, 1)]
    print(f"| {name} | {len(shares)} | {' | '.join(cells)} | {work[1]:.2f} | {work[2]:.2f} |",
          flush=True)


def draw(medians):
    with plot("islands", len(medians), (10, 3.2)) as panels:
        for panel, (name, figures) in zip(panels, medians.items()):
            panel.plot(list(LAYOUTS), figures[:, 0].T, color="0.7", marker=".", linewidth=0.8)
            panel.plot(list(LAYOUTS), figures[:, 0].mean(axis=0), color="C0", marker="o")
            panel.set_title(name)
            panel.tick_params(labelsize=8)
        panels[0].set_ylabel("Median share of the hypervolume")


def main():
    print(f"Each cloud's median over {len(SEEDS)} seeds, as a mean over the suite.\n")
    print(f"| Suite | Clouds | {' | '.join(LAYOUTS)} | Clouds where migrating beats one population"
          " | And isolated | Work spent, isolated | And migrating |\n|---" + "|--:" * 8 + "|")
    medians = {}
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for name, clouds in (acceptance_suites if ACCEPTANCE.exists() else own_suites)().items():
            runs = pool.map(search, [cloud for cloud in clouds for _ in SEEDS],
                            list(SEEDS) * len(clouds))
            figures = np.reshape([compare(run) for run in runs], (len(clouds), len(SEEDS), 2, -1))
            medians[name] = np.median(figures, axis=1)
            print_row(name, medians[name])
    medians.pop(FIXED_NET, None)
    print_row("All that search the size", np.concatenate(list(medians.values())))
    draw(medians)


if __name__ == "__main__":
    main()
