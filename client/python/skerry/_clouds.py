from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError
from ._options import Options
from ._splines import Array

Cloud: TypeAlias = "ArrayLike | str | os.PathLike[str]"


def as_path(cloud: Cloud) -> str | None:
    """The absolute path, which no program can take for an option; None for an array."""
    return os.path.abspath(cloud) if isinstance(cloud, (str, os.PathLike)) else None


def as_array(cloud: Cloud, options: Options) -> Array:
    """The points as rows of little-endian doubles."""
    if options.columns:
        raise InputError("columns applies to a file. Slice the array instead.")
    if isinstance(options.group, str):
        raise InputError("An array's columns have no names. Give group a number from 1.")
    try:
        points: Array = np.ascontiguousarray(np.asarray(cloud).astype("<f8", casting="same_kind",
                                                                      copy=False))
    except (TypeError, ValueError) as error:
        raise InputError(f"The points must be an array of real numbers: {error}") from None
    if points.size == 0:
        raise InputError("The array has no points.")
    if points.ndim != 2 or not 2 <= points.shape[1] <= 64:
        raise InputError(f"The points have shape {points.shape}. Give one row for each point, "
                         "with 2 to 64 coordinates.")
    # Dropping such rows would shift the indices of the outliers.
    finite = np.isfinite(points).all(axis=1)
    if not finite.all():
        raise InputError(f"points[{finite.argmin()}] is not finite. "
                         "Pass points[np.isfinite(points).all(axis=1)].")
    return points


def read_plain_file(path: str, options: Options) -> Array:
    """Reads what cannot be misread without the program's readers: .npy, or bare x, y and z."""
    try:
        if options.columns:
            raise ValueError("columns is given")
        points = np.load(path) if Path(path).suffix.lower() == ".npy" else _read_plain_text(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Without the `skerry` program, only "
                         ".npy and plain x,y or x,y,z text can. Install it, or pass an array."
                         ) from None
    return as_array(points, options)


def _read_plain_text(path: str) -> Array:
    if Path(path).suffix.lower() not in (".csv", ".tsv", ".txt", ".xyz"):
        raise ValueError("it is another format")
    with open(path, encoding="utf-8-sig") as file:
        first = file.readline()
    header = re.fullmatch(r"x\W+y(\W+z)?\s*", first, re.IGNORECASE) is not None
    points = np.loadtxt(path, delimiter="," if "," in first else None, skiprows=int(header),
                        comments=None, encoding="utf-8-sig", ndmin=2)
    if points.shape[1] > 3:
        raise ValueError("it has further columns")
    return points
