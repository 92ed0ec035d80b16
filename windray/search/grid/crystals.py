"""Crystals: sheared lattices that take the shape and density of a known layout.

Annealing freezes with defects, and seldom finds the close packings. A crystal has neither fault
but ignores the wind, so it needs some annealing before it can be judged.
"""

import math

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Layout, as_layout
from windray.core.grid import Grid
from windray.core.settings import CrystalSettings
from windray.search.grid.lattice import Lattice
from windray.search.sampling import pick

_MOST_PITCH = 4  # wider rows leave wind unused
_LARGEST_AREA = 400  # of one node, in cells; sparser lattices hardly differ
_AREA_TOLERANCE = 1.1
_AREA_EXPONENT = 1.6  # about how fast the load of a good lattice falls with its area
_TIGHTEST = 0.95  # about the least area of a lattice on a grid, in squared spacings
_NEIGHBOURS = 6
_SAMPLES, _DENSEST_SAMPLES = 32, 20  # turbines on the rim of a cluster look sparser than it is


class Crystals:
    def __init__(self, grid: Grid, guide: Layout, settings: CrystalSettings) -> None:
        self._grid, self._guide, self._settings = grid, guide, settings
        self._areas = _local_areas(guide)
        self._shears: dict[tuple[int, int], tuple[float, Lattice]] = {}

    def draw(self, rng: np.random.Generator) -> Layout | None:
        """A properly spaced layout, which may exceed the cap. None if no lattice fits."""
        if not self._areas:
            return None
        area = pick(rng, self._areas) * pick(rng, self._settings.area_factors)
        area = max(min(area, _LARGEST_AREA), _TIGHTEST * self._grid.clearance_squared)
        if area > _LARGEST_AREA or (lattice := self.best_lattice(area)) is None:
            return None
        mirrored = lattice._replace(shear=pick(rng, (1, -1)) * lattice.shear)
        return self._nodes_near_guide(mirrored, int(rng.integers(lattice.period)))

    def best_lattice(self, area: float) -> Lattice | None:
        """The one that wakes itself least, among those with about so many cells to a node."""
        cost, lattice = min(
            (
                self._best_shear(pitch, period)
                for pitch in range(1, _MOST_PITCH + 1)
                for period in range(
                    math.ceil(area / _AREA_TOLERANCE / pitch),
                    math.floor(area * _AREA_TOLERANCE / pitch) + 1,
                )
            ),
            default=(math.inf, None),
        )
        return lattice if cost < math.inf else None

    def _best_shear(self, pitch: int, period: int) -> tuple[float, Lattice]:
        if (pitch, period) not in self._shears:
            costs = _loads(self._grid, pitch, period) * (pitch * period) ** _AREA_EXPONENT
            shear = int(costs.argmin())
            self._shears[pitch, period] = float(costs[shear]), Lattice(pitch, period, shear)
        return self._shears[pitch, period]

    def _nodes_near_guide(self, lattice: Lattice, origin: int) -> Layout:
        grid, (pitch, period, _) = self._grid, lattice
        x, y = self._guide.T.astype(np.int64)[:, :, None]
        reach = math.ceil(math.sqrt(pitch * period) / pitch)
        rows = (y + pitch // 2) // pitch + np.arange(-reach, reach + 1)
        dx = lattice.to_nearest_node(x, rows, origin)
        node_x, node_y = x + dx, rows * pitch
        squared = dx**2 + (node_y - y) ** 2
        near = (squared < pitch * period) & (node_x >= 0) & (node_x < grid.width)
        near &= (node_y >= 0) & (node_y < grid.height)
        cells = (node_y * grid.width + node_x)[near][squared[near].argsort(kind="stable")]
        first = np.sort(np.unique(cells, return_index=True)[1])
        kept = cells[first[: round(self._settings.surplus * len(self._guide))]]
        return as_layout(np.column_stack(np.divmod(kept, grid.width)[::-1]))


def _local_areas(layout: Layout) -> list[float]:
    """The cells to a turbine, at several places."""
    if len(layout) <= _NEIGHBOURS:
        return []
    samples = layout[np.linspace(0, len(layout) - 1, _SAMPLES).astype(int)]
    (x, y), (sample_x, sample_y) = layout.T.astype(float), samples.T[:, :, None]
    squared = (x - sample_x) ** 2 + (y - sample_y) ** 2
    circle = math.pi * np.partition(squared, _NEIGHBOURS)[:, _NEIGHBOURS]
    return sorted((circle / (_NEIGHBOURS + 0.5)).tolist())[:_DENSEST_SAMPLES]


def _loads(grid: Grid, pitch: int, period: int) -> NDArray[np.float64]:
    """A node's load in even wind for each shear, or infinity where nodes are too close."""
    wake = grid.wake[::pitch]
    folded = np.zeros((len(wake), -(-wake.shape[1] // period) * period))
    folded[:, : wake.shape[1]] = wake
    folded = folded.reshape(len(wake), -1, period).sum(axis=1)
    rows = np.arange(1, max(len(wake), grid.clearance // pitch + 1))[:, None]
    east = rows * np.arange(period // 2 + 1) % period
    west = -east % period
    waked = rows[: len(wake) - 1]
    loads = folded[0, 0] + (
        folded[waked, east[: len(waked)]] + folded[waked, west[: len(waked)]]
    ).sum(axis=0)
    nearest = (np.minimum(east, west) ** 2 + (rows * pitch) ** 2).min(axis=0, initial=period**2)
    return np.where(nearest < grid.clearance_squared, np.inf, loads)
