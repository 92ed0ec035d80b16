"""Sheared lattices of cells, from which crystals and windy starts are cut."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Lattice(NamedTuple):
    """Every `pitch`-th row has a node each `period` columns, `shear` east of the last row's."""

    pitch: int
    period: int
    shear: int

    def to_nearest_node(
        self, x: NDArray[np.int64], row: NDArray[np.int64], origin: int = 0
    ) -> NDArray[np.int64]:
        """The columns east from `x` in the lattice's `row`. Row 0 has a node in column `origin`."""
        half = self.period // 2
        return (origin + self.shear * row - x + half) % self.period - half
