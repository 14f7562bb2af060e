"""Repeats Lin's 193-point experiment, and sets the default fairing beside it.

--full takes medians over eleven sequences. --figures redraws the manual's pictures instead.
"""

import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.clouds import noisy, wave  # noqa: E402
from support.programs import ROOT, Programs  # noqa: E402
from support.splines import best, coordinates  # noqa: E402

SEEDS = range(1, 12 if "--full" in sys.argv else 4)
NOISE = 0.002
ALPHA = 3e-4  # About what --method genetic chooses for these sequences.


def profile(count):
    t = np.linspace(0, 1, count)
    return np.c_[t, 0.2 * np.sin(5 * t) + 0.06 * np.cos(11 * t)]


def energy(points):
    """Lin's equation 3."""
    edges = np.diff(points, axis=0)
    lengths = np.linalg.norm(edges, axis=1)
    turns = np.diff(edges / lengths[:, None], axis=0)
    return ((turns**2).sum(1) / (lengths[1:] + lengths[:-1])).sum()


def fair(skerry, points, *options):
    """The recommended points, and the CPU seconds of the whole command."""
    def spent():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = spent()
    result = skerry.fit(points, "--threads", 1, *options, verb="fair")
    return coordinates(best(result)["points"]), spent() - before


def cost(faired, points):
    return ALPHA * energy(faired) + ((faired - points)**2).sum()


def genetic(split, generations=300):
    return ["--method", "genetic", f"--set=alpha={ALPHA}", f"--set=split={split}",
            f"--set=generations={generations}"]


def generations_to(bound, skerry, points, split):
    """The fewest generations that bring the cost within `bound`, by bisection."""
    low, high = 0, 300
    while low < high:
        middle = (low + high) // 2
        if cost(fair(skerry, points, *genetic(split, middle))[0], points) <= bound:
            high = middle
        else:
            low = middle + 1
    return low


def print_table(title, header, rows):
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for name, figures in rows.items():
        print(f"| {name} | {' | '.join(f'{x:.3g}' for x in np.median(figures, axis=0))} |")


def repeat_lin(skerry):
    truth, true_energy = cKDTree(profile(50_000)), energy(profile(1000))
    runs = {"`genetic`, unsplit": genetic("no"), "`genetic`, split": genetic("yes"), "default": []}
    rows, speeds = {}, {}
    for seed in SEEDS:
        points = noisy(profile(193), NOISE, seed)
        costs = []
        for name, options in runs.items():
            faired, seconds = fair(skerry, points, *options)
            costs.append(cost(faired, points))
            off = np.sqrt(np.mean(truth.query(faired)[0]**2))
            rows.setdefault(name, []).append(
                [1000 * costs[-1], energy(faired) / true_energy, off / NOISE, seconds])
        for name, split in ("Unsplit", "no"), ("Split", "yes"):
            speeds.setdefault(name, []).append(
                [generations_to(1.1 * max(costs), skerry, points, split)])
    print_table(f"Fairing 193 points: medians of {len(SEEDS)} sequences",
                ["Method", "Cost x 1000", "Energy / true", "Off truth / noise", "CPU s"], rows)
    print_table("Generations to come within 10% of the highest of those costs",
                ["`genetic`", "Generations"], speeds)


def measure_growth(skerry):
    rows = {f"{count:,}": [[fair(skerry, wave(count, 0.001, seed))[1]] for seed in SEEDS[:3]]
            for count in (5000, 50_000)}
    print_table("The whole default command, on one thread", ["Points", "CPU s"], rows)


def gaussian_sign(surface):
    """Places on a surface, and whether it is elliptic at each."""
    net = coordinates(surface["control_points"]).reshape(surface["count_u"], -1, 3)
    along = np.linspace(0.01, 0.99, 120)
    u, v = (BSpline(surface[f"knots_{axis}"], np.eye(surface[f"count_{axis}"]),
                    surface[f"degree_{axis}"]) for axis in "uv")
    at, du, dv, *seconds = (np.einsum("ai,bj,ijk->abk", u(along, i), v(along, j), net)
                            for i, j in [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)])
    e, f, g = ((second * np.cross(du, dv)).sum(-1) for second in seconds)
    return at, e * g > f * f


def draw_figures(skerry):
    import matplotlib.pyplot as plt

    def save(figure, name):
        for axes in figure.axes:
            axes.set_aspect("equal")
            axes.set_axis_off()
        figure.savefig(ROOT / "docs/images" / name, dpi=80, bbox_inches="tight")

    turn = np.linspace(0.5, 2 * np.pi - 0.5, 190)
    mouth = np.linspace([np.cos(0.5), -np.sin(0.5)], [0.1, 0], 32)[1:]
    outline = np.r_[np.c_[np.cos(turn), np.sin(turn)], mouth, (mouth * [1, -1])[-2::-1]]
    points = noisy(outline, 0.02, 1)
    figure, panels = plt.subplots(1, 3, figsize=(9, 3))
    for axes, (title, line) in zip(panels, {
            "before": points, "skerry fair": fair(skerry, points)[0],
            "--method genetic": fair(skerry, points, "--method", "genetic")[0]}.items()):
        axes.plot(*np.r_[line, line[:1]].T, linewidth=1)
        axes.set_title(title)
    save(figure, "fairing-points.png")

    x, y = np.random.default_rng(1).uniform(-0.5, 0.5, (2, 3000))
    dome = np.c_[x, y, 0.004 * np.sin(15 * x) * np.cos(12 * y) - 0.35 * (x * x + y * y)]
    figure, panels = plt.subplots(1, 3, figsize=(9, 3))
    for axes, weights in zip(panels, ["1000,1,1", "9,1,1", "1,1,1"]):
        member = best(skerry.fit(noisy(dome, 5e-4, 1), "--method", "multicriteria",
                                 "--weights", weights))
        at, elliptic = gaussian_sign(member["surfaces"][0])
        axes.contourf(at[..., 0], at[..., 1], elliptic, [-1, 0.5, 2], colors=["#e58f65", "#dbe9f4"])
        axes.contour(at[..., 0], at[..., 1], at[..., 2], 12, colors="#345", linewidths=0.5,
                     linestyles="solid")
        axes.set_title(f"--weights {weights}\nerror {member['metrics']['rms_error']:.2g}")
    save(figure, "fairing-surface.png")


def main():
    with tempfile.TemporaryDirectory() as folder:
        skerry = Programs(folder)
        if "--figures" in sys.argv:
            draw_figures(skerry)
        else:
            repeat_lin(skerry)
            measure_growth(skerry)


if __name__ == "__main__":
    main()
