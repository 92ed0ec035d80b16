"""The contest's wake model in binary64: the judge of every result. Lengths are in cells."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Layout, as_layout
from windray.core.errors import InputError
from windray.core.grid import Grid, packing_bound

ROTOR_RADIUS = 2
COLUMNS_PER_ROW = 25  # a wake widens by one row in this many columns: k = 0.04
DEFICIT = 1 - math.sqrt(1 - 0.8)
CUT_IN, RATED_SPEED, CUT_OUT = 3.0, 12.0, 25.0
RATED_POWER = 2000.0

# Keep cell numbers and squared speeds far inside what the kernels' 32-bit numbers hold.
MAX_SIDE = 100_000
MAX_CELLS = 25_000_000
MAX_TURBINES = 4_000_000
MAX_SPEED = 1000.0

_FADED = 200  # columns after which a wake in even wind is down to 2%
_BLOCK = 64  # turbines scored at once: bounds memory, and skips pairs that are rows apart


def power_curve(speed: NDArray[np.float64]) -> NDArray[np.float64]:
    ramp = np.clip((speed - CUT_IN) / (RATED_SPEED - CUT_IN), 0.0, 1.0)
    return np.where(speed < CUT_OUT, RATED_POWER * ramp, 0.0)


def size_fault(width: int, height: int) -> str | None:
    if min(width, height) < 1:
        return f"the grid is {width} x {height}, but each side needs at least one cell"
    if max(width, height) > MAX_SIDE or width * height > MAX_CELLS:
        return (
            f"the grid is {width} x {height}; the limits are {MAX_SIDE:,} cells a side "
            f"and {MAX_CELLS:,} in all"
        )
    return None


def bad_speeds(wind: NDArray[np.float64]) -> NDArray[np.intp]:
    """The flat indices of speeds that are negative, absurd or not numbers."""
    return np.flatnonzero(~((wind >= 0) & (wind <= MAX_SPEED)))


@dataclass(frozen=True, eq=False)
class ContestProblem:
    """At most `max_turbines`, at least `min_distance` apart, on `wind[y, x]` in m/s."""

    wind: NDArray[np.float64]
    min_distance: float
    max_turbines: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "wind", np.asarray(self.wind, dtype=np.float64))
        if self.wind.ndim != 2:
            raise InputError(f"wind must have two dimensions, not {self.wind.ndim}")
        if fault := size_fault(self.width, self.height):
            raise InputError(fault)
        if len(bad_speeds(self.wind)):
            raise InputError(f"wind speeds must lie between 0 and {MAX_SPEED:g} m/s")
        if not 0 <= self.min_distance < math.inf:
            raise InputError(f"Dmin must be a number from 0 up, not {self.min_distance:g}")
        if self.max_turbines < 1:
            raise InputError(f"Nmax must be at least 1, not {self.max_turbines}")
        if self._max_count() > MAX_TURBINES:
            raise InputError(f"Nmax is {self.max_turbines}; the limit is {MAX_TURBINES:,} turbines")

    @property
    def width(self) -> int:
        return int(self.wind.shape[1])

    @property
    def height(self) -> int:
        return int(self.wind.shape[0])

    def power(self, layout: Layout) -> float:
        """The total in kW of a layout whose cells are on the grid."""
        return math.fsum(self._powers(as_layout(layout)))

    def turbine_powers(self, layout: Layout) -> NDArray[np.float64]:
        """Each turbine's power in kW, in the layout's order."""
        powers, order = np.empty(len(layout)), np.lexsort(layout.T)
        powers[order] = self._powers(layout[order])
        return powers

    def _powers(self, layout: Layout) -> NDArray[np.float64]:
        x, y = layout.T
        free = self.wind[y, x]
        speed = np.empty(len(layout))
        for block, near in _blocks(y, self._reach()):
            dx, dy = x[block, None] - x[near], np.abs(y[block, None] - y[near])
            target, source = np.nonzero(_is_waked(dx, dy))
            arriving = free[near][source] * (1 - _deficit(dx[target, source]))
            load = np.bincount(target, (free[block][target] - arriving) ** 2, len(dx))
            speed[block] = free[block] - np.sqrt(load)
        return power_curve(speed)

    def fault(self, layout: Layout) -> str | None:
        """Why the layout is invalid, if it is."""
        if len(layout) > self.max_turbines:
            return f"{len(layout)} turbines, but Nmax is {self.max_turbines}"
        x, y = as_layout(layout).astype(np.int64).T
        for i in np.flatnonzero((x < 0) | (x >= self.width) | (y < 0) | (y >= self.height)):
            return f"the turbine at {x[i]} {y[i]} is outside the {self.width} x {self.height} grid"
        clearance_squared = self._clearance_squared()
        for block, near in _blocks(y, math.isqrt(clearance_squared)):
            squared = (x[block, None] - x[near]) ** 2 + (y[block, None] - y[near]) ** 2
            for i, j in np.argwhere(squared < clearance_squared) + np.array(
                [block.start, near.start]
            ):
                if i < j:
                    return (
                        f"the turbines at {x[i]} {y[i]} and {x[j]} {y[j]} are "
                        f"{math.hypot(x[i] - x[j], y[i] - y[j]):.4g} apart, "
                        f"but Dmin is {self.min_distance:g}"
                    )
        return None

    def upper_bound(self) -> float:
        """The best cells' power, as if each turbine met just the wakes that suit it."""
        count = self._max_count()
        potential = self._potential() if count > 1 else power_curve(self.wind).ravel()
        return math.fsum(np.partition(potential, -count)[-count:])

    def grid(self) -> Grid:
        potential = self._potential()
        useful = potential[potential > 0]
        return Grid(
            model="Jensen",
            wind=np.ascontiguousarray(self.wind, dtype=np.float32),
            max_count=self._max_count(),
            clearance_squared=self._clearance_squared(),
            reach=self._reach(),
            wake=_even_wake(),
            unit=float(np.quantile(useful, 0.9)) if len(useful) else RATED_POWER,
        )

    def search_space(self) -> Grid:
        return self.grid()

    @staticmethod
    def self_check_space() -> Grid:
        wind = np.random.default_rng(0).uniform(7, 13, (36, 40))
        return ContestProblem(wind, 3.5, 24).grid()

    def _potential(self) -> NDArray[np.float64]:
        # A wake can slow a storm to below cut-out.
        return power_curve(np.minimum(self.wind, RATED_SPEED)).ravel()

    def _clearance_squared(self) -> int:
        """The least whole squared distance whose binary64 root reaches Dmin."""
        distance = min(self.min_distance, self.width + self.height)
        squared = max(1, math.floor(distance * distance) - 1)
        while math.sqrt(squared) < distance:
            squared += 1
        return squared

    def _max_count(self) -> int:
        return min(
            self.max_turbines, packing_bound(self.width, self.height, self._clearance_squared())
        )

    def _reach(self) -> int:
        return ROTOR_RADIUS + (self.width - 1) // COLUMNS_PER_ROW


@cache
def _even_wake() -> NDArray[np.float64]:
    dy, dx = np.ogrid[: ROTOR_RADIUS + _FADED // COLUMNS_PER_ROW + 1, : _FADED + 1]
    return np.where(_is_waked(dx, dy), _deficit(dx) ** 2, 0.0)


def _is_waked(dx: NDArray[np.integer], dy: NDArray[np.integer]) -> NDArray[np.bool_]:
    return (dx > 0) & (COLUMNS_PER_ROW * (dy - ROTOR_RADIUS) <= dx)


def _deficit(dx: NDArray[np.integer]) -> NDArray[np.float64]:
    return DEFICIT * (ROTOR_RADIUS / (ROTOR_RADIUS + dx / COLUMNS_PER_ROW)) ** 2


def _blocks(rows: NDArray[np.integer], reach: int) -> Iterator[tuple[slice, slice]]:
    """Blocks of turbines sorted by row, each with all turbines within `reach` rows of it."""
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        first, end = np.searchsorted(rows, [block[0] - reach, block[-1] + reach + 1])
        yield slice(start, start + _BLOCK), slice(int(first), int(end))
