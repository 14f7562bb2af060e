"""Random outlines of lines and arcs, and how a fit compares with one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass
class Outline:
    """Vertices as complex numbers, and the sweep from each to the next."""

    vertices: list[complex]
    sweeps: list[float]

    def pieces(self) -> list[tuple[complex, complex, float]]:
        return list(zip(self.vertices, self.vertices[1:] + self.vertices[:1], self.sweeps))

    def radii(self) -> list[float]:
        return sorted(abs(b - a) / 2 / abs(np.sin(sweep / 2))
                      for a, b, sweep in self.pieces() if sweep)

    def sample(self, step: float, rng: np.random.Generator | None = None) -> Array:
        """Points a step apart; or with `rng`, each anywhere within its step."""
        pieces = self.pieces()
        ends = np.cumsum([0] + [abs(b - a) / np.sinc(s / 2 / np.pi) for a, b, s in pieces])
        count = round(ends[-1] / step)
        along = (np.arange(count) + (rng.random(count) if rng else 0)) * ends[-1] / count
        index = np.searchsorted(ends, along, "right") - 1
        a, b, sweep = (np.array(column)[index] for column in zip(*pieces))
        share = (along - ends[index]) / np.diff(ends)[index]
        reach = share * np.sinc(share * sweep / 2 / np.pi) / np.sinc(sweep / 2 / np.pi)
        points = a + (b - a) * reach * np.exp(0.5j * (share - 1) * sweep)
        return np.column_stack([points.real, points.imag])


def _star(rng: np.random.Generator) -> list[complex]:
    while True:
        count = rng.integers(3, 10)
        angles = (np.arange(count) + rng.uniform(0, 0.6, count)) * 2 * np.pi / count
        corners = rng.uniform(25, 60, count) * np.exp(1j * angles)
        sides = np.roll(corners, -1) - corners
        turns = np.abs(np.angle(sides / np.roll(sides, 1)))
        if turns.min() > 0.5 and turns.max() < 2.4 and np.abs(sides).min() > 20:
            return list(corners)


def _skyline(rng: np.random.Generator) -> list[complex]:
    count = rng.integers(1, 5)
    x = np.cumsum([0, *rng.uniform(20, 40, count)])
    heights = 20 * rng.permutation(4)[:count] + 30
    tops = [complex(x[k + side], heights[k]) for k in range(count) for side in (0, 1)]
    return [0, complex(x[-1]), *tops[::-1]]


def random_outline(rng: np.random.Generator) -> Outline:
    """About 100 across. Its corners are sharp, rounded or chamfered, and some sides bulge."""
    corners = _star(rng) if rng.random() < 0.5 else _skyline(rng)
    finishes = rng.choice(["sharp", "round", "chamfer"], len(corners), p=[0.45, 0.4, 0.15])
    outline = Outline([], [])
    for k, corner in enumerate(corners):
        following = (k + 1) % len(corners)
        before, after = corner - corners[k - 1], corners[following] - corner
        turn = float(np.angle(after / before))
        if finishes[k] == "sharp":
            bulges = finishes[following] == "sharp" and rng.random() < 0.3
            outline.vertices.append(corner)
            outline.sweeps.append(rng.choice([-1, 1]) * rng.uniform(0.3, 0.5) if bulges else 0)
            continue
        setback = rng.choice([3, 5, 7])
        outline.vertices += [corner - setback * before / abs(before),
                             corner + setback * after / abs(after)]
        outline.sweeps += [turn if finishes[k] == "round" else 0, 0]
    return outline


def scan(outline: Outline, sigma: float, shuffle: bool, rng: np.random.Generator) -> Array:
    """Its points, turned and moved at random."""
    points = outline.sample(rng.uniform(0.15, 0.5), rng if sigma else None)
    points = np.roll(points, rng.integers(len(points)), axis=0) + rng.normal(0, sigma, points.shape)
    turn = rng.uniform(0, 2 * np.pi)
    points = points @ [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]
    return (rng.permutation(points) if shuffle else points) + rng.uniform(-500, 500, 2)


def mismatch(outline: Outline, segments: list[dict[str, Any]], sigma: float) -> str:
    """How a result's segments differ from the outline; empty if they have its kinds and radii."""
    radii = sorted(segment["radius"] for segment in segments if segment["radius"])
    found, drawn = (len(segments), len(radii)), (len(outline.sweeps), len(outline.radii()))
    if found != drawn:
        return f"{found} segments and arcs, not {drawn}"
    if not np.allclose(radii, outline.radii(), rtol=1e-6 + 5 * sigma, atol=0):
        return f"radii {radii}, not {outline.radii()}"
    return ""
