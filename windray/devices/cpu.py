"""The CPU as a device: NumPy arrays, and compiled kernels that work on them without the GIL."""

import importlib
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from windray.devices.cuda.fan import Allowance
from windray.devices.farm import (
    PADDING,
    Bath,
    Farm,
    Rows,
    Sweep,
    array_sizes,
    beam_rows,
    occupied_cells,
    whole_packs,
)
from windray.devices.field import Field
from windray.devices.native.protocol import Floats, Ints, Kernels
from windray.errors import InputError
from windray.plane import Plane
from windray.problem import Grid, Layout, as_layout
from windray.settings import TabuSettings

_CELLS_PER_SLICE = 100_000
# Rebuilding a strip counts as this many moves, and this many more for each of its cells.
_REBUILD_CALL, _REBUILD_LOOKS = 1000, 4


@cache
def simd_levels() -> tuple[str, ...]:
    """The levels that this CPU runs, best first."""
    plain = _module("baseline")
    runs = {"avx512": plain.runs_avx512(), "avx2": plain.runs_avx2(), "baseline": True}
    return tuple(level for level in runs if runs[level])


def simd_level() -> str:
    level = os.environ.get("WINDRAY_SIMD") or simd_levels()[0]
    if level not in simd_levels():
        raise InputError(f"WINDRAY_SIMD is {level!r}, but this CPU runs {', '.join(simd_levels())}")
    return level


def _module(level: str) -> ModuleType:
    return importlib.import_module(f"windray.devices.native._{level}")


@dataclass(frozen=True)
class Cpu:
    threads: int = 1

    def farm(self, grid: Grid, rng: np.random.Generator) -> "CpuFarm":
        return CpuFarm(grid, rng)

    def field(self, plane: Plane, rng: np.random.Generator) -> Field:
        return Field(plane, rng, _HostMemory(), Allowance(teams=1, bytes=0))


class _HostMemory:
    def __init__(self) -> None:
        self._module = _module(simd_level().replace("avx512", "avx2"))  # see CMakeLists.txt

    def empty(self, size: int, dtype: DTypeLike) -> NDArray[Any]:
        return np.empty(size, dtype)

    def upload(self, array: NDArray[Any]) -> NDArray[Any]:
        return array.flatten()

    def download(self, array: NDArray[Any]) -> NDArray[Any]:
        return array

    def address(self, array: NDArray[Any]) -> int:
        return array.ctypes.data

    def run(self, model: str, name: str, width: int, structs: tuple[Any, ...]) -> None:
        getattr(getattr(self._module, model), name)(*(each.tobytes() for each in structs))


class CpuFarm(Farm):
    slice_seconds = 0.002

    def __init__(self, grid: Grid, rng: np.random.Generator) -> None:
        super().__init__(grid, rng)
        ints, floats = array_sizes(grid.height, self.capacity)
        self._ints, self._floats = np.zeros(ints, np.int32), np.zeros(floats, np.float32)
        self._row_start = self._ints[1 : grid.height + 2]
        self._kernels: Kernels = getattr(_module(simd_level()), grid.model)(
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
        hopes = self._hopes(strip)
        looks = math.ceil(_CELLS_PER_SLICE * stride / self.grid.width)
        done = False
        while not done:
            done = self._kernels.greedy(strip, stride, looks, hopes, self._seed())
            self.work += min(looks, strip.height) * self.grid.width // stride + 1
            yield

    def anneal(
        self, strip: Rows, steps: int, proposals: Ints, bath: Bath, price: float
    ) -> tuple[float, int]:
        price, scored = self._kernels.anneal(strip, steps, *bath, proposals, price, self._seed())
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
            self._kernels.refill(strip, first_stride, self._hopes(strip), self._seed())

    def beam(self, strip: Rows, sweep: Sweep) -> None:
        grid = self.grid
        first = self._row_start[max(strip.begin - grid.reach, 0)]
        end = self._row_start[min(strip.end + grid.reach, grid.height)]
        most = grid.room(strip.height)
        table = np.empty((beam_rows(int(end - first), most), whole_packs(sweep.width)), np.float32)
        with self._undone_if_worse(strip, sweep.price):
            self._kernels.beam(
                strip, most, sweep.stride, sweep.price, sweep.toll, table, self._seed()
            )

    def _hopes(self, strip: Rows) -> Floats:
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
