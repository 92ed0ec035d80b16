"""The typed face of kernels/host/, which the exported submission uses too.

The headers there say what each function does.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats, Layout
from windray.core.grid import Grid
from windray.core.settings import CrystalSettings
from windray.devices.cpu.modules import host
from windray.devices.structs import DECOMPOSITION


class TilingRules(NamedTuple):
    least_rows: int
    gap_rows: int
    least_turbines: int


class RoundRules(NamedTuple):
    share: float
    anneals: float
    is_long: bool
    seconds_per_turbine: float
    saturation: float
    most_spared: float
    min_task_seconds: float


class Demand(NamedTuple):
    weight: float
    left: float
    size: float
    widest: int
    on_grid: bool


class Booking(NamedTuple):
    problem: int
    start: float
    seconds: float
    width: int
    takes_turns: bool
    portion: float


def turbine_powers(wind: Floats, layout: Layout) -> Floats:
    """The layout must be sorted by row, and on the grid."""
    powers = np.empty(len(layout))
    host().turbine_powers(wind, np.ascontiguousarray(layout, np.int32), powers)
    return powers


def first_clash(layout: Layout, clearance_squared: int) -> tuple[int, int] | None:
    first, second = host().first_clash(layout, clearance_squared)
    return None if first < 0 else (first, second)


def array_sizes(height: int, capacity: int) -> tuple[int, int]:
    """The integers and floats of a farm."""
    return host().farm_ints(height, capacity), host().farm_floats(height, capacity)


def tiling(
    grid: Grid, bounds: tuple[int, int], turbines: int, teams: int, rules: TilingRules
) -> NDArray[Any]:
    """One DECOMPOSITION, which still lacks its arrays and seed."""
    fields = host().tiling(_fields(grid), bounds, turbines, teams, rules)
    return np.frombuffer(fields, DECOMPOSITION).copy()


def most_strips(grid: Grid, turbines: int, rules: TilingRules) -> int:
    return int(tiling(grid, (0, grid.height), turbines, grid.height, rules)["strips"][0])


def best_cuts(below: Floats, above: Floats, seam_cost: float, least_gain: float) -> list[int]:
    return list(host().best_cuts(below.tolist(), above.tolist(), seam_cost, least_gain))


def on_the_windiest(grid: Grid, share: float) -> Layout:
    return _layout(host().on_the_windiest(_fields(grid), share))


def crystal(grid: Grid, guide: Layout, settings: CrystalSettings, seed: int) -> Layout:
    """A properly spaced layout, which may exceed the cap. It is empty if no lattice fits."""
    factors, surplus = settings.area_factors, settings.surplus
    return _layout(host().crystal(_fields(grid), guide, factors, surplus, seed))


def best_lattice(grid: Grid, area: float) -> tuple[int, ...]:
    """Its pitch, period and shear."""
    return tuple(host().best_lattice(_fields(grid), area))


def gpu_preference(strips: int, most: int) -> float:
    return float(host().gpu_preference(strips, most))


def kept_share(rules: RoundRules, size: float, on_grid: bool, work: float) -> float:
    return float(host().kept_share(rules, size, on_grid, work))


def book_round(
    rules: RoundRules, demands: Sequence[Demand], threads: int, seconds: float
) -> list[Booking]:
    return [Booking(*each) for each in host().book_round(rules, demands, threads, seconds)]


def _fields(grid: Grid) -> tuple[NDArray[np.float32], int, int, int]:
    return grid.wind, grid.max_count, grid.clearance_squared, grid.clearance


def _layout(cells: bytes) -> Layout:
    return np.frombuffer(cells, np.int32).reshape(-1, 2).copy()
