"""A problem on a grid of cells, in the form that the kernels of kernels/grid/ search."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


def packing_bound(width: int, height: int, clearance_squared: int) -> int:
    """No more turbines fit than there are squares too small to hold two."""
    side = math.isqrt((clearance_squared - 1) // 2) + 1
    return math.ceil(width / side) * math.ceil(height / side)


@dataclass(frozen=True, eq=False)
class Grid:
    model: str  # the name of a kernel policy
    wind: NDArray[np.float32]  # indexed [y, x]
    max_count: int
    clearance_squared: int  # the least squared distance between two turbines
    reach: int  # the most rows that a wake spreads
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
