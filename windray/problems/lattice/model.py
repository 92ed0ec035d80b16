"""The lattice in binary64. A turbine is (column, row), and the wind blows from row 0 on."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.plane import Plane, PlaneRegion, Rose
from windray.core.raster import Raster

OBJECTIVES = {"speed": 1, "power": 3}  # the power of the speed that is summed
_LOSSES = {"speed": (1.0,), "power": (3.0, -3.0, 1.0)}  # 1 - (1 - load)^n, by powers of the load
_MOST_ROWS_TO_ENUMERATE = 18


@dataclass(frozen=True)
class LatticeProblem:
    rows: int
    columns: int
    count: int
    objective: str = "speed"
    decay: float = 0.3

    def speeds(self, layout: Points) -> Floats:
        columns, rows = layout.T
        gaps = rows[:, None] - rows
        upwind = (columns[:, None] == columns) & (gaps > 0)
        return np.asarray(1 - np.where(upwind, self.decay ** np.abs(gaps), 0).sum(axis=1))

    def power(self, layout: Points) -> float:
        return math.fsum(self.speeds(layout) ** OBJECTIVES[self.objective])

    def fault(self, layout: Points) -> str | None:
        on_lattice = (
            (layout == layout.round()) & (layout >= 0) & (layout < (self.columns, self.rows))
        )
        for x, y in layout[~on_lattice.all(axis=1)]:
            return f"({x:g}, {y:g}) is not a cell of the lattice"
        cells, counts = np.unique(layout, axis=0, return_counts=True)
        for x, y in cells[counts > 1]:
            return f"two turbines stand on ({x:g}, {y:g})"
        if len(layout) != self.count:
            return f"{len(layout)} turbines, but count is {self.count}"
        return None

    def upper_bound(self) -> float:
        """Exact for short columns. It only tells the search when to stop."""
        if self.rows > _MOST_ROWS_TO_ENUMERATE:
            return self.count
        best = np.where(np.arange(self.count + 1), -np.inf, 0.0)  # by turbines placed so far
        for _ in range(min(self.columns, self.count)):
            options = (best[:, None] + self._best_columns).ravel()
            placed = np.add.outer(np.arange(self.count + 1), np.arange(self.rows + 1)).ravel()
            np.maximum.at(best, placed[placed <= self.count], options[placed <= self.count])
        return float(best[-1])

    def search_space(self) -> Plane:
        origin = np.array([self.columns // 2, self.rows // 2], float)
        cells = np.indices((self.columns, self.rows)).reshape(2, -1).T.astype(float)
        # Wide enough that the outer cells get their share, and narrow enough to round into them.
        (west, south), (east, north) = corners = cells[[0, -1]] - origin + [[-0.4], [0.4]]
        ring = np.array([(west, south), (east, south), (east, north), (west, north), (west, south)])
        flat = Raster(np.ones((2, 2)), *corners)
        return Plane(
            "Ising",
            origin,
            unit=1.0,
            ground=PlaneRegion([ring], 0.0, len(cells), cells - origin, flat),
            radii=np.full(self.count, 0.25),
            start=cells[np.arange(self.count) * len(cells) // self.count],
            rose=Rose.one_way((0, 1), _LOSSES[self.objective], math.log(max(self.decay, 1e-30))),
        )

    @staticmethod
    def self_check_space() -> Plane:
        return LatticeProblem(6, 5, 11, "power").search_space()

    @cached_property
    def _best_columns(self) -> Floats:
        """The most that one column gives, for each number of turbines."""
        loads, totals, counts = np.zeros(1), np.zeros(1), np.zeros(1, int)
        for _ in range(self.rows):
            totals = np.concatenate([totals, totals + (1 - loads) ** OBJECTIVES[self.objective]])
            loads = self.decay * np.concatenate([loads, loads + 1])
            counts = np.concatenate([counts, counts + 1])
        best = np.full(self.rows + 1, -np.inf)
        np.maximum.at(best, counts, totals)
        return best
