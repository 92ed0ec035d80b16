"""Layouts from which fresh anneals start. Each leads to other structures."""

import math

import numpy as np

from windray.core.arrays import Layout, as_layout
from windray.core.grid import Grid
from windray.core.settings import AlgorithmSettings
from windray.devices.farm import Farm
from windray.search.grid.greedy import fill
from windray.search.grid.lattice import Lattice
from windray.search.sampling import pick
from windray.search.task import Budget

_GOLDEN = (math.sqrt(5) - 1) / 2
_FIRST_TURN = 0.85  # by default: greedy, empty, and then windy
_LEAST_SPACING = 4  # a denser start only takes longer to thin out


def start(farm: Farm, number: int, budget: Budget, settings: AlgorithmSettings) -> None:
    """The kinds of start take turns by `number`, so that even a few anneals include them all."""
    anneal, turn = settings.anneal, (_FIRST_TURN + number * _GOLDEN) % 1
    if turn < anneal.windy_starts:
        farm.load(on_the_windiest(farm.grid, pick(farm.rng, anneal.windy_shares)))
    elif 1 - turn < anneal.greedy_starts * (1 - anneal.windy_starts):
        fill(farm, budget, farm.rows, settings.greedy.max_stride)


def on_the_windiest(grid: Grid, share: float) -> Layout:
    """A close hexagonal packing, cut to the windiest share of each of its rows.

    Wakes between unequal winds never fade, so a hot spot pays only once it is full and the rest of
    its rows is empty. No series of single moves leads there.
    """
    spacing = max(math.sqrt(grid.clearance_squared), _LEAST_SPACING)
    half_pitch, row_pitch = math.ceil(spacing / 2), math.ceil(spacing * math.sqrt(3) / 2)
    wind = grid.wind[::row_pitch, ::half_pitch]
    least = np.quantile(wind, 1 - share, axis=1, keepdims=True, method="lower")
    row, column = np.nonzero(wind >= least)
    x, lattice = column * half_pitch, Lattice(row_pitch, 2 * half_pitch, half_pitch)
    cells = np.column_stack([x, row * row_pitch])[lattice.to_nearest_node(x, row) == 0]
    order = np.argsort(-grid.wind[cells[:, 1], cells[:, 0]], kind="stable")
    return as_layout(cells[order[: grid.max_count]])
