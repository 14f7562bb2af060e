"""A solid or shell: faces that share edges, and edges that share vertices."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from ._splines import Array, Curve, Surface


@dataclass(frozen=True, eq=False)
class Edge:
    """Where two faces meet, or where a shell ends."""

    kind: Literal["line", "circle", "spline"]
    start: int  # Rows of Solid.vertices. A closed edge has the same one twice.
    end: int
    left_face: int | None  # As seen from outside, along the edge.
    right_face: int | None
    curve: Curve = field(repr=False)  # Exact for every kind.
    centre: Array | None  # Of a circle, which runs anticlockwise about the unit vector `axis`.
    axis: Array | None
    radius: float | None
    gap: float  # Its largest distance from the surfaces of its faces.

    @property
    def open(self) -> bool:
        return self.left_face is None or self.right_face is None


@dataclass(frozen=True, eq=False)
class Face:
    """A dimension that its kind lacks is None."""

    kind: Literal["plane", "cylinder", "cone", "sphere", "torus", "spline"]
    surface: Surface = field(repr=False)  # Trimmed, with du x dv out of the material.
    # Chains of (edge, whether from its end to its start), with the face on their left.
    loops: tuple[tuple[tuple[int, bool], ...], ...] = field(repr=False)
    origin: Array | None  # A point of a plane or of the axis; the centre of a sphere or torus.
    axis: Array | None  # A unit vector: a plane's normal, or the axis. A cone widens along it.
    radius: float | None  # Of a cylinder, a sphere, a cone at its origin, or a torus's tube.
    major_radius: float | None  # Of the circle that a torus's tube follows.
    half_angle: float | None  # Of a cone, in radians.
    # The material lies where a plane's axis points, or outside a round face, as around a hole.
    reversed: bool
    point_count: int  # The points that are nearest to this face, less the outliers.
    rms_error: float
    max_error: float


@dataclass(frozen=True)
class Relation:
    """It holds exactly between two faces. Parallel and square are said of their `axis`."""

    kind: Literal["parallel", "square", "coaxial", "tangent", "coplanar", "equal_radius"]
    first: int
    second: int


@dataclass(frozen=True, eq=False, repr=False)
class Solid:
    """It is a shell unless it is closed."""

    closed: bool
    vertices: Array  # A row for each.
    edges: tuple[Edge, ...]
    faces: tuple[Face, ...]
    relations: tuple[Relation, ...]  # Enough of them to imply the rest.

    def __repr__(self) -> str:
        return (f"<skerry.Solid, {'closed' if self.closed else 'open'}, of {len(self.faces)} "
                f"faces, {len(self.edges)} edges and {len(self.vertices)} vertices>")
