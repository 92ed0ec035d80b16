"""What the engine needs to know of a problem, whatever its wake model or file format."""

import math
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windray.plane import Plane

# One (x, y) row for each turbine: whole numbers on a grid, and binary64 on a plane.
Layout: TypeAlias = NDArray[Any]


def as_layout(cells: ArrayLike = ()) -> Layout:
    """Sorts cells by row, then column, so that equal layouts have equal arrays and equal sums."""
    layout = np.asarray(cells, dtype=np.int32).reshape(-1, 2)
    return layout[np.lexsort(layout.T)]


def canonical(layout: Layout) -> Layout:
    """On a plane the order of the rows has a meaning."""
    return layout if layout.dtype.kind == "f" else as_layout(layout)


def packing_bound(width: int, height: int, clearance_squared: int) -> int:
    """No more turbines fit than there are squares too small to hold two."""
    side = math.isqrt((clearance_squared - 1) // 2) + 1
    return math.ceil(width / side) * math.ceil(height / side)


@dataclass(frozen=True, eq=False)
class Grid:
    """A problem in the form that the kernels search."""

    model: str  # the name of a kernel policy
    wind: NDArray[np.float32]  # indexed [y, x]
    max_count: int
    clearance_squared: int  # the least squared distance between two turbines
    reach: int  # the most rows that a wake spreads
    wake: NDArray[np.float64]  # a turbine's load on the cells [dy, dx] near it, in even wind
    unit: float  # the power of a lone turbine on a good cell; temperatures are fractions of it

    @property
    def clearance(self) -> int:
        """The most rows or columns by which two turbines can clash."""
        return math.isqrt(self.clearance_squared - 1)

    @property
    def halo(self) -> int:
        """The rows beyond a strip that a change in it can touch."""
        return max(self.reach, self.clearance)

    def room(self, rows: int) -> int:
        """A bound on the turbines in so many rows."""
        return min(self.max_count, packing_bound(self.width, rows, self.clearance_squared))

    @property
    def cells(self) -> int:
        return self.wind.size

    @property
    def width(self) -> int:
        return int(self.wind.shape[1])

    @property
    def height(self) -> int:
        return int(self.wind.shape[0])


Arena: TypeAlias = Grid | Plane


class Problem(Protocol):
    """The judge of every layout, in binary64."""

    def arena(self) -> Arena: ...

    def specimen(self) -> Arena:
        """A small, fixed problem of the same model, on which devices are checked."""

    def power(self, layout: Layout) -> float:
        """What is maximised."""

    def fault(self, layout: Layout) -> str | None:
        """Why the layout is invalid, if it is."""

    def upper_bound(self) -> float:
        """A power that no layout exceeds."""
