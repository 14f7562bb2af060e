from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Array = NDArray[np.float64]


def _domain(knots: Array, degree: int) -> tuple[float, float]:
    return float(knots[degree]), float(knots[-degree - 1])


def _basis(knots: Array, degree: int, closed: bool, at: Array) -> tuple[NDArray[np.intp], Array]:
    """For each parameter, the indices and values of the degree + 1 functions that are not zero.

    The Cox-de Boor recurrence. A parameter outside the domain wraps round or is clamped.
    """
    start, end = _domain(knots, degree)
    at = start + (at - start) % (end - start) if closed else np.clip(at, start, end)
    last_span = np.searchsorted(knots, end) - 1
    span = np.minimum(np.searchsorted(knots, at, side="right") - 1, last_span)[..., None]
    values = np.ones(at.shape + (1,))
    for order in range(1, degree + 1):
        upper = span + np.arange(1, order + 1)
        low, high = knots[upper - order], knots[upper]
        rising = values * (at[..., None] - low) / (high - low)
        edge = np.zeros(at.shape + (1,))
        values = np.concatenate([values - rising, edge], -1) + np.concatenate([edge, rising], -1)
    return span + np.arange(-degree, 1), values


def _homogeneous(control: Array, weights: Array | None) -> Array:
    scale = (np.ones(control.shape[:-1]) if weights is None else weights)[..., None]
    return np.concatenate([control * scale, scale], -1)


def _coefficients(control: Array, weights: Array | None, homogeneous: bool) -> Array:
    if homogeneous:
        return _homogeneous(control, weights)
    if weights is not None and np.ptp(weights) > 0:
        raise InputError("SciPy has no NURBS. Pass homogeneous=True, and divide the other "
                         "coordinates by the last.")
    return control


@dataclass(frozen=True, eq=False)
class Segment:
    """One piece of an outline."""

    kind: Literal["line", "arc", "circle"]
    start: Array
    end: Array
    length: float
    centre: Array | None  # None for a line, whose radius and sweep are 0.
    radius: float
    sweep: float  # In radians, positive anticlockwise.
    tangent: bool  # It starts in the direction in which the one before it ends.


@dataclass(frozen=True, eq=False)
class Curve:
    """A B-spline or NURBS curve. A closed one repeats its first `degree` control points."""

    degree: int
    knots: Array
    control_points: Array  # (count, dimension), Cartesian.
    weights: Array | None
    closed: bool
    name: str = ""  # With `group`: the label of its points.
    segments: tuple[Segment, ...] = ()  # From `arcs=True`. Segment k runs from u = k to k + 1.

    @property
    def domain(self) -> tuple[float, float]:
        return _domain(self.knots, self.degree)

    def __call__(self, u: ArrayLike) -> Array:
        """The points at `u`, with the coordinates along a new last axis."""
        rows, basis = _basis(self.knots, self.degree, self.closed, np.asarray(u, dtype=float))
        control = _homogeneous(self.control_points, self.weights)
        point = (basis[..., None] * control[rows]).sum(axis=-2)
        return np.asarray(point[..., :-1] / point[..., -1:])

    def sample(self, count: int = 200) -> Array:
        """`count` points from one end to the other, evenly spaced in the parameter."""
        return self(np.linspace(*self.domain, count))

    def to_scipy(self, homogeneous: bool = False) -> Any:
        """A `scipy.interpolate.BSpline`; if `homogeneous`, of (w x, w y, ..., w)."""
        from scipy.interpolate import BSpline

        return BSpline(self.knots, _coefficients(self.control_points, self.weights, homogeneous),
                       self.degree, extrapolate="periodic" if self.closed else True)


@dataclass(frozen=True, eq=False)
class Surface:
    """A tensor-product surface. Each pair is for u and v, which follow the rules of Curve."""

    degrees: tuple[int, int]
    knots: tuple[Array, Array]
    control_points: Array  # (count_u, count_v, 3), Cartesian.
    weights: Array | None
    closed: tuple[bool, bool]
    trim_loops: tuple[Curve, ...]  # In (u, v). The face is inside by the even-odd rule.
    name: str = ""

    @property
    def domain(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return _domain(self.knots[0], self.degrees[0]), _domain(self.knots[1], self.degrees[1])

    def __call__(self, u: ArrayLike, v: ArrayLike) -> Array:
        """The untrimmed patch at `u` and `v`, which broadcast against each other."""
        (rows, along_u), (columns, along_v) = map(
            _basis, self.knots, self.degrees, self.closed,
            (np.asarray(u, dtype=float), np.asarray(v, dtype=float)))
        control = _homogeneous(self.control_points, self.weights)
        point = np.einsum("...i,...j,...ijk->...k", along_u, along_v,
                          control[rows[..., :, None], columns[..., None, :]])
        return np.asarray(point[..., :-1] / point[..., -1:])

    def to_scipy(self, homogeneous: bool = False) -> tuple[Any, ...]:
        """The untrimmed patch, as one `scipy.interpolate.BivariateSpline` for each coordinate."""
        from scipy.interpolate import BivariateSpline

        control = _coefficients(self.control_points, self.weights, homogeneous)
        return tuple(BivariateSpline._from_tck((*self.knots, plane.ravel(), *self.degrees))
                     for plane in np.moveaxis(control, -1, 0))
