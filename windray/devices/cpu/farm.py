"""A farm in NumPy arrays, which one thread searches."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Layout, as_layout
from windray.core.grid import Grid
from windray.core.settings import TabuSettings
from windray.devices.cpu.modules import kernels
from windray.devices.cpu.protocol import Floats, Ints, Kernels
from windray.devices.farm import (
    PADDING,
    AnnealSlice,
    BeamPass,
    Farm,
    Rows,
    array_sizes,
    beam_rows,
    occupied_cells,
    whole_packs,
)

_CELLS_PER_SLICE = 100_000
# Rebuilding a strip counts as this many moves, and this many more for each of its cells.
_REBUILD_CALL, _REBUILD_LOOKS = 1000, 4


class CpuFarm(Farm):
    slice_seconds = 0.002

    def __init__(self, grid: Grid, rng: np.random.Generator) -> None:
        super().__init__(grid, rng)
        ints, floats = array_sizes(grid.height, self.capacity)
        self._ints, self._floats = np.zeros(ints, np.int32), np.zeros(floats, np.float32)
        self._row_start = self._ints[1 : grid.height + 2]
        self._kernels: Kernels = getattr(kernels("grid"), grid.model)(
            grid.wind,
            grid.max_count,
            grid.clearance_squared,
            grid.clearance,
            self.capacity,
            self._ints,
            self._floats,
        )
        self.load(as_layout())

    @property
    def count(self) -> int:
        return int(self._ints[0])

    def power(self) -> float:
        return self._kernels.power()

    def layout(self) -> Layout:
        return occupied_cells(*self._floats.reshape(5, -1)[:2, : self._row_start[-1]])

    def load(self, layout: Layout) -> None:
        assert len(layout) <= self.capacity
        self._kernels.reset(layout)

    def prune(self, most: int) -> None:
        self._kernels.prune(most)

    def morph(self, strip: Rows, target: Layout, price: float = 0.0) -> NDArray[np.float64]:
        values = np.empty(strip.height + 1)
        self._kernels.morph(strip, strip.select(target), price, values)
        return values

    def greedy(self, strip: Rows, stride: int) -> Iterator[None]:
        stale_gains = self._stale_gains(strip)
        looks = math.ceil(_CELLS_PER_SLICE * stride / self.grid.width)
        done = False
        while not done:
            done = self._kernels.greedy(strip, stride, looks, stale_gains, self._seed())
            self.work += min(looks, strip.height) * self.grid.width // stride + 1
            yield

    def anneal(
        self, strip: Rows, steps: int, proposals: Ints, conditions: AnnealSlice, price: float
    ) -> tuple[float, int]:
        price, scored = self._kernels.anneal(
            strip, steps, *conditions, proposals, price, self._seed()
        )
        self.work += steps + scored
        return price, scored

    def tabu(self, strip: Rows, tenure: int, settings: TabuSettings) -> tuple[Ints, int, float]:
        """Returns the moves made as (x, y, new x, new y), how many were kept, and their gain."""
        trail = np.empty((settings.iterations, 4), np.int32)
        made, kept, gain = self._kernels.tabu(
            strip,
            tenure,
            settings.windows,
            settings.half_columns,
            settings.half_rows,
            settings.candidates,
            trail,
            self._seed(),
        )
        self.work += settings.iterations * settings.windows * settings.candidates
        return trail[:made], kept, gain

    def refill(self, strip: Rows, first_stride: int) -> None:
        with self._undone_if_worse(strip, 0.0):
            self._kernels.refill(strip, first_stride, self._stale_gains(strip), self._seed())

    def beam(self, strip: Rows, sweep: BeamPass) -> None:
        grid = self.grid
        first = self._row_start[max(strip.begin - grid.reach, 0)]
        end = self._row_start[min(strip.end + grid.reach, grid.height)]
        most = grid.room(strip.height)
        table = np.empty((beam_rows(int(end - first), most), whole_packs(sweep.width)), np.float32)
        with self._undone_if_worse(strip, sweep.price):
            self._kernels.beam(
                strip, most, sweep.stride, sweep.price, sweep.toll, table, self._seed()
            )

    def _stale_gains(self, strip: Rows) -> Floats:
        return np.full(strip.height + PADDING, np.finfo(np.float32).max, np.float32)

    @contextmanager
    def _undone_if_worse(self, strip: Rows, price: float) -> Iterator[None]:
        first, end = self._row_start[list(strip)]
        before = occupied_cells(*self._floats.reshape(5, -1)[:2, first:end])
        record = self.power() - price * self.count
        yield
        self.work += _REBUILD_CALL + _REBUILD_LOOKS * strip.height * self.grid.width
        if self.power() - price * self.count < record:
            self.morph(strip, before)
