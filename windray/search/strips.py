"""Searching one east-west strip at a time. Wakes are narrow, so strips are nearly independent."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from windray.devices.cpu import Farm, Rows
from windray.search.task import Budget

T = TypeVar("T")


def pick(rng: np.random.Generator, options: Sequence[T]) -> T:
    return options[rng.integers(len(options))]


def rows_around(farm: Farm, begin: int, end: int) -> Rows:
    """The part of these rows that is on the grid."""
    return Rows(max(begin, 0), min(end, farm.grid.height))


def random_strip(farm: Farm, heights: Sequence[int]) -> Rows:
    """A strip may hang halfway over an edge, so that edge rows get their turn."""
    height = pick(farm.rng, heights)
    begin = int(farm.rng.integers(farm.grid.height)) - height // 2
    return rows_around(farm, begin, begin + height)


def rebuild_strips(
    farm: Farm, budget: Budget, heights: Sequence[int], refill: Callable[[Rows], object]
) -> None:
    """Clears and refills random strips until the budget is over, undoing each that loses."""
    best, record = farm.layout(), farm.power()
    while not budget.over():
        strip = random_strip(farm, heights)
        farm.clear(strip)
        refill(strip)
        if (power := farm.power()) >= record:
            best, record = farm.layout(), power
        else:
            farm.morph(strip, best)
