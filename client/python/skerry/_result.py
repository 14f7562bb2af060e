from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError, ToleranceError
from ._program import run_program
from ._schema import parse_json, print_json
from ._solid import Edge, Face, Relation, Solid
from ._splines import Array, Curve, Segment, Surface

_FORMAT_VERSION = 1
_ALWAYS_MEASURED = ("rms_error", "max_error", "size")
_SEGMENT_KINDS: Final = ("line", "arc", "circle")


@dataclass(frozen=True, eq=False)
class Member:
    """One answer on the front: a spline for each group of points, or a faired sequence."""

    objectives: tuple[float, ...]  # In the order of Result.objective_names.
    metrics: dict[str, float]  # rms_error, max_error, size, and any other objective.
    splines: tuple[Curve | Surface, ...] = field(repr=False)
    points: Array | None = field(repr=False)  # From `fair`.
    weights: tuple[float, ...] = field(repr=False)  # Of the objectives, if it stands for any.
    solid: Solid | None = None  # Of a solid or shell, whose faces `splines` then holds in order.

    @property
    def spline(self) -> Curve | Surface:
        """The only spline."""
        if len(self.splines) != 1:
            raise InputError(f"This member has {len(self.splines)} splines. "
                             f"Use its `{'splines' if self.splines else 'points'}`.")
        return self.splines[0]

    def __call__(self, *parameters: ArrayLike) -> Array:
        """Evaluates the only spline: at u for a curve, at u and v for a surface."""
        return self.spline(*parameters)

    def to_scipy(self, homogeneous: bool = False) -> Any:
        """The only spline, as Curve.to_scipy or Surface.to_scipy gives it."""
        return self.spline.to_scipy(homogeneous)


class Result:
    """A job's front, in which no member dominates another, with one member recommended."""

    def __init__(self, message: Any) -> None:
        self._message = message
        self.front = [_member(member) for member in message.front]
        self.recommended: int = message.recommended
        self.objective_names: list[str] = list(message.objective_names)
        self.outliers = np.array(message.outliers, dtype=np.intp)  # Rows of the points.
        self.partial: bool = message.partial
        self.decisions: list[tuple[str, str]] = [(d.topic, d.text) for d in message.decisions]
        self.notices: list[str] = list(message.notices)

    @property
    def best(self) -> Member:
        return self.front[self.recommended]

    def to_json(self) -> str:
        """The text of a result file, less the fields that hold their default."""
        return print_json(self._message)

    def save(self, path: str | os.PathLike[str], *, pick: int | str | None = None,
             units: str | None = None) -> None:
        """Writes the format that the extension names, as `skerry export` does.

        Only plain .json can do without the `skerry` program.
        """
        flags = [f"--{name}={value}" for name, value in (("pick", pick), ("units", units))
                 if value is not None]
        if Path(path).suffix.lower() == ".json" and not flags:
            Path(path).write_text(self.to_json() + "\n")
        else:
            run_program(["export", "-", "-o", os.path.abspath(path), *flags],
                        self.to_json().encode())

    def __reduce__(self) -> tuple[Any, ...]:
        return parse_result, (self.to_json(),)

    def __repr__(self) -> str:
        return f"<skerry.Result of {len(self.front)} members, best {self.best.metrics}>"


def load(path: str | os.PathLike[str]) -> Result:
    """Reads a .json result file."""
    return parse_result(Path(path).read_bytes())


def parse_result(text: str | bytes) -> Result:
    try:
        message = parse_json("Result", text)
        if message.format_version > _FORMAT_VERSION:
            raise ValueError("it needs a newer version of this package")
        if not 0 <= message.recommended < len(message.front):
            raise ValueError("it recommends no member")
        return Result(message)
    except ValueError as error:
        raise InputError(f"This is not a result that can be read: {error}") from None


def fresh_result(message: Any) -> Result:
    """The result of a job that has just ended. Raises ToleranceError if it missed."""
    result = Result(message)
    if message.tolerance_missed:
        raise ToleranceError(
            f"No member meets the tolerance {message.settings.tolerance:g}. The closest has a "
            f"largest error of {result.best.metrics['max_error']:g}.", result)
    return result


def _coordinates(points: Any) -> Array:
    return np.array([list(point.coordinates) for point in points], dtype=float)


def _segment(message: Any) -> Segment:
    return Segment(_SEGMENT_KINDS[message.kind], np.array(message.start), np.array(message.end),
                   message.length, np.array(message.centre) if message.centre else None,
                   message.radius, message.sweep, message.tangent)


def _curve(message: Any) -> Curve:
    return Curve(message.degree, np.array(message.knots), _coordinates(message.control_points),
                 np.array(message.weights) if message.weights else None, message.closed,
                 message.name, tuple(map(_segment, message.segments)))


def _surface(message: Any) -> Surface:
    net = message.count_u, message.count_v
    return Surface((message.degree_u, message.degree_v),
                   (np.array(message.knots_u), np.array(message.knots_v)),
                   _coordinates(message.control_points).reshape(*net, 3),
                   np.array(message.weights).reshape(net) if message.weights else None,
                   (message.closed_u, message.closed_v), tuple(map(_curve, message.trim_loops)),
                   message.name)


def _kind(message: Any) -> Any:
    return message.Kind.Name(message.kind).removeprefix("KIND_").lower()


def _vector(values: Any) -> Array | None:
    return np.array(values) if values else None


def _edge(message: Any) -> Edge:
    left, right = (face if face >= 0 else None for face in (message.left_face, message.right_face))
    return Edge(_kind(message), message.start, message.end, left, right, _curve(message.curve),
                _vector(message.centre), _vector(message.axis), message.radius or None, message.gap)


def _face(message: Any, surface: Surface) -> Face:
    loops = tuple(tuple(zip(loop.edges, loop.reversed, strict=True)) for loop in message.loops)
    return Face(_kind(message), surface, loops, _vector(message.origin), _vector(message.axis),
                message.radius or None, message.major_radius or None, message.half_angle or None,
                message.reversed, message.point_count, message.rms_error, message.max_error)


def _solid(message: Any, surfaces: tuple[Surface, ...]) -> Solid:
    return Solid(message.closed, _coordinates(message.vertices).reshape(-1, 3),
                 tuple(map(_edge, message.edges)),
                 tuple(_face(*pair) for pair in zip(message.faces, surfaces, strict=True)),
                 tuple(Relation(_kind(each), each.first, each.second)
                       for each in message.relations))


def _member(message: Any) -> Member:
    metrics = {name: getattr(message.metrics, name) for name in _ALWAYS_MEASURED}
    metrics |= {descriptor.name: value for descriptor, value in message.metrics.ListFields()}
    surfaces = tuple(map(_surface, message.surfaces))
    return Member(tuple(message.objectives), metrics, (*map(_curve, message.curves), *surfaces),
                  _coordinates(message.points) if message.points else None, tuple(message.weights),
                  _solid(message.solid, surfaces) if message.HasField("solid") else None)
