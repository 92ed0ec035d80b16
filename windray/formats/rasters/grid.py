"""A grid as its file has it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.errors import InputError

MOST_NODES = 50_000_000  # that are read of one file


class FileGrid(NamedTuple):
    """`read(rows, columns)` gives a part of it, indexed [y, x], with NaN where there is no
    value."""

    xs: Floats  # evenly spaced, rising or falling
    ys: Floats
    read: Callable[[slice, slice], Floats]
    crs: str | None = None
    unit: str | None = None  # of the values

    @classmethod
    def of(cls, xs: Floats, ys: Floats, values: Floats, crs: str | None = None) -> "FileGrid":
        return cls(xs, ys, lambda rows, columns: values[rows, columns], crs)


def gridded(points: Points, values: Floats, place: str, step: float | None = None) -> FileGrid:
    """Points that fill a regular grid are taken as they are. Others are joined by triangles."""
    (xs, column), (ys, row) = (np.unique(each, return_inverse=True) for each in points.T)
    if min(len(xs), len(ys)) < 2:
        raise InputError(f"{place}a map needs points that do not all lie in one line")
    is_even = all(np.ptp(np.diff(each)) < 0.01 * np.diff(each).min() for each in (xs, ys))
    if is_even and len(xs) * len(ys) <= 4 * len(points) and not step:
        grid = np.full((len(ys), len(xs)), np.nan)
        grid[row, column] = values
        return FileGrid.of(xs, ys, grid)
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    low, high = points.min(axis=0), points.max(axis=0)
    try:
        surface = LinearNDInterpolator(points - low, values)
    except QhullError:
        raise InputError(f"{place}a map needs points that do not all lie in one line") from None
    step = step or max(math.sqrt(np.prod(high - low) / len(points)) / 3, (high - low).max() / 2000)
    xs, ys = (
        np.linspace(a, b, math.ceil((b - a) / step) + 1) for a, b in zip(low, high, strict=True)
    )
    return FileGrid(
        xs, ys, lambda rows, columns: surface(*np.meshgrid(xs[columns] - low[0], ys[rows] - low[1]))
    )
