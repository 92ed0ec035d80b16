"""Runs every kernel of a device on a small farm, and compares the results with the CPU's."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from windray.core.arrays import Layout
from windray.core.grid import Grid
from windray.core.plane import Plane
from windray.core.problem import SearchSpace
from windray.core.settings import TabuSettings
from windray.devices.cpu.device import Cpu
from windray.devices.device import Device
from windray.devices.farm import AnnealSlice, BeamPass, Rows
from windray.devices.plane import VACANT, BatchSettings

_TOLERANCE = 1e-3  # of a lone turbine's power
_LINEARISED_TOLERANCE = 0.02  # for the gain of a move
_PROPOSALS = np.array([[1, 1, 4, 2, 16], [0, 1, 8, 3, 16]], np.int32)
_WALK = TabuSettings([4], 4, [2], windows=4, half_columns=4, half_rows=2, candidates=16)


class SelfCheckError(Exception):
    """A device computes wrongly."""


def check(device: Device, space: SearchSpace) -> None:
    """Raises `SelfCheckError` at the first difference. The problem should be small."""
    if isinstance(space, Grid):
        _check_choices(device, space)
        _check_searches(device, space)
    else:
        _check_plane(device, space)


def _check_plane(device: Device, plane: Plane) -> None:
    kernels, cpu = (each.plane_kernels(plane, np.random.default_rng(0)) for each in (device, Cpu()))
    pitch = plane.pitch(plane.count)
    settings = BatchSettings(plane.count, 1, 3, 0, 0.0, pitch / 10, pitch, pitch, 0.3)

    slack = _LINEARISED_TOLERANCE if plane.is_linearised else _TOLERANCE

    def compare(name: str, ours: ArrayLike, theirs: ArrayLike, within: float = _TOLERANCE) -> None:
        if not np.allclose(ours, theirs, rtol=0, atol=within):
            raise SelfCheckError(f"after {name} the results differ from the CPU's")

    built = kernels.repair(np.full((2, plane.count, 2), VACANT, np.float32), settings)
    compare("greedy", built.values, cpu.evaluate(built.layouts).values)
    moved = kernels.anneal(built.layouts, settings)
    compare("annealing", moved.values, cpu.evaluate(moved.layouts).values)
    if not (len(moved.whole().values) == 2 and (moved.values > built.values - slack).all()):
        raise SelfCheckError("annealing lost yield or turbines")
    compare("confining", cpu.repair(moved.layouts, settings).layouts, moved.layouts)
    layouts = moved.layouts.copy()
    layouts[:, 0] = VACANT
    values, places = kernels.propose(layouts, settings)
    layouts[:, 0] = places[[0, 1], values.argmax(axis=1)]
    compare(
        "proposing",
        values.max(axis=1) - values.max(),
        (population := cpu.evaluate(layouts)).values - population.top,
        slack,
    )
    relaxed = kernels.relax(layouts / np.float32(2), 3)
    compare("relaxing", relaxed.values, cpu.relax(relaxed.layouts, 0).values)


def _check_choices(device: Device, grid: Grid) -> None:
    """With one place left, both must put the last turbine on the best cell of a row."""
    farms = [each.farm(grid, np.random.default_rng(0)) for each in (device, Cpu())]
    list(farms[1].greedy(farms[1].rows, 1))
    start = farms[1].layout()[1:]
    for row in range(0, grid.height, 6):
        for farm in farms:
            farm.load(start)
            list(farm.greedy(Rows(row, row + 1), 1))
        if not abs(farms[0].power() - farms[1].power()) <= _TOLERANCE * grid.unit:
            raise SelfCheckError(f"greedy chose another cell of row {row} than on the CPU")


def _check_searches(device: Device, grid: Grid) -> None:
    farm, cpu = (each.farm(grid, np.random.default_rng(0)) for each in (device, Cpu()))
    list(cpu.greedy(cpu.rows, 2))
    other, strip = cpu.layout(), Rows(0, min(3, grid.height))
    conditions = AnnealSlice(False, grid.unit / 20, reluctance=2, price_rate=0.1, slack=0.5)
    steps: dict[str, Callable[[], object]] = {
        "greedy": lambda: list(farm.greedy(farm.rows, 1)),
        "annealing": lambda: farm.anneal(farm.rows, 20, _PROPOSALS, conditions, 0.0),
        "tabu": lambda: farm.tabu(strip, 2, _WALK),
        "beam": lambda: farm.beam(strip, BeamPass(8, 4, 0.0, 0.0)),
        "refilling": lambda: farm.refill(strip, 2),
        "splicing": lambda: farm.morph(Rows(0, grid.height // 2), other),
        "pruning": lambda: farm.prune(grid.max_count // 2),
    }
    for name, step in steps.items():
        before = farm.power()
        step()
        layout, power = farm.layout(), farm.power()
        if not _is_spaced(layout, grid):
            raise SelfCheckError(f"{name} gave an invalid layout")
        cpu.load(layout)
        if not abs(power - cpu.power()) <= _TOLERANCE * grid.unit:
            raise SelfCheckError(f"after {name} the power is {power:g}, on the CPU {cpu.power():g}")
        if name in ("tabu", "beam", "refilling") and power < before - _TOLERANCE * grid.unit:
            raise SelfCheckError(f"{name} lost power")


def _is_spaced(layout: Layout, grid: Grid) -> bool:
    inside = ((layout >= 0) & (layout < (grid.width, grid.height))).all()
    squared = ((layout[:, None] - layout) ** 2).sum(axis=2)[np.triu_indices(len(layout), 1)]
    return bool(inside and (squared >= grid.clearance_squared).all())
