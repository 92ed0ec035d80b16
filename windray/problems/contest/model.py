"""A contest problem. Lengths are in cells, and kernels/host/judge.hpp holds the exact wakes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Layout, as_layout
from windray.core.errors import InputError
from windray.core.grid import Grid, packing_bound
from windray.devices.cpu.host import first_clash, turbine_powers

ROTOR_RADIUS = 2
COLUMNS_PER_ROW = 25  # a wake widens by one row in this many columns: k = 0.04
CUT_IN, RATED_SPEED, CUT_OUT = 3.0, 12.0, 25.0
RATED_POWER = 2000.0

# Keep cell numbers and squared speeds far inside what the kernels' 32-bit numbers hold.
MAX_SIDE = 100_000
MAX_CELLS = 25_000_000
MAX_TURBINES = 4_000_000
MAX_SPEED = 1000.0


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
        object.__setattr__(self, "wind", np.asarray(self.wind, dtype=np.float64, order="C"))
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
        if self._outside(layout).any():
            raise IndexError(f"a turbine is outside the {self.width} x {self.height} grid")
        return turbine_powers(self.wind, layout)

    def _outside(self, layout: Layout) -> NDArray[np.bool_]:
        return np.asarray(((layout < 0) | (layout >= (self.width, self.height))).any(axis=1))

    def fault(self, layout: Layout) -> str | None:
        """Why the layout is invalid, if it is."""
        if len(layout) > self.max_turbines:
            return f"{len(layout)} turbines, but Nmax is {self.max_turbines}"
        cells = as_layout(layout)
        for x, y in cells[self._outside(cells)]:
            return f"the turbine at {x} {y} is outside the {self.width} x {self.height} grid"
        if pair := first_clash(cells, self._clearance_squared()):
            (x, y), (other_x, other_y) = cells[list(pair)].tolist()
            return (
                f"the turbines at {x} {y} and {other_x} {other_y} are "
                f"{math.hypot(x - other_x, y - other_y):.4g} apart, "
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
