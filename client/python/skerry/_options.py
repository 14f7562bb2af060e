from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

from ._errors import InputError
from ._schema import message_class

_CHOICES = {
    "shape": ("auto", "curve", "surface", "solid", "shell"),
    "order": ("auto", "file", "none"),
    "outliers": ("auto", "keep"),
    "effort": ("quick", "normal", "thorough"),
    "topology": ("ring", "torus", "full", "none"),
}
_SAME_IN_MESSAGE = ("tolerance", "control_points", "degree", "rational", "fix_ends", "scale_axes",
                    "objectives", "weights", "method", "seed", "islands", "same_units", "group")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `fit`, `fair` and `Client.submit`. docs/options.md describes each."""

    shape: Literal["auto", "curve", "surface", "solid", "shell"] = "auto"
    tolerance: float | None = None
    control_points: int | None = None
    net: tuple[int, int] | None = None
    degree: int | None = None
    rational: bool = False
    arcs: bool = False
    order: Literal["auto", "file", "none"] = "auto"
    closed: bool | None = None
    fix_ends: bool = False
    outliers: Literal["auto", "keep"] = "auto"
    components: int | Literal["auto"] = 1
    trim: bool = True
    scale_axes: bool = False
    same_units: bool = False
    objectives: Sequence[str] = ()
    pick: int | Literal["auto", "knee", "hypervolume"] = "auto"
    weights: Sequence[float] = ()
    prefer: Sequence[tuple[str, str]] = ()  # In each pair, the first matters more.
    method: str = "memetic"
    parameters: Mapping[str, object] | None = None  # The method's own, as with --set.
    effort: Literal["quick", "normal", "thorough"] = "normal"
    seed: int = 1
    islands: int | None = None
    topology: Literal["ring", "torus", "full", "none"] = "ring"
    time_limit: float | None = None
    columns: Sequence[str | int] = ()  # Of a file: by name, or by number from 1.
    group: str | int | None = None  # The column of labels, likewise; of an array, by number.

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be one of {choices}, not {getattr(self, name)!r}.")
        if self.closed not in (None, True, False):
            raise InputError(f"closed must be True, False or None, not {self.closed!r}.")
        for name in "objectives", "weights", "prefer", "columns", "net":
            value = getattr(self, name)
            if isinstance(value, str) or not (value is None or isinstance(value, Iterable)):
                raise InputError(f"{name} must be a list or a tuple, not {value!r}.")
            if value is not None:
                object.__setattr__(self, name, tuple(value))
        if any(isinstance(pair, str) or len(pair) != 2 for pair in self.prefer):
            raise InputError("prefer must hold pairs such as ('strain', 'error'), "
                             f"not {self.prefer!r}.")
        if self.group in (0, ""):
            raise InputError(f"group must name a column, or count from 1, not {self.group!r}.")
        if self.components == 0:
            raise InputError("components must be 'auto' or a whole number from 1, not 0.")
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(f"time_limit must be positive, not {self.time_limit!r}.")


def _changed(options: Options) -> dict[str, Any]:
    return {field.name: getattr(options, field.name) for field in fields(options)
            if getattr(options, field.name) != field.default}


def to_flags(options: Options) -> list[str]:
    """The options as the `skerry` program takes them."""
    flags = []
    for name, value in _changed(options).items():
        flag = "--" + name.replace("_", "-")
        if name == "parameters":
            flags += [f"--set={key}={setting}" for key, setting in value.items()]
        elif name == "prefer":
            flags += [f"--prefer={more}>{less}" for more, less in value]
        elif name == "closed":
            flags.append("--closed=yes" if value else "--closed=no")
        elif name == "trim":
            flags.append("--no-trim")
        elif name in ("rational", "arcs", "fix_ends", "scale_axes", "same_units"):
            flags.append(flag)
        elif isinstance(value, tuple):
            flags.append(f"{flag}={('x' if name == 'net' else ',').join(map(str, value))}")
        else:  # A float32 prints fewer digits than the double that a message would hold.
            flags.append(f"{flag}={float(value) if name == 'tolerance' else value}")
    return flags


def _settings_fields(name: str, value: Any) -> dict[str, Any]:
    if name in _SAME_IN_MESSAGE:
        return {name: value}
    match name:
        case "shape" | "order" | "effort" | "topology":
            return {name: f"{name}_{value}".upper()}
        case "arcs":  # A coordinator that is too old for the field refuses the method.
            return {"arcs": value, "method": "arcs"}
        case "net":
            return {"net": dict(zip("uv", value, strict=True))}
        case "closed":
            return {"closed": "CLOSED_YES" if value else "CLOSED_NO"}
        case "outliers":
            return {"keep_outliers": True}
        case "components":
            return {"components": 0 if value == "auto" else value}
        case "trim":
            return {"no_trim": True}
        case "pick" if value in ("knee", "hypervolume"):
            return {"pick": f"PICK_{value.upper()}"}
        case "pick":
            return {"pick": "PICK_INDEX", "pick_index": value}
        case "prefer":
            return {"preferences": [{"more": more, "less": less} for more, less in value]}
        case "parameters":
            return {"parameters": {key: str(setting) for key, setting in value.items()}}
    return {}


def to_settings(verb: str, options: Options) -> Any:
    """The options as a Settings message, which has no place for the time limit or the columns."""
    settings = message_class("Settings")
    message = settings(verb=f"VERB_{verb.upper()}")
    for name, value in _changed(options).items():
        try:
            message.MergeFrom(settings(**_settings_fields(name, value)))
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} cannot be {value!r}: {error}") from None
    return message
