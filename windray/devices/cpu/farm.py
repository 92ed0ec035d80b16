"""A farm in NumPy arrays, which one thread searches."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Layout, as_layout
from windray.core.grid import Grid
from windray.core.hardware import usable_cores
from windray.core.settings import TabuSettings
from windray.devices.cpu.host import array_sizes
from windray.devices.cpu.modules import kernels
from windray.devices.cpu.protocol import Floats, Ints, Kernels
from windray.devices.farm import (
    PADDING,
    AnnealSlice,
    BeamPass,
    Farm,
    Group,
    Rows,
    beam_rows,
    occupied_cells,
    whole_packs,
)

_CELLS_PER_SLICE = 100_000
# A slice of annealing is longer where more than _CALLERS threads share the interpreter's lock, and
# up to _WIDE times as long where other threads of its group wait for Python.
_SLICE_SECONDS, _CALLERS, _WIDE = 0.002, 24, 5
_PASS_WORK = 1  # for each turbine, in a pass over the farm that follows every wake once
# Rebuilding a strip counts as this many moves, and this many more for each of its cells.
_REBUILD_CALL, _REBUILD_LOOKS = 1000, 4


class CpuFarm(Farm):
    def __init__(self, grid: Grid, rng: np.random.Generator, group: Group, callers: int) -> None:
        """`callers` is the number of threads in this process that run tasks."""
        super().__init__(grid, rng)
        self.slice_seconds = _SLICE_SECONDS * max(callers / _CALLERS, min(group.width, _WIDE), 1)
        threads, strips = group.width, group.strips
        if group.repeatable:  # it may stand for a larger machine than this one
            threads = min(max(round(threads * usable_cores() / callers), 1), threads)
        rules = strips.least_rows, strips.gap_rows, strips.least_turbines
        ints, floats = array_sizes(grid.height, self.capacity)
        self._ints, self._floats = np.zeros(ints, np.int32), np.zeros(floats, np.float32)
        self._x, self._y = self._floats[: 2 * (self.capacity + PADDING)].reshape(2, -1)
        self._row_start = self._ints[1 : grid.height + 2]
        self._kernels: Kernels = getattr(kernels("grid"), grid.model)(
            grid.wind,
            grid.max_count,
            grid.clearance_squared,
            grid.clearance,
            self.capacity,
            self._ints,
            self._floats,
            np.array(
                [group.width, threads, group.repeatable, strips.steps_per_turbine, *rules], np.int32
            ),
        )
        self.load(as_layout())

    @property
    def count(self) -> int:
        return int(self._ints[0])

    def power(self) -> float:
        return self._kernels.power()

    def layout(self) -> Layout:
        return self._cells(self.rows)

    def load(self, layout: Layout) -> None:
        assert len(layout) <= self.capacity
        self._kernels.reset(layout)
        self.work += _PASS_WORK * len(layout)

    def prune(self, most: int) -> None:
        self._kernels.prune(most)
        self.work += 2 * _PASS_WORK * self.count

    def morph(self, strip: Rows, target: Layout, price: float = 0.0) -> NDArray[np.float64]:
        values = np.empty(strip.height + 1)
        self._kernels.morph(strip, strip.select(target), price, values)
        self.work += (
            self.count
            * strip.height
            * (4 * _PASS_WORK + self.grid.height // 32)
            // self.grid.height
        )
        return values

    def greedy(self, strip: Rows, stride: int) -> Iterator[None]:
        stale_gains = self._stale_gains(strip)
        looks = math.ceil(_CELLS_PER_SLICE * stride / self.grid.width)
        done = False
        while not done:
            done = self._kernels.greedy(strip, stride, looks, stale_gains, self.seed())
            self.work += min(looks, strip.height) * self.grid.width // stride + 1
            yield

    def anneal(
        self, strip: Rows, steps: int, proposals: Ints, conditions: AnnealSlice, price: float
    ) -> float:
        price, taken, work = self._kernels.anneal(
            strip, steps, *conditions, proposals, price, self.seed()
        )
        self.steps += taken
        self.work += work
        return price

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
            self.seed(),
        )
        self.work += settings.iterations * settings.windows * settings.candidates
        return trail[:made], kept, gain

    def refill(self, strip: Rows, first_stride: int) -> None:
        with self._undone_if_worse(strip, 0.0):
            self._kernels.refill(strip, first_stride, self._stale_gains(strip), self.seed())

    def beam(self, strip: Rows, sweep: BeamPass) -> None:
        grid = self.grid
        first = self._row_start[max(strip.begin - grid.reach, 0)]
        end = self._row_start[min(strip.end + grid.reach, grid.height)]
        most = grid.room(strip.height)
        table = np.empty((beam_rows(int(end - first), most), whole_packs(sweep.width)), np.float32)
        with self._undone_if_worse(strip, sweep.price):
            self._kernels.beam(
                strip, most, sweep.stride, sweep.price, sweep.toll, table, self.seed()
            )

    def _cells(self, strip: Rows) -> Layout:
        slots = slice(*self._row_start[list(strip)])
        return occupied_cells(self._x[slots], self._y[slots])

    def _stale_gains(self, strip: Rows) -> Floats:
        return np.full(strip.height + PADDING, np.finfo(np.float32).max, np.float32)

    @contextmanager
    def _undone_if_worse(self, strip: Rows, price: float) -> Iterator[None]:
        before = self._cells(strip)
        record = self.power() - price * self.count
        yield
        self.work += _REBUILD_CALL + _REBUILD_LOOKS * strip.height * self.grid.width
        if self.power() - price * self.count < record:
            self.morph(strip, before)
