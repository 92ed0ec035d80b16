"""A farm on the CPU: NumPy arrays, and the compiled kernels that work on them."""

import importlib
import math
import os
from functools import cache
from types import ModuleType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windray.devices.native.protocol import Floats, Ints, Kernels
from windray.errors import InputError
from windray.problem import Grid, Layout, as_layout


class Rows(NamedTuple):
    """Every `step`-th row from `begin` up to but not including `end`."""

    begin: int
    end: int
    step: int = 1

    def holds(self, layout: Layout) -> NDArray[np.bool_]:
        """Which turbines lie between the strip's bounds, on any row."""
        return (layout[:, 1] >= self.begin) & (layout[:, 1] < self.end)


@cache
def simd_levels() -> tuple[str, ...]:
    """The levels that this CPU runs, best first."""
    return ("avx2", "baseline") if _module("baseline").runs_avx2() else ("baseline",)


def simd_level() -> str:
    level = os.environ.get("WINDRAY_SIMD") or simd_levels()[0]
    if level not in simd_levels():
        raise InputError(f"WINDRAY_SIMD is {level!r}, but this CPU runs {', '.join(simd_levels())}")
    return level


def _module(level: str) -> ModuleType:
    return importlib.import_module(f"windray.devices.native._{level}")


class Farm:
    """One layout with its loads. For one thread at a time; kernels run without the GIL."""

    def __init__(self, grid: Grid, rng: np.random.Generator) -> None:
        native = _module(simd_level())
        self.grid = grid
        self.rng = rng
        self.rows = Rows(0, grid.height)
        self._padding: int = native.PADDING
        self._far_away: float = native.FAR_AWAY
        self._capacity = 3 * grid.max_count  # a splice is made of two layouts, and morphs into one
        size = self._capacity + self._padding
        self._slots = np.zeros((5, size), np.float32)
        self._lists = np.zeros((2, size + self._padding), np.int32)
        self._row_start = np.zeros(grid.height + 1, np.int32)
        self._count = np.zeros(1, np.int32)
        self._kernels: Kernels = getattr(native, grid.model)(
            grid.wind,
            grid.max_count,
            grid.clearance_squared,
            math.isqrt(grid.clearance_squared - 1),
            self._slots,
            self._lists,
            self._row_start,
            self._count,
        )
        self.reach = self._kernels.reach(grid.width - 1)
        self.load(as_layout())

    @property
    def count(self) -> int:
        return int(self._count[0])

    def power(self) -> float:
        """The total by the kernels' binary32 arithmetic."""
        return self._kernels.power()

    def layout(self) -> Layout:
        cells = self._slots[:2, : self._row_start[-1]].T
        return as_layout(cells[cells[:, 1] < self._far_away])

    def load(self, layout: Layout) -> None:
        """Takes a sorted, properly spaced layout. It may exceed the cap until `prune` is called."""
        assert len(layout) <= 2 * self.grid.max_count
        self._kernels.reset(layout)

    def clear(self, strip: Rows) -> None:
        self._kernels.clear(strip)

    def prune(self, most: int | None = None) -> None:
        """Drops turbines that add nothing, then the weakest down to `most` or the cap."""
        self._kernels.prune(self.grid.max_count if most is None else most)

    def morph(self, strip: Rows, target: Layout, price: float = 0.0) -> NDArray[np.float64]:
        """Gives the strip the target's turbines, and returns the priced power row by row."""
        values = np.empty(strip.end - strip.begin + 1)
        self._kernels.morph(strip, target[strip.holds(target)], price, values)
        return values

    def fresh_hopes(self, strip: Rows) -> Floats:
        """The state that `greedy` keeps between calls."""
        return np.full(len(range(*strip)) + self._padding, np.finfo(np.float32).max, np.float32)

    def greedy(self, strip: Rows, stride: int, looks: int, hopes: Floats) -> bool:
        """Looks at so many rows for cells to add, and returns whether none are left."""
        return self._kernels.greedy(strip, stride, looks, hopes, self._seed())

    def anneal(
        self,
        strip: Rows,
        steps: int,
        proposals: Ints,
        *,
        temperature: float,
        exact: bool,
        price: float,
        reluctance: float,
        price_rate: float,
        slack: float,
    ) -> tuple[float, int]:
        """Returns the new price of a turbine, and the number of moves scored."""
        return self._kernels.anneal(
            strip,
            steps,
            exact,
            temperature,
            reluctance,
            price_rate,
            slack,
            proposals,
            price,
            self._seed(),
        )

    def tabu(
        self,
        strip: Rows,
        *,
        iterations: int,
        tenure: int,
        windows: int,
        half_columns: int,
        half_rows: int,
        candidates: int,
    ) -> tuple[Ints, int, float]:
        """Returns the moves made as (x, y, new x, new y), how many were kept, and their gain."""
        trail = np.empty((iterations, 4), np.int32)
        made, kept, gain = self._kernels.tabu(
            strip, tenure, windows, half_columns, half_rows, candidates, trail, self._seed()
        )
        return trail[:made], kept, gain

    def beam(self, strip: Rows, *, width: int, stride: int, price: float, toll: float) -> float:
        """Fills an empty strip, and returns the gain less the price of the new turbines."""
        most = min(self.grid.max_count - self.count, len(range(*strip)) * self.grid.width)
        near = np.clip([strip.begin - self.reach, strip.end + self.reach], 0, self.grid.height)
        first, end = self._row_start[near].tolist()
        members = math.ceil(width / self._padding) * self._padding
        table = np.empty((5 + end - first + 3 * most, members), np.float32)
        return self._kernels.beam(strip, most, stride, price, toll, table, self._seed())

    def _seed(self) -> int:
        return int(self.rng.bit_generator.random_raw())
