"""Layouts from which fresh anneals start. Each leads to other structures."""

import math

from windray.core.settings import AlgorithmSettings
from windray.devices.cpu.host import on_the_windiest
from windray.devices.farm import Farm
from windray.search.grid.greedy import fill
from windray.search.sampling import pick
from windray.search.task import Budget

_GOLDEN = (math.sqrt(5) - 1) / 2
_FIRST_TURN = 0.85  # by default: greedy, empty, and then windy


def start(farm: Farm, number: int, budget: Budget, settings: AlgorithmSettings) -> None:
    """The kinds of start take turns by `number`, so that even a few anneals include them all."""
    anneal, turn = settings.anneal, (_FIRST_TURN + number * _GOLDEN) % 1
    if turn < anneal.windy_starts:
        farm.load(on_the_windiest(farm.grid, pick(farm.rng, anneal.windy_shares)))
    elif 1 - turn < anneal.greedy_starts * (1 - anneal.windy_starts):
        fill(farm, budget, farm.rows, settings.greedy.max_stride)
