"""Runs every kernel of a device on a small farm, and compares the results with the CPU's."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windray.devices.cpu import Cpu
from windray.devices.farm import Bath, Device, Rows, Sweep
from windray.problem import Grid, Layout
from windray.settings import TabuSettings

_TOLERANCE = 1e-3  # of the grid's unit
_WIDTH, _HEIGHT, _COUNT = 40, 36, 24
_PROPOSALS = np.array([[1, 1, 4, 2, 16], [0, 1, 8, 3, 16]], np.int32)
_WALK = TabuSettings([4], 4, [2], windows=4, half_columns=4, half_rows=2, candidates=16)


class SelfCheckError(Exception):
    """A device computes wrongly."""


def check(device: Device, like: Grid) -> None:
    """Uses the model, wind and spacing of a corner of `like`."""
    wind = np.ascontiguousarray(like.wind[:_HEIGHT, :_WIDTH])
    grid = replace(like, wind=wind, max_count=min(like.max_count, _COUNT))
    farm, cpu = (each.farm(grid, np.random.default_rng(0)) for each in (device, Cpu()))
    list(cpu.greedy(cpu.rows, 2))
    other, strip = cpu.layout(), Rows(0, min(3, grid.height))
    bath = Bath(False, grid.unit / 20, reluctance=2, price_rate=0.1, slack=0.5)
    steps: dict[str, Callable[[], object]] = {
        "greedy": lambda: list(farm.greedy(farm.rows, 1)),
        "annealing": lambda: farm.anneal(farm.rows, 20, _PROPOSALS, bath, 0.0),
        "tabu": lambda: farm.tabu(strip, 2, _WALK),
        "beam": lambda: farm.beam(strip, Sweep(8, 4, 0.0, 0.0)),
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
        if name == "greedy" and len(other) and not len(layout):
            raise SelfCheckError("greedy placed nothing")


def _is_spaced(layout: Layout, grid: Grid) -> bool:
    inside = ((layout >= 0) & (layout < (grid.width, grid.height))).all()
    squared = ((layout[:, None] - layout) ** 2).sum(axis=2)[np.triu_indices(len(layout), 1)]
    return bool(inside and (squared >= grid.clearance_squared).all())
