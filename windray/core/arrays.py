"""The arrays that all packages pass around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
# One (x, y) row for each turbine, in the problem's own coordinates. Row i has the i-th radius.
Points: TypeAlias = NDArray[np.float64]
# One (x, y) row for each turbine: whole numbers on a grid, and binary64 on a plane.
Layout: TypeAlias = NDArray[Any]


def no_points() -> Points:
    return np.empty((0, 2))


def as_layout(cells: ArrayLike = ()) -> Layout:
    """Sorts cells by row, then column, so that equal layouts have equal arrays and equal sums."""
    layout = np.asarray(cells, dtype=np.int32).reshape(-1, 2)
    return layout[np.lexsort(layout.T)]


def canonical(layout: Layout) -> Layout:
    """On a plane the order of the rows has a meaning."""
    return layout if layout.dtype.kind == "f" else as_layout(layout)
