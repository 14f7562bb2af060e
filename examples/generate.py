#!/usr/bin/python3
"""Writes the example clouds beside this file."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def figure_eight(rng: np.random.Generator) -> Array:
    """A closed curve that crosses itself: noisy, shuffled and with a few stray points."""
    angle = rng.uniform(0, 2 * np.pi, 600)
    curve = np.column_stack([50 * np.sin(angle), 22 * np.sin(2 * angle) + 6 * np.sin(angle) ** 2])
    strays = rng.uniform([-55, -30], [55, 35], (12, 2))
    return rng.permutation(np.vstack([curve + rng.normal(0, 0.5, curve.shape), strays]))


def sheer_line(rng: np.random.Generator) -> Array:
    """The edge of a boat's deck, measured in order from stern to bow with a shaky hand."""
    t = np.linspace(0, 1, 120)
    line = np.column_stack([600 * t, 95 * np.sin(np.pi * (0.25 + 0.75 * t)) ** 1.2,
                            60 + 70 * (t - 0.35) ** 2])
    return np.asarray(line + rng.normal(0, 0.6, line.shape))


def panel(rng: np.random.Generator) -> Array:
    """A scan of a curved panel with a swelling, round corners and a hole."""
    x, y = rng.uniform(-1, 1, (2, 4000))
    on_panel = (x**6 + y**6 < 1) & (np.hypot(1.5 * (x - 0.45), y + 0.1) > 0.33)
    x, y = x[on_panel], y[on_panel]
    z = 14 * np.exp(-7 * ((x + 0.4) ** 2 + (y - 0.15) ** 2)) - 16 * x**2 - 9 * y**2 + 5 * x * y
    sheet = np.column_stack([120 * x, 80 * y, z])
    return np.asarray(sheet + rng.normal(0, 0.05, sheet.shape))


def bearing_block(rng: np.random.Generator) -> Array:
    """A scan of a whole part: a plate with round corners and four countersunk holes, under a bored
    boss with a fillet and a chamfer."""
    density = 3.0  # Points for each square millimetre.

    def revolved(profile: Array, x: float = 0, y: float = 0, turn: float = 2 * np.pi) -> Array:
        """Turns a polyline of radii and heights about the vertical through (x, y)."""
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(profile, axis=0).T))]
        widest = profile[:, 0].max()
        at = rng.uniform(0, along[-1], round(density * along[-1] * widest * turn))
        radius, z = np.interp(at, along, profile[:, 0]), np.interp(at, along, profile[:, 1])
        angle = rng.uniform(0, turn, len(at))
        points = np.column_stack([x + radius * np.cos(angle), y + radius * np.sin(angle), z])
        return np.asarray(points[rng.uniform(0, widest, len(at)) < radius])

    def rectangle(low: list[float], high: list[float]) -> Array:
        area = np.prod([b - a for a, b in zip(low, high) if b > a])
        return rng.uniform(low, high, (round(density * area), 3))

    def corner() -> Array:
        """The plate's faces where x and y are positive."""
        faces = [rectangle([40, 0, 0], [40, 17, 10]), rectangle([0, 25, 0], [32, 25, 10]),
                 revolved(np.array([(8, 0), (8, 10)]), 32, 17, np.pi / 2),
                 revolved(np.array([(3, 0), (3, 7.5), (5.5, 10)]), 30, 15)]
        for z, hole, middle in (0, 3, 9), (10, 5.5, 19):
            flat = rectangle([0, 0, z], [40, 25, z])
            x, y = flat[:, 0], flat[:, 1]
            faces.append(flat[(np.hypot(x - 30, y - 15) > hole) & (np.hypot(x, y) > middle)
                              & (np.hypot(np.maximum(x - 32, 0), np.maximum(y - 17, 0)) < 8)])
        return np.vstack(faces)

    arc = np.linspace(0, np.pi / 2, 200)
    boss = np.vstack([np.column_stack([19 - 4 * np.sin(arc), 14 - 4 * np.cos(arc)]),
                      [(15, 27.5), (12.5, 30), (9, 30), (9, 0)]])
    part = np.vstack([revolved(boss), *(corner() * [i, j, 1] for i in (1, -1) for j in (1, -1))])
    return np.asarray(rng.permutation(part) + rng.normal(0, 0.02, part.shape))


def save_ply(path: Path, points: Array) -> None:
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(points)}",
              *(f"property float {axis}" for axis in "xyz"), "end_header", ""]
    path.write_bytes("\n".join(header).encode() + points.astype("<f4").tobytes())


def main() -> None:
    folder, rng = Path(__file__).parent, np.random.default_rng(1)
    np.savetxt(folder / "eight.csv", figure_eight(rng), "%.3f", ",", header="x,y", comments="")
    np.savetxt(folder / "sheer.csv", sheer_line(rng), "%.2f", ",", header="x,y,z", comments="")
    np.savetxt(folder / "panel.xyz", panel(rng), "%.3f")
    save_ply(folder / "block.ply", bearing_block(rng))


if __name__ == "__main__":
    main()
