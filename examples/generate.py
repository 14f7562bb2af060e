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


def main() -> None:
    folder, rng = Path(__file__).parent, np.random.default_rng(1)
    np.savetxt(folder / "eight.csv", figure_eight(rng), "%.3f", ",", header="x,y", comments="")
    np.savetxt(folder / "sheer.csv", sheer_line(rng), "%.2f", ",", header="x,y,z", comments="")
    np.savetxt(folder / "panel.xyz", panel(rng), "%.3f")


if __name__ == "__main__":
    main()
